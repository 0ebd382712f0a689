"""Serosurveys, vaccine effectiveness and the cost of measles: chapters 23 and 24."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq, least_squares
from scipy.special import xlogy

from ...checks import Array
from ...errors import SolveError
from ..tables import original_table


def farrington_susceptible(age: Array, alpha: float, beta: float, gamma: float) -> Array:
    """The share that escapes the force ``(alpha age - gamma) exp(-beta age) + gamma``."""
    decay = np.exp(-beta * age)
    hump = (alpha / beta - gamma) * (1 - decay) / beta - alpha / beta * age * decay
    return np.asarray(np.exp(-gamma * age - hump))


def fit_farrington(survey: pd.DataFrame) -> Array:
    """Maximum likelihood, as least squares on the binomial deviance residuals."""
    age = survey.index.to_numpy() + 0.5
    positive, negative = survey["positive"].to_numpy(), survey["negative"].to_numpy()
    tested = positive + negative

    def residuals(parameters: Array) -> Array:
        expected = tested * farrington_susceptible(age, *parameters)
        deviance = xlogy(negative, negative / expected)
        deviance += xlogy(positive, positive / (tested - expected))
        return np.asarray(np.sign(negative - expected) * np.sqrt(2 * deviance.clip(0)))

    result = least_squares(residuals, [0.07, 0.1, 0.03], bounds=(0, 1), ftol=1e-13, xtol=1e-13)
    if not result.success:
        raise SolveError(f"Farrington's model could not be fitted: {result.message}")
    return np.asarray(result.x)


def constant_force(survey: pd.DataFrame) -> float:
    """The constant force of infection at which the log-likelihood's slope is zero."""
    age, positive, negative = survey[["age", "positive", "negative"]].to_numpy().T

    def slope(force: float) -> float:
        return float(age @ (positive / np.expm1(force * age) - negative))

    return float(brentq(slope, 0.01, 2))


def compute() -> dict[str, Any]:
    alpha, beta, gamma = fit_farrington(original_table("uk_rubella_serology"))
    new_haven = original_table("new_haven_serology")
    return {
        "farrington.rubella_alpha": alpha,
        "farrington.rubella_beta": beta,
        "farrington.rubella_gamma": gamma,
        "bjornstad.new_haven_force": constant_force(new_haven[new_haven["age"].between(1, 40)]),
        "deserres.effectiveness": 100 * (1 - 4.8 / 82),
        "wichmann.effectiveness": 100 * (1 - 1.0 / 53),
        "soarez.cost_per_case": 107_960_122 / 36_236,
    }
