"""Makes each student's data for assignment 5. Every value is invented or simulated."""

import numpy as np
import pandas as pd
from scipy import stats

# Another text gives everybody other data.
SEED = "assignment 5"


def variant(draw):
    isolated = draw.uniform(0.1, 0.3, decimals=2)
    return {
        "household": draw.integer(4, 8),
        "beta": draw.uniform(0.3, 1.5, decimals=2),
        "r_e": round(draw.uniform(1.25, 2.4, decimals=2) / (1 - isolated), 2),
        "k": draw.uniform(0.25, 0.8, decimals=2),
        "isolated": isolated,
        "arrivals": draw.uniform(1.5, 6, decimals=1),
        "export": export(draw),
        **border_town(draw),
        **forecast(draw),
    }


def export(draw):
    """Nine weeks of counts in two districts, as a health office might send them."""
    weeks = np.arange(9)
    gap = draw.integer(3, 5)
    while True:
        falling = draw.integer(250, 600) * draw.uniform(0.74, 0.9, decimals=3) ** weeks
        rising = draw.integer(6, 12) * draw.uniform(1.22, 1.38, decimals=3) ** weeks
        means, dispersion = np.array([falling, rising]), 60
        counts = draw.sample(stats.nbinom, dispersion, dispersion / (dispersion + means))
        counts[:, gap] = 0
        first, last = counts[:, :3].sum(axis=1), counts[:, -3:].sum(axis=1)
        if (counts == 0).sum() == 2 and last.sum() < 0.7 * first.sum() and last[1] > 3 * first[1]:
            break
    lines = [
        "New measles cases by district and week of onset (simulated)",
        ";".join(["District", *(f"2025-W{10 + week}" for week in weeks), "Total"]),
    ]
    rows = {"Harbour": counts[0], "Upland": counts[1], "Total": counts.sum(axis=0)}
    for name, row in rows.items():
        cells = [f"{count:.0f}" if count else "" for count in [*row, row.sum()]]
        lines.append(";".join([name, *cells]))
    return "\n".join([*lines, "Note: the records of one week were lost."])


def border_town(draw):
    """A renewal process with imports, whose R_e changes on day 36. Today is day 55."""
    days, delays = np.arange(56), np.arange(8)
    w = stats.gamma.pdf(days, (11.7 / 3) ** 2, scale=3**2 / 11.7)
    early, late = draw.uniform(1.6, 2.1, decimals=2), draw.uniform(0.5, 1.5, decimals=2)
    r_e = np.where(days < 36, early, late)
    delay_shares = stats.binom.pmf(delays, 7, draw.uniform(0.25, 0.5, decimals=3))
    delay_shares = 0.7 * delay_shares + 0.3 / 8
    imported = draw.sample(stats.poisson, np.full(56, draw.uniform(2, 3.5, decimals=1)))

    reports = np.zeros((56, 8))
    # Almost no generation takes under four days, so four days can be drawn at once.
    for block in days.reshape(-1, 4):
        infectiousness = np.convolve(reports.sum(axis=1) + imported, w)[block]
        means = np.outer(r_e[block] * infectiousness, delay_shares)
        reports[block] = draw.sample(stats.poisson, means + 1e-9)
    reports[np.add.outer(days, delays) > 55] = np.nan
    table = pd.DataFrame(reports).rename_axis(index="onset", columns="delay")
    return {"reports": table, "imported": imported.astype(int)}


def forecast(draw):
    middle = draw.integer(100, 300, step=10)
    totals = middle + np.array([-draw.integer(30, 80, 10), 0, draw.integer(50, 200, 10)])
    low, high = draw.integer(15, 35, step=5), draw.integer(10, 30, step=5)
    return {
        "totals": totals,
        "chances": np.array([low, 100 - low - high, high]) / 100,
        "outcome": middle + draw.integer(-70, 160),
    }
