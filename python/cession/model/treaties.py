"""Treaties and their terms."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, fields, replace
from typing import Any, ClassVar, Self

from cession.errors import InputError
from cession.model import checks
from cession.model.clauses import (
    Corridor,
    EventLimit,
    Franchise,
    IndexClause,
    LossRatioCap,
    LossRatios,
    NoClaimsBonus,
    ProfitCommission,
    ReinstatementTime,
    RiskLimit,
    SlidingCommission,
    Swing,
)
from cession.model.clauses.base import Clauses, part
from cession.model.terms import Basis, Clause, Range, Term, Terms, ends

__all__ = ["Excess", "QuotaShare", "Range", "StopLoss", "Surplus", "Treaty", "ends", "price_column"]

_MOST_REINSTATEMENTS = 1_000_000
_PRICES = ("premium", "rate_on_line", "rate")


@dataclass(frozen=True, kw_only=True)
class Treaty(Clauses):
    """What all treaties have.

    Give at most one price: `premium`, `rate`, `loading`, or a layer's `rate_on_line`. Each type
    also takes its clauses by keyword, under the names of the Treaties table's columns. A share or
    an amount of cover may be a `Range`, in a study that searches.

    Args:
        name: Its name in the results.
        lines: The lines covered, or other treaties for a retrocession. The default is every subject
            line.
        inuring: The order in which treaties apply. One sees the loss net of those with a lower
            number.
        reinsurer: The party that takes it, where there are several.
        premium: The deposit, as an amount for the share ceded.
        alternative: The programmes that it is part of, as a list or as `"A; B"`. With none, it is
            part of them all.
        rate: The deposit is this rate times the share times the premium of the lines covered.
        loading: The part that is added to the fair deposit, where there is no quote.
        brokerage: The broker's part of the premium.
    """

    basis: ClassVar[Basis]

    name: str = ""
    lines: tuple[str, ...] = ()
    inuring: int = 1
    reinsurer: str | None = None
    premium: float | None = None
    alternative: str | None = None
    rate: float | None = None
    loading: float | None = None
    brokerage: float = 0.0

    def __post_init__(self) -> None:
        lines, alternatives = _several(self.lines), _several(self.alternative or ())
        for text in (self.name, self.reinsurer or "", *alternatives, *lines):
            if not isinstance(text, str):
                raise InputError(f"a name must be text, not {text!r}")
        if len({line.casefold() for line in lines}) < len(lines):
            raise InputError(f"a line is named twice in '{', '.join(lines)}'", column="line")
        object.__setattr__(self, "lines", lines)
        object.__setattr__(self, "inuring", checks.whole("inuring", self.inuring))
        object.__setattr__(self, "alternative", "; ".join(alternatives) or None)
        self._check_price()

    def _check_price(self) -> None:
        given = [name for name in (*_PRICES, "loading") if getattr(self, name, None) is not None]
        for name in given:
            checks.number(name, getattr(self, name), least=0)
        if len(given) > 1:
            cause = f"there are two prices, a {given[0]} and a {given[1]}. Leave one of them blank"
            raise InputError(cause, column=given[1])
        for name in {"rate", "rate_on_line"}.intersection(given):
            # A working layer that is reinstated free can cost more than its limit.
            if (value := getattr(self, name)) > (1 if name == "rate" else self._most_limits()):
                raise InputError(
                    f"a {name} of {value:.10g} is {100 * value:,.10g}%, which is more than the "
                    f"treaty is worth. For {value:g}%, write {value / 100:.10g}",
                    column=name,
                )
        _check_part("brokerage", checks.number("brokerage", self.brokerage))
        checks.number("brokerage", self.brokerage, below=1)

    def _settle_clauses(self) -> None:
        """Check the clauses, once the treaty's own terms are known to be sound."""
        found = {each.name: each for each in self.stated()}
        for clause in found.values():
            for rival in found.keys() & clause.excludes:
                cause = f"a treaty cannot have both {clause.name} and {rival}"
                raise InputError(cause, column=rival)
        back = getattr(self, "commission", 0.0) + sum(x.most_returned for x in found.values())
        if back + self.brokerage >= 1:
            raise InputError("commission and brokerage together take the whole premium")
        object.__setattr__(self, "_clauses", tuple(found.values()))

    @property
    def clauses(self) -> tuple[Clause, ...]:
        """Its terms beyond the share and amounts."""
        found: tuple[Clause, ...] = vars(self).get("_clauses", ())
        return found

    def without_clauses(self) -> Self:
        """The same share and amounts, however those are stated, with nothing more."""
        parts = (each for each in type(self).__mro__ if not issubclass(each, Treaty))
        names = {name for each in parts for name in getattr(each, "__dataclass_fields__", ())}
        blank = {x.name: x.default for x in fields(self) if x.name in names - {"stated_as"}}
        return replace(self, **blank)  # type: ignore[arg-type]

    def smallest_claim(self) -> float | None:
        """The size above which it can tell one claim from a year's total, at any of its terms."""
        return None

    def _most_limits(self) -> float:
        """How many times its limit the treaty can pay in a year."""
        return 1.0

    def engine_form(self) -> Terms:
        """The terms as the engine takes them, with any range at its low end."""
        raise InputError(f"a {type(self).__name__} is not a type of treaty that Cession knows")

    def ranges(self) -> dict[str, Range]:
        """The terms that are to be searched, by name."""
        return {name: term for name, term in vars(self).items() if type(term) is Range}


