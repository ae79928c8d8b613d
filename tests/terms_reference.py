"""Every treaty term, applied one claim at a time in plain Python, to check the engine against.

It reads only the treaties' fields. A year is a list of events. An event has a group, a date or
None, and for each of its lines a loss and the size of the risk.
"""

import math
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from cession import Excess, Profile, QuotaShare, StopLoss
from cession.model import Surplus


@dataclass
class Event:
    group: int
    date: float | None
    losses: dict
    risks: dict


def layer(loss, attachment, limit):
    return min(max(loss - attachment, 0), math.inf if limit is None else limit)


def at_most(amount, most):
    return amount if most is None else min(amount, most)


def part_of_risk(treaty, size):
    if isinstance(treaty, QuotaShare):
        return treaty.share
    lines = math.inf if treaty.surplus_lines is None else treaty.surplus_lines
    return layer(size, treaty.retention, lines * treaty.retention) / size if size > 1e-12 else 0


def placed(treaty):
    return 1 if isinstance(treaty, QuotaShare) else treaty.share


def by_order(treaties):
    orders = sorted({treaty.inuring for treaty in treaties})
    return [[treaty for treaty in treaties if treaty.inuring == order] for order in orders]


def bands_of(line):
    if isinstance(line.loss, Profile):
        return [[band.size, band.premium] for band in line.loss.bands]
    return [[line.sum_insured, line.premium]]


def premiums(model, treaties):
    """Each treaty's deposit, and the premium left for it. All must cover all the lines."""
    left, deposits, bases = sum(line.premium for line in model.lines), {}, {}
    bands = [band for line in model.lines for band in bands_of(line)]
    for equals in by_order(treaties):
        whole, taken = sum(premium for _, premium in bands), [0] * len(bands)
        for treaty in equals:
            bases[treaty.name], deposits[treaty.name] = left, treaty.premium
            if isinstance(treaty, QuotaShare | Surplus):
                parts = [placed(treaty) * part_of_risk(treaty, size) for size, _ in bands]
                taken = np.add(taken, parts)
                if treaty.premium is None:
                    deposits[treaty.name] = left * np.dot(parts, [x for _, x in bands]) / whole
            elif treaty.premium is None:
                deposits[treaty.name] = treaty.swing_minimum
        left -= sum(deposits[treaty.name] for treaty in equals)
        bands = [[(1 - part) * x for x in band] for part, band in zip(taken, bands, strict=True)]
    return deposits, bases


def index_factor(treaty, line):
    if treaty.index_clause is None:
        return 1
    years = len(line.payment_pattern)
    rates = [*line.inflation, *[line.inflation[-1]] * years][:years]
    index, margin = np.cumprod(np.add(1, rates)), 1 + (treaty.index_margin or 0)
    if treaty.index_clause == "franchise":
        index = np.where(index > margin, index, 1)
    if treaty.index_clause == "severe":
        index = np.maximum(index / margin, 1)
    return sum(line.payment_pattern) / sum(line.payment_pattern / index)


def after_corridor_and_cap(treaty, loss, deposit):
    if treaty.corridor_start is not None:
        width = (treaty.corridor_end - treaty.corridor_start) * deposit
        kept = 1 if treaty.corridor_share is None else treaty.corridor_share
        loss -= kept * layer(loss, treaty.corridor_start * deposit, width)
    return loss if treaty.loss_ratio_cap is None else min(loss, treaty.loss_ratio_cap * deposit)


def proportional(treaty, events, totals):
    by_event, risks, by_line = [], [], dict.fromkeys(totals, 0)
    if isinstance(treaty, QuotaShare):
        # It also shares what earlier terms on the year have changed, which no claim shows.
        for line, total in totals.items():
            by_line[line] = treaty.share * (total - sum(x.losses.get(line, 0) for x in events))
    for event in events:
        parts = {line: part_of_risk(treaty, size) for line, size in event.risks.items()}
        most = getattr(treaty, "risk_limit", None)
        own = {line: at_most(parts[line] * loss, most) for line, loss in event.losses.items()}
        whole = sum(own.values())
        scale = placed(treaty) * (at_most(whole, treaty.event_limit) / whole if whole else 1)
        by_event.append({line: scale * loss for line, loss in own.items()})
        risks.append({k: placed(treaty) * parts[k] * size for k, size in event.risks.items()})
        for line, loss in by_event[-1].items():
            by_line[line] += loss
    return by_event, risks, by_line


def cover_of(treaty):
    if treaty.reinstatements is None:
        return math.inf if treaty.aggregate_limit is None else treaty.aggregate_limit
    return (treaty.reinstatements + 1) * treaty.limit


def paid_in_year(treaty, parts, deposit):
    loss = treaty.share * layer(parts, treaty.aggregate_deductible, None)
    return min(after_corridor_and_cap(treaty, loss, deposit), treaty.share * cover_of(treaty))


def by_amount(treaty, parts, deposit):
    used, rates = paid_in_year(treaty, parts, deposit) / treaty.share, treaty.reinstatement_rates
    rates = rates * treaty.reinstatements if len(rates) == 1 else rates
    limit = treaty.limit
    return sum(rate * layer(used, turn * limit, limit) / limit for turn, rate in enumerate(rates))


