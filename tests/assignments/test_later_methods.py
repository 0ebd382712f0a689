"""In assignments 4 to 6 and the exam, the other methods that a student may choose pass too.

The model answers and the hidden checks already take two routes. These are third ones: the
chapters' own code, the package, and simulations that use none of the formulas.
"""

import numpy as np
import pytest
from marked_work import IDENTIFIERS, assignment
from scipy import integrate, optimize, stats

import sarampo as sr

pytestmark = pytest.mark.slow

RUNS = 100_000


def students(name, number):
    work = assignment(name)
    return [(work.data(identifier), work.keys(identifier)) for identifier in IDENTIFIERS[:number]]


def share_agrees(outcomes, key):
    """To within four standard errors."""
    return abs(outcomes.mean() - key.right) < 4 * np.sqrt(key.right * (1 - key.right) / RUNS)


def takes_off(cases, next_generation):
    """Follows each run until it has no cases, or too many to die out."""
    while (going := (cases > 0) & (cases < 100)).any():
        cases[going] = next_generation(cases[going])
    return cases > 0


@pytest.mark.parametrize("number", range(6))
def test_chapter_13s_search_from_a_rough_start(number):
    data, keys = students("assignment4", 6)[number]
    weeks = np.arange(1, 13)

    def cost(a, log_k, b, c=0):
        m, k = np.exp(a + b * weeks + c * np.maximum(weeks - 7, 0)), np.exp(log_k)
        return -stats.nbinom.logpmf(data.weekly_cases, k, k / (k + m)).sum()

    def search(start, *held):
        return optimize.minimize(lambda x: cost(*x, *held), start, method="Nelder-Mead")

    steady = search(search([3, 2, 0.3]).x)
    bent = search(search([3, 2, 0.3, 0]).x)
    assert keys["doubling_time"].accepts(round(7 * np.log(2) / steady.x[2], 2))
    assert keys["aic_difference"].accepts(round(2 * (steady.fun - bent.fun) - 2, 2))

    def excess(b):
        return 2 * (search(steady.x[:2], b).fun - steady.fun) - 12 * np.log(1 + 2.228**2 / 10)

    rate = optimize.brentq(excess, steady.x[2], steady.x[2] + 0.2, xtol=1e-4) / 7
    lags, mean = np.arange(1, 60), data.generation_days
    w = stats.gamma.pdf(lags, (mean / 3) ** 2, scale=9 / mean)
    assert keys["highest_r"].accepts(round(1 / (w @ np.exp(-rate * lags)), 3))


@pytest.mark.parametrize("number", range(10))
def test_the_province_by_allocate_and_by_differential_equations(number):
    data, keys = students("assignment4", 10)[number]
    province = sr.Contacts(data.survey, data.people, ages=[0, 5, 18], rows="participant")

    def plan(doses, reach):
        terms = {"take": 0.95, "reach": reach, "strategy": "pro rata"}
        return sr.allocate(province, data.r0, 1 - data.susceptible, doses, **terms)

    assert plan(keys["school_doses"].right, [0, 1, 0]).effective_r == pytest.approx(1)
    C = province.matrix.to_numpy()

    def change(state, t):  # time is in infectious periods
        S, I = state.reshape(2, 3)
        new = data.r0 / sr.spectral_radius(C) * S * (C @ (I / data.people))
        return np.append(-new, new - I)

    for name, group in ("young", 0), ("school", 1):
        S = data.susceptible * (data.people - 0.95 * data.stock * np.eye(3)[group])
        left = integrate.odeint(change, [*S, 0, 1, 0], [0, 100, 400])[-1, :3]
        assert keys[f"admitted_{name}_plan"].accepts((S - left) @ data.admitted)


def test_the_export_as_chapter_16_reads_and_fits_it(tmp_path):
    lags = np.arange(1, 5 * 11.7)
    w = stats.gamma.pdf(lags, (11.7 / 3) ** 2, scale=9 / 11.7)

    def line(district):
        cases = sr.read_cases(tmp_path / "export.csv", where={"District": district}, counts="new")
        counts = cases["cases"].to_numpy(dtype=float, na_value=np.nan)
        middle, seen = cases["days"].to_numpy().cumsum() - 3.5, counts > 0
        return np.polyfit(middle[seen], np.log(counts[seen] / 7), 1, w=np.sqrt(counts[seen]))

    for data, keys in students("assignment5", 10):
        (tmp_path / "export.csv").write_text(data.export)
        assert keys["province_r"].accepts(round(1 / (w @ np.exp(-line("Total")[0] * lags)), 3))
        daily = [np.exp(np.polyval(line(name), 14.5 * 7)) for name in ("Harbour", "Upland")]
        assert keys["week_24"].accepts(7 * sum(daily))


