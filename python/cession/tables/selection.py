"""What a line asks of its data."""

from cession.tables.meaning.selection import Request as Request
