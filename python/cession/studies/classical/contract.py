"""What a programme cedes, beside the rest of what the insurer and the reinsurer hold."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np

from cession._engine import classical as engine
from cession._engine.treaties import combine
from cession.errors import InputError
from cession.model import (
    Gaussian,
    Lognormal,
    Model,
    Normal,
    QuotaShare,
    Simulation,
    Treaty,
    correlation,
)
from cession.model.book import Role
from cession.model.checks import Floats
from cession.model.moments import require_moment
from cession.model.scenarios import Scenarios
from cession.model.simulate import simulate
from cession.model.terms import Terms
from cession.studies.classical.claims import Counted, counted, exact_claims, independent
from cession.studies.classical.curves import curve_of
from cession.studies.classical.evidence import (
    TAIL,
    Evidence,
    from_scenarios,
    rough_variance,
    weights_of,
)
from cession.valuation.cessions import cede, fixed_terms, reach
from cession.valuation.deposit import settle
from cession.valuation.flows import times
from cession.valuation.layout import layout
from cession.valuation.quotes import offered, refuse_premium_terms
from cession.valuation.tails import Tails

Part = Literal["subject", "retained", "reinsurer", "ceded"]
"""The sum of the lines with a role, or the loss under all the treaties."""

_ROLES: tuple[Role, ...] = ("subject", "retained", "reinsurer")
_PARTS: tuple[Part, ...] = (*_ROLES, "ceded")
WHOLE_SUBJECT = (QuotaShare(1.0),)


@dataclass(frozen=True, eq=False)
class Joint:
    """The parts' means and covariances and, unless those are exact, their scenarios."""

    means: Floats
    matrix: Floats
    columns: dict[Part, Floats] | None = None
    weights: Floats | None = None
    reinstatement: Floats | None = None
    """The reinstatement premium on a price of 1. The part `ceded` is net of `price` times it."""
    price: float = 0.0

    def at_price(self, price: float | None) -> "Joint":
        """The same, with reinstatements paid on this deposit."""
        if price is None or self.reinstatement is None or self.columns is None:
            return self
        terms = [(1.0, self.columns["ceded"]), (self.price - max(price, 0), self.reinstatement)]
        columns = self.columns.copy()
        columns["ceded"] = combine(terms, len(self.reinstatement))
        return _joint_of(columns, self.weights, self.reinstatement, max(price, 0))

    def settled(self, worth: Callable[["Joint"], float]) -> "Joint":
        """The same at the deposit which equals its own `worth`."""
        if self.reinstatement is None:
            return self
        return self.at_price(settle(lambda price: worth(self.at_price(price))))

    def mean(self, part: Part) -> float:
        return float(self.means[_PARTS.index(part)])

    def covariance(self, first: Part, second: Part) -> float:
        return float(self.matrix[_PARTS.index(first), _PARTS.index(second)])

    def sd(self, part: Part) -> float:
        return math.sqrt(max(self.covariance(part, part), 0.0))

    def gross_variance(self) -> float:
        """The insurer's, before the treaties."""
        both = self.sd("subject") ** 2 + self.sd("retained") ** 2
        return max(both + 2 * self.covariance("subject", "retained"), 0.0)

    def with_gross(self) -> float:
        """The covariance of the ceded loss with the insurer's gross loss."""
        return self.covariance("ceded", "subject") + self.covariance("ceded", "retained")

    def relief(self, share: float = 1.0) -> float:
        """The fall in the insurer's variance, from a share of the treaties."""
        return share * (2 * self.with_gross() - share * self.sd("ceded") ** 2)

    def burden(self, share: float = 1.0) -> float:
        """The rise in the reinsurer's variance."""
        return share * (2 * self.covariance("ceded", "reinsurer") + share * self.sd("ceded") ** 2)

    def insurer_variance(self, share: float = 1.0) -> float:
        return max(self.gross_variance() - self.relief(share), 0.0)

    def reinsurer_variance(self, share: float = 1.0) -> float:
        return max(self.sd("reinsurer") ** 2 + self.burden(share), 0.0)

    def held_bytes(self) -> int:
        return sum(column.nbytes for column in (self.columns or {}).values())


def _joint_of(
    columns: dict[Part, Floats], weights: Floats | None, reinstatement: Floats | None, price: float
) -> Joint:
    means, matrix = engine.moments(list(columns.values()), weights)
    return Joint(np.array(means), np.array(matrix), columns, weights, reinstatement, price)


def offered_price(model: Model, treaties: Sequence[Treaty], price: float | None) -> float | None:
    """The price that is given or, if every treaty has a quote, what the reinsurer gets of them."""
    premiums = [each for each in offered(model, treaties, received=True) if each is not None]
    return math.fsum(premiums) if price is None and 0 < len(premiums) == len(treaties) else price


def reinsurers_lines(model: Model, treaties: Sequence[Treaty]) -> list[int]:
    """The lines whose whole tail can reach the reinsurer: its own, and those ceded unlimited."""
    plan = layout(model, treaties)
    unlimited = Tails(plan, fixed_terms(plan, treaties)).of_treaties()
    return sorted({*model.with_role("reinsurer"), *unlimited})


def joint(
    model: Model,
    treaties: Sequence[Treaty],
    simulation: Simulation,
    criterion: str,
    needed: Sequence[int] | None = None,
    *,
    exact: bool = True,
    scenarios: Scenarios | None = None,
) -> Evidence[Joint]:
    """The parts' moments: in closed form if `exact` and there is one, else on scenarios.

    The `needed` lines, by default all, must have a variance. Without one, a part's is not valid.
    """
    needed = range(len(model.lines)) if needed is None else needed
    _require_two_parties(model, treaties, criterion)
    refuse_premium_terms(treaties)
    require_moment(model, needed, 2, criterion)
    if exact and (found := _exact(model, treaties)):
        return Evidence(found)
    if scenarios is None:
        scenarios = simulate(model, simulation, level=TAIL, keep=reach(model, treaties))
    return _measured(model, treaties, scenarios, rough_variance(model, needed))


