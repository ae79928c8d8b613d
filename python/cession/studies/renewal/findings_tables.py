"""The tables of a renewal's search: its terms, its limits, its rivals and its frontier."""

import math
from collections.abc import Sequence

from cession.studies.display import Output, Table, Unit, Value
from cession.studies.programme.optimum import TERM_COLUMNS
from cession.studies.renewal import leeway, tables
from cession.studies.renewal.findings import Findings, named
from cession.studies.renewal.scores import Score
from cession.studies.renewal.search import CAPITAL, COST, MARGIN, Searched
from cession.studies.search.terms import Term, label_of, share_of
from cession.valuation.estimate import CLEAR

_MARGIN = Output("ceded_margin", "Ceded margin")


def terms_table(found: Searched) -> Table:
    """A row for each term. A treaty that is dropped whole has one more, for its share of 0."""
    names, out = found.question.plan.names, found.dropped(found.values)
    errors = dict(zip(found.question.terms, found.errors, strict=True))
    rows = tuple(
        (names[term.treaty], term.name, value, errors.get(term), term.low, term.high, edge)
        for term, value in _written(found, found.values, found.values)
        for edge in [term.edge(value) if term.treaty not in out else "dropped"]
    )
    return Table("Best terms", TERM_COLUMNS, rows)


def round_table(findings: Findings) -> Table:
    """Each term at its best, at a round value, and the range that loses two errors at most."""
    found = findings.best
    columns = (
        Output("treaty", "Treaty", "text"),
        Output("term", "Term", "text"),
        Output("value", "Best value", "number"),
        Output("round", "Round value", "number"),
        Output("as_good_from", "As good from"),
        Output("as_good_to", "As good to"),
    )
    spans = leeway.as_good(found, CLEAR * found.score.value.se)
    by_term = dict(zip(found.question.terms, spans, strict=True))
    rounded = dict(_written(found, findings.round_values or found.values, found.values))
    names, none = found.question.plan.names, (None, None)
    rows = tuple(
        (names[term.treaty], term.name, value, near, *(by_term.get(term) or none))
        for term, value in _written(found, found.values, found.values)
        for near in [rounded[term] if findings.round_values else None]
    )
    title = "Round terms, and terms that are as good within the error"
    return Table(title, columns, rows, "roughly")


def limits_table(findings: Findings) -> Table | None:
    """A row for each limit."""
    columns = (
        Output("limit", "Limit", "text"),
        Output("allowed", "Allowed"),
        Output("value", "Reached"),
        Output("fresh", "On fresh years"),
    )
    if not (bounds := findings.limits.bounds()):
        return None
    best, fresh = findings.best.score, findings.fresh
    reached = findings.reached(best)
    again = findings.reached(named(fresh, best.name)) if fresh else None
    rows = tuple(
        (name, sign * most, sign * reached[index], sign * again[index] if again else None)
        for index, (name, most, sign) in enumerate(bounds)
    )
    return Table("Limits", columns, rows)


def compared(findings: Findings, scores: Sequence[Score], title: str) -> Table:
    """The alternatives as a renewal shows them, and whether each is within any limits."""
    table = tables.alternatives_table(scores)
    if not findings.limits.bounds():
        return Table(title, table.columns, table.rows)
    rows = zip(table.rows, map(findings.within_limits, scores), strict=True)
    columns = (*table.columns, Output("within_limits", "Within the limits", "text"))
    return Table(title, columns, tuple((*row, within) for row, within in rows))


def frontier_table(findings: Findings) -> Table:
    """A row for each point, with a column for each term."""
    columns, records = dict[str, Output](), []
    for found in findings.searched:
        points = [point for owner, point in findings.frontier if owner is found]
        for point in points:
            written = _written(found, point.values, *(each.values for each in points))
            record: dict[str, Value] = {"alternative": found.name}
            for term, value in written:
                label = label_of(found.question.plan, term)
                columns[label], record[label] = Output(label, label, unit_of(term)), value
            records.append((point.figures or [], record))
    if len(findings.searched) > 1:
        columns = {"alternative": tables.ALTERNATIVE} | columns
    rows = tuple(
        (
            _tidy(findings, own[MARGIN]),
            own[CAPITAL],
            _tidy(findings, -own[COST]),
            *map(x.get, columns),
        )
        for own, x in sorted(records, key=lambda each: each[0][MARGIN])
    )
    figures = _MARGIN, Output("capital", "Capital"), Output("value", "Value")
    title = "The frontier: the least capital for each margin"
    return Table(title, (*figures, *columns.values()), rows, "roughly")


def chart_table(findings: Findings) -> Table:
    """Capital by ceded margin, for the frontier and for each programme, at round terms."""
    hidden = {findings.best.name} - {findings.asked.name}
    scores = [score for score in findings.scores if score.name not in hidden]
    taken = (_MARGIN.name, "frontier")
    columns = [Output(x.name + " (alternative)" * (x.name in taken), x.name) for x in scores]
    blank: list[Value] = [None] * len(scores)
    figures = (point.figures for _, point in findings.frontier if point.figures)
    rows = [
        (score.ceded_margin.value, None, *blank[:place], score.capital.value, *blank[place + 1 :])
        for place, score in enumerate(scores)
    ]
    rows += [(_tidy(findings, own[MARGIN]), own[CAPITAL], *blank) for own in figures]
    heading = (_MARGIN, Output("frontier", "Frontier"), *columns)
    return Table("Capital against ceded margin", heading, tuple(rows))


def unit_of(term: Term) -> Unit:
    """How a term's value is shown."""
    return "share" if term.name == "share" else "amount"


def _tidy(findings: Findings, amount: float) -> float:
    """With no treaty, a difference from no treaty is only rounding."""
    return amount if abs(amount) > 1e-11 * abs(findings.best.basis.gross.capital.value) else 0.0


def _written(
    found: Searched, values: Sequence[float], *among: Sequence[float]
) -> list[tuple[Term, float]]:
    """Terms and values to copy, with a share for each treaty that is dropped in any of `among`."""
    written = []
    for axis, (term, value) in enumerate(zip(found.question.terms, values, strict=True)):
        written.append((term, term.high if math.isnan(value) else value))
        if any(math.isnan(other[axis]) for other in among):
            share = share_of(found.question.treaties[term.treaty]).high
            written.append(
                (Term(term.treaty, "share", 0.0, share), share * (not math.isnan(value)))
            )
    return written