@dataclass(frozen=True, kw_only=True)
class Proportional(
    ProfitCommission,
    SlidingCommission,
    LossRatioCap,
    Corridor,
    EventLimit,
    Treaty,
):
    """Shares premium and loss alike. `commission` is the part of the premium handed back."""

    commission: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        part("commission", self.commission)
        checks.number("commission", self.commission, below=1)
        self._settle_clauses()

    def _terms(self, share: Term) -> Terms:
        commission = self.commission or self._lowest_commission()
        return Terms(self.basis, ends(share)[0], commission=commission, clauses=self.clauses)


@dataclass(frozen=True)
class QuotaShare(Proportional):
    """A treaty that pays a fixed share of every loss. `Treaty` describes the other keywords.

    Args:
        share: The part that is ceded.
        commission: The part of the premium that the reinsurer hands back.
    """

    basis: ClassVar[Basis] = "quota"
    share: Term

    def __post_init__(self) -> None:
        _check_part("share", self.share)
        super().__post_init__()

    def engine_form(self) -> Terms:
        return self._terms(self.share)

    def smallest_claim(self) -> float | None:
        return self.event_limit and self.event_limit / (ends(self.share)[1] or 1.0)


@dataclass(frozen=True)
class Surplus(RiskLimit, Proportional):
    """A treaty that takes the part of each risk above a retention, with its premium and claims.

    Its lines must be risk profiles, or have a `sum_insured`. `Treaty` describes the other keywords.

    Args:
        retention: The most that the insurer keeps of a risk's sum insured.
        surplus_lines: The treaty takes at most this many times the retention, or all with None.
        share: The part of the treaty that is placed.
        commission: The part of the premium that the reinsurer hands back.
    """

    basis: ClassVar[Basis] = "risk"
    retention: Term
    surplus_lines: Term | None
    share: Term = 1.0

    def __post_init__(self) -> None:
        for name in ("retention", "surplus_lines"):
            if name == "retention" or self.surplus_lines is not None:
                for value in _values(getattr(self, name)):
                    checks.number(name, value, above=0 if name == "retention" else None, least=0)
        _check_part("share", self.share)
        super().__post_init__()

    def engine_form(self) -> Terms:
        line, lines = ends(self.retention)[0], ends(self.surplus_lines)[0]
        return self._terms(self.share)._replace(attachment=line, limit=lines * line)

    def smallest_claim(self) -> float | None:
        limits = (each for each in (self.event_limit, self.risk_limit) if each is not None)
        return min(limits, default=None)


@dataclass(frozen=True)
class Layer(NoClaimsBonus, ProfitCommission, Swing, Franchise, Treaty):
    """Cedes `share` of a loss above `attachment`, up to `limit`.

    `exhaustion` is the top of the layer, in place of `limit`. `rate_on_line` is the deposit over
    share times limit.
    """

    attachment: Term
    limit: Term | None = None
    share: Term = 1.0
    _: KW_ONLY
    exhaustion: Term | None = None
    rate_on_line: float | None = None

    def __post_init__(self) -> None:
        _check_amount("attachment", self.attachment)
        for name in ("limit", "exhaustion"):
            if getattr(self, name) is not None:
                _check_amount(name, getattr(self, name))
        _check_part("share", self.share)
        if self.exhaustion is not None:
            if self.limit is not None:
                cause = "give a limit or an exhaustion, which is the top of the layer, but not both"
                raise InputError(cause, column="exhaustion")
            if (top := ends(self.exhaustion)[0]) < (start := ends(self.attachment)[1]):
                raise InputError(
                    f"exhaustion is the top of the layer, so {top:,.10g} must be at least the "
                    f"attachment of {start:,.10g}",
                    column="exhaustion",
                )
        if self.rate_on_line is not None and self._width() is None:
            cause = "a layer with no limit has no rate on line. Give a limit, a premium or a rate"
            raise InputError(cause, column="rate_on_line")
        super().__post_init__()

    def _settle_clauses(self) -> None:
        super()._settle_clauses()
        for name, span in self.ranges().items():
            if self.swing_loading is not None and span.low < span.high:
                raise InputError(
                    f"a swing rating is a quote for one layer, so its {name} cannot be searched. "
                    "Give each quote as an alternative",
                    column="swing_loading",
                )

    def _width(self) -> Term | None:
        if self.exhaustion is None:
            return self.limit
        (low, high), (least, most) = ends(self.attachment), ends(self.exhaustion)
        return Range(least - high, most - low)

    def engine_form(self) -> Terms:
        share, attachment = ends(self.share)[0], ends(self.attachment)[0]
        limit = ends(self.limit)[0]
        if self.exhaustion is not None:
            limit = ends(self.exhaustion)[0] - attachment
        return Terms(self.basis, share, attachment, limit, clauses=self.clauses)


