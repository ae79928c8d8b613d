"""The risks under a surplus treaty, and the part of their premium that it takes."""

from collections.abc import Sequence

import numpy as np

from cession.errors import InputError
from cession.model.book import Line, Model
from cession.model.checks import Floats
from cession.model.losses import EventRates, YearEvents
from cession.model.profile_years import ProfileClaims
from cession.model.profiles import Profile
from cession.model.scenarios import Scenarios
from cession.model.terms import Terms
from cession.valuation.layout import Layout

Risks = tuple[int, Floats, Floats, tuple[Floats, Floats] | None]
"""As the engine takes them: a line, its bands' sizes and premiums, and a profile's claims."""


def has_risks(line: Line) -> bool:
    """Whether the sizes of a line's risks are known."""
    return isinstance(line.loss, Profile) or line.sum_insured is not None


def check(model: Model, plan: Layout, terms: Sequence[Terms], treaty: int, named: bool) -> None:
    """Refuse a surplus that cannot know its risks. `named` is whether its row names its lines."""

    def refusal(cause: str, column: str) -> InputError:
        return InputError(
            f"'{plan.names[treaty]}' is a surplus, {cause}", "Treaties", column=column
        )

    if any(source >= len(model.lines) for source in plan.sources[treaty]):
        raise refusal("which covers lines and not other treaties", "line")
    lines = [model.lines[line] for line in plan.sources[treaty]]
    for line in lines:
        follows = named and isinstance(line.loss, EventRates | YearEvents)
        if not has_risks(line) and not (follows and any(map(has_risks, lines))):
            raise refusal(
                f"but the sizes of the risks of line {line.name} are not known. Make that line a "
                "risk profile, give it a sum_insured, or name the lines that the treaty covers",
                "line",
            )
    for earlier in plan.before(treaty):
        if terms[earlier].basis == "year" or terms[earlier].at("year"):
            raise refusal(
                f"on each risk, but it comes after '{plan.names[earlier]}', whose terms on the "
                "year's loss leave only annual totals",
                "inuring",
            )


def risks(model: Model, scenarios: Scenarios, lines: set[int]) -> list[Risks]:
    """The risks of those of the lines that have any."""
    drawn = {each.lines[0]: each for each in scenarios.claims if isinstance(each, ProfileClaims)}
    found: list[Risks] = []
    for line, (sizes, premiums) in _bands(model, lines).items():
        claims = None
        if isinstance(model.lines[line].loss, Profile):
            if line not in drawn:
                raise ValueError("the scenarios lack a profile's bands: simulate with keep=reach")
            if (totals := drawn[line].by_band) is None:
                raise InputError(
                    f"a surplus needs each band of line {model.names[line]} in each scenario, and "
                    "they are too many to hold. Use fewer scenarios, or fewer bands"
                )
            claims = totals, drawn[line].risks
        found.append((line, sizes, premiums, claims))
    return found


def parts_of_premium(
    model: Model, plan: Layout, terms: Sequence[Terms], treaty: int
) -> tuple[float, dict[int, float]]:
    """The part that a surplus takes of the premium that it sees, and that premium's split by line.

    Both are before the share that is placed.
    """
    bands = _bands(model, plan.lines_under(treaty))
    sizes, taken, seen = _sizes(plan, terms, bands), dict[int, float](), 0.0
    for portion in plan.subjects[treaty]:
        if (line := plan.portions[portion].line) in bands:
            gross, premiums = bands[line]
            taken[line] = float(premiums @ (_slice(terms[treaty], sizes[portion]) / gross))
            seen += float(premiums @ (sizes[portion] / gross))
    part = sum(taken.values()) / seen if seen > 0 else 0.0
    for line in plan.lines_under(treaty) - taken.keys():
        taken[line] = part * (model.lines[line].premium or 0.0)
    return part, taken


def premium_by_size(model: Model, plan: Layout, treaty: int) -> list[tuple[float, float]]:
    """Each size of risk under a surplus, and its part of their gross premium."""
    bands = _bands(model, plan.lines_under(treaty)).values()
    sizes, premiums = (np.concatenate(each) for each in zip(*bands, strict=True))
    return list(zip(sizes.tolist(), (premiums / premiums.sum()).tolist(), strict=True))


def _bands(model: Model, lines: set[int]) -> dict[int, tuple[Floats, Floats]]:
    found = {}
    for index, line in ((index, model.lines[index]) for index in sorted(lines)):
        if isinstance(profile := line.loss, Profile):
            scale = (line.premium or profile.premium) / profile.premium
            found[index] = profile.sizes, scale * profile.premiums
        elif line.sum_insured is not None:
            # With no premium it weighs next to nothing, unless no line has any.
            found[index] = (
                np.array([line.sum_insured], float),
                np.array([line.premium or 1e-200], float),
            )
    return found


def _sizes(
    plan: Layout, terms: Sequence[Terms], bands: dict[int, tuple[Floats, Floats]]
) -> list[Floats]:
    """How much of each band's risks each portion holds. Only proportional treaties take any."""
    sizes: list[Floats] = []
    for step in plan.steps:
        if step.kind == "line":
            sizes.append(bands[step.target][0] if step.target in bands else np.empty(0))
        elif step.kind == "net":
            sizes.append(sizes[step.target] - sum(sizes[each] for each in step.portions))
        else:
            own = terms[step.target]
            sizes += [own.proportional * own.share * _slice(own, sizes[x]) for x in step.portions]
    return sizes


def _slice(terms: Terms, sizes: Floats) -> Floats:
    return np.clip(sizes - terms.attachment, 0.0, terms.limit)
