"""Who cedes what to whom, and in which order: all of a programme but its amounts.

The engine works on *portions*, each a part of one line's loss. A *source* is something that a
treaty can cover: the lines are numbered first, and then the treaties.
"""

from collections.abc import Container, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple, get_args

from cession import limits
from cession.errors import InputError, place, unknown
from cession.model.book import Model
from cession.model.losses import Compound, EventRates, YearEvents
from cession.model.terms import Basis
from cession.model.treaties import Treaty

Portions = tuple[int, ...]

_PORTIONS = 200_000


class Portion(NamedTuple):
    """`stop_loss` is a treaty that has changed its annual total in a way that no claim shows."""

    line: int
    stop_loss: int | None = None


class Step(NamedTuple):
    """As the engine takes it: a line's portion, a treaty's cessions, or what cessions leave."""

    kind: str
    target: int
    portions: Portions = ()
    check_years: bool = False
    check_claims: bool = False


class Tier(NamedTuple):
    """Treaties of equal order on one source, and the steps that take their cessions from it."""

    source: int
    treaties: tuple[int, ...]
    steps: range


class _Line(NamedTuple):
    name: str
    role: str
    owner: str
    has_claims: bool


class _Cover(NamedTuple):
    name: str
    by_claim: bool
    by_year: bool
    lines: tuple[str, ...]
    inuring: int
    reinsurer: str | None


