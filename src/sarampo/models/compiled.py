"""A model's formulas as functions of the time, the state and the parameters."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sym

from .declaration import Model
from .formulas import names_in
from .functions import to_function

Function = Callable[..., list[Any]]


@dataclass(frozen=True)
class Compiled:
    """Some formulas of a model, as functions that return a list.

    ``on_floats(t, state, parameters)`` takes two lists, with the numbers of one run.
    ``on_arrays(t, *state, *parameters)`` takes an array for each number, with one entry a run.
    The state and the parameters come in the model's own order.
    """

    model: Model
    size: int
    on_floats: Function
    on_arrays: Function

    def with_clock(self, clock: Callable[[float], float]) -> "Compiled":
        """The same formulas, read at the time ``clock(t)``."""
        clock = lru_cache(maxsize=1)(clock)  # Each run of a batch asks for the same time.
        return Compiled(
            self.model,
            self.size,
            on_floats=lambda t, state, parameters: self.on_floats(clock(t), state, parameters),
            on_arrays=lambda t, *rest: self.on_arrays(np.float64(clock(t)), *rest),
        )


@lru_cache(maxsize=256)
def compile_formulas(model: Model, formulas: tuple[sym.Expr, ...]) -> Compiled:
    state, parameters = tuple(model.compartments), tuple(model.parameters)
    formulas = tuple(formula.replace(_is_gated, _behind_its_gate) for formula in formulas)
    on_floats = to_function(("t", state, parameters, *model.schedules), formulas, "math")
    on_arrays = to_function(("t", *state, *parameters, *model.schedules), formulas, "numpy")
    return Compiled(
        model, len(formulas), _with_schedules(model, on_floats), _with_schedules(model, on_arrays)
    )


def compile_rates(model: Model) -> Compiled:
    """The rate of each flow."""
    return compile_formulas(model, tuple(model.rates.values()))


@lru_cache(maxsize=256)
def compile_equations(model: Model, counted: tuple[sym.Expr, ...] = ()) -> Compiled:
    """The time derivative of each compartment, followed by the ``counted`` rates.

    A solver that integrates a counted rate gets the running total of the people who have passed
    along that flow, which is how incidence is found.
    """
    return compile_formulas(model, (*model.rhs.flat(), *counted))


def _gates(product: sym.Expr) -> list[sym.Piecewise]:
    """The factors that switch a product off at some times."""
    return [
        factor
        for factor in product.args
        if isinstance(factor, sym.Piecewise)
        and "t" in names_in(factor)
        and any(value == 0 for value, _ in factor.args)
    ]


def _is_gated(part: sym.Basic) -> bool:
    return bool(part.is_Mul and _gates(part))


def _behind_its_gate(product: sym.Expr) -> sym.Expr:
    """Make ``(t > a) * exp(a - t)`` zero long before a, where it would be 0 × inf."""
    gate = _gates(product)[0]
    rest = sym.Mul(*(factor for factor in product.args if factor is not gate))
    if _is_gated(rest):
        rest = _behind_its_gate(rest)
    return sym.Piecewise(*((value * rest, condition) for value, condition in gate.args))


def _with_schedules(model: Model, function: Function) -> Function:
    """Look up each schedule's value, and pass it as a last argument."""
    schedules = list(model.schedules.values())
    if not schedules:
        return function
    return lambda t, *rest: function(t, *rest, *(schedule(t) for schedule in schedules))
