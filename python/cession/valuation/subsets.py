"""Parts of the scenarios: halves, for the error of an optimum, and a thinning, for speed."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from cession import progress
from cession.model.checks import Floats
from cession.model.dated import DatedClaims
from cession.model.profile_years import ProfileClaims
from cession.model.scenarios import Claims, Scenarios

Marks = NDArray[np.bool_]

_HALVES = 8
_ONE_IN = 23
"""A prime, so as not to fall in step with a Sobol pattern."""


def take(scenarios: Scenarios, marks: Marks) -> Scenarios:
    """The marked scenarios, with their claims and weights."""

    def claims(group: Claims) -> Claims:
        if isinstance(group, ProfileClaims | DatedClaims):
            return group.of_years(np.flatnonzero(marks))
        counts = np.diff(group.starts).astype(np.intp)
        sizes = group.sizes[:, : counts.sum()].compress(marks.repeat(counts), axis=1)
        starts = np.concatenate([[0], counts[marks].cumsum()]).astype(np.uint64)
        return replace(group, starts=starts, sizes=sizes)

    origins = scenarios.origins
    return replace(
        scenarios,
        annual=scenarios.annual.compress(marks, axis=1),
        weights=None if scenarios.weights is None else scenarios.weights[marks],
        claims=tuple(map(claims, scenarios.claims)),
        origins=origins and replace(origins, year=origins.year[marks]),
    )


def thin(scenarios: Scenarios, needed: Marks) -> Scenarios:
    """The needed scenarios, and a few of the others with the weight of them all."""
    weights = np.ones(len(scenarios)) if scenarios.weights is None else scenarios.weights.copy()
    others = np.flatnonzero(~needed & (weights > 0))
    marks = needed.copy()
    if len(few := others[::_ONE_IN]):
        marks[few] = True
        weights[few] *= weights[others].sum() / weights[few].sum()
    return take(replace(scenarios, weights=weights, batch=1), marks)


def errors_of(
    best: Floats, scenarios: Scenarios, search: Callable[[Scenarios], Floats | None]
) -> list[float | None]:
    """The standard error of each figure in `best`, which `search` found on these scenarios.

    What it finds on a random half strays from `best` as far as `best` does from the truth. It
    may give None for a half on which a limit cannot be met.
    """
    random = np.random.default_rng(0)
    batches = -(-len(scenarios) // scenarios.batch)
    found = []
    for done in range(_HALVES if batches > 1 else 0):
        progress.report("Finding the standard errors", done / _HALVES)
        marks = (random.permutation(batches) < batches // 2).repeat(scenarios.batch)
        half = take(scenarios, marks[: len(scenarios)])
        if (half.weights is None or half.weights.any()) and (point := search(half)) is not None:
            found.append(point)
    if 2 * len(found) < _HALVES:
        return [None] * len(best)
    return list(np.sqrt(((np.array(found) - best) ** 2).mean(axis=0)).tolist())