def _require_two_parties(model: Model, treaties: Sequence[Treaty], criterion: str) -> None:
    plan = layout(model, treaties)
    insurers = [party for party in plan.parties if party not in plan.reinsurers]
    if len(insurers) > 1 or len(plan.reinsurers) > 1 or set(plan.cedants) - set(insurers):
        raise InputError(
            f"{criterion} is for one insurer that cedes to one reinsurer, but this model has "
            f"{', '.join(plan.parties)}. Leave the party and reinsurer columns blank to pool them"
        )


def _measured(
    model: Model, treaties: Sequence[Treaty], scenarios: Scenarios, notes: tuple[str, ...]
) -> Evidence[Joint]:
    cessions = cede(model, scenarios, treaties)
    price = cessions.price() if cessions.varying else 0.0
    unit = cessions.at_price(1.0)
    paid = [
        column
        for index in cessions.varying
        for column in times(unit.deposit(index), unit.flows[index].varying(received=True))
    ]
    reinstatement = combine(paid, len(scenarios)) if paid else None
    terms = [(1.0, row) for row in cessions.ceded] + [(-price * rate, row) for rate, row in paid]
    columns: dict[Part, Floats] = {
        role: combine([(1.0, scenarios.annual[i]) for i in model.with_role(role)], len(scenarios))
        for role in _ROLES
    }
    columns["ceded"] = combine(terms, len(scenarios))
    if paid:
        notes += (
            "Each price here is a deposit, and the ceded loss is net of the reinstatement premium "
            "on it.",
        )

    def part(rows: slice) -> Joint:
        some = {name: column[rows] for name, column in columns.items()}
        own = None if reinstatement is None else reinstatement[rows]
        return _joint_of(some, weights_of(scenarios, rows), own, price)

    return from_scenarios(scenarios, part, notes)


def _exact(model: Model, treaties: Sequence[Treaty]) -> Joint | None:
    """For quota shares, or for one layer on one line that is independent of the others."""
    plan, count = layout(model, treaties), len(model.lines)
    terms = fixed_terms(plan, treaties)
    known = [found for line in model.lines if (found := counted(line.loss))]
    uncertain = any(line.uncertainty for line in model.lines)
    if uncertain or len(known) < count or not all(each.plain for each in terms):
        return None
    if (correlations := _pearson(model)) is None:
        return None
    # Each part is a sum over the lines and one more item, which is the layer if there is one.
    means, matrix = np.zeros(count + 1), np.zeros((count + 1, count + 1))
    means[:count], variances = np.array([_moments(each) for each in known]).T
    sds = np.sqrt(np.where(np.isfinite(variances), variances, 0.0))
    matrix[:count, :count] = correlations * np.outer(sds, sds)
    shares = np.zeros((len(_PARTS), count + 1))
    for row, role in enumerate(_ROLES):
        shares[row, model.with_role(role)] = 1
    if all(each.basis == "quota" for each in terms):
        shares[-1, :count] = np.sum(cede(model, Scenarios(np.eye(count)), treaties).ceded, axis=0)
    else:
        line, *others = plan.lines_under(0)
        alone = np.count_nonzero(correlations[line]) == 1
        if len(treaties) > 1 or others or not alone or not _is_plain(terms[0]):
            return None
        if terms[0].basis == "year" and known[line].size is not model.lines[line].loss:
            return None
        means[count], matrix[count, count], with_line = _layer(known[line], terms[0])
        matrix[line, count] = matrix[count, line] = with_line
        shares[-1, count] = terms[0].share
    means[~np.isfinite(means)] = 0
    return Joint(shares @ means, shares @ matrix @ shares.T)


def _is_plain(terms: Terms) -> bool:
    return terms.aggregate_deductible == 0 and terms.aggregate_limit == math.inf


def _moments(line: Counted) -> tuple[float, float]:
    if line.count == 0:
        return 0.0, 0.0
    mean, variance = line.size.expected(), line.size.variance()
    return line.count * mean, line.count * (variance + line.dispersion * mean * mean)


def _layer(line: Counted, terms: Terms) -> tuple[float, float, float]:
    top = terms.attachment + terms.limit
    if line.size.tail_index() > 2:
        return line.total(curve_of(line.size).layer(terms.attachment, top), line.size.expected())
    if line.count == 0 or terms.share == 0:
        return 0.0, 0.0, 0.0
    return exact_claims(line, terms.attachment, top).above(terms.attachment)


def _pearson(model: Model) -> Floats | None:
    """The lines' own correlations, where those have a closed form."""
    given, lines = model.dependence, range(len(model.lines))
    if independent(model, lines) and given is None:
        return np.eye(len(lines))
    losses = [line.loss for line in model.lines]
    if not isinstance(given, Gaussian) or given.repair:
        return None
    if not all(isinstance(loss, Normal | Lognormal) for loss in losses):
        return None
    matrix = correlation.given_matrix(model, given)
    correlation.normal_factor(model.lines, matrix, given)  # refuses an impossible matrix
    sigmas = [loss.sigma if isinstance(loss, Lognormal) else 0.0 for loss in losses]
    for i, j in combinations(lines, 2):
        value = correlation.convert_correlation(
            matrix[i, j], given.kind, "pearson", sigmas[i], sigmas[j]
        )
        matrix[i, j] = matrix[j, i] = value
    return matrix