class Layout:
    """A programme's parties and steps. Layouts are shared between calls: do not change one."""

    def __init__(self, lines: tuple[_Line, ...], covers: tuple[_Cover, ...]) -> None:
        self._lines, self._covers = lines, covers
        self.names = tuple(cover.name for cover in covers)
        self.source_names = (*(line.name for line in lines), *self.names)
        self.claim_lines = tuple(i for i, line in enumerate(lines) if line.has_claims)

        self._spellings: dict[str, str] = {}
        self.owners = tuple(self._party(line.owner) for line in lines)
        roles = zip(self.owners, lines, strict=True)
        self._books = {owner: None for owner, line in roles if line.role == "reinsurer"}
        self.takers = tuple(map(self._taker, covers))
        self.holders = (*self.owners, *self.takers)
        self.parties = tuple(dict.fromkeys(self.holders))
        self.reinsurers = tuple(
            party for party in self.parties if party in self._books or party not in self.owners
        )

        self._positions = self._name_sources()
        self.sources = tuple(map(self._sources, covers))
        self.cedants = tuple(map(self._cedant, range(len(covers))))

        self.steps = [Step("line", index) for index in range(len(lines))]
        self.portions = [Portion(index) for index in range(len(lines))]
        self.tiers: list[Tier] = []
        self.subjects: dict[int, Portions] = {}
        """What each treaty sees."""
        self.cessions: dict[int, Portions] = {}
        self.nets: dict[int, Portions] = {index: (index,) for index in range(len(lines))}
        """What is left of each source."""
        self._lay_steps()

    def lines_under(self, treaty: int) -> set[int]:
        """The lines whose losses reach a treaty, through other treaties too."""
        return {self.portions[portion].line for portion in self.subjects[treaty]}

    def before(self, treaty: int) -> list[int]:
        """The treaties that recover on any of a treaty's sources before it does."""
        order, own = self._covers[treaty].inuring, set(self.sources[treaty])
        earlier = (other for other, cover in enumerate(self._covers) if cover.inuring < order)
        return [other for other in earlier if not own.isdisjoint(self.sources[other])]

    def held_by(self, parties: Container[str]) -> Portions:
        """The portions that some parties are left with, after all the treaties."""
        sources = (source for source in self.nets if self.holders[source] in parties)
        return tuple(portion for source in sources for portion in self.nets[source])

    def side(self, party: str, treaty: int) -> int:
        """1 if the party takes the treaty, -1 if it cedes it, and otherwise 0."""
        return (self.takers[treaty] == party) - (self.cedants[treaty] == party)

    @cached_property
    def alike(self) -> list[list[int]]:
        """The lines that are covered, in sets that come under the very same treaties."""
        covers: list[list[int]] = [[] for _ in self.source_names]
        for treaty, sources in enumerate(self.sources):
            for source in sources:
                covers[source].append(treaty)
        sets: dict[tuple[int, ...], list[int]] = {}
        for line in sorted(range(len(self._lines)), key=lambda x: self.source_names[x].casefold()):
            if covers[line]:
                sets.setdefault(tuple(covers[line]), []).append(line)
        return list(sets.values())

    @cached_property
    def merged(self) -> "Layout":
        """The same treaties, on one line for each of the sets `alike`."""
        kept = [lines[0] for lines in self.alike]
        left = {*kept, *range(len(self._lines), len(self.source_names))}
        covers = (
            cover._replace(
                lines=tuple(self.source_names[each] for each in sources if each in left),
                reinsurer=taker,
            )
            for cover, sources, taker in zip(self._covers, self.sources, self.takers, strict=True)
        )
        return Layout(tuple(self._lines[line] for line in kept), tuple(covers))

    def _party(self, name: str) -> str:
        return self._spellings.setdefault(name.casefold(), name)

    def _taker(self, cover: _Cover) -> str:
        if cover.reinsurer:
            return self._party(cover.reinsurer)
        if len(self._books) > 1:
            cause = f"could go to any of {', '.join(self._books)}: name its reinsurer"
            raise _refusal(cover, cause, "reinsurer")
        return self._party(next(iter(self._books), "reinsurer"))

    def _name_sources(self) -> dict[str, int]:
        positions: dict[str, int] = {}
        for source, name in enumerate(self.names, len(self._lines)):
            if positions.setdefault(name.casefold(), source) != source:
                raise InputError(f"two treaties are named '{name}'", "Treaties")
        # A treaty may well be named after its line, so a line's name comes first.
        return positions | {line.name.casefold(): i for i, line in enumerate(self._lines)}

    def _sources(self, cover: _Cover) -> tuple[int, ...]:
        found = [i for i, line in enumerate(self._lines) if line.role == "subject"]
        if cover.lines:
            found = [self._source(cover, name) for name in cover.lines]
        if not found:
            raise _refusal(cover, "has nothing to cover: no line has the role subject", "line")
        return tuple(sorted(found, key=lambda source: self.source_names[source].casefold()))

    def _source(self, cover: _Cover, name: str) -> int:
        source = self._positions.get(name.casefold())
        if source is None:
            with place("Treaties", column="line"):
                others = (each for each in self.source_names if each != cover.name)
                cause = unknown("line", name, others).cause
                raise InputError(f"'{cover.name}' covers an {cause}")
        if source < len(self._lines) and self._lines[source].role == "retained":
            cause = f"covers {name}, whose role is retained. To cede it, make its role subject"
            raise _refusal(cover, cause, "line")
        return source

    def _cedant(self, treaty: int) -> str:
        cover = self._covers[treaty]
        cedant, *others = dict.fromkeys(self.holders[source] for source in self.sources[treaty])
        if others:
            cause = f"covers losses of both {cedant} and {others[0]}: name one company's lines"
            raise _refusal(cover, cause, "line")
        if cedant == self.takers[treaty]:
            cause = f"would cede from {cedant} to itself: name another reinsurer"
            raise _refusal(cover, cause, "reinsurer")
        return cedant

    def _lay_steps(self) -> None:
        """Treaties go in rounds, in order of name, so that the order of rows changes no sum."""
        waiting = sorted(range(len(self.names)), key=lambda each: self.names[each].casefold())
        queues: dict[int, dict[int, list[int]]] = {}
        for treaty in sorted(waiting, key=lambda each: self._covers[each].inuring):
            for source in self.sources[treaty]:
                orders = queues.setdefault(source, {})
                orders.setdefault(self._covers[treaty].inuring, []).append(treaty)
        taken: dict[tuple[int, int], Portions] = {}
        while waiting:
            ready = [
                treaty
                for treaty in waiting
                if all(
                    source in self.nets and next(iter(queues[source])) == order
                    for order in [self._covers[treaty].inuring]
                    for source in self.sources[treaty]
                )
            ]
            if not ready:
                names = ", ".join(self.names[treaty] for treaty in waiting)
                cause = f"some of these cover or inure to each other in a circle: {names}"
                raise InputError(cause, "Treaties")
            for treaty in ready:
                taken |= self._cede(treaty)
            waiting = [treaty for treaty in waiting if treaty not in self.cessions]
            for source in sorted({source for treaty in ready for source in self.sources[treaty]}):
                order, equals = next(iter(queues[source].items()))
                if all(treaty in self.cessions for treaty in equals):
                    self._net(source, equals, [taken[treaty, source] for treaty in equals])
                    del queues[source][order]

    def _cede(self, treaty: int) -> dict[tuple[int, int], Portions]:
        """Gives the cessions from each of the treaty's sources."""
        cover, taken = self._covers[treaty], {}
        for source in self.sources[treaty]:
            seen = [self.portions[portion] for portion in self.nets[source]]
            if cover.by_claim:
                self._require_claims(cover, seen)
            elif cover.by_year:
                seen = [Portion(portion.line, treaty) for portion in seen]
            taken[treaty, source] = self._add(seen)
        subject = tuple(portion for source in self.sources[treaty] for portion in self.nets[source])
        self.steps.append(Step("cede", treaty, subject))
        self.subjects[treaty] = subject
        self.cessions[treaty] = tuple(portion for part in taken.values() for portion in part)
        self.nets[len(self._lines) + treaty] = self.cessions[treaty]
        return taken

    def _net(self, source: int, treaties: list[int], taken: list[Portions]) -> None:
        first, left = len(self.steps), []
        for portion, less in zip(self.nets[source], zip(*taken, strict=True), strict=True):
            self.steps.append(Step("net", portion, less))
            left.append(self.portions[portion])
            for each in reversed(less):
                if self.portions[each].stop_loss is not None:
                    left[-1] = self.portions[each]
        self.nets[source] = self._add(left)
        if len(treaties) > 1:
            self.tiers.append(Tier(source, tuple(treaties), range(first, len(self.steps))))

    def _add(self, portions: list[Portion]) -> Portions:
        first = len(self.portions)
        self.portions += portions
        if len(self.portions) > _PORTIONS:
            with place("Treaties"):
                limits.within("cessions of a line to a treaty", len(self.portions), _PORTIONS)
        return tuple(range(first, len(self.portions)))

    def _require_claims(self, cover: _Cover, seen: list[Portion]) -> None:
        for portion in seen:
            line = self._lines[portion.line]
            if not line.has_claims:
                raise _refusal(
                    cover,
                    f"is an excess treaty, on each claim or event, but line {line.name} has only "
                    "annual totals. Make it a stop loss, or give the line a frequency or data "
                    "by claim",
                    "type",
                )
            if portion.stop_loss is not None:
                raise _refusal(
                    cover,
                    f"is an excess treaty, on each claim or event, but it comes after the stop "
                    f"loss '{self.names[portion.stop_loss]}', which leaves only annual totals",
                    "inuring",
                )


