"""Ten times the scenarios, lines or treaties, from the tables to the answer.

Memory is the peak of a new process, less that of one which runs the same job at its least size.
"""

import sys
from functools import partial
from itertools import count
from pathlib import Path

from timing import machine, medians, peak_megabytes, target

from cession import sheet
from cession.sheet import cache

SEEDS = count(1)
ROLES = ("subject", "retained", "reinsurer")


def book(lines, roles=("subject",), **more):
    return [
        {"line": f"Line {at}", "role": roles[at % len(roles)], "distribution": "lognormal"}
        | {"mean": 10 + at % 7, "cv": 0.3 + at % 5 / 10, **more}
        for at in range(lines)
    ]


def run(function, *tables, scenarios, **settings):
    cache.clear()
    return function(*tables, settings={"scenarios": scenarios, "seed": next(SEEDS), **settings})


def quota_share(scenarios=65_536, lines=3, **settings):
    return run(sheet.OPT_QS, book(lines, ROLES), scenarios=scenarios, **settings)


def inuring(lines=30, treaties=30, scenarios=65_536):
    """Quota shares and stop losses in turn, each on all the lines and net of all before it."""
    rows = [
        {"type": "quota share", "share": 0.002}
        if order % 2
        else {"type": "stop loss", "attachment": 13 * lines * 0.999**order, "limit": lines / 100}
        for order in range(treaties)
    ]
    rows = [row | {"inuring": order} for order, row in enumerate(rows, 1)]
    return run(sheet.TOTAL_CAPITAL, book(lines), rows, scenarios=scenarios)


def tower(scenarios=262_144, lines=3, treaties=3):
    width = 60 / treaties
    rows = [
        {"type": "excess", "attachment": 20 + at * width, "limit": width} for at in range(treaties)
    ]
    return run(sheet.TOTAL_CAPITAL, book(lines, frequency=2), rows, scenarios=scenarios)


CASES = {
    "OPT_QS, plain sampling": (partial(quota_share, sampling="plain"), "scenarios", 10**6),
    "OPT_QS, by scenarios": (quota_share, "scenarios", 2**19),
    "OPT_QS, by lines": (quota_share, "lines", 30),
    "A tower on claims, by scenarios": (tower, "scenarios", 2**18),
    "A tower on claims, by lines": (partial(tower, scenarios=2**16), "lines", 10),
    "A tower on claims, by treaties": (partial(tower, scenarios=2**16), "treaties", 20),
    "300 inuring treaties, by lines": (partial(inuring, treaties=300), "lines", 30),
    "Inuring treaties on 300 lines": (partial(inuring, lines=300), "treaties", 30),
}


def peak(title, **sizes):
    return peak_megabytes(
        f"import sys; sys.path.insert(0, {str(Path(__file__).parent)!r}); import scaling\n"
        f"scaling.CASES[{title!r}][0](**{sizes})\n"
    )


def main(words):
    print(machine())
    for title, (job, name, size) in CASES.items():
        if not all(word in title for word in words):
            continue
        sizes = size, 10 * size
        small, large = medians({n: partial(job, **{name: n}) for n in sizes}, rounds=5).values()
        print(f"{title}: {size:,} and {10 * size:,} {name}")
        target(f"Time, {1000 * small:,.0f} and {1000 * large:,.0f} ms", large / small, most=12)
        least = peak(title, **{name: 3, "scenarios": 2048})
        small, large = (peak(title, **{name: n}) - least for n in sizes)
        target(f"Memory, {small:,.0f} and {large:,.0f} MB", large / small, most=12)


if __name__ == "__main__":
    main(sys.argv[1:])
