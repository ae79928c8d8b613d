"""The little Markdown that the generated pages need."""

from collections.abc import Iterable, Sequence


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table, or nothing if it has no rows."""
    lines = [header, ["---"] * len(header), *rows]
    text = "\n".join(f"| {' | '.join(map(_escaped, line))} |" for line in lines)
    return text if len(lines) > 2 else ""


def _escaped(text: str) -> str:
    return " ".join(text.split()).replace("|", "\\|")


def codes(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def link(name: str, page: str = "") -> str:
    """A link to the heading of this name."""
    return f"[`{name}`]({page}#{name.lower().replace(' ', '-')})"
