"""Published profiles and claims, as tables and as Python objects."""

from datetime import date

import numpy as np

import cession as c

# Swiss Re's fire profile, in thousands: each band's top, premium and curve.
TOPS = [150, 250, 400, 600, 800, 1000, 1250, 1500, 1750, 2000, 2500, 3000, 4000, 5500, 9000]
TOPS += [12500, 18000, 24000, 36000, 48000, 72000, 90000]
PREMIUMS = [33434, 14568, 6324, 4584, 3341, 1405, 1169, 683, 613, 554, 700, 552, 1194, 1490, 4177]
PREMIUMS += [3527, 3249, 2712, 2588, 1988, 657, 1918]
CURVES = [1.5] * 3 + [2] * 3 + [3] * 4 + [4] * 12
MIDPOINTS = (np.array(TOPS) + np.array([0, *TOPS[:-1]])) / 2
FIRE = c.Profile.of_risks(MIDPOINTS, PREMIUMS, 0.55, CURVES)
FIRE_TABLE = [["upper", "premium", "loss ratio", "c"]]
FIRE_TABLE += [[*row[:2], 0.55, row[2]] for row in zip(TOPS, PREMIUMS, CURVES, strict=True)]
FIRE_LAYER = c.Excess(1500 * 457 / 550, 3500 * 457 / 550)

# The casualty example of the aggregate package.
LIABILITY = c.Profile.of_policies(
    [1000, 2000, 5000, 10000],
    [10000, 5000, 2500, 1500],
    [0.75, 0.75, 0.7, 0.65],
    c.Lognormal.from_cv(50, 10),
    [0, 0, 100, 250],
)

# Clark, Basics of Reinsurance Pricing: 400,000 xs 100,000 for 1997.
CLARK_CLAIMS = [
    (date(1988, 9, 20), 240_946),
    (date(1988, 10, 11), 821_499),
    (date(1989, 3, 15), 158_129),
    (date(1990, 6, 21), 114_051),
    (date(1990, 10, 24), 78_043),
    (date(1991, 1, 10), 162_533),
    (date(1992, 2, 23), 324_298),
    (date(1992, 4, 30), 100_549),
    (date(1992, 9, 22), 75_476),
    (date(1993, 1, 1), 171_885),
    (date(1993, 5, 18), 94_218),
    (date(1993, 8, 1), 170_297),
    (date(1994, 8, 15), 87_133),
    (date(1995, 7, 12), 771_249),
]
CLARK_YEARS = [
    (1988, 1_422_554, 1),
    (1989, 1_823_103, 1),
    (1990, 2_054_034, 1),
    (1991, 2_147_147, 1),
    (1992, 2_151_541, 1.01),
    (1993, 2_159_198, 1.05),
    (1994, 2_167_158, 1.15),
    (1995, 2_187_654, 1.3),
]
CLARK = c.Experience(
    *zip(*CLARK_CLAIMS, strict=True),
    {year: premium for year, premium, _ in CLARK_YEARS},
    1997,
    trend=0.04,
    development={year: factor for year, _, factor in CLARK_YEARS},
    threshold=50_000,
)