def by_time(treaty, hits, deposit):
    """`hits` are events with their parts. With no dates, it is the mean over all their orders."""

    def premium(dated):
        total = paid = 0
        for date, part in sorted(dated, key=lambda each: each[0]):
            more = by_amount(treaty, total + part, deposit) - by_amount(treaty, total, deposit)
            total, paid = total + part, paid + more * (1 - date)
        return paid

    if all(event.date is not None for event, _ in hits):
        return premium([(event.date, part) for event, part in hits])
    groups, found = [event.group for event, _ in hits], []
    for order in set(permutations(groups)) if len(set(groups)) > 1 else [groups]:
        queues = {each: [part for x, part in hits if x.group == each] for each in set(groups)}
        dates = np.arange(1, len(hits) + 1) / (len(hits) + 1)
        found.append(premium([(t, queues[g].pop(0)) for t, g in zip(dates, order, strict=True)]))
    return np.mean(found)


def excess(treaty, model, events, deposit):
    factors = {line.name: index_factor(treaty, line) for line in model.lines}
    real = [sum(loss / factors[line] for line, loss in x.losses.items()) for x in events]
    least = (treaty.franchise or 0) * (1 + 1e-12)
    parts = [layer(x, treaty.attachment, treaty.limit) if x > least else 0 for x in real]
    by_event, before = [], {}
    for event, loss, part in zip(events, real, parts, strict=True):
        # Groups have no common order, so they share the aggregate terms pro rata.
        own = sum(x for other, x in zip(events, parts, strict=True) if other.group == event.group)
        weight, start = own / sum(parts) if part else 1, before.get(event.group, 0)
        terms = weight * treaty.aggregate_deductible, weight * cover_of(treaty)
        paid = treaty.share * (layer(start + part, *terms) - layer(start, *terms)) if part else 0
        before[event.group] = start + part
        by_event.append({k: paid * x / loss if paid else 0 for k, x in event.losses.items()})
    if treaty.reinstatement_basis == "time":
        hits = [(event, part) for event, part in zip(events, parts, strict=True) if part > 1e-10]
        return by_event, sum(parts), by_time(treaty, hits, deposit)
    return by_event, sum(parts), by_amount(treaty, sum(parts), deposit)


def money(treaty, deposit, before, paid, reinstated):
    """The year's premium, and its commission with any bonus."""
    premium = deposit * (1 + reinstated)
    if getattr(treaty, "swing_loading", None):
        swung = max(treaty.swing_loading * paid, treaty.swing_minimum or 0)
        premium = at_most(swung, treaty.swing_maximum)
    commission = getattr(treaty, "commission", 0) * deposit
    if getattr(treaty, "sliding_commission", None):
        rates, ratios = zip(*treaty.sliding_commission, strict=True)
        commission = deposit * np.interp(before / deposit, ratios, rates) if deposit else 0
    profit = premium * (1 - (treaty.expense_allowance or 0)) - paid - commission
    commission += (treaty.profit_commission or 0) * max(profit, 0)
    if paid < 1e-10:
        commission += (getattr(treaty, "no_claims_bonus", None) or 0) * deposit
    return premium, commission


def apply(treaty, model, events, totals, deposit, base):
    """The cessions by event, of each risk and by line, and the year's loss, premium, commission."""
    nothing = [dict.fromkeys(event.losses, 0) for event in events]
    risks, reinstated = nothing, 0
    if isinstance(treaty, StopLoss):
        unit, loss = base if treaty.stated_as == "loss ratios" else 1, sum(totals.values())
        seen = loss if loss > (treaty.franchise or 0) else 0
        before = paid = treaty.share * layer(seen, unit * treaty.attachment, unit * treaty.limit)
        by_event, by_line = nothing, {k: paid * x / loss if paid else 0 for k, x in totals.items()}
    elif isinstance(treaty, Excess):
        by_event, parts, reinstated = excess(treaty, model, events, deposit)
        by_line = {line: sum(event.get(line, 0) for event in by_event) for line in totals}
        before = sum(by_line.values())
        paid = before if treaty.index_clause else paid_in_year(treaty, parts, deposit)
    else:
        by_event, risks, by_line = proportional(treaty, events, totals)
        before = sum(by_line.values())
        paid = after_corridor_and_cap(treaty, before, deposit)
    by_line = {line: loss * paid / before if before else 0 for line, loss in by_line.items()}
    return by_event, risks, by_line, (paid, *money(treaty, deposit, before, paid, reinstated))


def year(model, treaties, events):
    """Each treaty's loss, premium and commission; each line's net; the largest net event."""
    deposits, bases = premiums(model, treaties)
    events = [Event(x.group, x.date, dict(x.losses), dict(x.risks)) for x in events]
    totals = {name: sum(event.losses.get(name, 0) for event in events) for name in model.names}
    found = {}
    for equals in by_order(treaties):
        results = [apply(x, model, events, totals, deposits[x.name], bases[x.name]) for x in equals]
        for treaty, (by_event, risks, by_line, figures) in zip(equals, results, strict=True):
            found[treaty.name] = figures
            for line in totals:
                totals[line] -= by_line[line]
            for event, losses, sizes in zip(events, by_event, risks, strict=True):
                for line in event.losses:
                    event.losses[line] -= losses[line]
                    event.risks[line] -= sizes[line]
    return found, totals, max((sum(event.losses.values()) for event in events), default=0)


def events_of(model, scenarios, index):
    """A year's events, from scenarios in which every claim was kept."""
    events = []
    for number, group in enumerate(scenarios.claims):
        lines, dates = [model.lines[line] for line in group.lines], getattr(group, "dates", None)
        for claim in range(int(group.starts[index]), int(group.starts[index + 1])):
            losses = {line.name: row[claim] for line, row in zip(lines, group.sizes, strict=True)}
            risks = {line.name: line.sum_insured or group.risks[claim] for line in lines}
            events.append(Event(number, None if dates is None else dates[claim], losses, risks))
    return events
