"""He, Ionides and King: the log-likelihoods of two towns, by chapter 20's particle filter."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammaincinv, ndtr

from ..tables import original_table
from .recurrent import TERMS, corrected_cases


class _Estimates(NamedTuple):
    """Rates are per year; ``start`` has the shares of the population in S, E and I."""

    r0: float
    sigma: float
    gamma: float
    amplitude: float
    cohort: float
    alpha: float
    iota: float
    noise: float
    rho: float
    psi: float
    start: tuple[float, float, float]


_TOWNS = {
    "London": _Estimates(
        56.8, 28.9, 30.4, 0.554, 0.557, 0.976, 2.9, 0.0878, 0.488, 0.116, (0.0297, 5.17e-5, 5.14e-5)
    ),
    "Halesworth": _Estimates(
        33.1,
        49.6,
        210,
        0.381,
        0.547,
        0.948,
        0.00912,
        0.0748,
        0.754,
        0.641,
        (0.0526, 1.99e-5, 2.82e-5),
    ),
}
_DT, _MU, _FLOOR = 1 / 365.25, 0.02, 1e-18


def _daily_inputs(town: str, days: int) -> tuple[Any, Any, Any]:
    """The population, the expected entrants and the transmission rate on each day."""
    p, births, people = _TOWNS[town], original_table("uk_births"), original_table("uk_population")
    time = 1950 + (np.arange(days) - 2) * _DT  # From a week before 6 January 1950.
    day = time % 1 * 365.25
    in_term = np.any([(first <= day) & (day <= last) for first, last in TERMS], axis=0)
    entry_day = abs(time % 1 - 251 / 365) < _DT / 2
    born = np.interp(time - 4, births.index + 0.5, births[town])
    season = np.where(in_term, p.amplitude * 0.2411 / 0.7589, -p.amplitude)
    return (
        np.interp(time, people.index, people[town]),
        born * ((1 - p.cohort) * _DT + p.cohort * entry_day),
        p.r0 * (1 + season) * (1 - np.exp(-(p.gamma + _MU) * _DT)) / _DT,
    )


class _QuickDraws:
    """A fast stand-in for a random generator, for a city whose counts are never small.

    Binomial and Poisson draws become normal ones with the same mean and variance. Each draw is a
    slice, at a random place, of a ring of stored numbers. Particles therefore share numbers, but
    each has the right distribution, which is all that an unbiased likelihood needs.
    """

    _RING = 2**19

    def __init__(self, rng: np.random.Generator, particles: int) -> None:
        self._rng, self._particles = rng, particles
        self.random = rng.random
        half = rng.standard_normal(self._RING // 2)
        self._normals = self._ring(np.r_[half, -half] / np.sqrt(np.mean(half**2)))
        self._gammas: dict[tuple[float, float], Any] = {}

    def _ring(self, values: Any) -> Any:
        ring = self._rng.permutation(values).astype(np.float32)
        return np.resize(ring, self._RING + self._particles)

    def _slice(self, ring: Any) -> Any:
        first = int(self.random() * self._RING)
        return ring[first : first + self._particles]

    def binomial(self, count: Any, chance: Any) -> Any:
        mean = count * chance
        return mean + np.sqrt(mean * (1 - chance)) * self._slice(self._normals)

    def poisson(self, mean: float, size: int) -> Any:
        return mean + math.sqrt(mean) * self._slice(self._normals)

    def gamma(self, shape: float, scale: float, size: int) -> Any:
        if (shape, scale) not in self._gammas:
            # Evenly spaced quantiles: a sample's error in the mean would act as a change in R0.
            levels = (np.arange(2**16) + 0.5) / 2**16
            values = np.resize(scale * gammaincinv(shape, levels), self._RING)
            self._gammas[shape, scale] = self._ring(values)
        return self._slice(self._gammas[shape, scale])


def _loglik(town: str, rng: np.random.Generator, particles: int, quick: bool = False) -> float:
    """One run of the filter over 1950 to 1963; ``quick`` approximates the draws."""
    cases = corrected_cases()
    p, reports = _TOWNS[town], cases[town].loc[slice("1950", "1963")].tolist()
    # Python's floats, unlike NumPy's, leave single-precision arrays in single precision.
    people, entrants, beta = (daily.tolist() for daily in _daily_inputs(town, 7 * len(reports)))
    onset, removal = 1 - math.exp(-p.sigma * _DT), 1 - math.exp(-p.gamma * _DT)
    draw: Any = _QuickDraws(rng, particles) if quick else rng
    kind: Any = np.float32 if quick else np.int64
    state = [np.full(particles, round(share * people[0]), kind) for share in p.start]
    loglik, variance = 0.0, p.noise**2 / _DT
    for week, report in enumerate(reports):
        S, E, I = (abs(box - draw.binomial(box, 7 * _MU * _DT)) for box in state)
        recoveries = np.zeros(particles, kind)
        for day in range(7 * week, 7 * week + 7):
            noise = draw.gamma(1 / variance, variance, particles)
            force = beta[day] / people[day] * np.exp(p.alpha * np.log(I + p.iota)) * noise
            # For a tiny x, 1 - exp(-x) is zero on some processors only. A chance of zero uses no
            # random number, so the same seed would give them different runs.
            infected = draw.binomial(S, -np.expm1(force * -_DT))
            onsets, removed = draw.binomial(E, onset), draw.binomial(I, removal)
            S = S + draw.poisson(entrants[day], particles) - infected
            # A normal draw can, rarely, take a count below zero.
            E, I = abs(E + infected - onsets), abs(I + onsets - removed)
            recoveries += removed
        mean = p.rho * abs(recoveries).astype(float)
        sd = np.sqrt(mean * (1 - p.rho) + (p.psi * mean) ** 2) + _FLOOR
        below = ndtr((report - 0.5 - mean) / sd) if report > 0 else 0
        weights = ndtr((report + 0.5 - mean) / sd) - below + _FLOOR
        loglik += np.log(weights.mean())
        ends = np.cumsum(weights)
        chosen = np.searchsorted(ends, (rng.random() + np.arange(particles)) / particles * ends[-1])
        state = [S[chosen], E[chosen], I[chosen]]
    return float(loglik)


def compute() -> dict[str, Any]:
    rng = np.random.default_rng(2010)
    return {
        "he.london_loglik": _loglik("London", rng, 32_000, quick=True),
        "he.halesworth_loglik": _loglik("Halesworth", rng, 3000),
        "he.term_share": sum(last - first + 1 for first, last in TERMS) / 365,
    }
