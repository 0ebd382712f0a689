"""Lima's age model, against values from a separate SciPy calculation, and its ledger rows."""

import numpy as np
import pytest

import sarampo as sr
from sarampo.course.claims import ledger as claims
from sarampo.course.claims import lima_age

ROWS = [row for row in claims.ledger() if row["area"] == "lima_age"]


def moved(monkeypatch, edit=lambda name, table: table):
    """Return the ids of this area's rows that move when the tables are edited."""
    monkeypatch.setattr(claims, "ledger", lambda: [dict(row) for row in ROWS])
    monkeypatch.setattr(lima_age, "original_table", lambda name: edit(name, sr.load_table(name)))
    return set(sr.reproduce().query("moved")["id"])


def test_every_row_is_computed_and_supports_its_verdict(monkeypatch):
    assert set(lima_age.compute()) == {row["id"] for row in ROWS}
    assert moved(monkeypatch) == set()


def test_independent_values():
    values = lima_age.compute()
    susceptible = [values[f"lima.india_s{k}"] for k in "1234"]
    assert susceptible == pytest.approx([4000, 27666.67, 191190.48, 2697142.86], abs=0.005)
    assert values["lima.india_r0"] == pytest.approx(4.78301, abs=5e-6)
    assert values["lima.sao_paulo_r0"] == pytest.approx(1.02119, abs=5e-6)
    assert values["lima.start_r0"] == pytest.approx(8.07e5, abs=500)


def test_india_has_rank_one_and_the_oldest_group_dominates():
    india = sr.AgeModel.from_table(sr.load_table("india_parameters"), time_unit="time unit")
    K = india.next_generation().K
    assert np.linalg.matrix_rank(K) == 1
    assert np.trace(K) == pytest.approx(india.r0())
    elasticities = india.elasticities()[["S_1", "S_2", "S_3", "S_4", "beta_4_4"]]
    assert elasticities.tolist() == pytest.approx(
        [0.0018, 0.0125, 0.1729, 0.8128, 0.7111], abs=5e-5
    )


def test_near_the_sao_paulo_fit_the_adults_recovery_matters_most():
    table = sr.load_table("sao_paulo_parameters")
    city = sr.AgeModel.from_table(table, time_unit="month")
    # Ageing is a million times slower than recovery, so R0 is a sum of one term a group.
    terms = table.eval("beta_1 * susceptible / (recovery + disease_death)")
    halved = table.eval("beta_1 * susceptible / (2 * recovery + disease_death)")
    doubled = [
        city.with_parameters({f"gamma_{k}": 2 * gamma}).r0(table["susceptible"])
        for k, gamma in enumerate(table["recovery"], 1)
    ]
    assert doubled == pytest.approx((terms.sum() - terms + halved).tolist(), abs=1e-5)
    assert doubled == pytest.approx([0.986, 0.889, 0.735, 0.965], abs=5e-4)


def test_a_standing_programme_in_india_ranks_the_youngest_first():
    table = sr.load_table("india_parameters")
    india = sr.AgeModel.from_table(table, time_unit="time unit")
    falls = [
        india.r0() - india.with_parameters({f"Lambda_{k}": inflow - 1}).r0()
        for k, inflow in enumerate(table["inflow"], 1)
    ]
    # A newcomer adds to R0 in this group, and then in each later one that they live to reach.
    worth, lifetime = 0, []
    for group in table[::-1].itertuples():
        exposure = group.beta_1 / (group.death + group.disease_death + group.recovery)
        worth = (exposure + group.ageing * worth) / (group.death + group.ageing)
        lifetime.insert(0, worth)
    assert falls == pytest.approx(lifetime)
    assert falls == sorted(falls, reverse=True)


@pytest.mark.parametrize(
    ("factor", "adults", "elderly"), [(1, 3002, 5764), (365 / 12 * 24 / 7.2, 2939, 1504)]
)
def test_the_unit_of_the_death_rates_decides_who_leads_without_recovery(factor, adults, elderly):
    table = sr.load_table("sao_paulo_parameters")
    table["death"] *= factor
    city = sr.AgeModel.from_table(table, time_unit="month")
    at_zero = [city.with_parameters({f"gamma_{k}": 0}).r0(table["susceptible"]) for k in "34"]
    terms = table.eval("beta_1 * susceptible / (disease_death + death + ageing)")
    assert at_zero == pytest.approx([adults, elderly], abs=0.5)
    assert at_zero == pytest.approx(terms.tolist()[2:], rel=1e-3)


@pytest.mark.parametrize(
    ("table", "row", "column", "value", "claim"),
    [
        ("india_parameters", "15+", "beta_4", 0.17e-7, "lima.india_r0"),
        ("india_parameters", "5-9", "beta_3", 0.25e-7, "lima.india_r0"),
        ("india_parameters", "0-4", "inflow", 21, "lima.india_s1"),
        ("sao_paulo_parameters", "20-59", "susceptible", 0.57, "lima.sao_paulo_r0"),
        ("sao_paulo_parameters", "60+", "disease_death", 0.1, "lima.sao_paulo_recovery"),
        ("sao_paulo_fit_start", "60+", "susceptible", 85_421, "lima.start_r0"),
        ("sao_paulo_cases_by_age", "2019-01", "0-4", 1, "lima.start_infected"),
    ],
)
def test_changing_one_entry_moves_the_ledger(monkeypatch, table, row, column, value, claim):
    def edit(name, frame):
        if name == table:
            frame.loc[row, column] = value
        return frame

    assert claim in moved(monkeypatch, edit)
