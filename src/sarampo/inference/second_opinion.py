"""Check the fit of one wave against the renewal equation, which assumes less.

The fit makes a lack of susceptibles end the wave, and puts all chance into the reports. When
control ends the wave, or cases are few, it can be both wrong and sure of itself.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import pandas as pd

from .diagnostics import Caution
from .renewal.estimate import estimate_r
from .renewal.generation import seir_weights
from .result import Fit

# Two estimates of R disagree if they are this far apart, and the fit's lies outside this share of
# the way to the other's 95 % limit. That share gives about a 90 % interval.
_FAR_APART, _SHARE_OF_INTERVAL = 0.08, 0.84
# The fit's interval is too narrow if the other reaches this many times further down, or up.
_MUCH_LOWER, _MUCH_HIGHER = 1.1, 1.25
# But not if the estimates, and the lower limits, are this close. A long upper tail alone only says
# that the first few cases cannot rule out a still earlier response, which is true of any outbreak.
_CLOSE = 0.05

# Each period's first day, its length in days, and its cases.
Periods = tuple[tuple[float, float, float], ...]


@lru_cache(maxsize=8)
def _by_renewal(periods: Periods, latent: float, infectious: float) -> tuple[float, ...]:
    """R and its limits. They are kept, since one table is often fitted with several losses."""
    cases = pd.DataFrame(list(periods), columns=["start", "days", "cases"])
    cases["start"] = pd.Timestamp(0) + pd.to_timedelta(cases["start"], unit="D")
    return tuple(estimate_r(cases, generation_weights=seir_weights(latent, infectious)).initial)


def compare_with_renewal(
    fit: Fit, periods: Periods, latent: float, infectious: float
) -> Iterator[Caution]:
    """Both use the same generation interval: that of the fitted model."""
    other, lower, upper = _by_renewal(periods, latent, infectious)
    R = fit.estimates["R"]
    if np.isnan(other):
        yield Caution(
            "narrow_interval",
            "There are too few cases or periods to check R against the rise alone, and the "
            "interval leaves out the chance in who infects whom.",
        )
        return
    opinion = (
        f"R = {other:.2f} ({lower:.2f} to {upper:.2f}) with this model's generation interval "
        f"(mean {latent + infectious:g} days, sd {np.hypot(latent, infectious):.1f}); "
        "see `sarampo rt` or estimate_r."
    )
    gap = abs(np.log(R / other))
    limit = abs(np.log((lower if other > R else upper) / other))
    if gap > max(_FAR_APART, _SHARE_OF_INTERVAL * limit):
        yield Caution(
            "rise_disagrees",
            "The rise and the whole wave disagree, as they do when control or chance, and not a "
            f"lack of susceptibles, ends an outbreak; allowing for both gives {opinion}",
        )
        return
    own_lower, own_upper = fit.interval("R")
    agree = gap < _CLOSE and abs(own_lower / lower - 1) < _CLOSE
    reaches_further = own_lower > _MUCH_LOWER * lower or upper > _MUCH_HIGHER * own_upper
    if reaches_further and not agree:
        yield Caution(
            "narrow_interval",
            "The interval may be too narrow, as it leaves out control and the chance in who "
            f"infects whom; allowing for both gives {opinion}",
        )
