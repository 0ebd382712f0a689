"""How often `estimate_r` states a direction, and the right one, on series from another model.

The replay of the Moissala line list needs the folder that SARAMPO_OUTSIDE_DATA names.
"""

import json
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from click.testing import CliRunner
from tqdm import tqdm

import sarampo as sr
from sarampo.cli import main
from sarampo.inference.renewal.delays import Delay, from_line_list
from sarampo.inference.renewal.generation import generation_weights
from sarampo.inference.renewal.series import read_series

from ._reports import Reports, Setting, simulate

SERIES = 200
MOISSALA = "moissala_simulated_line_list.csv"
MEASLES = generation_weights(None, None, None, plain=False)

# A direction may be stated for at most 10 % of these.
LEVEL = [
    Setting("daily, with a weekday pattern", 1, "D", weekdays=True),
    Setting("daily, with a holiday of a week", 1, "D", 2000, weekdays=True, holiday=7),
    Setting("daily, with a holiday of two weeks", 1, "D", 2000, holiday=14),
    Setting("monthly, noisy", 1, "M", days=366, shared_size=10),
    Setting("weekly, 12 days late, told", 1, delay=12),
    Setting("weekly, 15 cases a week", 1, weekly_cases=15, told="no"),
    Setting("daily, erratic, not told", 1, "D", 1000, daily_size=2, weekdays=True, told="no"),
    Setting("weekly, wandering by chance", 1, weekly_cases=500, branching=True, daily_size=30),
    Setting("monthly, 20 days late, told", 1, "M", days=366, shared_size=20, delay=20),
    Setting(
        "daily, closed at weekends, line list",
        1,
        "D",
        delay=4,
        told="list",
        closed_at_weekends=True,
    ),
]
# At most 2 % of these may be called falling.
LATE = [
    Setting("weekly, 14 days late, not told", 1.5, delay=14, told="no"),
    Setting("daily, 10 days late, not told", 1.2, "D", weekdays=True, delay=10, told="no"),
    Setting("weekly, 14 days late, told", 1.2, delay=14),
    Setting("weekly, 21 days late with a long tail, not told", 1.1, delay=21, shape=1, told="no"),
    Setting("monthly, 14 days late, not told", 1.1, "M", days=366, delay=14, told="no"),
    Setting("daily, 20 days late, told 10", 1.2, "D", delay=20, told="half"),
    Setting("daily, delay growing threefold, line list", 1.2, "D", delay=15, drift=3, told="list"),
]
# At least 80 % of these must get the right direction.
CLEAR = [
    replace(setting, R=R)
    for setting in [
        Setting("weekly, complete", 1, shared_size=30),
        Setting("weekly, 12 days late, told", 1, delay=12),
        Setting("daily, with a weekday pattern, 7 days late, told", 1, "D", weekdays=True, delay=7),
        Setting("daily, almost exactly 12 days late, told", 1, "D", delay=12, shape=50),
        Setting("daily, 10 days late, line list", 1, "D", delay=10, told="list"),
        Setting("weekly, 10 days late with a long tail, told", 1, delay=10, shape=0.8),
        Setting("weekly, 9 days late give or take 3, told", 1, delay=9, shape=9),
        Setting("monthly, 10 days late, told", 1, "M", days=182, delay=10),
        Setting(
            "weekly, closed at weekends, delay doubling, line list",
            1,
            delay=14,
            drift=2,
            told="list",
            closed_at_weekends=True,
        ),
    ]
    for R in (1.3, 0.7)
]
# R crossed 1 a few weeks ago. The old direction is wrong, and "unclear" is not.
TURNED = [
    Setting("weekly, 1.5 until three weeks ago", 0.7, earlier_r=1.5, turned=21),
    Setting("weekly, 1.5 until two weeks ago", 0.7, earlier_r=1.5, turned=14),
    Setting("weekly, 0.7 until three weeks ago", 1.5, earlier_r=0.7, turned=21),
]
# The same with late reports. Where nobody gives the delay, a turn two weeks old is still hidden.
TURNED_AND_LATE = [
    Setting(
        f"weekly, 0.7 until {weeks} weeks ago, {delay} days late, {'not ' * (told == 'no')}told",
        1.5,
        earlier_r=0.7,
        turned=7 * weeks,
        delay=delay,
        told=told,
    )
    for weeks, delay, told in [(2, 10, "no"), (3, 10, "no"), (2, 14, "mean")]
]
# These played no part in choosing the method or its constants.
HELD_OUT = {
    "Level": [
        Setting("weekly, ten days' holiday that loses 80 %", 1, holiday=10, holiday_share=0.2),
        Setting("daily, two weeks' holiday, line list", 1, "D", holiday=14, delay=6, told="list"),
    ],
    "Late": [
        Setting(
            "weekly, a week's holiday, 12 days late, not told", 1.1, holiday=7, delay=12, told="no"
        ),
    ],
    "Clear": [
        Setting("daily, a week's holiday, 5 days late, told", 1.3, "D", holiday=7, delay=5),
        Setting("weekly, 7 days late, not told", 0.7, delay=7, told="no"),
        Setting("weekly, complete, not told", 0.7, told="no"),
    ],
    "Turned": [
        Setting(
            "daily, 0.8 until 18 days ago, 10 days late, line list",
            1.4,
            "D",
            earlier_r=0.8,
            turned=18,
            delay=10,
            told="list",
        ),
        Setting(
            "weekly, 1.5 until two weeks ago, 14 days late, told",
            0.7,
            earlier_r=1.5,
            turned=14,
            delay=14,
        ),
    ],
}


