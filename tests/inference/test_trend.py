"""R now, the direction of cases, and the correction for late reports."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sarampo as sr
from benchmarks import trend as benchmark
from sarampo.inference.renewal.delays import from_line_list
from sarampo.inference.renewal.estimate import tested_trend as trend_of

DAYS = np.arange(140)


def by(frequency, counts):
    periods = pd.period_range("2024-01-01", periods=len(counts), freq=frequency)
    return pd.Series(np.round(counts), periods)


def weekly(daily):
    return by("W", daily.reshape(-1, 7).sum(axis=1))


def late(daily, mean):
    return daily * stats.gamma(2, scale=mean / 2).cdf(DAYS[::-1] + 0.5)


def codes(result):
    return {warning.code for warning in result.warnings}


@pytest.mark.parametrize("periods", [weekly, lambda daily: by("D", daily)], ids=["weeks", "days"])
def test_a_told_delay_restores_r_and_the_missing_cases(periods):
    daily = 20 * 2 ** (DAYS / 20)
    final = sr.estimate_r(periods(daily), delay_days=0)
    result = sr.estimate_r(periods(late(daily, 14)), delay_days=14)
    assert result.now["estimate"] == pytest.approx(final.now["estimate"], rel=0.02)
    assert result.now["trend"] == "rising"
    assert 7 <= (final.now["refers_to"] - result.now["refers_to"]).days <= 14
    assert result.by_period.iloc[-1].isna().all()
    nowcast = result.periods["cases"] + result.periods["to_come"]
    np.testing.assert_allclose(nowcast, final.periods["cases"], rtol=0.04)


def test_a_told_mean_is_enough_when_the_delay_hardly_varies():
    daily = 20 * 2 ** (DAYS / 20) * stats.norm(12, 2).cdf(DAYS[::-1] + 0.5)
    now = sr.estimate_r(by("D", daily), delay_days=12).now
    assert now["lower"] < 1.5 < now["upper"] and now["trend"] == "rising"


def test_an_unknown_delay_is_not_read_as_a_fall():
    result = sr.estimate_r(weekly(late(20 * 2 ** (DAYS / 60), 21)))
    assert result.now["upper"] < 1 and result.now["trend"] == "unclear"
    assert "--delay-days" in next(w.message for w in result.warnings if w.code == "incomplete")


def test_a_recent_fall_is_claimed_only_of_complete_counts():
    counts = by("W", [500] * 10 + [400, 300, 220, 150])
    assert sr.estimate_r(counts).now["trend"] == "unclear"
    assert sr.estimate_r(counts, delay_days=0).now["trend"] == "falling"


@pytest.mark.parametrize(("factor", "direction"), [(1.2, "rising"), (0.8, "falling")])
def test_a_long_rise_or_fall_needs_no_delay_and_no_warning(factor, direction):
    result = sr.estimate_r(by("W", 1000 * factor ** np.arange(14)))
    assert result.now["trend"] == direction and "incomplete" not in codes(result)


def test_the_slope_is_that_of_a_regression_on_eight_weeks():
    counts = np.random.default_rng(1).negative_binomial(30, 0.05, 20)
    line = stats.linregress(7 * np.arange(8), np.log(counts[-8:] + 0.5))
    assert trend_of(sr.estimate_r(by("W", counts))).growth_rate == pytest.approx(line.slope)


@pytest.mark.parametrize("halving", [30, np.inf])
def test_weekdays_do_not_bias_r(halving):
    smooth = 1000 * 0.5 ** (DAYS / halving)
    patterned = smooth * np.resize([2, 1.25, 1.25, 1.25, 1.25, 0, 0], len(DAYS))
    plain, found = (
        sr.estimate_r(by("D", daily), generation_days=2.8, generation_sd=1.3)
        for daily in (smooth, patterned)
    )
    ratio = found.by_period["estimate"] / plain.by_period["estimate"]
    assert ratio[21:].mean() == pytest.approx(1, abs=0.005)
    # In a falling series the window's first day weighs most, which leaves a small weekly ripple.
    np.testing.assert_allclose(ratio[21:], 1, atol=0.05)
    assert found.now["trend"] == ("falling" if halving == 30 else "unclear")


def test_scatter_widens_the_interval_and_leaves_the_estimate():
    counts = by("W", np.random.default_rng(2).negative_binomial(3, 0.01, 40))
    wide, plain = (sr.estimate_r(counts, window=each).by_period[5:] for each in (None, 1))
    np.testing.assert_allclose(wide["estimate"], plain["estimate"])
    assert (wide["upper"] > plain["upper"]).all()


def test_a_holiday_dip_is_no_fall():
    counts = np.random.default_rng(6).normal(400, 35, 63)
    counts[-7:-3] *= [0.85, 0.7, 0.55, 0.8]
    assert sr.estimate_r(by("D", counts), delay_days=0).now["trend"] == "unclear"


def test_two_low_weeks_at_the_start_are_no_rise():
    """However deep it is, such a step gives a slope of 2.83 standard errors."""
    counts = [500] * 3 + [300] * 2 + [500] * 6
    assert stats.linregress(np.arange(8), np.log(counts[-8:])).pvalue < 0.05
    assert sr.estimate_r(by("W", counts), delay_days=0).now["trend"] == "unclear"


@pytest.mark.parametrize("periods", [weekly, lambda daily: by("D", daily)], ids=["weeks", "days"])
@pytest.mark.parametrize("told", [14, None])
def test_incomplete_weeks_that_are_already_too_high_belie_a_fall(periods, told):
    falling = 2000 * 0.5 ** (DAYS / 25)
    turned = falling * np.where(DAYS < 126, 1, 2.5)
    for daily, direction in (falling, "falling"), (turned, "unclear"):
        assert sr.estimate_r(periods(late(daily, 14)), delay_days=told).now["trend"] == direction


def test_with_an_unknown_delay_a_fall_is_measured_without_the_last_three_weeks():
    trend = trend_of(sr.estimate_r(weekly(late(2000 * 0.5 ** (DAYS / 25), 7))))
    assert trend.end == len(DAYS) - 21
    assert trend.growth_rate == pytest.approx(-np.log(2) / 25, rel=0.02)


def test_a_rise_that_has_just_ended_is_not_called_a_rise():
    counts = by("W", [*(100 * 1.5 ** np.arange(10)), 1900])
    result = sr.estimate_r(counts, delay_days=0)
    assert result.now["upper"] < 1 and result.now["trend"] == "unclear"


@pytest.mark.parametrize(("counts", "delay"), [([1, 0, 2, 1], 0), ([7], None), ([50, 90, 70], 300)])
def test_now_is_missing_where_too_little_is_known(counts, delay):
    result = sr.estimate_r(by("W", counts), delay_days=delay)
    assert result.now.drop("trend").isna().all() and result.now["trend"] == "unclear"
    assert "R now: no estimate" in repr(result)


def test_the_delay_of_a_growing_outbreak_allows_for_right_truncation():
    rng = np.random.default_rng(3)
    ages = np.repeat(DAYS, rng.poisson(3000 * 0.5 ** (DAYS / 10)))
    delays = rng.geometric(1 / 11, len(ages)) - 1
    known = delays <= ages
    truth = stats.geom.cdf(np.arange(30) + 1, 1 / 11)
    assert np.mean(delays[known] <= 7) > truth[7] + 0.15
    np.testing.assert_allclose(from_line_list(ages[known], delays[known])[:30], truth, atol=0.04)


def test_the_delay_follows_weekly_batches():
    """Each week's cases are all reported on one day, which was three days ago."""
    ages = np.repeat(DAYS[3:], 100)
    within = from_line_list(ages, (ages - 3) % 7)
    assert within[:3].max() < 0.02 and within[3:].min() > 0.98


def test_a_young_line_list_shows_no_delay():
    assert from_line_list(np.repeat(np.arange(5, 12), 30), np.full(210, 5)) is None


@pytest.mark.slow
def test_level_series_are_seldom_given_a_direction():
    found = pd.DataFrame([benchmark.experiment(setting, 12) for setting in benchmark.LEVEL])
    assert (found["rising"] + found["falling"]).mean() <= 10
