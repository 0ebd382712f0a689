"""A model, its free quantities and the data, joined into one function that predicts the data."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import checks as check
from ..checks import Array
from ..errors import SolveError
from ..models.declaration import Model, Values
from ..models.formulas import as_read, names_in, read, respell_keys
from ..models.functions import to_function
from ..models.values import parameter_values
from ..progress import Progress
from ..simulation.runs import Runs
from ..simulation.solving import Accuracy, solve
from ..simulation.time_dependence import time_dependence
from ..simulation.tolerances import smallest_start
from .free import Free, SearchSpace
from .observations import Observations
from .observed import Observed

# The infected are known well enough while they are this many times the absolute tolerance.
_TRUSTED = 1e4
# From this rtol up, a solve only guides the search, and a trough is let pass.
_ROUGH = 1e-6


class Inputs(NamedTuple):
    """What the model is run with, one column a point, and whether each column is in range."""

    parameters: Array
    initial: Array
    valid: NDArray[np.bool_]


class Problem:
    """Maps points of the search ``space`` to the values that the ``data`` are expected to have."""

    def __init__(
        self,
        model: Model,
        data: Observations,
        observe: Sequence[str],
        free: Mapping[str, Free],
        parameters: Values,
        initial: Values,
        max_step: float | None = None,
    ) -> None:
        self.model = model
        self.data = data
        self.space = SearchSpace(free)
        self._max_step = max_step
        self._infected = [model.compartments.index(name) for name in model.infected]
        self._may_resurge = _may_resurge(model)
        free_names = [as_read(name) for name in self.space.names]
        self._observed = Observed(model, observe, data, free_names)
        self._read_settings(_settings(model, free_names, parameters, initial), free_names)

    def inputs(self, points: Array) -> Inputs:
        """The parameters and the initial state at each of ``points`` (points, free quantities)."""
        table = np.repeat(self._fixed[:, None], len(points), axis=1)
        with np.errstate(all="ignore"):
            values = self._formulas(*self.space.to_values(points).T)
        for row, value in zip(self._formula_rows, values, strict=True):
            table[row] = value
        in_range = np.isfinite(table) & (table >= 0) & (table <= self._ceilings[:, None])
        split = len(self.model.parameters)
        return Inputs(table[:split], table[split:], np.all(in_range, axis=0))

    def predict(self, points: Array, rtol: float = 1e-8, *, together: bool = False) -> Array:
        """Expected data, (points, rows, columns). Points solved ``together`` share their steps."""
        parameters, initial, valid = self.inputs(points)
        if not valid.all():
            raise SolveError("a formula in parameters or initial is out of range")
        path = self._solve(Runs(self.model, parameters, initial), rtol, together)
        outputs = path[self.data.end]
        if self.data.by_period:  # The path holds running totals.
            outputs = outputs - path[self.data.begin]
        expected = self._observed.evaluate(outputs, parameters, self.space.to_values(points).T)
        return np.asarray(expected.transpose(2, 0, 1))

    def _solve(self, runs: Runs, rtol: float, together: bool) -> Array:
        """Solve without following the infected into deep troughs, unless that could matter."""

        def attempt(follow_troughs: bool) -> Array:
            accuracy = Accuracy(rtol, self._max_step, follow_troughs, together)
            silent = Progress("fit", shown=False)
            return solve(runs, self.data.times, self._observed.counted, accuracy, silent)

        if not self._may_resurge:
            return attempt(follow_troughs=False)
        with suppress(SolveError):  # In a trough the infected may have strayed below zero.
            path = attempt(follow_troughs=False)
            if rtol >= _ROUGH or self._stays_out_of_troughs(runs, path, rtol):
                return path
        return attempt(follow_troughs=True)

    def _stays_out_of_troughs(self, runs: Runs, path: Array, rtol: float) -> bool:
        fewest = path[:, self._infected].sum(axis=1).min(axis=0)
        return bool((fewest > _TRUSTED * rtol * smallest_start(runs)).all())

    def _read_settings(self, settings: Values, free_names: list[str]) -> None:
        """Sort the settings into fixed numbers and formulas in the free quantities."""
        self._fixed = np.zeros(len(settings))
        formulas = {}
        for row, (name, value) in enumerate(settings.items()):
            if isinstance(value, str):
                formulas[row] = read(value)
            else:
                self._fixed[row] = check.non_negative(name, value, ())
        used = set().union(*map(names_in, formulas.values()))
        check.known("a formula may use only free names", sorted(used), free_names)
        if unused := [name for name in free_names if name not in used | self._observed.names]:
            raise ValueError(
                f"{unused[0]} is free but unused; put it in parameters, initial or observe"
            )
        self._formula_rows = list(formulas)
        self._formulas = to_function(tuple(free_names), tuple(formulas.values()), "numpy")
        self._ceilings = np.array([1 if name in self.model.shares else np.inf for name in settings])


def _may_resurge(model: Model) -> bool:
    """Whether an infection that has all but gone can grow again, by new susceptibles or time."""
    susceptible = {flow.source for flow in model.flows.values() if flow.infection}
    refilled = any(flow.target in susceptible for flow in model.flows.values() if flow.target)
    return bool(model.infected) and (refilled or time_dependence(model) is not None)


def _settings(model: Model, free: Sequence[str], parameters: Values, initial: Values) -> Values:
    """A number or a formula for every parameter and then every compartment, in the model's order.

    A parameter that is itself free gets its own name as its formula.
    """
    parameters = respell_keys(parameters, model.parameters)
    check.known("parameters", parameters, model.parameters)
    check.known("initial", initial, model.compartments)
    if twice := [name for name in free if name in parameters]:
        raise ValueError(f"{twice[0]} is in both free and parameters; keep it in one")
    given = {name: name for name in free if name in model.parameters} | dict(parameters)
    # Check that none is missing or out of range. A formula is checked when it has a value.
    parameter_values(model, {k: 0 if isinstance(v, str) else v for k, v in given.items()})
    ordered = {name: given[name] for name in model.parameters}
    return ordered | {name: initial.get(name, 0) for name in model.compartments}
