"""Lima (2022): the formulas of chapter 2, the fit of chapter 3, the vital rates of section 5.1."""

from typing import Any

import numpy as np
import sympy as sym
from scipy.optimize import minimize

from ...analysis.equilibrium import equilibria
from ...analysis.reproduction_number import next_generation, r0
from ...errors import SolveError
from ...models.declaration import Flow, Model
from ...models.formulas import parse
from ...models.standard import sir
from ...simulation.differential import simulate
from ..tables import original_table
from .ledger import ledger

SIR = sir("month", births=True)


def compute() -> dict[str, Any]:
    hours = (12 - 1) * 30 * 24
    steps = (12 - 1) / 0.01
    year = 365 * 24 / (hours / steps)
    survivors = 1000 - 6.26
    mu = -np.log(survivors / 1000) / year
    values: dict[str, Any] = {"steps": steps, "hours": hours, "step_hours": hours / steps}
    values |= {"year_steps": year, "survivors": survivors, "mu": mu}
    rounded = float(f"{mu:.3g}")  # The thesis carries three digits forward.
    values |= _formulas() | _fit(rounded) | _vital_rates(rounded)
    return {f"lima.{name}": value for name, value in values.items()}


def _formulas() -> dict[str, str]:
    """Each derived formula, in its printed form if algebra shows the two to be equal."""
    flows = {"infection": Flow("S", "I", "beta * S * I", infection=True)}
    flows["recovery"] = Flow("I", "S", "gamma * I")
    sis = Model(["S", "I"], flows, infected=["I"], time_unit="day")
    flows = SIR.flows | {"vaccination": Flow("S", "R", "rho * S")}
    vaccinated = Model(list("SIR"), flows, infected=["I"], time_unit="day", where=SIR.where)
    names, full = ["S", "I", "R", "S_v", "I_v"], {"S": "N", "S_v": "N_v"}
    flows = {f"death_{x}": Flow(x, None, f"mu{x[1:]} * {x}") for x in names}
    flows |= {f"birth{v}": Flow(None, f"S{v}", f"Lambda{v}") for v in ("", "_v")}
    flows["to_host"] = Flow("S", "I", "q * a * S * I_v", infection=True)
    flows["to_vector"] = Flow("S_v", "I_v", "p * a * S_v * I", infection=True)
    flows |= {"recovery": Flow("I", "R", "alpha * I"), "waning": Flow("R", "S", "gamma * R")}
    vector = Model(names, flows, infected=["I", "I_v"], time_unit="day")

    K = next_generation(vector, state=full).K
    found = {"sis_period": 1 / next_generation(sis).V[0], "sis_r0": r0(sis, state={"S": 1})}
    for name, model in {"sir": SIR, "vaccinated": vaccinated}.items():
        S, I, _ = equilibria(model).to_numpy().T
        found |= {f"{name}_free_s": S[0], f"{name}_endemic_s": S[1], f"{name}_endemic_i": I[1]}
        found[f"{name}_r0"] = r0(model)
    found |= {"vector_k12": K[0, 1], "vector_k21": K[1, 0], "vector_r0": r0(vector, state=full)}
    found |= {"vector_r0_squared": (K**2)[0, 0], "r0_ratio": r0(vaccinated) / r0(SIR)}
    printed = {row["id"].removeprefix("lima."): row["printed"] for row in ledger()}
    return {
        name: printed[name] if sym.cancel(formula - parse(printed[name])) == 0 else str(formula)
        for name, formula in found.items()
    }


def _fit(mu: float) -> dict[str, Any]:
    cases, city = original_table("sao_paulo_cases")["cases"].to_numpy(), 12e6

    def squares(guess: Any) -> float:
        rates = {"beta": guess[0], "gamma": guess[1], "mu": mu}
        run = simulate(SIR, rates, {"S": city, "I": cases[0]}, np.arange(1, 13), rtol=1e-10)
        return float(((run["I"].to_numpy() - cases) ** 2).sum())

    fit = minimize(squares, [3, 1.2], method="Nelder-Mead")
    if not fit.success:
        raise SolveError(f"the fit to the São Paulo cases failed: {fit.message}")
    rates = {"beta": fit.x[0], "gamma": fit.x[1]}
    fitted, measles = r0(SIR, rates | {"mu": mu}), (12 + 19) / 2
    values = rates | {"r0_unstructured": fitted, "measles_r0": measles}
    share = fitted / measles
    return values | {"susceptible_fraction": share, "susceptibles": share * city}


def _vital_rates(mu: float) -> dict[str, Any]:
    deaths, people = (
        table["percent"].groupby(np.digitize(table.index, [5, 20, 60])).sum().to_numpy()
        for table in map(original_table, ["brazil_deaths", "brazil_population"])
    )
    d = mu * deaths / people
    # In a steady population, as many age out of a group as die in all the older ones.
    alpha = np.array([(d * people)[k + 1 :].sum() / people[k] for k in range(3)])
    columns = {"death_share": deaths, "population_share": people, "d": d, "alpha": alpha}
    values = {f"{name}{k}": x for name, xs in columns.items() for k, x in enumerate(xs, 1)}
    return values | {"death_shares": deaths.sum()}
