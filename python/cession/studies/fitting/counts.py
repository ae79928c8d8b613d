"""The mean and variance of the new year's count of claims, from the counts of past years."""

from typing import NamedTuple

from cession.model import Experience


class Count(NamedTuple):
    """`years` is the experience, counted in years of the new one's exposure."""

    years: float
    variance: float | None


def count_above(experience: Experience, threshold: float) -> Count:
    """The variance is m + c m^2 for a mean of m, with c by the method of moments.

    Each past year expects claims in proportion to its reported, restated premium. A c below 0
    says that the counts were steadier than a Poisson's.
    """
    sizes = experience.reported_premiums / experience.subject_premium
    counted = (experience.losses >= threshold) & (experience.losses > 0)
    counts = experience.by_year(counted.astype(float))
    years, total = float(sizes.sum()), float(counts.sum())
    if len(sizes) < 2 or not total:
        return Count(years, None)
    mean = total / years
    expected = mean * sizes
    pearson = float(((counts - expected) ** 2 / expected).sum())
    contagion = (pearson - (len(sizes) - 1)) / (total - float(expected @ expected) / total)
    return Count(years, max(mean + contagion * mean**2, 0.0))
