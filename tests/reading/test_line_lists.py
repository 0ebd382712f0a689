"""Files with one row for each case, and what passes for one."""

import pandas as pd
import pytest
from case_files import counts, is_noted, is_read, is_refused, notes, run

import sarampo as sr
from sarampo.reading.shared.request import Refusal
from sarampo.reading.steps.delays import read_as_of

# fmt: off
READ = [
    ("id,sex,onset|1,F,45662|2,M,45662.5|3,M,45664", {"line_list": True}, [2, 0, 1]),
    ("id,sex,onset|1,F,05JAN2025:00:00:00|2,M,5 Jan 2025 14h30|3,M,07-Jan-25", {"line_list": True}, [2, 0, 1]),
    ("id,sex,onset|1,F,2025-01-05|2,M,2025-01-06|3,M,05/01", {"line_list": True}, [1, 1]),
    ("id,onset|#A1,2025-01-05|#A2,2025-01-06|#A3,2025-01-06", {"line_list": True}, [1, 2]),
    ("Cas;Sexe;Début|1;F;05/01/2025|2;M;15/01/2025|3;F;16/01/2025|4;M;16/01/2025", {"line_list": True, "where": {"Sexe": "M"}}, [1, 1]),
    ("id,onset,confirmed|1,2025-01-05,5|2,2025-01-06,9|3,2025-01-07,2", {}, [5, 9, 2]),
    ("name,onset date,n|Report A,2019-01-06,3|Report B,2019-01-13,9|Report C,2019-01-20,2", {}, [3, 9, 2]),
    ("case_onset_date,n|2019-01-06,3|2019-01-07,9|2019-01-08,2", {}, [3, 9, 2]),
    ("id,date,sex,n|1,2019-01-06,both,3|2,2019-01-13,both,9|3,2019-01-20,both,2", {}, [3, 9, 2]),
]
REFUSED = [
    ("id,onset,age|1,2019-01-05,4|2,2019-01-05,7", {}, "--line-list"),
    ("onset,age|2019-01-05,4|2019-01-06,7", {}, "--line-list"),
    ("id,sex,seen,tested|1,F,2019-01-05,2019-01-06|2,M,2019-01-05,2019-01-09", {"line_list": True}, "'seen', 'tested'.*--time"),
    ("id,sex,onset|1,F,01/02/2019|2,M,01/02/2019|3,M,03/02/2019", {"line_list": True}, "--dates"),
    (",sex,week,onset,birth year|0,F,1,2025-01-02,1990|1,M,1,2025-01-02,2001|2,M,2,,2011", {}, "--line-list"),
    ("case,onset|1,2025-01-05|2,2025-01-06|3,2025-01-08", {}, "--line-list"),
    ("Cas;Sexe;Âge;Début|1;F;3;15/01/2025|2;M;4;16/01/2025|3;F;1;17/01/2025", {}, "--line-list"),
    ("initials,onset,doses|AB,2025-01-05,1|CD,2025-01-06,0|EF,2025-01-07,2", {}, "--line-list"),
    ("name,sex,age,week,doses|Ann,F,3,1,1|Bo,M,4,1,0|Cy,M,4,2,2", {}, "looks like a line list"),
    ("name,sex,age,onset,cases|Ann,F,3,2025-01-05,1|Bo,M,4,2025-01-05,1", {}, "looks like a line list"),
    ("date,cases|2025-01-05,10|2025-01-06,20", {"line_list": True}, "'cases' seems to hold counts"),
    ("Ann,Lee,F,|Bo,Day,M,2025-01-06|Cy,Roe,M,2025-01-06", {"line_list": True}, "needs a row of headings"),
    ("id,sex,year,week|1,F,2024,52|2,M,2025,1|3,M,2024,1", {"line_list": True, "time": "week"}, "'year' has several"),
    ("Number,name,report date|104,Ann,2019-03-01|87,Bo,2019-03-01|131,Cy,2019-03-02", {}, "line list"),
    ("Number,name,onset|104,Ann,2019-03-01|87,Bo,2019-03-03|131,Cy,2019-03-04", {}, "line list"),
    ("onset date,address,sex,Age in 2019|2019-03-01,Mill St,F,4|2019-03-01,High St,M,7|2019-03-02,Elm St,M,3", {}, "line list"),
    ("id,onset|1,2025-01-05|2,2025-01-07", {"line_list": True, "absent": "missing"}, "--absent"),
    ("name,Number,onset|Ann,104,2019-03-01|Bo,87,2019-03-02|Cy,131,2019-03-04", {}, "line list"),
    ("name,date,sex,number|Ann,2019-03-01,F,14|Bo,2019-03-01,M,9|Cy,2019-03-02,F,31|Di,2019-03-02,M,5", {"add": True}, "line list"),
]
NOTED = [
    ("name,Number,onset|Ann,104,2019-03-01|Bo,87,2019-03-02|Cy,131,2019-03-03", {}, "--line-list"),
    ("id,onset,weight|1,2019-03-01,14|2,2019-03-02,9|3,2019-03-04,31", {}, "--line-list"),
    ("id,onset,classification|1,2025-01-05,yes|2,2025-01-05,no", {"line_list": True}, "whatever their 'classification'"),
    ("id,onset|1,2025-01-05|1,2025-01-05|2,2025-01-06", {"line_list": True}, "the first on line 3"),
    ("name,sex,town,onset|Ann Day,F,Ely,|Bo,M,Ely,2025-01-06", {"line_list": True}, "no date (1)"),
]
# fmt: on


