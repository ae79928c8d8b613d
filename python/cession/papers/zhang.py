"""Zhang's numerical example: three lognormal losses under five sets of correlations."""

from collections.abc import Callable

from cession.errors import collecting_warnings
from cession.model import Line, Lognormal, Model
from cession.studies.capital import Search, optimize_quota_share, optimize_stop_loss
from cession.studies.capital.optimum import Optimum
from cession.studies.display import Output, Table, Unit

CITATION = "Yingjie Zhang, Reinsurance Arrangements Minimizing the Total Required Capital"
NOTES = (
    "Amounts are in millions at TVaR 99%, ± a standard error. Retentions run from 20 to 250.",
    "The paper drew 20,000 scenarios, which leaves about 1% of sampling error in its totals.",
)

LINES: list[list[object]] = [
    ["line", "role", "distribution", "mu", "sigma"],
    ["X", "retained", "lognormal", 19.5, 0.16],
    ["Y", "reinsurer", "lognormal", 20, 0.25],
    ["Z", "subject", "lognormal", 17, 1.1],
]
CORRELATIONS = ((0.9, 0.0), (0.9, 0.1), (0.0, 0.99), (0.1, 0.9), (0.0, 0.0))
"""Those of ln Z with ln X and with ln Y, in each of the paper's scenarios."""
RETENTIONS = Search(20e6, 250e6)

PRINTED_BOUNDS = (1540, 1570, 1764, 1721, 1422)
PRINTED_SHARES = ((1.0, 1596), (1.0, 1624), (0.0, 1771), (0.36, 1756), (0.75, 1529))
PRINTED_RETENTIONS = ((20, 1598), (20, 1625), (250, 1804), (250, 1770), (85, 1557))


def model(xz: float = 0.0, yz: float = 0.0) -> Model:
    """The three losses, with these correlations of their logarithms."""
    lines = [
        Line("X", Lognormal(19.5, 0.16), "retained"),
        Line("Y", Lognormal(20, 0.25), "reinsurer"),
        Line("Z", Lognormal(17, 1.1), "subject"),
    ]
    return Model(lines, {("X", "Z"): xz, ("Y", "Z"): yz})


def tables() -> tuple[Table, ...]:
    """The paper's Tables 1 and 2."""
    # The paper's own retentions lie on the edge of its range, which needs no warning.
    with collecting_warnings():
        return (
            _table("Table 1: the best quota share", optimize_quota_share, PRINTED_SHARES),
            _table(
                "Table 2: the best stop loss",
                lambda each: optimize_stop_loss(each, search=RETENTIONS),
                PRINTED_RETENTIONS,
            ),
        )


def _table(
    title: str, optimize: Callable[[Model], Optimum], printed: tuple[tuple[float, int], ...]
) -> Table:
    results = [optimize(model(*pair)) for pair in CORRELATIONS]
    term = results[0].TERM
    unit, digits = (1, 4) if term.unit == "share" else (1e6, 1)
    rows = tuple(
        (
            f"{xz:g}/{yz:g}",
            *(round(each / unit, digits) for each in (result.term, result.term_se)),
            their_term,
            *_millions(result.total, result.total_se),
            their_total,
            *_millions(result.lower_bound, result.lower_bound_se),
            their_bound,
        )
        for (xz, yz), result, (their_term, their_total), their_bound in zip(
            CORRELATIONS, results, printed, PRINTED_BOUNDS, strict=True
        )
    )
    columns = (
        Output("correlations", "xz/yz", "text"),
        *_beside(term.name, term.name.capitalize(), term.unit),
        *_beside("total", "Total", "amount"),
        *_beside("lower_bound", "Bound", "amount"),
    )
    return Table(title, columns, rows)


def _millions(*amounts: float | None) -> list[float | None]:
    return [amount and round(amount / 1e6, 2) for amount in amounts]


def _beside(name: str, label: str, unit: Unit) -> tuple[Output, ...]:
    return (
        Output(name, label, unit),
        Output(f"{name}_se", "s.e.", unit),
        Output(f"{name}_printed", "Paper", unit),
    )
