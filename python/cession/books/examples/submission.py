"""From a made-up fire submission, its claims and its risk profile, to a priced tower."""

from datetime import date

from cession.books.formulas import Ask, Formula, Ref, call
from cession.books.layout import LEGEND, Book, Content, Sheet
from cession.books.styles import PERCENT, WHOLE
from cession.studies.rating.blend import RULES
from cession.studies.rating.experience import METHODS
from cession.tables.inputs import PREMIUMS, PROFILE

_NEW_YEAR = 2027
_THRESHOLD = 500
_WIDTHS = [24, *[15] * 7]
_RATE = "0.00%"

_PROFILE: Content = [
    ["upper", "risks", "total sum insured", "premium", "loss ratio", "c"],
    [250, 41_200, 4_530_000, 9_500, 0.55, 1.5],
    [500, 11_900, 4_160_000, 7_500, 0.55, 2],
    [1_000, 5_300, 3_710_000, 5_900, 0.55, 2],
    [2_000, 2_150, 3_010_000, 4_500, 0.55, 3],
    [3_500, 930, 2_460_000, 3_500, 0.58, 3],
    [5_000, 480, 2_000_000, 2_700, 0.58, 3],
    [7_500, 310, 1_890_000, 2_400, 0.6, 3.5],
    [10_000, 170, 1_460_000, 1_800, 0.6, 4],
    [15_000, 105, 1_280_000, 1_500, 0.6, 4],
    [20_000, 35, 600_000, 700, 0.6, 4],
]
_PREMIUMS: Content = [
    ["year", "premium", "rate change", "development"],
    [2017, 22_400, None, 1],
    [2018, 23_100, -0.02, 1],
    [2019, 23_900, -0.01, 1],
    [2020, 25_600, 0.03, 1],
    [2021, 27_900, 0.05, 1],
    [2022, 30_700, 0.06, 1],
    [2023, 33_500, 0.05, 1.01],
    [2024, 35_800, 0.03, 1.03],
    [2025, 37_400, 0.01, 1.1],
    [2026, 38_600, 0, 1.6],
    [_NEW_YEAR, 40_000, -0.01, None],
]
_COUNTS = (4, 7, 3, 8, 5, 11, 4, 9, 7, 4)
_TOWER: Content = [
    [
        *("treaty", "type", "limit", "attachment"),
        *("reinstatements", "reinstatement rates", "premium"),
    ],
    ["Layer 1", "excess", 1_000, 1_000, None, None, 2_300],
    ["Layer 2", "excess", 3_000, 2_000, 4, 0, 2_100],
    ["Layer 3", "excess", 5_000, 5_000, 2, 1, 650],
]
_BLEND = {
    "treaty": "Layer",
    "experience": "Experience",
    "exposure": "Exposure",
    "blend": "Blend",
    "quote": "Quote",
    "credibility": "Credibility",
    "claims": "Past claims",
    "expected_claims": "Expected by exposure",
}
_PRICES = {
    "treaty": "Layer",
    "ceded": "Expected loss",
    "ceded_se": "Std. error",
    "sd": "Standard deviation",
    "attaching": "Chance of attaching",
    "deposit": "Fair deposit",
    "rate_on_line": "Its rate on line",
    "loss_ratio": "Loss ratio at the quote",
}
_BURNS = {
    "treaty": "Layer",
    "claims": "Past claims",
    "cost": "Burning cost",
    "cost_se": "Std. error",
    "cape_cod": "Rate by Cape Cod",
    "chain_ladder": "Rate by chain ladder",
}
_EXPOSED = {
    "treaty": "Layer",
    "frequency": "Claims a year",
    "cost": "Expected loss",
    "rate": "Rate",
    "loss_on_line": "Loss on line",
}


