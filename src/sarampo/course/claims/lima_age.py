"""Lima's age model: India (chapter 4) and São Paulo (sections 5.2 to 5.4)."""

from itertools import combinations
from typing import Any

import numpy as np

from ...analysis.bounds import r0_bounds
from ...models.age_groups import AgeModel
from ...simulation.differential import simulate
from ..tables import original_table

_WITHIN = [f"beta_{k}_{k}" for k in "1234"]
_BETWEEN = [f"beta_{k}_{j}" for k, j in combinations("1234", 2)]
_RECOVERY = [f"gamma_{k}" for k in "1234"]


def compute() -> dict[str, float | str]:
    return {f"lima.{name}": x for name, x in (_india() | _structured_fit() | _sao_paulo()).items()}


def _india() -> dict[str, Any]:
    model = AgeModel.from_table(original_table("india_parameters"), time_unit="time unit")
    S, V, bounds = model.disease_free_state(), model.next_generation().V, r0_bounds(model)
    p, alpha, beta = np.diag(V), model.ageing, model.transmission
    stay = [[alpha[j:k].prod() / p[j : k + 1].prod() for j in range(4)] for k in range(4)]
    children = [name for name in _BETWEEN if "4" not in name]
    holds = {
        "v_inverse": np.allclose(V @ np.tril(stay), np.eye(4)),
        "india_symmetry": (beta == beta.T).all(),
        "theorem_1": bounds["norm"] <= bounds["theorem_2"],
        "theorem_2": bounds["r0"] <= bounds["theorem_2"],
        "theorem_3": bounds["r0"] <= bounds["theorem_3"],
        "elimination": model.r0(S.max() / bounds["theorem_3"]) < 1,
    }
    return {name: "holds" if true else "fails" for name, true in holds.items()} | {
        **{f"india_s{k}": value for k, value in enumerate(S, 1)},
        "india_r0": model.r0(),
        "india_largest_group": S.idxmax(),
        "india_within": _ranked(model, S, _WITHIN, 0.14e-7, 0.28e-7)[0],
        "india_between": "group 4" if "4" in _ranked(model, S, _BETWEEN, 0, 4e-7)[0] else "others",
        "india_recovery": _ranked(model, S, _RECOVERY, 0, 0.1)[0],
        "india_young_within": _ranked(model, S, _WITHIN[:3], 0, 80e-7)[0],
        "india_young_between": _ranked(model, S, children, 0, 80e-7)[0],
        "india_young_recovery": _ranked(model, S, _RECOVERY[:3], 0, 0.1)[0],
        "india_campaign": model.groups[model.elasticities().to_numpy()[:3].argmax()],
    }


def _structured_fit() -> dict[str, Any]:
    start, cases = original_table("sao_paulo_fit_start"), original_table("sao_paulo_cases_by_age")
    model = AgeModel.from_table(start, time_unit="month")
    percent = original_table("brazil_population")["percent"]
    shares = np.bincount(np.digitize(percent.index, [5, 20, 60]), percent / 100)
    declared, counts = model.declare(), cases.to_numpy()
    state = start.assign(recovered=0)[["susceptible", "infected", "recovered"]].to_numpy().flat
    initial = dict(zip(declared.compartments, state, strict=True))
    run = simulate(declared, model.parameters, initial, range(1, 13), rtol=1e-6)
    error = ((run[list(declared.infected)].to_numpy() - counts) ** 2).mean()
    monthly = original_table("sao_paulo_cases")["cases"]
    return {f"start_s{k}": 790_000 * share for k, share in enumerate(shares, 1)} | {
        "start_infected": counts[0].sum(),
        "start_r0": model.r0(start["susceptible"]),
        "structured_fit": "no good fit" if error > counts.var(axis=0).mean() else "a fit",
        "case_tables": "agree" if (cases.sum(axis=1) == monthly).all() else "disagree",
    }


def _sao_paulo() -> dict[str, Any]:
    table = original_table("sao_paulo_parameters")
    model, S = AgeModel.from_table(table, time_unit="month"), table["susceptible"]
    recovery = _ranked(model, S, _RECOVERY, 0, 0.05)
    return {
        "sao_paulo_r0": model.r0(S),
        "sao_paulo_within": _ranked(model, S, _WITHIN, 0, 200)[0],
        "sao_paulo_lowest": min(_BETWEEN, key=lambda x: model.with_parameters({x: 0}).r0(S)),
        "sao_paulo_between": ", ".join(_ranked(model, S, _BETWEEN, 0, 500)[:3]),
        "sao_paulo_recovery": recovery[0],
        "sao_paulo_recovery_least": ", ".join(sorted(recovery[2:])),
        "sao_paulo_campaign": model.groups[model.elasticities(S).to_numpy()[:4].argmax()],
    }


def _ranked(model: AgeModel, S: Any, names: list[str], *ends: float) -> list[str]:
    """Parameters by how far each moves R0 between two ends, farthest first (R0 is monotone)."""
    r0 = {name: [model.with_parameters({name: x}).r0(S) for x in ends] for name in names}
    return sorted(names, key=lambda name: -np.ptp(r0[name]))
