"""Draws the README's two pictures. Run it with: python -m tools.manual.pictures"""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter, StrMethodFormatter

from cession import jobs, optimize_quota_share
from cession.books.examples import renewal_model as book
from cession.papers import zhang
from cession.tables import Inputs
from tools.manual import DOCS

_BLUE, _ORANGE, _GREY = "#1F3864", "#C55A11", "#595959"


def capital(axes: Axes) -> None:
    """Zhang's fifth example."""
    best = optimize_quota_share(zhang.model())
    share, total = (np.array(best.curve.column(name)) for name in ("share", "total"))
    axes.plot(share, total / 1e6, color=_BLUE, linewidth=2)
    _mark(axes, "No treaty", share[0], total[0] / 1e6, _GREY)
    _mark(axes, f"Cede {best.share:.0%}", best.share, best.total / 1e6, _ORANGE, (-24, 10))
    axes.set(xlabel="Share ceded", ylabel="Both parties' assets, in millions")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))


def frontier(axes: Axes) -> None:
    """The book of workbooks/renewal.xlsx."""
    inputs = Inputs(book.LINES, book.CORRELATION, book.WITH_RANGES, book.SETTINGS)
    best: Any = jobs.run("best-renewal", inputs)
    margin, held = (best.frontier.column(name) for name in ("ceded_margin", "capital"))
    axes.plot(margin, held, color=_BLUE, linewidth=2, label="The frontier")
    for row in best.alternatives.to_records():
        if not (name := row["alternative"]).startswith(best.alternative):
            offset = (-68, -8) if name == "High layers" else (7, 1)
            _mark(axes, name, row["ceded_margin"], row["capital"], _GREY, offset)
    _mark(axes, "Best terms", best.ceded_margin, best.capital, _ORANGE, (-62, -12))
    axes.set(xlabel="Yearly cost of the cover, in millions", ylabel="Capital, in millions")
    axes.set_xlim(right=axes.get_xlim()[1] * 1.12)
    axes.set_ylim(bottom=0)
    axes.legend(frameon=False)


def _mark(
    axes: Axes, text: str, x: float, y: float, colour: str, offset: tuple[int, int] = (7, 2)
) -> None:
    axes.plot(x, y, "o", color=colour)
    axes.annotate(text, (x, y), offset, textcoords="offset points", color=colour)


if __name__ == "__main__":
    for draw in (capital, frontier):
        figure = Figure((5, 2.9), layout="constrained")
        draw(axes := figure.add_subplot())
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.25)
        figure.savefig(DOCS / "images" / f"{draw.__name__}.png", dpi=160)