def _claims() -> Content:
    """Sizes from a Pareto, which the multiples of two irrational numbers scatter over the years."""
    rows: list[list[object]] = [["claim", "date", "loss"]]
    for year, count in enumerate(_COUNTS, _NEW_YEAR - len(_COUNTS)):
        # The last year has been seen only to the end of August.
        days, first = 365 if year < _NEW_YEAR - 1 else 243, len(rows)
        numbers = sorted(range(first, first + count), key=lambda n: n * 2**0.5 % 1)
        for place, n in enumerate(numbers, 1):
            day = (date(year, 1, 1) - date(1899, 12, 30)).days + int(n * 2**0.5 % 1 * days)
            size = _THRESHOLD * (0.012 + 0.988 * (n * 0.618034 % 1)) ** (-1 / 1.5)
            rows.append([f"F{year}-{place:02}", day, round(size)])
    return rows


def build(book: Book) -> None:
    """Lay out the workbook."""
    sheet = book.sheet("Tower", _WIDTHS, one_page=True)
    sheet.worksheet.set_portrait()
    past, risks = (book.sheet(name, _WIDTHS, one_page=True) for name in ("Experience", "Exposure"))
    claims = book.model_sheet("Data", _claims(), {"date": "yyyy-mm-dd", "loss": WHOLE})
    forms = {"premium": WHOLE, "rate change": "0%", "development": "0.00"}
    premiums = book.model_sheet(PREMIUMS, _PREMIUMS, forms)
    forms = dict.fromkeys(_PROFILE[0][:4], WHOLE) | {"loss ratio": "0%", "c": "0.0"}
    profile = book.model_sheet(PROFILE, _PROFILE, forms)

    sheet.title(
        "From a submission to a priced tower",
        f"The fire claims on the sheet Data, the {PREMIUMS} and the {PROFILE} are made up, and so "
        f"are the quotes. Amounts are in thousands. {LEGEND}",
    )
    sheet.heading("The tower, and its quotes")
    forms = dict.fromkeys(("limit", "attachment", "premium"), WHOLE) | {"reinstatement rates": "0%"}
    tower = sheet.table(_TOWER, forms, inputs=True)
    settings = sheet.settings(
        ("inception", _NEW_YEAR, "0"),
        ("trend", 0.04, PERCENT),
        ("exposure_trend", 0.03, PERCENT),
        ("threshold", _THRESHOLD, WHOLE),
        ("burning_cost", METHODS[0], "General"),
        ("credibility", RULES[0], "General"),
        ("prior_cv", 0.3, "0%"),
    )
    sheet.offer(settings.cell(5, 1), METHODS[:2])
    sheet.offer(settings.cell(6, 1), RULES)

    def blend(output: str) -> Formula:
        return call("CREDIBILITY_BLEND", profile, claims, premiums, tower, settings, output)

    _blend(sheet, blend)
    forms = {"cap": WHOLE, "frequency": "0.000", "premium": WHOLE}
    lines = book.sheet("Lines", [12, 17, 34, 54, 14, 14, 12]).array(blend("line"), forms)
    _prices(sheet, lambda output: call("TREATY_STATS", lines, tower, output))
    _experience(past, claims, premiums, tower, settings)
    _exposure(risks, profile, tower, premiums.column("premium").cell(len(_PREMIUMS) - 1))
    book.linked_sheet("Treaties", tower)
    book.linked_sheet("Settings", settings, [["study", "blend"]])


def _blend(sheet: Sheet, blend: Ask) -> None:
    sheet.heading("Each layer's cost for a year, before annual terms")
    forms = dict.fromkeys(_BLEND, WHOLE) | {"credibility": "0%", "expected_claims": "0.0"}
    table = sheet.array(blend("layers"), forms, _BLEND)
    sheet.finding(blend("summary"), len(_WIDTHS), 2)
    sheet.warnings(blend("warnings"), len(_WIDTHS), 2)
    sheet.row += 1
    sheet.chart(
        "Cost and quote, by layer",
        *map(table.column, list(_BLEND.values())[:5]),
        columns=7,
        rows=15,
        kind="bar",
        y_label="Thousands a year",
    )