@dataclass(frozen=True)
class StopLoss(LossRatios, Layer):
    """A treaty that pays a layer of the year's total loss.

    Amounts are for 100% of the layer. `Treaty` describes the other keywords.

    Args:
        attachment: The year's loss at which the layer starts to pay.
        limit: The most that it pays, or None for no limit.
        share: The part of the layer that is placed.
        exhaustion: The top of the layer, in place of `limit`.
        rate_on_line: The deposit is this rate times the share times the limit.
    """

    basis: ClassVar[Basis] = "year"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._settle_clauses()


@dataclass(frozen=True)
class Excess(LossRatioCap, Corridor, ReinstatementTime, IndexClause, Layer):
    """A treaty that pays a layer of each claim or event.

    Amounts are for 100% of the layer. `Treaty` describes the other keywords.

    Args:
        attachment: The loss at which the layer starts to pay.
        limit: The most that it pays for one loss, or None for no limit.
        share: The part of the layer that is placed.
        exhaustion: The top of the layer, in place of `limit`.
        rate_on_line: The deposit is this rate times the share times the limit.
        aggregate_deductible: The amount taken off the year's sum of losses to the layer.
        aggregate_limit: The most that is paid in a year, after that deductible.
        reinstatements: With n of them, the year's cover is n + 1 limits. None is unlimited and
            free.
        reinstatement_rates: The price of a reinstatement, as a part of the deposit. Give one for
            all, or one for each.

    Example:
        >>> from cession import Excess, Line, Model, YearEvents, treaty_stats
        >>> fire = Line("Fire", YearEvents(year=[1, 1, 2], loss=[20, 15, 8], years=2))
        >>> treaty_stats(Model([fire]), Excess(attachment=10, limit=10)).ceded
        7.5
    """

    basis: ClassVar[Basis] = "claim"
    _: KW_ONLY
    aggregate_deductible: Term = 0.0
    aggregate_limit: Term | None = None
    reinstatements: int | None = None
    reinstatement_rates: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if self.reinstatements is not None:
            count = checks.whole("reinstatements", self.reinstatements, most=_MOST_REINSTATEMENTS)
            object.__setattr__(self, "reinstatements", count)
        super().__post_init__()
        _check_amount("aggregate_deductible", self.aggregate_deductible)
        if self.aggregate_limit is not None:
            _check_amount("aggregate_limit", self.aggregate_limit)
        rates = tuple(
            checks.number("a reinstatement rate (1 is 100% of the deposit)", rate, least=0, most=10)
            for rate in _several(self.reinstatement_rates)
        )
        object.__setattr__(self, "reinstatement_rates", rates)
        if self.reinstatements is not None:
            self._check_reinstatements(self.reinstatements)
        if any(rates) and not self.reinstatements:
            raise InputError(
                "there are reinstatement rates but no reinstatements: give their number",
                column="reinstatements",
            )
        self._settle_clauses()

    def smallest_claim(self) -> float:
        # Not the franchise: a price curve compares the layer with the same one without it.
        return ends(self.attachment)[0]

    def _most_limits(self) -> float:
        return ends(self.reinstatements)[0] + 1

    def engine_form(self) -> Terms:
        terms, aggregate = super().engine_form(), ends(self.aggregate_limit)[0]
        if self.reinstatements is not None:
            aggregate = min(aggregate, (self.reinstatements + 1) * terms.limit)
        return terms._replace(
            aggregate_deductible=ends(self.aggregate_deductible)[0],
            aggregate_limit=aggregate,
            rates=self.reinstatement_rates if any(self.reinstatement_rates) else (),
        )

    def _check_reinstatements(self, count: int) -> None:
        if self._width() is None:
            raise InputError("a layer with no limit has nothing to reinstate", column="limit")
        given = len(self.reinstatement_rates)
        if given > 1 and given != count:
            raise InputError(
                f"there are {given} rates for {count} reinstatements: give one, or one for each",
                column="reinstatement_rates",
            )
        if self.aggregate_limit is None:
            return
        (narrowest, widest), (least, most) = ends(self._width()), ends(self.aggregate_limit)
        if least <= count * widest or most > (count + 1) * narrowest * (1 + 1e-12):
            raise InputError(
                f"reinstatements of {count} give {count + 1} times the limit in a year, which the "
                "aggregate limit contradicts: leave one of the two blank",
                column="aggregate_limit",
            )


def price_column(treaty: Treaty) -> str | None:
    """The term that holds the treaty's quote, if it has one."""
    return next((name for name in _PRICES if getattr(treaty, name, None) is not None), None)


def _several(given: object) -> tuple[Any, ...]:
    """One value stands for a list of one, so that a name is never read letter by letter."""
    return tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)


def _values(term: Term) -> tuple[float, ...]:
    return (term.low, term.high) if isinstance(term, Range) else (term,)


def _check_amount(name: str, term: Term) -> None:
    for value in _values(term):
        checks.number(name, value, least=0)


def _check_part(name: str, term: Term) -> None:
    for value in _values(term):
        part(name, value)