def _refusal(cover: _Cover, cause: str, column: str) -> InputError:
    return InputError(f"'{cover.name}' {cause}", "Treaties", column=column)


_cached = lru_cache(maxsize=32)(Layout)


def check_treaties(treaties: Sequence[Treaty]) -> None:
    """Refuse too many treaties, or something that is not one."""
    with place("Treaties"):
        limits.within("treaties", len(treaties), limits.TREATIES)
        for treaty in treaties:
            if not isinstance(treaty, Treaty) or getattr(treaty, "basis", 0) not in get_args(Basis):
                kind = type(treaty).__name__
                raise InputError(
                    f"expected a QuotaShare, Surplus, StopLoss or Excess, not a {kind}"
                )


def layout(model: Model, treaties: Sequence[Treaty]) -> Layout:
    """Check that the treaties can apply to the model, and order them. Terms may be ranges."""
    if not isinstance(model, Model):
        raise InputError(f"expected a Model, not a {type(model).__name__}")
    check_treaties(treaties)
    by_claim = (Compound, YearEvents, EventRates)
    return _cached(
        tuple(
            _Line(line.name, line.role, line.owner, isinstance(line.loss, by_claim))
            for line in model.lines
        ),
        tuple(
            _Cover(
                each.name or f"Treaty {row}",
                each.basis == "claim",
                each.basis == "year",
                each.lines,
                each.inuring,
                each.reinsurer,
            )
            for row, each in enumerate(treaties, 1)
        ),
    )
