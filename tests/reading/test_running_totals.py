"""Running totals: asking about them, joining places, and taking differences."""

import pytest
from case_files import FILES, counts, each, is_noted, is_read, is_refused, notes

import sarampo as sr

RISING = "day,cases|1,1|2,3|3,7|4,12|5,20|6,21"

# fmt: off
READ = [
    (RISING, {"counts": "cumulative"}, [1, 2, 4, 5, 8, 1]),
    (RISING, {"counts": "cumulative", "start": 4}, [5, 8, 1]),
    (RISING, {"counts": "new"}, [1, 3, 7, 12, 20, 21]),
    ("day,n|1,1|2,3|3,|4,9|5,10", {"counts": "cumulative"}, [1, 2, 3, 3, 1]),
    ("day,n|1,6|2,5|3,7|4,10|5,14", {}, [6, 5, 7, 10, 14]),
    ("day,n|1,0|2,1|3,3|4,3|5,3", {}, [0, 1, 3, 3, 3]),
    ("day,n|1,1|3,2|4,2|6,3|7,7", {"absent": "zero"}, [1, 0, 2, 2, 0, 3, 7]),
    ("Cases in 2024 to date|day,n|1,2|2,5|3,9", {}, [2, 5, 9]),
    ("date,n|2019-01-06,900|2019-01-13,1|2019-01-20,10|2019-01-27,12", {"counts": "cumulative", "start": "2019-01-20"}, [9, 2]),
    ("day,n|1,4|2,9|3,8|4,10", {"counts": "cumulative"}, [4, 4, 0, 2]),
    ("month,ytd|2019-11,40|2019-12,49|2020-01,2|2020-02,5", {"counts": "cumulative"}, [40, 9, 2, 3]),
    ("day,town,n|1,A,1|1,B,1|2,A,4|3,A,5|3,B,5", {"counts": "cumulative", "add": True}, [2, 5, 3]),
    ("date,n|2019-01-05,7|2019-01-09,11|2019-01-16,25|2019-01-19,28", {"counts": "cumulative", "group": "week"}, [7, 10, 11]),
    ("day,n|1,2|2,10|3,|4,14", {"counts": "cumulative", "blank": "zero"}, [2, 8, 2, 2]),
    ("day,n|1,|2,3|3,-|4,5", {"counts": "cumulative", "blank": "zero", "absent": "zero"}, [0, 3, 1, 1]),
    ("month,n|2024-12,285|2025-01,-|2025-02,3", {"counts": "cumulative", "absent": "zero"}, [285, 0, 3]),
    ("month,ytd|2024-11,3|2024-12,4|2025-01,10|2025-02,19", {"counts": "cumulative"}, [3, 1, 10, 9]),
    ("month,n|2024-11,3|2024-12,4|2025-01,10|2025-02,19", {"counts": "cumulative"}, [3, 1, 6, 9]),
    ("month,n|2024-10,40|2024-11,49|2025-02,6|2025-03,9", {"counts": "cumulative"}, [40, 9, None, 3, 3, 3]),
    ("day,a,b|1,2,|2,6,1|3,9,4", {"counts": "cumulative", "add": True, "column": "*"}, [2, 5, 6]),
    ("day,site,n|1,1,2|1,2,1|2,1,5|2,2,4", {"counts": "cumulative", "column": "n", "add": True}, [3, 6]),
    ("date,n|2025-01-01,x|2025-01-04,7|2025-01-08,11|2025-01-15,25|2025-01-18,28", {"counts": "cumulative", "group": "week", "start": "2025-01-05"}, [10, 11]),
]
REFUSED = [
    (RISING, {}, "--counts cumulative"),
    ("day,cum_cases|1,4|2,9", {}, "--counts cumulative"),
    ("date,n|2019-01-06,900|2019-01-13,90|2019-01-20,910", {"counts": "cumulative"}, "Line 3.*too far for a revision"),
    ("day,n|1,3|2,9|3,|4,20|5,31|6,|7,40|8,44", {"blank": "zero"}, "running total"),
    ("day,n|1,3|2,9|5,20|6,31|9,40|10,44", {"absent": "zero"}, "running total"),
    ("day,n|1,1|2,1|3,5|4,5|5,9|6,9|7,9", {}, "running total"),
    ("year,Aug,Sep,Oct,Nov,Dec|2023,5,9,14,20,22|2024,8,9,19,30,31", {"absent": "missing"}, "running total"),
    ("day,n|1,0|2,2|3,2|4,2|5,2|6,2|7,2|8,6", {}, "running total"),
    ("day,n|1,3|2,11|3,30|4,29|5,55|6,71|7,77|8,79", {}, "running total"),
    ("Cumulative cases|day,n|1,2|2,9|3,15", {}, "running total"),
    ("day,what,n|1,cumul,2|2,cumul,9|3,cumul,15|1,new,2", {"where": {"what": "cumul"}}, "running total"),
    ("day,n|1,2|2,6|3,12|4,0", {"counts": "cumulative"}, "Line 5.*too far for a revision"),
    ("day,n|1,2|2,15|3,11|4,6|5,3|6,1", {"counts": "cumulative"}, "--counts new"),
    ("day,n|1,2|1,3|2,6", {"counts": "cumulative"}, "delete one, or choose rows with --where, or name their places"),
    ("date,n|2020-03-01 09:00,10|2020-03-01 17:00,12|2020-03-02 09:00,20|2020-03-02 17:00,22", {"counts": "cumulative", "add": True}, "is repeated"),
    ("month,n|2019-05,10|2019-06,40|2019-07,3|2019-08,900", {"counts": "cumulative"}, "too far for a revision"),
]
NOTED = [
    ("day,n|1,1|2,5|3,3|4,9|5,14", {}, "--counts cumulative"),
    ("day,total_cases|1,2|2,9|3,15", {}, "--counts cumulative"),
    ("day,n|1,4|2,3|3,12|4,20|5,18|6,29|7,44|8,61", {}, "--counts cumulative"),
    ("year,Aug,Sep,Oct,Nov,Dec|2023,5,9,14,20,22|2024,1,4,,,", {"absent": "missing"}, "--counts cumulative"),
    ("day,n|1,2|2,10|3,8", {"counts": "cumulative", "end": "2"}, "after --to is not applied"),
    ("day,town,n|1,A,2|2,A,6|2,B,40", {"counts": "cumulative", "add": True}, "do not all cover the same periods"),
]
PLACES = [
    ("day,area,n|1,A,3|1,B,10|2,A,5|2,B,14|3,A,9|3,B,20|4,A,11|4,B,31", {}, [13, 6, 10, 13]),
    ("day,area,n|1,A,3|1,B,3|2,B,14|2,A,2|3,A,9|3,B,20|4,B,31|4,A,11", {}, [6, 10, 13, 13]),
    ("day,state,county,n|1,FL,Lee,1|1,TX,Lee,20|1,TX,Clay,4|2,FL,Lee,2|2,TX,Lee,25|2,TX,Clay,6", {}, [25, 8]),
    ("day,n|1,3|1,3|2,5|2,5|3,9|3,9", {}, [3, 2, 4]),
    ("day,area,n|1,St. Louis,30|1,Clay,1|2,St Louis,32|2,Clay,2", {}, [31, 3]),
    ("day,area,n|1,Kara,30|1,Clay,1|2,Kara North,20|2,Kara South,14|2,Clay,1", {}, [31, 4]),
    ("day,area,n|1,A,3|1,B,4|2,A and B,9", {}, [7, 2]),
    ("day,area,n|1,Clark,2|1,Unassigned,6|2,Clark,11|2,Unassigned,0", {}, [8, 3]),
    ("day,area,n|1,Clark,2|1,Unassigned,6|2,Clark,11|3,Clark,11|3,Unassigned,1", {}, [8, 3, 1]),
    ("day,status,n|1,confirmed,2|1,probable,7|2,confirmed,9|2,probable,3", {}, [9, 3]),
    ("day,area,n|1,A,30|1,B,1|2,B,4|2,C,2", {}, [31, 5]),
    ("day,area,n|1,A,3|1,B,1|2,B,4|2,C,5", {}, [4, 8]),
    ("month,area,n|2018-11,A,30|2018-12,A,40|2019-01,A,2|2019-01,B,30", {}, [30, 10, 32]),
    ("month,area,n|2018-12,A,100|2018-12,B,70|2019-01,A,200|2019-01,B,2", {}, [170, 102]),
    ("day,sex,n|1,F,10|1,Unknown,4|2,F,20|3,F,30|3,Unknown,8|4,F,40|4,Unknown,NA", {}, [14, 12, 12, 10]),
    ("date,ytd|2019-12-23,0|2019-12-30,3|2020-01-06,7|2020-01-13,12", {}, [0, 3, 4, 5]),
    ("day,n|1,3|2,12|2,12|3,14", {}, [3, 9, 2]),
    ("month,Season YTD|2018-11,3|2018-12,12|2019-01,33", {}, [3, 9, 21]),
    ("date,ytd|2019-12-23,53|2019-12-30,55|2020-01-06,4|2020-01-13,9", {}, [53, 2, 4, 5]),
    ("day,n|1,2|2,12|3,0|4,90|5,3000", {}, [0, 0, 0, 90, 2910]),
]
# fmt: on


