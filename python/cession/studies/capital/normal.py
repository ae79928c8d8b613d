"""Zhang's closed form (7.3): the best quota share where the losses are jointly normal."""

import math

from cession.model import checks


def normal_quota_share(
    sd_retained: float,
    sd_reinsurer: float,
    sd_subject: float,
    retained_correlation: float = 0.0,
    reinsurer_correlation: float = 0.0,
) -> float:
    """The share that makes the two parties' standard deviations sum to the least.

    For normal losses, that sum decides the total under any one measure that both parties use. Where
    several shares are equally good, this is the least of them.

    Args:
        sd_retained: The standard deviation of the insurer's loss that cannot be ceded.
        sd_reinsurer: That of the reinsurer's own loss.
        sd_subject: That of the subject loss.
        retained_correlation: The correlation of the retained loss with the subject loss.
        reinsurer_correlation: That of the reinsurer's own loss with the subject loss.
    """
    x = checks.number("sd_retained", sd_retained, least=0)
    y = checks.number("sd_reinsurer", sd_reinsurer, least=0)
    z = checks.number("sd_subject", sd_subject, above=0)
    xz = checks.number("retained_correlation", retained_correlation, least=-1, most=1)
    yz = checks.number("reinsurer_correlation", reinsurer_correlation, least=-1, most=1)
    # Each party's own best share, and the risk that it has left there.
    insurer_best, insurer_rest = 1 + xz * x / z, x * math.sqrt(1 - xz * xz)
    reinsurer_best, reinsurer_rest = -yz * y / z, y * math.sqrt(1 - yz * yz)
    if rest := insurer_rest + reinsurer_rest:
        share = (insurer_best * reinsurer_rest + reinsurer_best * insurer_rest) / rest
    else:
        share = min(insurer_best, reinsurer_best)
    return min(max(0.0, share), 1.0)