def estimate(setting: Setting, reports: Reports) -> sr.RenewalEstimate:
    if setting.told != "list":
        told = {"mean": setting.delay, "half": setting.delay / 2, "no": None}[setting.told]
        return sr.estimate_r(reports.counts, delay_days=told)
    within = from_line_list(reports.ages, reports.delays)
    delay = None if within is None else Delay(within)
    return sr.RenewalEstimate(read_series(reports.counts, None), MEASLES, None, delay)


def experiment(setting: Setting, series: int = SERIES, seed: int = 2024) -> dict[str, float]:
    """Percentages of the series, and the median of R now."""
    rng = np.random.default_rng(seed)
    found = pd.DataFrame([estimate(setting, simulate(setting, rng)).now for _ in range(series)])
    return {
        "rising": 100 * (found["trend"] == "rising").mean(),
        "falling": 100 * (found["trend"] == "falling").mean(),
        "covered": 100 * ((found["lower"] <= setting.R) & (found["upper"] >= setting.R)).mean(),
        "median": found["estimate"].median(),
    }


def rt(*arguments: object) -> dict:
    words = ["rt", *map(str, arguments), "--json"]
    return json.loads(CliRunner().invoke(main, words, catch_exceptions=False).stdout)


def replay(path: Path, mondays: pd.DatetimeIndex) -> pd.DataFrame:
    """R now on each day, beside the ``final`` R of the same week from the whole list."""
    reading = path, "--line-list", "--time", "date_debut"
    whole = rt(*reading, "--to", "2023", "--delay-days", 0)
    final = dict(zip(whole["refers_to"], whole["R"], strict=True))
    found = pd.DataFrame(
        rt(*reading, "--reported", "date_consultation", "--as-of", day.date())["now"]
        for day in mondays
    )
    return found.assign(final=found["refers_to"].map(final))


def replay_row() -> dict:
    path = Path(os.environ.get("SARAMPO_OUTSIDE_DATA", "")) / MOISSALA
    row = {
        "work": "The Moissala line list on 34 Mondays",
        "target": "ratio to the final R 0.9 to 1.1, coverage 85 %",
    }
    if not path.exists():
        return row | {"measured": "skipped: the file is not there", "met": None}
    found = replay(path, pd.date_range("2023-03-06", periods=34, freq="7D"))
    ratio = found["estimate"] / found["final"]
    covered = 100 * found["final"].between(found["lower"], found["upper"]).mean()
    return row | {
        "measured": f"median ratio {ratio.median():.2f}, median error "
        f"{100 * (ratio - 1).abs().median():.0f} %, coverage {covered:.0f} %",
        "met": bool(0.9 <= ratio.median() <= 1.1 and covered >= 85),
    }


def row_for(kind: str, setting: Setting) -> dict:
    found = experiment(setting)
    right, wrong = ("rising", "falling") if setting.R > 1 else ("falling", "rising")
    target, met = {
        "Level": ("a direction in at most 10 %", found[right] + found[wrong] <= 10),
        "Late": ("falling in at most 2 %", found["falling"] <= 2),
        "Clear": (f"{right} in at least 80 %", found[right] >= 80),
        "Turned": (f"{wrong} in at most 10 %", found[wrong] <= 10),
    }[kind]
    held_out = setting in HELD_OUT[kind]
    return {
        "work": f"{kind}, R = {setting.R}, {setting.name}{' †' if held_out else ''}",
        "target": target,
        "measured": "rising {rising:.1f} %, falling {falling:.1f} %; R now {median:.2f}, "
        "coverage {covered:.0f} %".format(**found),
        "met": bool(met),
    }


def run() -> list[dict]:
    kinds = {"Level": LEVEL, "Late": LATE, "Clear": CLEAR, "Turned": TURNED + TURNED_AND_LATE}
    trials = [(kind, setting) for kind in kinds for setting in kinds[kind] + HELD_OUT[kind]]
    return [*(row_for(*trial) for trial in tqdm(trials, leave=False)), replay_row()]