@pytest.mark.parametrize("number", range(2))
def test_the_household_and_the_valley_by_simulation(number):
    data, keys = students("assignment5", 2)[number]
    rng = np.random.default_rng(5)
    rates, start = {"beta": data.beta, "gamma": 0.2}, {"S": 2, "I": 1, "R": data.household - 3}
    ends = sr.gillespie(sr.sir("day"), rates, start, [0, 1000], runs=RUNS, rng=rng)
    assert share_agrees(ends["S"].loc[1000] == 0, keys["both_children"])

    def next_generation(cases):
        free = rng.binomial(cases, 1 - data.isolated)
        return rng.poisson(rng.gamma(free * data.k, data.r_e / data.k))

    third = next_generation(next_generation(next_generation(np.ones(RUNS, int))))
    assert share_agrees(third == 0, keys["extinct_early"])
    major = takes_off(rng.poisson(data.arrivals, RUNS), next_generation)
    assert share_agrees(major, keys["outbreak_in_a_year"])


@pytest.mark.parametrize("number", range(2))
def test_the_college_by_simulation(number):
    data, keys = students("assignment6", 2)[number]
    rng = np.random.default_rng(6)
    daily = data.college_r0 / 5 * (1 - 0.97 * data.coverage)
    major = takes_off(rng.poisson(5 * daily, RUNS), lambda cases: rng.poisson(3 * daily * cases))
    assert share_agrees(major, keys["major_outbreak"])

    cases, further = rng.poisson(5 * daily, RUNS), np.zeros(RUNS)
    daily -= data.college_r0 / 5 * (1 - data.coverage) * 0.93 * keys["acceptance"].right / 100
    while cases.any():
        further += cases
        cases = rng.poisson(3 * daily * cases)
    assert abs(further.mean() - data.target) < 4 * stats.sem(further)


def test_the_borderline_k_by_chapter_18s_coarse_grid():
    r_e = np.arange(0.001, 3, 0.001)

    def beyond_one(k, C, m):
        log_likelihood = (C - m) * np.log(r_e) - (k * C + C - m) * np.log(k + r_e)
        return r_e[log_likelihood > log_likelihood.max() - 1.92][-1] - 1

    for data, keys in students("assignment6", 300):
        totals = data.chains.sum(), len(data.chains)
        k = optimize.brentq(beyond_one, 0.02, 5, args=totals, xtol=1e-5)
        assert keys["borderline_k"].accepts(float(f"{k:.3g}"))


def test_the_hostel_and_the_storm_by_the_package():
    flows = {
        "infection": sr.Flow("S", "E", "beta * (H + I) * S / N", infection=True),
        "hiding": sr.Flow("E", "H", "h * E / days"),
        "showing": sr.Flow("E", "I", "(1 - h) * E / days"),
        "recovery": sr.Flow("H", None, "H / 5"),
        "removal": sr.Flow("I", None, "I / 5 + delta * I"),
    }
    model = sr.Model(["S", "E", "H", "I"], flows, infected=["E", "H", "I"], time_unit="day")
    for data, keys in students("exam", 10):
        rates = {"beta": data.beta, "h": data.hiding, "days": data.latent_days}
        rates |= {"delta": data.isolation, "N": 1e12}
        state = {"S": 1e12 * data.susceptible}
        assert keys["hostel_r"].accepts(sr.r0(model, rates, state=state))
        cases = sr.simulate(model, rates, state | {"E": 1}, [0, 60, 80])["I"]
        assert keys["doubling_time"].accepts(20 / np.log2(cases[80] / cases[60]))

        rates, years = {"beta": 0, "gamma": 1, "mu": data.births}, data.pulse_years
        pulses = sr.Pulses(years * np.arange(1, 21), data.pulse_coverage)
        run = sr.simulate(
            sr.sir("year", births=True), rates, {"S": 1}, [0, 22 * years], pulses=pulses
        )
        assert keys["after_storm"].accepts(data.r0 * run["S"].iloc[-1])


@pytest.mark.parametrize("number", range(2))
def test_the_festival_by_simulation(number):
    data, keys = students("exam", 2)[number]
    rng = np.random.default_rng(7)

    def next_generation(cases):
        going = rng.binomial(cases, data.attending)
        return rng.poisson(going * data.crowd_mean + (cases - going) * data.quiet_mean)

    major = takes_off(np.full(RUNS, data.travellers), next_generation)
    assert share_agrees(major, keys["major_outbreak"])

    cases, size = np.ones(RUNS, int), np.zeros(RUNS)
    for _ in range(data.alert_size):
        size += cases
        cases = rng.poisson(data.quiet_mean * cases)
    assert share_agrees(size >= data.alert_size, keys["large_chain"])


def test_the_survey_on_a_grid():
    shares = np.linspace(0, 1, 100_001)
    for data, keys in students("exam", 20):
        likelihood = stats.binom.pmf(data.not_immune, data.tested, shares)
        above = likelihood[data.r0 * shares > 1].sum() / likelihood.sum()
        assert keys["above_threshold"].accepts(round(above, 3))