test_is_read = is_read(READ)
test_is_refused = is_refused(REFUSED)
test_is_noted = is_noted(NOTED)


@each(PLACES)
def test_running_totals_are_added_before_they_are_judged(read, text, options, expected):
    table = read(text, counts="cumulative", add=True, **options)
    assert counts(table) == expected and table.attrs["balance"]["held"] == sum(expected)


def test_a_deep_early_revision_does_not_hide_a_running_total(read):
    totals = [6, 2, 12, 0, 0, 0, 0, 0, 0, 0, 0, 0, *range(16, 9000, 700)]
    with pytest.raises(ValueError, match="running total"):
        read("day,n|" + "|".join(f"{day},{n}" for day, n in enumerate(totals, start=1)))


def test_a_running_total_that_loses_its_accent_is_counted_once(read):
    text = "day,town,n|1,Belém,3|2,Belém,7|3,Belem,12|4,Belem,13"
    assert read(text, by="town", counts="cumulative")["Belém"].tolist() == [3, 4, 5, 1]


@each(
    [
        ("day,n|1,3|1,10|2,5|2,14|3,9|3,20|4,11|4,31", {}, [13, 6, 10, 13]),
        ("day,n|1,3|1,3|2,14|2,2|3,9|3,20|4,31|4,11", {}, [6, 10, 13, 13]),
        ("day,county,n|1,Lee,1|1,Lee,20|1,Clay,4|2,Lee,2|2,Lee,25|2,Clay,6|3,Lee,4|3,Lee,26|3,Clay,9", {}, [25, 8, 6]),
        ("date,n|2024-01-01,3|2024-01-01,10|2024-01-02,5|2024-01-02,14|2024-01-03,9|2024-01-03,20|2024-01-04,11|2024-01-04,31", {"start": "2024-01-03"}, [10, 13]),
        ("day,n|1,3|1,3|2,5|2,5|3,9|3,9", {}, [3, 2, 4]),
    ],
)  # fmt: skip
def test_running_totals_with_no_label_of_their_own(read, text, options, expected):
    assert counts(read(text, counts="cumulative", add=True, **options)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "day,n|1,3|1,5|2,6|2,9|3,12|3,14|4,14|4,20",  # Two bulletins a day.
        "day,n|1,3|1,5|2,4|2,9|3,12|3,14|4,14|4,20",  # The same, with a revision.
        "day,n|1,3|2,9|2,8|3,12|4,14",  # One correction.
        "day,n|1,3|1,10|2,5|2,14|3,9|3,20|4,NA|4,31",  # Nothing says whose total is missing.
    ],
)
def test_several_bulletins_in_a_period_are_not_added(read, text):
    with pytest.raises(ValueError, match="is repeated"):
        read(text, counts="cumulative", add=True)


def test_one_place_that_collapses_within_a_sum_is_named(read):
    table = read("day,area,n|1,A,100|1,B,70|2,A,200|2,B,0", counts="cumulative", add=True)
    assert "'b' fall to less than half" in notes(table)


def test_each_running_total_in_other_rows_is_in_the_balance(read):
    path = read.path("day,state,county,n|1,X,A,2|1,Y,B,1|1,Y,C,1|2,X,A,5|2,Y,B,4|2,Y,C,6")
    balance = sr.read_cases(path, counts="cumulative", where={"state": "X"}).attrs["balance"]
    assert (balance["kept"], balance["other_rows"]) == (5, 10)


def test_a_backlog_is_counted_but_is_no_period_of_an_estimate():
    table = sr.read_cases(FILES / "total_first_period.csv", counts="cumulative")
    assert table["cases"].iloc[0] == 400
    assert sr.fit_outbreak(table).data.iloc[0] == 30
    assert sr.estimate_r(table).periods["cases"].isna().tolist() == [True] + [False] * 8
    assert sr.fit_outbreak(table.iloc[1:]).data.iloc[0] == 30
