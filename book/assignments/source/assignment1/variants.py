"""Makes each student's data for assignment 1. Every value is invented."""

import numpy as np
from scipy import stats

# Another text gives everybody other data.
SEED = "assignment 1"


def variant(draw):
    traced = draw.integer(20, 40)
    return {
        "people": draw.integer(20_000, 90_000, step=500),
        "r0": draw.uniform(12, 18, decimals=1),
        "traced_cases": traced,
        "secondary_cases": round(traced * draw.uniform(1.4, 2.6, decimals=2)),
        "camp_people": draw.integer(3000, 9000, step=100),
        "camp_susceptible": draw.uniform(0.2, 0.4, decimals=2),
        "camp_infectious": draw.integer(2, 9),
        "weekly_cases": weekly_cases(draw),
        "doubling_days": draw.uniform(5, 16, decimals=1),
        "life_years": draw.integer(45, 70),
    }


def weekly_cases(draw):
    means = draw.integer(12, 25) * draw.uniform(1.3, 1.7, decimals=2) ** np.arange(8)
    dispersion = 25
    counts = draw.sample(stats.nbinom, dispersion, dispersion / (dispersion + means))
    return counts.astype(int)
