"""Makes each student's data for assignment 6. Every value is invented or simulated."""

import numpy as np
import pandas as pd
from scipy import stats

# Another text gives everybody other data.
SEED = "assignment 6"

HOLIDAYS = [0, 7, 14, 15, 16, 17]  # fortnights of the year


def variant(draw):
    return {
        "r0": draw.uniform(13, 18, decimals=1),
        **college(draw),
        "chains": chains(draw),
        **city(draw),
        "birth_rate": draw.integer(22, 32),
        "period": draw.uniform(3, 4.5, decimals=1),
        "immunised": draw.uniform(0.7, 0.88, decimals=2),
        "after_campaign": draw.uniform(0.015, 0.035, decimals=3),
    }


def college(draw):
    """Isolation alone is not enough, and the target is within the reach of a campaign."""
    return {
        "college_r0": (r0 := draw.uniform(10, 14, decimals=1)),
        "coverage": round((1 - draw.uniform(1.9, 3.1, decimals=2) / r0) / 0.97, 3),
        "target": draw.integer(6, 12),
    }


def chains(draw):
    """A branching process with superspreading. Draws again if the chains are too few to judge."""
    while True:
        number, r_e = draw.integer(40, 90), draw.uniform(0.6, 0.85, decimals=2)
        counts = np.arange(1000)
        cumulative = stats.nbinom.cdf(counts, 0.3, 0.3 / (0.3 + r_e))
        sizes = np.array([chain(draw, cumulative) for _ in range(number)])
        if 2.4 < sizes.mean() < min(6, number / 9) and sizes.max() < 120:
            return sizes


def chain(draw, cumulative):
    size = waiting = 1
    while waiting > 0:
        secondary = int(np.searchsorted(cumulative, draw.random()))
        size += secondary
        waiting += secondary - 1
    return size


def city(draw):
    """Twelve years of a TSIR model, after four that let it forget its start."""
    fortnights = np.arange(16 * 26)
    years = fortnights // 26
    holiday = np.isin(fortnights % 26, HOLIDAYS)
    while True:
        usual = draw.integer(2000, 5000)
        births = np.round(usual * (1 + 0.01 * years)).astype(int)
        coverage = (draw.uniform(0.1, 0.3, decimals=2) + 0.01 * years).round(2)
        inflow = births * (1 - coverage)
        level = draw.integer(35, 55) * usual
        season = draw.uniform(0.6, 0.88, decimals=3) ** (holiday - holiday.mean())
        noise = np.exp(draw.sample(stats.norm, 0, np.full(len(years), 0.08)))
        beta = inflow[0] ** 0.04 / level * season * noise

        S, I = [level], [round(inflow[0])]
        for t in fortnights[:-1]:
            I.append(round(beta[t] * S[t] * I[t] ** 0.96))
            S.append(S[t] + inflow[t + 1] - I[t + 1])
        if min(I) >= 50:  # so that every fortnight has a report, and so a logarithm
            break
    reports = draw.sample(stats.binom, I, draw.uniform(0.3, 0.7, decimals=3)).astype(int)
    columns = {"reports": reports, "births": births, "immunised": coverage, "holiday": holiday}
    return {
        "record": pd.DataFrame(columns).iloc[104:].reset_index(drop=True),
        "mean_susceptible": int(round(np.mean(S[104:]), -3)),
    }
