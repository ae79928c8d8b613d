"""The search against a fine grid that plain NumPy scores on the same years."""

import numpy as np
import pytest

from cession import TVaR, VaR, optimize_renewal
from renewal_books import claims_book
from renewal_grid import LEVEL, RATE, figures, programmes

pytestmark = pytest.mark.filterwarnings("ignore::cession.CessionWarning")


def peaks(values):
    padded = np.pad(values, 1, constant_values=-np.inf)
    inner = (slice(1, -1),) * values.ndim
    sides = [np.roll(padded, by, axis)[inner] for by in (-1, 1) for axis in range(values.ndim)]
    return int((values > np.max(sides, axis=0)).sum())


def check_against_a_grid(book, measure, nodes):
    found = optimize_renewal(book.model, programmes(book), measure=measure, cost_of_capital=RATE)
    cats = [*np.linspace(4, 64, nodes[1]), np.nan]
    margin, capital = figures(
        book, measure, np.linspace(3, 40, nodes[0]), cats, np.linspace(0, 0.5, nodes[2])
    )
    values = RATE * (capital[-1, -1, 0] - capital) - margin
    assert found.value >= values.max() - 1e-9

    frontier = found.frontier.to_records()
    assert len(frontier) >= 20
    assert max(row["value"] for row in frontier) == pytest.approx(found.value, abs=1e-9)
    for row in frontier:
        cat = row["Cat attachment"] if row.get("Cat share", 1) else np.nan
        own = figures(book, measure, [row["Risk attachment"]], [cat], [row["QS share"]]).ravel()
        assert (row["ceded_margin"], row["capital"]) == pytest.approx(own, abs=1e-6)
        no_worse = (margin <= own[0] + 1e-9) & (capital <= own[1] + 1e-9)
        assert not (no_worse & (margin + capital < own.sum() - 1e-7)).any()
    # The frontier leaves out no stretch of the grid's: its ends give up next to nothing.
    spans = np.ptp([[row["ceded_margin"], row["capital"]] for row in frontier], axis=0)
    assert frontier[0]["ceded_margin"] <= margin.min() + 2e-3 * spans[0]
    assert frontier[-1]["capital"] <= capital.min() + 2e-3 * spans[1]
    return peaks(values[:, :-1])


@pytest.mark.parametrize("measure", [TVaR(LEVEL), VaR(LEVEL)], ids=str)
@pytest.mark.parametrize("seed", range(10))
def test_no_point_of_a_fine_grid_beats_the_answer_or_its_frontier(seed, measure):
    lumpy = seed % 2 == 1
    book = claims_book(seed, 1000, lumpy, weighted=seed == 4)
    count = check_against_a_grid(book, measure, (14, 21, 6) if seed == 4 else (38, 41, 11))
    assert count > 1 or not lumpy


@pytest.mark.parametrize("measure", [TVaR(LEVEL), VaR(LEVEL)], ids=str)
def test_nor_where_the_years_are_so_many_that_samples_of_them_are_searched(measure):
    check_against_a_grid(claims_book(11, 70_000, lumpy=True), measure, (9, 16, 3))
