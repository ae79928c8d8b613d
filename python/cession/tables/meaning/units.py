"""Currencies and scales, as headers and cells write them. Cession converts neither."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from cession.tables.cells import Cell, is_blank, narrowed, tidy
from cession.tables.numbers import is_number, readings

_SCALES = {
    "thousands": r"k|t|tsd|000s?|1000s?|thousands?|tausend|milliers|miles",
    "millions": r"m|mm|mn|mio|mill?|mln|000000s?|millions?|millionen|millones",
    "billions": r"b|bn|mrd|billions?",
    "units": r"units|ones",
}
_NAMES = {"euro": "EUR", "euros": "EUR", "dollar": "USD", "dollars": "USD", "pounds": "GBP"}
_NAMES |= {"us dollar": "USD", "swiss franc": "CHF", "yen": "JPY", "japanese yen": "JPY"}
_NAMES |= dict.fromkeys(("sterling", "pound sterling", "pounds sterling", "british pound"), "GBP")
_SPELT_OUT = re.compile(
    r"(?i)(?:[a-z.]+ ){1,2}(?:dollar|pound|franc|kron[ae]|kroner|peso|rupee|yen|yuan|rand|real)s?"
    r"|(?:pounds? )?sterling|yen"
)
_OTHER_CODES = """ARS BDT BGN BHD BMD BOB BWP CLP CNH COP CRC DOP DZD EGP ETB FJD GEL GHS GTQ HRK
IDR IQD IRR ISK JMD JOD KES KWD KZT LBP LKR MAD MUR MYR NAD NGN NPR OMR PEN PHP PKR QAR RMB RON RSD
SAR THB TND TTD TWD TZS UAH UGX UYU VND XAF XCD XOF ZMW"""
"""Codes that are known in a header or a column of currencies, although not beside a number."""
_TOKEN = re.compile(r"[^\W\d_]+|\d[\d,.]*s?|[$€£¥₹₩]")
_SCALED = re.compile(r"(?i)\b(amounts?|figures|values|in)\b|[(\[]|'000")
_FILLERS = {"in", "en", "of", "amount", "amounts", "%", "per", "year"}


def currency_of(text: str) -> str:
    """The currency that a code, sign or name stands for, or empty text."""
    text = text.strip()
    if len(text) < 40 and _SPELT_OUT.fullmatch(text):
        return _NAMES.get(text.lower().removesuffix("s"), text.lower().removesuffix("s"))
    if not 0 < len(text) <= 7 or any(map(str.isdigit, text)):
        return ""
    if text in _OTHER_CODES.split():
        return text
    return _NAMES.get(text.lower()) or readings(f"{text.upper()} 1")[2] or readings(f"{text} 1")[2]


def scale_of(text: str) -> str:
    """`thousands`, `millions` and so on, if the word stands for one."""
    word = re.sub(r"[,.'’]", "", text.strip().lower())  # noqa: RUF001
    return next((name for name, form in _SCALES.items() if re.fullmatch(form, word)), "")


@dataclass(frozen=True)
class Unit:
    """What is known of a column's unit. Either part may be empty."""

    currency: str = ""
    scale: str = ""

    @classmethod
    def of(cls, text: str) -> "Unit":
        """The unit in text such as `Loss (EUR m)`, `TEUR` or `$000`."""
        currency = scale = ""
        tokens = _TOKEN.findall(narrowed(text[:100]))
        for token in tokens:
            if len(token) == 4 and currency_of(token[1:]) and scale_of(token[0]):
                currency, scale = currency_of(token[1:]), scale_of(token[0])
            elif len(token) == 4 and currency_of(token[:3]) and scale_of(token[3]):
                currency, scale = currency_of(token[:3]), scale_of(token[3])
            else:
                currency = currency_of(token) or currency
        marked = bool(currency) or text.rstrip().endswith((")", "]"))
        # Alone, a letter is more likely the name of a line.
        scales = (scale_of(each) for each in tokens if len(each) > 2 or (marked and each != "B"))
        return cls(currency, scale or next(filter(None, scales), ""))

    def __or__(self, other: "Unit") -> "Unit":
        return Unit(self.currency or other.currency, self.scale or other.scale)

    def __str__(self) -> str:
        return " ".join(filter(None, (self.currency, self.scale)))

    def differs(self, other: "Unit") -> bool:
        """Whether they are known to differ. A currency with no scale is in units."""
        if self.currency and other.currency and self.currency != other.currency:
            return True
        scales = {each.scale or "units" for each in (self, other) if each.currency or each.scale}
        return len(scales) > 1


def scale_in_titles(rows: Sequence[Sequence[Cell]]) -> str:
    """The scale that a title such as Amounts in thousands gives, or empty text."""
    texts = (cell for row in rows for cell in row if isinstance(cell, str))
    # An amount such as 5m in a title is no unit.
    texts = (re.sub(r"\b[1-9][\d.,]*\s?\w+", "", text) for text in texts if _SCALED.search(text))
    scales = (Unit.of(text).scale for text in texts)
    return next((scale for scale in scales if scale not in ("", "units")), "")


def is_units_row(row: Sequence[Cell], below: Sequence[Sequence[Cell]]) -> bool:
    """Whether the row under a header gives units, or numbers the columns."""
    filled = [(at, cell) for at, cell in enumerate(row) if not is_blank(cell)]
    if not filled or not below:
        return False
    if len(filled) > 1 and all(_is_ordinal(cell, n) for n, (_, cell) in enumerate(filled, 1)):
        # A spreadsheet takes (1) for minus one, and so might a table of gains have it.
        cells = (cell for each in below for cell in each)
        return not any(str(cell).strip().startswith(("-", "(")) for cell in cells)
    next_row = [*below[0], *[None] * len(row)]
    over_numbers = [cell for at, cell in filled if _is_number(next_row[at])]
    if not all(isinstance(cell, str) for _, cell in filled):
        return False
    texts = [str(cell) for _, cell in filled]
    if not all(_is_unit(text) or not any(map(str.isdigit, text)) for text in texts):
        return False
    return any(_is_unit(str(cell)) for cell in over_numbers) and len({*texts} - {"000"}) > 0


def _is_ordinal(cell: Cell, number: int) -> bool:
    return cell == -number or (
        isinstance(cell, str) and tidy(cell) in (f"({number})", f"[{number}]")
    )


def _is_number(cell: Cell) -> bool:
    return isinstance(cell, int | float) or (isinstance(cell, str) and is_number(cell))


def _is_unit(text: str) -> bool:
    tokens = [each for each in _TOKEN.findall(narrowed(text)) if each.lower() not in _FILLERS]
    if any(each[0] == "1" for each in tokens) and is_number(text):
        return False  # $1,000 is an amount
    if re.fullmatch(r"\W*\$\s*-\W*", text):
        return False  # and this is nought
    return bool(tokens) and all(scale_of(each) or Unit.of(each).currency for each in tokens)
