"""A small model to start from: the sheets that the command New model adds."""

from cession.books.layout import Book
from cession.books.starts import STARTS
from cession.books.template import ANSWER, template_pages


def build(book: Book, start: str = "capital") -> None:
    """Lay out the workbook, with its answer first."""
    for page in sorted(template_pages(STARTS[start]), key=lambda page: page.name != ANSWER):
        book.writer.draw(page)
