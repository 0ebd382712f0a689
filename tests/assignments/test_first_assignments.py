"""What the questions and rubrics of assignments 1 to 3 take for granted, and other methods."""

import numpy as np
import pytest
from marked_work import IDENTIFIERS, assignment

import sarampo as sr

pytestmark = pytest.mark.slow


def students(name, number=None):
    work = assignment(name)
    return [(work.data(each), work.keys(each)) for each in IDENTIFIERS[:number]]


def test_the_port_is_as_its_story_says():
    for data, keys in students("assignment1"):
        assert keys["susceptibles"].right > 1000 and keys["doses"].right < data.people
        assert 0.1 * data.r0 > 1 and data.weekly_cases.min() > 0


def test_the_island_is_as_its_story_says():
    for data, keys in students("assignment2"):
        assert keys["r_e"].right > 1
        assert data.r0 * (1 - 0.85 * data.first_dose) > 1
        assert keys["school_campaign"].right < 93 and keys["second_dose"].right < 98


def test_isolation_at_the_rash_never_suffices_in_the_mining_town():
    for data, _ in students("assignment3"):
        assert data.susceptible * data.prodrome_beta * data.prodrome_days > 1


def test_the_books_own_functions_and_a_plain_loop_pass():
    for data, keys in students("assignment1", 20):
        S, I = data.camp_susceptible * data.camp_people, data.camp_infectious
        step, path = 0.005, []
        for _ in range(12_000):
            path.append((S, I))
            infections = data.r0 / 13 * S * I / data.camp_people
            S, I = S - step * infections, I + step * (infections - I / 13)
        S, I = np.transpose(path)
        assert keys["peak"].accepts(I.max())
        assert keys["second_week"].accepts(S[1400] - S[2800])
    for data, keys in students("assignment3"):
        mu, gamma = 1 / data.life_years, 365 / 13
        rates = {"beta": data.r0 * (gamma + mu), "gamma": gamma, "mu": mu}
        assert keys["longest_interval"].accepts(sr.longest_interval(rates, data.national))