test_is_read = is_read(READ)
test_is_refused = is_refused(REFUSED)
test_is_noted = is_noted(NOTED)


@pytest.mark.parametrize("numbers", [range(101, 107), [4, 9, 10, 22, 31, 32]], ids=str)
def test_the_serial_numbers_of_a_line_list_are_not_added(read, numbers):
    people = zip(numbers, ["Ana", "Bo", "Cy", "Di", "Ed", "Fa"], [1, 1, 2, 3, 3, 4], strict=True)
    text = "Number,name,date|" + "|".join(f"{n},{name},2024-01-0{day}" for n, name, day in people)
    with pytest.raises(ValueError, match="--line-list"):
        read(text, add=True)
    assert counts(read(text, line_list=True)) == [2, 1, 2, 1]


def test_counts_that_may_be_serial_numbers_are_asked_about(read):
    text = "Number,name,date|7,Ana,2024-01-01|2,Bo,2024-01-01|5,Cy,2024-01-02|1,Di,2024-01-03"
    with pytest.raises(Refusal, match="--line-list.*--column"):
        read(text, add=True)
    assert counts(read(text, line_list=True)) == [2, 1, 1]
    assert counts(read(text, add=True, column="Number")) == [9, 5, 1]


def test_a_line_list_names_its_strays_and_nobody_in_it(read):
    rows = [f"{i},Person {i},{i % 9},2019-03-{i % 20 + 1:02}" for i in range(40)]
    path = read.path(
        "|".join(
            [
                "id,name,age,onset",
                *rows,
                "40,Person x,3,2091-03-02",
                "41,Person y,3,",
                "42,Person z,1,Person",
            ]
        )
    )
    said = " ".join(run("cases", path, "--line-list", "--group", "month")["notes"])
    assert (
        "2091-03-02 on line 42" in said and "no date (1)" in said and "cannot be read (1)" in said
    )
    messages = [
        run("cases", path, *options)
        for options in ([], ["--add"], ["--line-list", "--where", "name=Persn"])
    ]
    assert "Person" not in said + "".join(messages)


REPORTS = "id,onset,told|1,2025-01-05,2025-01-06|2,2025-01-05,2025-01-20|3,2025-01-07,|4,2025-01-08,2025-01-08"


def test_a_line_list_is_read_as_it_stood(read):
    table, cases = read_as_of(read.path(REPORTS), "told", "2025-01-10")
    assert counts(table) == [1, 0, 0, 1] and table.attrs["balance"]["other_rows"] == 2
    assert (cases["reported"] - cases["date"]).dt.days.to_dict() == {2: 1, 5: 0}
    table, cases = read_as_of(read.path(REPORTS), "told", None, start="2025-01-07")
    assert counts(table) == [1, 1] and cases["reported"].isna().tolist() == [True, False]


@pytest.mark.parametrize(
    ("reported", "as_of", "message"),
    [
        ("onset", None, "--time"),
        ("told", "2024-12-31", "later --as-of"),
        ("told", "soon", "--as-of is"),
    ],
)
def test_a_delay_needs_two_dates_and_some_cases(read, reported, as_of, message):
    with pytest.raises(Refusal, match=message):
        read_as_of(read.path(REPORTS), reported, as_of)


@pytest.mark.slow
@pytest.mark.parametrize("group", ["week", "month"])
def test_an_unfinished_last_period_is_no_fall(group):
    """Forty cases every day, until the second day of both a week and a month."""
    days = pd.date_range("2024-12-01", "2025-06-02").repeat(40)
    table = sr.read_cases(
        pd.DataFrame({"id": range(len(days)), "onset": days}), line_list=True, group=group
    )
    assert table["days"].iloc[-1] >= 7 and "may be unfinished" in notes(table)
    assert sr.estimate_r(table, delay_days=0).now.estimate == pytest.approx(1, abs=0.05)
