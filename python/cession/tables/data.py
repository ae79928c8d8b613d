"""The lines that come from data."""

from cession.tables.building.data import read_data as read_data
