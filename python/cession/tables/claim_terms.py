"""Claims to fit, with the limit and deductible of each one's own policy."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cession.errors import InputError
from cession.model.checks import Floats
from cession.studies.fitting.observed import at_limit
from cession.tables.cells import Cell, clipped, key, mismatch, squash, to_text
from cession.tables.claims import claims_with_table
from cession.tables.inputs import Inputs
from cession.tables.meaning.names import Rank
from cession.tables.meaning.record import record
from cession.tables.meaning.table import DataTable
from cession.tables.numbers import to_numbers
from cession.tables.settings import Setting, Settings

CLAIM_SETTINGS = (
    Setting("limits", "text", "The column of each claim's own limit; or the amounts; or none."),
    Setting(
        "deductibles", "text", "The column of each claim's deductible; or one amount; or none."
    ),
    Setting("censored", "text", "The column that marks the claims at their limits; or none."),
    Setting(
        "amounts", "word", "Whether claims are whole, or net of deductibles.", ("whole", "net")
    ),
)

_ROLES = {"limits": "limit", "deductibles": "deductible", "censored": "censored"}
_NAMES = {
    "limits": r"limit|\blim\b|\b(tiv|tsi|si|cap)\b|sum insured|insured value|plafond|massimale"
    r"|(deckungs|versicherungs)summe",
    "deductibles": r"dedu[ck]t?i[bv]|\b(ded|sir)\b|franchi|franqui|selbstbe|eigen ?risico"
    r"|excess|retention|attachment",
    "censored": r"censo?[ru]|zensiert|capped|\bat limit|limit (reached|hit)|(hit|reached) limit",
}
_PERHAPS_REINSURANCE = re.compile(r"excess|retention|attachment")
_NET = re.compile(r"\bnet\b|netto|paid|payment|payout|after ded")
_WHOLE = re.compile(r"ground ?up|\b(f?gu|gul)\b|before ded|gross of ded")
_ABSENT = ("", "none", "nil", "na", "n/a", "unlimited", "nolimit", "inf", "\u221e")
_FLAGS = dict.fromkeys(("1", "true", "t", "yes", "y", "x", "censored", "capped"), 1.0)
_FLAGS |= dict.fromkeys(("0", "false", "f", "no", "n", "uncensored", ""), 0.0)
_GROUP = 10


@dataclass(frozen=True, eq=False)
class ClaimList:
    """Whole amounts, with the arguments of `fit_claims` that belong to them."""

    claims: Floats
    limits: Floats | float | None = None
    deductibles: Floats | None = None
    censored: NDArray[np.bool_] | None = None


def read_claim_list(inputs: Inputs, settings: Settings, column: str | None = None) -> ClaimList:
    """The claims of `read_claims`, and what their table and the settings say of their terms."""
    claims, table, at = claims_with_table(inputs, settings, column, every_column=True)
    reader = _Reader(claims, table, at, settings, column)
    flags = reader.flags()
    limits, deductibles = reader.limits(), reader.deductibles()
    if deductibles is not None:
        basis = settings.word("amounts") or reader.basis(deductibles, limits)
        if basis == "net":
            # Nothing paid leaves the size unknown, as with any loss below its deductible.
            claims = np.where(claims > 0, claims + deductibles, 0)
            threshold = settings.number("threshold", 0.0)
            floors = deductibles + threshold
        elif (claims[claims > 0] < deductibles[claims > 0]).any():
            reader.warn("deductibles", "is not used, since smaller claims are listed too")
            floors = None
        else:
            floors = deductibles
        # A limit may be the most that is paid, or the most that is covered.
        if limits is not None and _hits(claims, limits + deductibles) > _hits(claims, limits):
            limits = limits + deductibles
        deductibles = floors
    if limits is not None and flags is not None and (at_limit(claims, limits) & ~flags).any():
        raise reader.error(
            "censored", "does not mark every claim that is at its limit. Set censored to none"
        )
    if limits is not None and _hits(claims, limits):
        reader.warn("limits", "gives each claim's own limit")
    elif limits is not None:
        reader.warn("limits", "has no effect, since no claim equals its limit")
        limits = None
    reader.record(limits=limits, deductibles=deductibles, censored=flags)
    stated_none = limits is None and "limits" in settings
    return ClaimList(claims, math.inf if stated_none else limits, deductibles, flags)


def _hits(claims: Floats, limits: Floats) -> int:
    return int(at_limit(claims, limits).sum())


def _words(header: str) -> str:
    return key(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:100])).replace("_", " ")


class _Reader:
    """Each term comes from its setting, or else from a column with the name or the look of one."""

    def __init__(
        self, claims: Floats, table: DataTable | None, at: int, settings: Settings, line: str | None
    ) -> None:
        self._line = line or "loss"
        self._claims, self._table, self._settings = claims, table, settings
        self._header = table.headers[at] if table else ""
        self._free = {i: h for i, h in enumerate(table.headers if table else ()) if h and i != at}
        self._used: dict[str, str] = {}
        self._at, self._positions = at, dict[str, int]()
        self._named: dict[str, int] = {}
        for index, clue in table.clues.items() if table else ():
            if clue.rank == Rank.STATED:
                self._named[clue.role] = index
                if clue.role not in _ROLES.values():
                    self._free.pop(index, None)

    def record(self, **terms: object) -> None:
        """Add the columns that had an effect to the result's account of the table."""
        if self._table and self._positions:
            for term, at in self._positions.items():
                if terms[term] is not None:
                    self._table.used[at] = _ROLES[term]
            record(self._table, self._line, self._at, "claim sizes")

    def warn(self, term: str, message: str) -> None:
        if self._table and term in self._used:
            self._table.warn(f"the column {self._used[term]} {message}.")

    def error(self, term: str, cause: str) -> InputError:
        if self._table and term in self._used:
            return InputError(cause, self._table.title, column=self._used[term])
        return InputError(f"{term} {cause}", "Settings")

    def flags(self) -> NDArray[np.bool_] | None:
        at = self._column("censored", self._is_flag)
        if at is None or self._table is None:
            if self._stated("censored"):
                raise self.error("censored", "needs the name of a column of the data, or none")
            return None
        with self._table.place(at):
            values = self._table.column(at).filled(_flag, self._table.rows)
        self._table.refuse(at, (values != 0) & (values != 1), "yes or no")
        self.warn("censored", f"marks {int(values.sum()):,} claims as cut off at a limit")
        return values > 0

    def limits(self) -> Floats | None:
        if (at := self._column("limits", self._is_amount, self._looks_like_limits)) is not None:
            values = self._amounts(at, "limits")
            return np.where(values > 0, values, math.inf)
        if not self._stated("limits"):
            return None
        found = np.full(len(self._claims), math.inf)
        for limit in self._settings.numbers("limits"):
            if not (hit := at_limit(self._claims, np.array(limit))).any():
                raise self.error("limits", f"has {limit:.15g}, which no claim equals")
            found[hit] = limit
        return found

    def deductibles(self) -> Floats | None:
        at = self._column("deductibles", self._is_amount, self._looks_like_deductibles)
        if at is None:
            if not self._stated("deductibles"):
                return None
            return np.full(len(self._claims), self._settings.number("deductibles"))
        values = self._amounts(at, "deductibles")
        stated = "deductibles" in self._settings or "deductible" in self._named
        if not stated and (doubt := self._doubt(values)):
            self.warn("deductibles", f"is not used: {doubt}. To use it, name it in deductibles")
            return None
        return values if values.any() else None

    def basis(self, deductibles: Floats, limits: Floats | None) -> str:
        """Whether the amounts are whole or net, by their piles, their name and their sizes."""
        some = (deductibles > 0) & (self._claims > 0)
        claims, deductibles = self._claims[some], deductibles[some]
        below, name = int((claims < deductibles).sum()), _words(self._header)
        tops = np.full(len(claims), math.inf) if limits is None else limits[some]
        net, whole = (_hits(claims, tops + sign * deductibles) for sign in (-1, 1))
        if max(net, whole) > max(1, _hits(claims, tops)):
            basis = "net" if net > whole else "whole"
        elif _WHOLE.search(name) or not below:
            basis = "whole"
        elif _NET.search(name):
            basis = "net"
        else:
            raise self.error(
                "deductibles",
                f"is above {below:,} of the claims. If the claims are net of their deductibles, "
                "set amounts to net. If they are whole losses, set it to whole",
            )
        other = "whole" if basis == "net" else "net"
        told = "net of it, so it is added back" if basis == "net" else "whole, before it"
        self.warn(
            "deductibles",
            f"gives each claim's deductible. The claims are taken as {told}. "
            f"If they are not, set amounts to {other}",
        )
        return basis

    def _doubt(self, values: Floats) -> str | None:
        if 0 < values.max() < 1 < np.median(self._claims) / 100:
            return "it holds rates, not amounts"
        if _PERHAPS_REINSURANCE.search(_words(self._used["deductibles"])) and (
            (self._claims < values).any() or len(np.unique(values)) > len(values) / 2
        ):
            return "it may be a term of reinsurance"
        return None

    def _stated(self, term: str) -> bool:
        return squash(self._settings.text(term, "none")) != "none"

    def _column(
        self, term: str, fits: Callable[[int], bool], looks: Callable[[Floats], bool] | None = None
    ) -> int | None:
        if self._table is None:
            return None
        if term in self._settings:
            if not self._stated(term):
                return None
            name = self._settings.text(term, "")
            if (at := self._table.find(name)) is None:
                with suppress(InputError):
                    self._settings.read(term, to_numbers)
                    return None
                raise self._table.missing(name)
            found = [at]
        elif _ROLES[term] in self._named:
            found = [self._named[_ROLES[term]]]
        else:
            named = [at for at, each in self._free.items() if re.search(_NAMES[term], _words(each))]
            found = [at for at in named if fits(at)]
            if not found and looks:
                found = [at for at in self._free if self._passes(at, looks)]
            if term == "limits" and len(found) > 1:
                hit = [at for at in found if _hits(self._claims, self._amounts(at, term))]
                found = hit or found[:1]
        if len(found) > 1:
            both = " and ".join(clipped(self._free[at]) for at in found)
            cause = f"{both} could each give the {term}. Set {term} to one of them, or to none"
            raise InputError(cause, self._table.title)
        if not found:
            return None
        self._used[term] = clipped(self._free.pop(found[0], self._header))
        self._positions[term] = found[0]
        return found[0]

    def _is_flag(self, at: int) -> bool:
        """Not an amount such as Capped loss."""
        assert self._table
        values = self._table.column(at).values
        return bool((np.isnan(values) | (values == 0) | (values == 1)).all())

    def _is_amount(self, at: int) -> bool:
        """Not a label such as Deductible type, nor another view of the loss."""
        assert self._table
        column = self._table.column(at)
        digits = any(re.search(r"\d", str(text)) for text in column.texts)
        other_loss = re.search(
            r"loss(?! limit)|incurred|paid|\bnet\b|limited", _words(self._free[at])
        )
        return not other_loss and (digits or not np.isnan(column.values).all())

    def _amounts(self, at: int, term: str) -> Floats:
        """With 0 where a claim has no such term."""
        assert self._table
        column, values = self._table.column(at), np.zeros(len(self._claims))
        given = np.ones(len(values), bool)
        if column.codes.size:
            absent = (squash(str(text or "")) in _ABSENT for text in column.texts)
            given = ~np.array([False, *absent])[column.codes]
        try:
            if given.any():
                values[given] = self._table.where(given).numbers(at)
            self._table.refuse(at, values < 0, "an amount of at least 0")
        except InputError as error:
            error.cause = f"{error.cause.rstrip('.')}. To fit without them, set {term} to none"
            raise
        return values

    def _passes(self, at: int, looks: Callable[[Floats], bool]) -> bool:
        """Policies share a few round terms, where another view of the loss differs row by row."""
        try:
            values = self._amounts(at, "")
        except InputError:
            return False
        return len(np.unique(values)) <= len(values) / _GROUP and looks(values)

    def _looks_like_limits(self, values: Floats) -> bool:
        hit = at_limit(self._claims, values) & (values > 0)
        within = (self._claims <= values) | hit | (values == 0)
        return bool(within.all() and 2 <= hit.sum() < len(values))

    def _looks_like_deductibles(self, values: Floats) -> bool:
        """The least claim under each of several amounts is just above that amount."""
        levels = np.unique(values[values > 0])
        if not 2 <= len(levels) <= 50 or levels[-1] < 2 * levels[0]:
            return False
        least = np.array([self._claims[values == level].min() for level in levels])
        return bool(((least >= levels) & (least < 1.25 * levels)).all())


def _flag(cell: Cell) -> float:
    word = squash(str(cell) if isinstance(cell, bool) else to_text(cell or ""))
    if word not in _FLAGS:
        raise mismatch("yes or no", cell)
    return _FLAGS[word]
