"""Makes each student's data for the exam. Every value is invented or simulated."""

import numpy as np
from scipy import stats

# Another text gives everybody other data.
SEED = "exam"

WEIGHTS = np.array([0.35, 0.6, 0.05])  # of generation intervals of one, two and three weeks


def variant(draw):
    r0 = draw.uniform(12, 18, decimals=1)
    return {
        "r0": r0,
        **hostel(draw),
        **islands(draw),
        **age_groups(draw),
        **outbreak(draw),
        **festival(draw),
        "period": draw.uniform(2.1, 2.9, decimals=2),
        "life_years": draw.integer(45, 60),
        "tested": (tested := draw.integer(150, 400, step=5)),
        "not_immune": int(tested / r0 * draw.uniform(0.8, 0.98, decimals=2)),
    }


def hostel(draw):
    return {
        "susceptible": draw.uniform(0.2, 0.26, decimals=3),
        "latent_days": draw.uniform(7, 10, decimals=1),
        "hiding": draw.choice([draw.uniform(0.1, 0.2, 2), draw.uniform(0.45, 0.6, 2)]),
        "beta": draw.uniform(2.4, 3.4, decimals=2),
        "isolation": draw.uniform(0.08, 0.25, decimals=2),
    }


def islands(draw):
    return {
        "births": draw.uniform(0.018, 0.03, decimals=3),
        "migrants": draw.uniform(0.003, 0.008, decimals=4),
        "migrants_susceptible": draw.uniform(0.02, 0.16, decimals=2),
        "pulse_coverage": draw.uniform(0.6, 0.9, decimals=2),
        "pulse_years": draw.choice([2, 2.5, 3]),
    }


def age_groups(draw):
    ranges = [(1.15, 2), (0.2, 0.5), (0.3, 0.8), (0.3, 0.7)]
    entries = [draw.uniform(low, high, decimals=2) for low, high in ranges]
    return {"K": np.reshape(entries, (2, 2)), "children": draw.uniform(0.18, 0.35, decimals=2)}


def outbreak(draw):
    """A renewal process in steps of a week, of which only some cases are reported."""
    while True:
        early, late = draw.uniform(1.5, 2.4, decimals=2), draw.uniform(0.6, 1.3, decimals=2)
        cases = list(draw.integer(20, 40) * early ** (0.6 * np.arange(3)))
        for r_e in [early] * 3 + [late] * 4:
            cases.append(draw.sample(stats.poisson, r_e * WEIGHTS @ cases[:-4:-1]))
        shares = [draw.uniform(0.3, 0.45, decimals=2), draw.uniform(0.65, 0.9, decimals=2)]
        reports = draw.sample(stats.binom, np.round(cases), np.repeat(shares, [8, 2]))
        if reports.min() > 0 and reports[5] > 2 * reports[0] and reports[8] > 1.3 * reports[7]:
            return {"weekly_cases": reports.astype(int), "reporting": np.array(shares)}


def festival(draw):
    crowd_mean = draw.integer(9, 16)
    return {
        "travellers": draw.integer(2, 6),
        "attending": round(draw.uniform(0.9, 1.8, decimals=2) / crowd_mean, 3),
        "crowd_mean": crowd_mean,
        "quiet_mean": draw.uniform(0.45, 0.9, decimals=2),
        "alert_size": draw.integer(4, 7),
    }
