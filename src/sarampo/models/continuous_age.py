"""Yang's SEIR model in continuous age, with vaccination in a window of ages."""

import math
from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.linalg import expm
from scipy.optimize import brentq
from scipy.special import exprel, gammaln, xlogy

from .. import checks as check
from ..checks import Array
from ..progress import with_progress

MAX_AGES = 50_000
MAX_KERNEL_AGES = 2_000
MAX_STEPS = 200_000
MAX_UPDATES = 500_000_000


@dataclass(frozen=True)
class ContinuousAgeModel:
    """Susceptible X, latent H, infectious Y and immune Z, as densities over age in years.

    The population is 1 and has no greatest age. Everybody meets everybody at the same rate.

    Parameters
    ----------
    r0
        The basic reproduction number, which sets the transmission rate ``beta``.
    sigma, gamma, mu
        Yearly rates of becoming infectious, of recovery, and of death (and birth).
    nu, a1, a2
        Susceptibles aged ``a1`` to ``a2`` are vaccinated at the yearly rate ``nu``.
    waning
        The yearly rate at which the immune, vaccinated or recovered, become susceptible.

    Examples
    --------
    >>> rubella = sr.ContinuousAgeModel(r0=6.7, sigma=52, gamma=39, mu=0.017)
    >>> round(rubella.mean_age, 2), round(rubella.vaccinated(1, 1, 2).mean_age, 2)
    (8.78, 19.46)
    """

    _: KW_ONLY
    r0: float
    sigma: float
    gamma: float
    mu: float
    nu: float = 0
    a1: float = 0
    a2: float = math.inf
    waning: float = 0

    def __post_init__(self) -> None:
        for name in ("r0", "sigma", "gamma", "mu", "nu", "a1", "waning"):
            test = check.non_negative if name in ("nu", "a1", "waning") else check.positive
            object.__setattr__(self, name, float(test(name, getattr(self, name), ())))
        if self.a2 != math.inf and check.finite("a2", self.a2, ()) <= self.a1:
            raise ValueError(f"a2 is {self.a2}; it must be greater than a1, which is {self.a1:g}")

    def vaccinated(self, nu: float, a1: float = 0, a2: float = math.inf) -> Self:
        """The same model with this programme in place of its own."""
        return replace(self, nu=nu, a1=a1, a2=a2)

    @property
    def beta(self) -> float:
        """The yearly transmission rate: the force of infection is beta times the total of Y."""
        return self.r0 * (self.mu + self.sigma) * (self.mu + self.gamma) / self.sigma

    @property
    def reproduction_number(self) -> float:
        """R0 times the share that the programme leaves susceptible when there is no infection."""
        return self.r0 * self._susceptible(0)[0]

    @cached_property
    def force(self) -> float:
        """The steady yearly force of infection, at which a share 1 / R0 is susceptible, or 0."""
        if self.reproduction_number <= 1:
            return 0.0
        return float(brentq(lambda f: self.r0 * self._susceptible(f)[0] - 1, 0, self.beta))

    @property
    def mean_age(self) -> float:
        """The steady mean age at infection; NaN if the infection is eliminated."""
        return self.r0 * self._susceptible(self.force)[1] if self.force else math.nan

    def profile(self, ages: ArrayLike) -> pd.DataFrame:
        """The steady X, H, Y, Z and ``incidence`` (force times X), at up to 50,000 ages."""
        ages = _grid(ages, MAX_AGES)
        states = np.empty((len(ages), 4))
        for start, end, matrix, state in self._pieces(self.force):
            inside = (ages >= start) & (ages < end)
            states[inside] = _follow_cohort(matrix, state, np.diff(ages[inside], prepend=start))
        table = pd.DataFrame(states.clip(0), pd.Index(ages, name="age"), list("XHYZ"))
        return table.assign(incidence=self.force * table["X"])

    def kernel(self, ages: ArrayLike, b1: float, b2: float, b3: float) -> Array:
        """Yang's B of (3.13) for age-dependent contact, at up to 2,000 ages.

        ``B[i, j]`` weighs infections at ``ages[j]`` in the force of infection at ``ages[i]``.
        Contacts follow a gamma density over age, of shape ``b1 + 1`` and scale ``b2`` years, and
        fall off with the age gap at the yearly rate ``b3``. Only sigma, gamma and mu enter.
        """
        ages = _grid(ages, MAX_KERNEL_AGES)
        b1, b2 = float(check.non_negative("b1", b1, ())), float(check.positive("b2", b2, ()))
        s, g = self.mu + self.sigma, self.mu + self.gamma
        if check.positive("b3", b3, ()) >= min(s, g):
            raise ValueError(f"b3 is {b3:g}; it must be below {min(s, g):g}, the slower exit rate")
        density = np.exp(xlogy(b1, ages / b2) - ages / b2 - gammaln(b1 + 1)) / b2
        f1 = b3 * density / (2 - np.exp(-b3 * ages))
        gap = np.subtract.outer(ages, ages).clip(0)
        near = np.exp(-b3 * abs(np.subtract.outer(ages, ages)))
        # (3.14), rearranged so that it also holds at sigma = gamma.
        slow, fast = sorted((s, g))
        spread = gap * exprel((slow - fast) * gap) * (slow**2 - b3**2)
        stay = np.exp(-slow * gap) * (spread + s + g)
        below = near - 2 * b3 * stay / ((s + b3) * (g + b3))
        shape = np.where(gap > 0, below / ((s - b3) * (g - b3)), near / ((s + b3) * (g + b3)))
        return np.asarray(self.sigma * np.outer(f1, np.exp(-self.mu * ages)) * shape)

    def simulate(
        self, years: int, *, steps_per_year: int = 52, oldest: int = 50
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Start the programme in the unvaccinated steady state, and follow each birth cohort.

        Returns the totals of X, H, Y, Z and the ``force`` at each step, and the density X in each
        year (rows) at each cohort's mid-age (columns). People past ``oldest`` share one class,
        which loses nothing. Halving the step cuts the error at least fourfold. The limits are
        200,000 steps, 50,000 cohorts, and 500 million for their product.
        """
        per_year = check.count("steps_per_year", steps_per_year, MAX_STEPS)
        steps, h = check.count("years", years, MAX_STEPS) * per_year, 1 / per_year
        cohorts = check.count("oldest", oldest, MAX_AGES) * per_year
        check.within_limit("years × steps_per_year", steps, MAX_STEPS)
        check.within_limit("oldest × steps_per_year", cohorts, MAX_AGES)
        check.within_limit("steps × cohorts", steps * cohorts, MAX_UPDATES)
        if per_year < (least := math.ceil(max(self.sigma, self.gamma, 12))):
            raise ValueError(f"steps_per_year is {per_year}; these rates need at least {least}")
        if oldest < (edge := self.a1 if self.a2 == math.inf else self.a2):
            raise ValueError(f"oldest is {oldest}; it must reach the window's edge at {edge:g}")

        before, halves = self.vaccinated(0), np.arange(2 * cohorts + 3) * h / 2
        edges = before.profile(halves[:-1:2]).to_numpy()[:, :4].T
        state = np.linalg.solve(self._matrix(before.force, 0), np.diff(edges, append=0)).clip(0)
        doses = -np.expm1(-self.nu * np.diff(halves.clip(self.a1, self.a2)))
        totals, yearly = np.empty((steps + 1, 4)), []
        for step in with_progress(range(steps + 1), "simulate"):
            totals[step] = total = state.sum(axis=1)
            if step % per_year == 0:
                yearly.append(state[0, :-1] / h)
            # The force is held at its predicted mid-step value, which leaves a linear system.
            middle = expm(self._matrix(self.beta * total[2], 0) * h / 2) @ total
            half = expm(self._matrix(self.beta * middle[2], 0) * h / 2)
            _vaccinate(state, doses[1::2])
            moved = half @ half @ state
            state[:, 0], state[:, 1:] = self.mu * h * half[:, 0], moved[:, :-1]
            state[:, -1] += moved[:, -1]
            _vaccinate(state, doses[::2])
        times = pd.Index(np.arange(steps + 1) / per_year, name="year")
        table = pd.DataFrame(totals, times, list("XHYZ")).assign(force=self.beta * totals[:, 2])
        return table, pd.DataFrame(yearly, times[::per_year], pd.Index(halves[1:-2:2], name="age"))

    def _matrix(self, force: float, nu: float) -> Array:
        """A of du/da = A u, which a cohort's u = (X, H, Y, Z) obeys."""
        moves = [
            [-force - nu, 0, 0, self.waning],
            [force, -self.sigma, 0, 0],
            [0, self.sigma, -self.gamma, 0],
            [nu, 0, self.gamma, -self.waning],
        ]
        return np.asarray(moves - self.mu * np.eye(4), dtype=float)

    def _pieces(self, force: float) -> Iterator[tuple[float, float, Array, Array]]:
        """Before, in and after the window: first and last age, A, and u at the first age."""
        state = np.array([self.mu, 0, 0, 0])
        for start, end, nu in (0, self.a1, 0), (self.a1, self.a2, self.nu), (self.a2, math.inf, 0):
            matrix = self._matrix(force, nu)
            yield start, end, matrix, state
            if end == math.inf:
                return
            state = expm(matrix * (end - start)) @ state

    def _susceptible(self, force: float) -> tuple[float, float]:
        """The integrals of X and of age times X: each piece's tail, less the tail past its end."""
        sums, previous = np.zeros(2), None
        for start, _, matrix, state in self._pieces(force):
            inverse = np.linalg.inv(matrix)
            tails = np.array([-inverse[0], inverse[0] @ inverse])
            total, moment = (tails if previous is None else tails - previous) @ state
            sums, previous = sums + [total, moment + start * total], tails
        return float(sums[0]), float(sums[1])


def _grid(ages: ArrayLike, limit: int) -> Array:
    check.within_limit("the number of ages", check.size(ages), limit)
    return check.increasing("ages", check.non_negative("ages", ages), at_least=1)


def _follow_cohort(matrix: Array, state: Array, steps: Array) -> Array:
    """The solution of du/da = A u after each step. Equal steps share one matrix exponential."""
    propagators = {step: expm(matrix * step) for step in set(steps)}
    states = np.empty((len(steps), len(state)))
    for row, step in enumerate(steps):
        states[row] = state = propagators[step] @ state
    return states


def _vaccinate(state: Array, shares: Array) -> None:
    moved = shares * state[0]
    state[0] -= moved
    state[3] += moved
