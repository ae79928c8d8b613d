"""Numbers as a slip writes them."""


def amount(value: float) -> str:
    """An amount as short as it can be written, such as 2.5m."""
    for size, mark in ((1e9, "bn"), (1e6, "m")):
        if value >= size:
            return f"{value / size:,.6g}{mark}"
    return f"{value:,.6g}"


def percent(part: float) -> str:
    """A part with no needless zeros."""
    return f"{100 * part:.4g}%"
