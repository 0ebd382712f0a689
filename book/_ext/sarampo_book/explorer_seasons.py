"""The explorer of births and school terms, on the seasonal SEIR model of chapter 19."""

from typing import Any

import altair as alt
import numpy as np

import sarampo as sr
from sarampo.checks import Array
from sarampo.course.claims.recurrent import (
    GAMMA,
    LONDON_BETA,
    MU,
    SIGMA,
    advance,
    equilibrium,
    school_year,
)

from .sliders import Slider, curves, figure, marker, settings, short

SETTLING_YEARS, KEPT_YEARS, DRAWN_YEARS, LONGEST_CYCLE = 200, 12, 6, 6


def settled_runs(births: Array, amplitude: Array) -> Array:
    """The shares S, E and I, by day and run, long after the seasons were switched on."""
    terms = list(sr.load_table("uk_school_terms").itertuples(index=False, name=None))
    season = school_year(amplitude, terms)
    state = births / MU * equilibrium(LONDON_BETA * births / MU)
    for _ in range(SETTLING_YEARS):
        state = advance(state, LONDON_BETA, season, births)
    path = [state]
    for day in np.split(season, 365) * KEPT_YEARS:
        path.append(advance(path[-1], LONDON_BETA, day, births))
    return np.stack(path, axis=1)


def rhythm(infectious: Array) -> str:
    """After how many years one run repeats itself to within 2 %, in words."""
    if np.ptp(infectious) < 0.02 * infectious.mean():
        return "steady"
    for years in range(1, LONGEST_CYCLE + 1):
        lag = years * 365
        if np.allclose(infectious[lag:] / infectious[:-lag], 1, rtol=0.02):
            return "every year" if years == 1 else f"every {years} years"
    return f"not within {LONGEST_CYCLE} years"


def seasons() -> dict[str, Any]:
    sliders = {
        "births": Slider("Unvaccinated births per 1,000 a year", 8, 36, 2, start=20),
        "amplitude": Slider("Amplitude of the school year", 0, 0.4, 0.05, start=0.25),
    }
    per_thousand, amplitude = settings(sliders).T
    births = per_thousand / 1000
    _, E, I = settled_runs(births, amplitude)
    onsets = SIGMA * (E[:-1] + E[1:]) / 2
    yearly = 1000 * onsets.reshape(KEPT_YEARS, 365, -1).mean(axis=1)
    largest, smallest = yearly.max(axis=0), yearly.min(axis=0)
    effective = LONDON_BETA * births / MU
    age = 1 / (MU * (1 / equilibrium(effective)[0] - 1))
    natural = 2 * np.pi * np.sqrt(age * (1 / SIGMA + 1 / GAMMA))
    drawn = np.arange(0, 365 * DRAWN_YEARS, 5)
    rows = [
        {
            "I": (1e5 * I[drawn, run]).round(1).tolist(),
            "largest": short(largest[amplitude == amplitude[run]]),
            "smallest": short(smallest[amplitude == amplitude[run]]),
            "peak": round(float(largest[run]), 2),
            "readout": {
                "Effective β (per year)": f"{effective[run]:,.0f}",
                "Natural period (years)": f"{natural[run]:.2f}",
                "Repeats": rhythm(I[:, run]),
                "Fewest infected per million": f"{1e6 * (E + I)[:, run].min():,.0f}",
            },
        }
        for run in range(len(births))
    ]
    years, scale = drawn / 365, alt.Scale(domain=alt.DomainUnionWith([0, 100]))
    course = curves(years, "Time (years)", "People per 100,000", {"Infectious": "I"}, scale)
    lines = {"Largest year": "largest", "Smallest year": "smallest"}
    sweep = curves(sliders["births"].values, sliders["births"].label, "Cases per 1,000", lines)
    return figure(sliders, rows, course, sweep + marker("births", "peak"))
