"""Prices for the treaties that have no quote."""

from typing import NamedTuple

from cession.studies.renewal.scores import Basis
from cession.valuation import quotes, wording
from cession.valuation.alternatives import Programmes
from cession.valuation.layout import layout


class Prices(NamedTuple):
    """The programmes as they are to be scored."""

    programmes: Programmes
    sources: dict[tuple[str, str], str]
    """By alternative and treaty, words for any price that was put there and is not a quote."""
    warnings: list[str]


def priced(basis: Basis, programmes: Programmes) -> Prices:
    """A treaty with no quote is left to its loading, with a warning."""
    loaded: dict[float, dict[str, None]] = {}
    for treaties in programmes.values():
        plan = layout(basis.model, treaties)
        for index, treaty in enumerate(treaties):
            if not quotes.is_priced(basis.model, plan, treaties, index):
                loading = basis.loading if treaty.loading is None else treaty.loading
                loaded.setdefault(loading, {})[f"'{treaty.name}'"] = None
    return Prices(programmes, {}, [_guessed(list(names), x) for x, names in loaded.items()])


def _guessed(names: list[str], loading: float) -> str:
    price = f"its expected loss plus {wording.percent(loading)}"
    if not loading:
        price = "its expected loss alone, which makes any cover look worth buying"
    each = "it" if len(names) == 1 else "each"
    return (
        f"There is no quote for {', '.join(names)}, so {each} is priced at {price}. Give a "
        f"premium, a rate_on_line or a rate{'' if loading else ', or at least a loading'}."
    )