def _prices(sheet: Sheet, stats: Ask) -> None:
    sheet.heading("The tower priced on the blend, with its reinstatements")
    chances = dict.fromkeys(("attaching", "rate_on_line", "loss_ratio"), PERCENT)
    forms = dict.fromkeys(_PRICES, WHOLE) | chances | {"ceded_se": "0.0"}
    sheet.array(stats("treaties"), forms, _PRICES)
    sheet.note(
        "The sheet Lines holds a row of claims that gives each layer its blended cost, and a "
        "renewal can use it. At the fair deposit, expected premium with reinstatements equals "
        "expected loss."
    )
    sheet.warnings(stats("warnings"), len(_WIDTHS))


def _experience(sheet: Sheet, claims: Ref, premiums: Ref, tower: Ref, settings: Ref) -> None:
    def rating(output: str) -> Formula:
        return call("EXPERIENCE_RATING", claims, premiums, tower, settings.part(0, 0, 6, 2), output)

    def fit(output: str) -> Formula:
        own = settings.part(0, 0, 5, 2)
        return call("FIT_CLAIMS", claims, output=output, settings=own, premiums=premiums)

    sheet.worksheet.set_portrait()
    sheet.title("Experience rating", "Past claims and premiums, restated to the new year.")
    sheet.heading("The burning cost of each layer")
    forms = dict.fromkeys(_BURNS, WHOLE) | dict.fromkeys(("cape_cod", "chain_ladder"), _RATE)
    sheet.array(rating("layers"), forms, _BURNS)
    sheet.finding(rating("summary"), len(_WIDTHS), 2)
    sheet.warnings(rating("warnings"), len(_WIDTHS), 2)
    sheet.heading("Restated losses, before the factor to ultimate")
    years = rating("years")
    losses = years.names()[4:]
    labels = {"year": "Year", "premium": "Premium", "restated_premium": "Restated premium"}
    labels |= {"development": "Factor to ultimate"} | {name: name for name in losses}
    table = sheet.array(years, dict.fromkeys(labels, WHOLE) | {"development": "0.00"}, labels)
    sheet.row += 1
    columns = map(table.column, ("Year", *losses))
    sheet.chart("Restated losses", *columns, columns=7, rows=15, kind="bar", y_label="Thousands")
    sheet.heading("A fit to the same claims")
    sheet.line("Complete from", rating("complete_from"), form=WHOLE, note="The threshold, trended.")
    sheet.line("Claims a year above that", fit("frequency"), form="0.00")
    sheet.line("Variance of their count", fit("frequency_variance"), form="0.00")
    sheet.finding(fit("summary"), len(_WIDTHS), 2)


def _exposure(sheet: Sheet, profile: Ref, tower: Ref, premium: Ref) -> None:
    sheet.worksheet.set_portrait()
    sheet.title("Exposure rating", "The risk profile, through Swiss Re's exposure curves.")
    settings = sheet.settings(("subject_premium", premium, WHOLE))

    def rating(output: str) -> Formula:
        return call("EXPOSURE_RATING", profile, tower, output, settings)

    sheet.heading("The cost of each layer")
    forms = {"frequency": "0.00", "cost": WHOLE, "rate": _RATE, "loss_on_line": PERCENT}
    sheet.array(rating("layers"), forms, _EXPOSED)
    sheet.finding(rating("summary"), len(_WIDTHS), 2)
    sheet.warnings(rating("warnings"), len(_WIDTHS))
    sheet.heading("By band")
    bands = rating("bands")
    costs = bands.names()[5:]
    labels = {"band": "Sum insured", "size": "Average risk", "expected_loss": "Expected loss"}
    labels |= {"frequency": "Claims a year"} | {name: name for name in costs}
    table = sheet.array(bands, dict.fromkeys(labels, WHOLE) | {"frequency": "0.0"}, labels)
    sheet.row += 1
    columns = map(table.column, ("Sum insured", *costs))
    sheet.chart("Cost by band", *columns, columns=7, rows=17, kind="bar", y_label="Thousands")
