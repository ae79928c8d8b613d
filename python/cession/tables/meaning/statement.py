"""What the user states about a data table: its kind, its columns' roles, and the rows to take."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from cession.errors import InputError
from cession.tables.cells import Cell, choose, clipped, mismatch, spellings, squash, to_text

KINDS = ("scenarios", "claims", "events")
"""Each row is a year's total; a claim or event in a year; or an event with a rate."""
_KINDS = spellings(
    KINDS, years="scenarios", yelt="claims", plt="claims", elt="events", rates="events"
)
IGNORE = "ignore"
_ROLES = spellings(
    (
        *("loss", "year", "date", "event", "rate", "weight", "sd", "independent_sd"),
        *("correlated_sd", "cv", "exposure", "line", "sample", "sample_type", "sequence"),
        *("limit", "deductible", "currency", IGNORE),
    ),
    simulation="year",
    period="year",
    frequency="rate",
    probability="weight",
    mean="loss",
    standard_deviation="sd",
)
_ITEM = re.compile(r'(?:"[^"]*"|[^,;+"])+')
_SIGN = re.compile(r'\s*("[^"]*"|[^"<>=!]*?)\s*(<>|!=|<=|>=|==?|<|>)\s*(.*?)\s*', re.DOTALL)


@dataclass(frozen=True)
class Statement:
    """`roles` are pairs of a role and a header. With `strict`, each header must be there."""

    kind: str | None = None
    roles: tuple[tuple[str, str], ...] = ()
    strict: bool = True


@dataclass(frozen=True)
class Condition:
    """Rows whose `column` stands to any of `values` as `sign` says."""

    column: str
    sign: str
    values: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.column} {self.sign} {', '.join(self.values)}"


def to_kind(cell: Cell) -> str:
    """A cell that names a kind of table."""
    return choose("kind of data", to_text(cell), _KINDS)


def to_items(cell: Cell) -> tuple[str, ...]:
    """A list with commas or semicolons between. An item that holds one goes in quotes."""
    if found := tuple(filter(None, map(str.strip, _ITEM.findall(to_text(cell))))):
        return found
    raise mismatch("a name, or several", cell)


def to_roles(cell: Cell) -> tuple[tuple[str, str], ...]:
    """Text such as `year = Sim; loss = Gross; ignore = Rate, Weight`."""
    bare, conditions = parse(to_items(cell))
    if bare or any(each.sign != "=" for each in conditions):
        wrong = clipped(to_text(cell))
        raise InputError(
            f"needs meaning = column, as in year = Sim; loss = Gross, but is '{wrong}'"
        )
    roles = []
    for each in conditions:
        if squash(each.column) not in _ROLES and squash(each.values[0]) in _ROLES:
            raise InputError(f"the meaning comes first: {each.values[0]} = {each.column}")
        role = choose("meaning", each.column, _ROLES)
        roles += [(role, header) for header in each.values]
    return tuple(roles)


def parse(items: Iterable[str]) -> tuple[list[str], list[Condition]]:
    """The labels that stand alone at the start, and the conditions. A label adds to the last."""
    bare: list[str] = []
    conditions: list[Condition] = []
    for item in items:
        # A label such as <5m names no column.
        if (found := _SIGN.fullmatch(item)) and found[1]:
            sign = {"==": "=", "!=": "<>"}.get(found[2], found[2])
            conditions.append(Condition(found[1].strip('"'), sign, (found[3].strip('"'),)))
        elif conditions:
            last = conditions.pop()
            conditions.append(Condition(last.column, last.sign, (*last.values, item.strip('"'))))
        else:
            bare.append(item.strip('"'))
    return bare, conditions


def quoted(header: str) -> str:
    """A header or label as it must be typed in a statement."""
    return f'"{clipped(header)}"' if set(header) & set(",;+<>=!") else clipped(header)


def say(*statements: str) -> str:
    """What to type, for a message."""
    return f"Under columns, write {', or '.join(statements)}"
