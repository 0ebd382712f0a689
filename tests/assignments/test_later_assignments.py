"""In assignments 4 to 6 and the exam, the story and the rubrics hold for each of 300 students."""

import numpy as np
import pytest
from marked_work import IDENTIFIERS, assignment
from scipy import stats

import sarampo as sr

pytestmark = pytest.mark.slow


def students(name):
    return [assignment(name).data(identifier) for identifier in IDENTIFIERS]


def answers(name, answer):
    keys = [assignment(name).keys(identifier) for identifier in IDENTIFIERS]
    return np.array([key[answer].right for key in keys])


def differs_between_students(verdicts):
    return 0.1 < np.mean(verdicts) < 0.9


@pytest.mark.parametrize("name", ["assignment4", "assignment5", "assignment6", "exam"])
def test_the_best_constant_guess_earns_almost_nothing(name):
    """The best guess is picked with hindsight, and lies at an end of somebody's tolerance."""
    work, shares = assignment(name), {}
    for answer in work.answers:
        keys = [work.keys(identifier)[answer] for identifier in IDENTIFIERS]
        right, tolerance = np.array([(key.right, key.tolerance) for key in keys]).T
        guesses = (right + 0.999 * tolerance)[:, None]
        shares[answer] = (abs(guesses - right) <= tolerance).mean(axis=1).max()
    overall = np.average(list(shares.values()), weights=list(work.points.values()))
    print(f"The best constant guesses earn {overall:.1%}, and at most {max(shares.values()):.1%}")
    assert overall < 0.05 and max(shares.values()) < 0.1, shares


def test_only_some_cities_show_a_slowing():
    gain = answers("assignment4", "aic_difference")
    assert gain.min() > -2.001  # the steady model is a special case of the bent one
    assert differs_between_students(gain > 2) and differs_between_students(gain > 10)


def test_the_stock_is_too_small_and_schools_lower_r_most():
    for data in students("assignment4"):
        province = sr.Contacts(data.survey, data.people, ages=[0, 5, 18], rows="participant")
        left = data.susceptible * (1 - np.diag(0.95 * data.stock / data.people))
        young, school, _ = (province.effective_r(data.r0, 1 - shares) for shares in left)
        assert 1.1 < school < young
        assert data.stock < data.people.min()
    schoolchildren = np.array([data.people[1] for data in students("assignment4")])
    assert all(answers("assignment4", "school_doses") < 0.9 * schoolchildren)
    young = answers("assignment4", "admitted_young_plan")
    assert differs_between_students(young < answers("assignment4", "admitted_school_plan"))


def test_the_coast_seems_to_improve_and_will_not():
    assert all(answers("assignment5", "province_r") < 0.95)
    for identifier in IDENTIFIERS:
        key = assignment("assignment5").keys(identifier)["week_24"]
        one_line = next(iter(key.slips.values()))
        assert key.right > 1.5 * one_line


def test_the_mayor_sees_falling_bars_whether_or_not_r_is_below_one():
    known = np.array([data.reports.sum(axis=1) for data in students("assignment5")])
    assert all(known[:, -2:].mean(axis=1) < known[:, -7:-2].mean(axis=1))
    shape = known[:, -7:].sum(axis=1) + 1
    lower, upper = stats.gamma.interval(0.95, shape, scale=answers("assignment5", "town_r") / shape)
    for verdicts in upper < 1, (lower < 1) & (upper > 1), lower > 1:
        assert differs_between_students(verdicts)


def test_the_college_needs_a_campaign_and_can_meet_its_target():
    for data in students("assignment6"):
        r_e = data.college_r0 * (1 - 0.97 * data.coverage)
        assert 0.6 * r_e > 1.1 and r_e < data.target
    assert all(answers("assignment6", "acceptance") < 95)


def test_only_some_countries_pass_the_test_of_elimination():
    k = answers("assignment6", "borderline_k")
    for verdicts in k < 0.21, (k > 0.21) & (k < 0.32), k > 0.32:
        assert differs_between_students(verdicts)


def test_the_city_has_logarithms_and_lower_transmission_in_the_holidays():
    assert all(data.record["reports"].min() > 0 for data in students("assignment6"))
    assert all(answers("assignment6", "holiday_ratio") < 0.95)
    assert all(answers("assignment6", "honeymoon") > 1)


def test_the_exams_stories_hold_for_everybody():
    assert all(answers("exam", "hostel_r") > 1.1)
    assert all(answers("exam", "critical_coverage") < 100)
    assert all(answers("exam", "child_coverage") < 100)
    assert all(answers("exam", "above_threshold") > 0.05)
    for data, major in zip(students("exam"), answers("exam", "major_outbreak"), strict=True):
        assert data.K[0, 0] > 1 > data.K[1, 1]
        assert data.weekly_cases[8] > 1.3 * data.weekly_cases[7]
        r_e = data.attending * data.crowd_mean + (1 - data.attending) * data.quiet_mean
        assert 1 - r_e**-data.travellers > major + 0.02
        assert data.not_immune / data.tested < 1 / data.r0


def test_the_exams_verdicts_differ():
    floors = np.array([data.hiding * data.susceptible * data.beta * 5 for data in students("exam")])
    assert differs_between_students(floors < 1) and all(abs(floors - 1) > 0.05)
    assert differs_between_students(answers("exam", "critical_coverage") < 95.06)
    assert differs_between_students(answers("exam", "child_coverage") < 55)
    assert differs_between_students(answers("exam", "late_r") < 1)
