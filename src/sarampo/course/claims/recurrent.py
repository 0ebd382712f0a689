"""Measles before vaccination: Earn et al. (2000) and the TSIR model."""

from typing import Any

import numpy as np
import pandas as pd

from ...checks import Array
from ..tables import original_table

SIGMA, GAMMA, MU = 365 / 8, 365 / 5, 0.02
LONDON_BETA, AMPLITUDE = 1240.0, 0.25

# The school terms of He, Ionides and King (2010), in days after 1 January.
TERMS = list(original_table("uk_school_terms").itertuples(index=False, name=None))


def corrected_cases() -> pd.DataFrame:
    """The weekly reports, with He, Ionides and King's count for London's empty week."""
    cases, corrections = original_table("uk_weekly_cases"), original_table("uk_corrections")
    cases.loc[corrections.index, corrections.columns] = corrections
    return cases


def school_year(amplitude: float | Array, terms: list[tuple[int, int]] = TERMS) -> Array:
    """Transmission relative to its mean, with a row for each day."""
    in_term = np.array([any(first <= day < end for first, end in terms) for day in range(365)])
    return np.asarray(1 + np.multiply.outer(in_term / in_term.mean() - 1, amplitude))


def equilibrium(beta: float | Array) -> Array:
    """The endemic shares S, E and I without seasons, when births equal deaths."""
    S = (SIGMA + MU) * (GAMMA + MU) / (SIGMA * beta)
    E = MU * (1 - S) / (SIGMA + MU)
    return np.array([S, E, SIGMA * E / (GAMMA + MU)])


def advance(state: Array, beta: float | Array, days: Array, births: float | Array = MU) -> Array:
    """S, E and I after one midpoint step for each of ``days``, which scale ``beta``."""

    def slopes(state: Array, rate: Array) -> Array:
        S, E, I = state
        infection = rate * S * I
        susceptible = births - infection - MU * S
        return np.array([susceptible, infection - (SIGMA + MU) * E, SIGMA * E - (GAMMA + MU) * I])

    for factor in days:
        rate = beta * factor
        state = state + slopes(state + slopes(state, rate) / 730, rate) / 365
    return state


def unstable_range() -> Array:
    """The mean transmission rates between which the yearly cycle has a multiplier below -1."""
    beta, season = np.arange(900.0, 2100, 10), school_year(AMPLITUDE)
    logs, nudges = np.log(equilibrium(beta)), 1e-6 * np.eye(3, 4, 1)[:, :, None]
    for _ in range(5):  # Newton's method, since a simulation would leave an unstable cycle
        after = np.log(advance(np.exp(logs[:, None] + nudges), beta, season))
        monodromy = np.moveaxis(after[:, 1:] - after[:, :1], 2, 0) / 1e-6
        gap = (logs - after[:, 0]).T[:, :, None]
        logs = logs + np.linalg.solve(monodromy - np.eye(3), gap)[:, :, 0].T
    margin = np.linalg.eigvals(monodromy).real.min(axis=1) + 1
    (k,) = np.nonzero(margin[:-1] * margin[1:] < 0)
    return np.asarray(beta[k] + 10 * margin[k] / (margin[k] - margin[k + 1]))


def london_cycle() -> str:
    """What the model settles on with London's transmission rate."""
    season = school_year(AMPLITUDE)
    first = advance(equilibrium(LONDON_BETA), LONDON_BETA, np.tile(season, 100))
    second = advance(first, LONDON_BETA, season)
    third = advance(second, LONDON_BETA, season)
    if np.allclose(second / first, 1, rtol=0.01):
        return "annual"
    return "biennial" if np.allclose(third / first, 1, rtol=0.01) else "longer"


def fit_tsir(reports: Array, births: Array, season: Array) -> tuple[float, float]:
    """The mixing exponent and the reporting fraction, with a linear reconstruction."""
    slope, intercept = np.polyfit(reports.cumsum(), births.cumsum(), 1)
    deviation = births.cumsum() - slope * reports.cumsum() - intercept
    logs = np.log(slope * reports)
    means = np.arange(1000, 1_000_000, 1000)
    means = means[means + deviation.min() > 0]
    design = np.column_stack([np.eye(26)[season[:-1].astype(int)], logs[:-1]])
    targets = logs[1:, None] - np.log(means + deviation[:-1, None])
    estimates, squares, *_ = np.linalg.lstsq(design, targets, rcond=None)
    return float(estimates[26, squares.argmin()]), float(1 / slope)


def compute() -> dict[str, Any]:
    weekly = corrected_cases()["London"].iloc[:1096]
    dates = weekly.index[::2].to_series().dt
    alpha, reporting = fit_tsir(
        weekly.to_numpy().reshape(-1, 2).sum(axis=1),
        original_table("uk_births")["London"].loc[dates.year].to_numpy() * 14 / 365.25,
        (dates.day_of_year.to_numpy() - 1) * 26 // 366,
    )
    low, high = unstable_range()
    return {
        "earn.london_cycle": london_cycle(),
        "earn.period_doubling": low,
        "earn.annual_returns": high,
        "tsir.london_alpha": alpha,
        "tsir.london_reporting": reporting,
    }
