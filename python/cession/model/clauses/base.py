"""What the classes of clauses share."""

from dataclasses import field
from typing import Any

from cession.errors import InputError
from cession.model import checks
from cession.model.terms import Clause

_HIGHEST_LOSS_RATIO = 20


class Clauses:
    """A treaty, or one of the parts that it inherits."""

    def stated(self) -> list[Clause]:
        """Check the fields, and give the clauses that they state. Each part adds its own."""
        return []

    def _require(self, column: str, *dependants: str) -> None:
        """Refuse a field that means nothing without `column`, which is blank."""
        for name in dependants:
            if getattr(self, name) is not None:
                raise InputError(f"{name} needs a {column} as well", column=column)


def amount_field() -> Any:
    """An optional amount of money, which a table may write as `5m`."""
    return field(default=None, metadata={"amount": True})


def word_field(*words: str, default: str | None = None, **others: str) -> Any:
    """One of some words. A table may also spell them as `others` has it."""
    return field(default=default, metadata={"words": words, "others": others})


def part(name: str, value: object) -> float:
    """A number from 0 to 1."""
    return _at_most(1, name, value)


def loss_ratio(name: str, value: object) -> float:
    """A loss over a premium."""
    return _at_most(_HIGHEST_LOSS_RATIO, name, value)


def _at_most(most: int, name: str, given: object) -> float:
    if (value := checks.number(name, given, least=0)) > most:
        hint = f". For {value:g}%, write {value / 100:.10g}" if value <= 100 * most else ""
        raise InputError(f"{name} must be at most {most}, not {value:.10g}{hint}", column=name)
    return value
