"""Ordinary files in which a word or a shape resembles something that the reader guards against."""

# One file a line reads best as a table.
# ruff: noqa: E501
import pandas as pd
import pytest

import sarampo as sr

WEEKS = ["2019-01-06", "2019-01-13", "2019-01-20", "2019-01-27", "2019-02-03"]
YEARS = [2014, 2015, 2016, 2017, 2018]
LARGER, SMALLER = [3, 9, 21, 14, 6], [1, 5, 8, 17, 4]
SUMS = [4, 14, 29, 31, 10]


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "cases.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        return sr.read_cases(tmp_path / "cases.csv", **options)

    return read


def counts(table):
    return [None if pd.isna(n) else n for n in table["cases"]]


def two_groups(heading, first, second, axis="date", times=WEEKS):
    rows = [
        f"{t},{first},{a}|{t},{second},{b}" for t, a, b in zip(times, LARGER, SMALLER, strict=True)
    ]
    return "|".join([f"{axis},{heading},cases", *rows])


# fmt: off
GROUPS = [
    ("school", "All Saints", "Bethel"),
    ("origin", "National", "Refugee"),
    ("group", "Host population", "Refugees"),
    ("area", "low coverage", "high coverage"),
    ("birth year", 2015, 2016),
    ("county", "Galway", "Mayo"),
]
DOUBTFUL_GROUPS = [
    ("care", "Hospitalized", "Outpatient"),
    ("group", "suspected", "confirmed"),
    ("variable", "North", "South"),
    ("version", "paper", "app"),
    ("grade", "1/2", "3/4"),
    ("outbreak", "2019-A", "2019-B"),
    ("town", "Monde", "Kara"),
    ("town", "Suma", "Muna"),
]
DATED = [
    ("date,n|2019/01/06 00:00:00+00,3|2019/01/13 00:00:00+00,9", {}, "2019-01-06"),
    ("date,n|2019-01-06 09:00 EST,3|2019-01-13 09:00 EST,9", {}, "2019-01-06"),
    ("fecha,n|06/01/2019 12:00:00 a. m.,3|13/01/2019 12:00:00 a. m.,9", {}, "2019-01-06"),
    ("span,n|2019-01-06 00:00 - 2019-01-12 23:59,3|2019-01-13 00:00 - 2019-01-19 23:59,9", {}, "2019-01-06"),
    ("week,n|2019-wk01,3|2019-wk02,9", {}, "2018-12-31"),
    ("Cases by MMWR week|week,n|2019W01,3|2019W02,9", {}, "2018-12-30"),
    ("Month/Day,n|Mar 10,3|Mar 11,9", {"year": 2019}, "2019-03-10"),
    ("year,week_id,cases|2019,1,3|2019,2,9", {}, "2018-12-30"),
    ("Year,Month,Month Code,cases|2019,Jan 2019,2019/01,3|2019,Feb 2019,2019/02,9", {}, "2019-01-01"),
    # A gloss beside the weeks is used only if it dates them better.
    ("Week,Dates,n|1,Dec 30 - Jan 05,3|2,Jan 06 - Jan 12,9", {"year": 2019}, "2018-12-30"),
    ("Ano;SE;Período;Casos|2019;1;01/01/2019 a 05/01/2019;3|2019;2;06/01/2019 a 12/01/2019;9", {}, "2018-12-30"),
    ("Year,Week,Dates,n|2019,2,2019-01-07/2019-01-13,3|2019,3,2019-01-14/2019-01-20,9", {}, "2019-01-07"),
    ("start,label,n|2019-01-06,06 Jan - 12 Jan,3|2019-01-13,13 Jan - 19 Jan,9", {}, "2019-01-06"),
    ("week,time,n|2019-W01,2019.0,3|2019-W02,2019.019,9", {}, "2018-12-31"),
    ("county,year,cases|Mayo,2014,3|Mayo,2015,9", {"absent": "zero"}, "2014-01-01"),
    ("Year,Galway,Mayo|2014,3,1|2015,9,5", {"column": "Galway"}, "2014-01-01"),
    ("Año,Abril,Mayo|2014,3,9", {}, "2014-04-01"),
]
COUNTED = [
    # Headings of counts.
    ("date,Measles (all ages)|2019-01-06,3|2019-01-13,9", {}, [3, 9]),
    ("Datum;Meldungen pro Woche|2019-01-06;3|2019-01-13;9", {}, [3, 9]),
    ("Woche;Fälle;Vorwoche|2019-W01;3;0|2019-W02;9;3", {}, [3, 9]),
    ("Fecha,Totales,Incidencia|2019-01-06,3,0.3|2019-01-13,9,0.9", {}, [3, 9]),
    (",Measles,,Rubella,|Date,Cases,Deaths,Cases,Deaths|2019-01-06,3,0,1,0|2019-01-13,9,0,5,0", {"column": "Cases"}, [3, 9]),
    ("date,cases,,|2019-01-06,3,,|2019-01-13,9,12,cases in all", {}, [3, 9]),
    ("2018,,,2019,,|Oct,Nov,Dec,Jan,Feb,Mar|3,9,21,14,6,2", {}, [3, 9, 21, 14, 6, 2]),
    # English habits under other headings.
    ('Fecha,Confirmados|2019-01-06,"1,240"|2019-01-13,830', {}, [1240, 830]),
    ("Datum,Fälle|3/1/2019,3|3/2/2019,9|3/3/2019,2", {}, [3, 9, 2]),
    # Tables of counts with a number or a name for each row.
    ("name,onset date,n|Report A,2019-01-06,3|Report B,2019-01-13,9|Report C,2019-01-20,2", {}, [3, 9, 2]),
    ("case_onset_date,n|2019-01-06,3|2019-01-07,9|2019-01-08,2", {}, [3, 9, 2]),
    ("id,date,age,n|1,2019-01-06,0-4,3|2,2019-01-06,5+,1|3,2019-01-13,0-4,9|4,2019-01-13,5+,5", {"add": True}, [4, 14]),
    # An empty label that repeats nothing.
    ("Province,Country,2018,2019|Ontario,Canada,1,5|Quebec,Canada,3,9|,France,7,2|,Italy,1,5", {"where": {"Province": "Quebec"}, "add": True}, [3, 9]),
    # Sums within the periods that were asked for.
    ("year,month,n|2018,Jan,3|2018,Feb,1|2019,Jan,9|2019,Feb,5", {"time": "year", "add": True}, [4, 14]),
    ("year,quarter,n|2018,Q1,3|2018,Q2,1|2019,Q1,9|2019,Q2,5", {"time": "year", "add": True}, [4, 14]),
    ("date,epiweek,n|13/01/2019,201903,3|14/01/2019,201903,1|20/01/2019,201904,9", {"time": "epiweek", "add": True}, [4, 9]),
    ("year,age,n|2017,0-4,9|2017,5+,4|2018,<1,6|2018,1-4,11|2018,5+,3", {"add": True}, [13, 20]),
    # In a file of its own language, a word for the total is one.
    ("Woche;Land;Fälle|1;Alle;9|1;Bayern;2|1;Berlin;1|2;Alle;20|2;Bayern;7|2;Berlin;3", {}, [9, 20]),
]
TOTALS = [
    # Places that are renamed, split or merged.
    ("day,area,n|1,St. Louis,30|1,Clay,1|2,St Louis,32|2,Clay,2", [31, 3]),
    ("day,area,n|1,Kara,30|1,Clay,1|2,Kara North,20|2,Kara South,14|2,Clay,1", [31, 4]),
    ("day,area,n|1,A,3|1,B,4|2,A and B,9", [7, 2]),
    # Cases that move from one total to another.
    ("day,area,n|1,Clark,2|1,Unassigned,6|2,Clark,11|2,Unassigned,0", [8, 3]),
    ("day,area,n|1,Clark,2|1,Unassigned,6|2,Clark,11|3,Clark,11|3,Unassigned,1", [8, 3, 1]),
    ("day,status,n|1,confirmed,2|1,probable,7|2,confirmed,9|2,probable,3", [9, 3]),
    # A place that stops reporting keeps its cases.
    ("day,area,n|1,A,30|1,B,1|2,B,4|2,C,2", [31, 5]),
    # One place starts again with the year, as another has its first cases.
    ("month,area,n|2018-11,A,30|2018-12,A,40|2019-01,A,2|2019-01,B,30", [30, 10, 32]),
    ("day,n|1,3|1,1|2,12|2,6", [4, 14]),
    ("day,n|1,3|2,12|2,12|3,14", [3, 9, 2]),
    ("month,Season YTD|2018-11,3|2018-12,12|2019-01,33", [3, 9, 21]),
    ("date,ytd|2019-12-23,53|2019-12-30,55|2020-01-06,4|2020-01-13,9", [53, 2, 4, 5]),
    # An early total is withdrawn.
    ("day,n|1,2|2,12|3,0|4,90|5,300", [0, 0, 0, 90, 210]),
]
# fmt: on


@pytest.mark.parametrize("group", GROUPS, ids=str)
def test_separate_groups_are_summed_and_the_sum_is_offered(read, group):
    table = read(two_groups(*group), add=True)
    assert counts(table) == SUMS and "all the same" not in " ".join(table.attrs["notes"])
    with pytest.raises(ValueError, match="with --add"):
        read(two_groups(*group))


@pytest.mark.parametrize("group", DOUBTFUL_GROUPS, ids=str)
def test_doubtful_groups_are_summed_with_a_note_and_only_unprompted(read, group):
    table = read(two_groups(*group), add=True)
    assert counts(table) == SUMS and "all the same" in " ".join(table.attrs["notes"])
    with pytest.raises(ValueError, match="--where") as refusal:
        read(two_groups(*group))
    assert "--add" not in str(refusal.value)


@pytest.mark.parametrize("group", [("sex", 1, 2), ("site", 1, 2), ("quarter", "Harbour", "Hill")])
def test_groups_beside_years_are_not_parts_of_the_year(read, group):
    assert counts(read(two_groups(*group, axis="year", times=YEARS), add=True)) == SUMS


@pytest.mark.parametrize(("text", "options", "first_day"), DATED)
def test_periods_keep_their_dates(read, text, options, first_day):
    table = read(text, **options)
    assert (table["start"].iloc[0], counts(table)) == (pd.Timestamp(first_day), [3, 9])


@pytest.mark.parametrize(("text", "options", "expected"), COUNTED)
def test_counts_are_found(read, text, options, expected):
    assert counts(read(text, **options)) == expected


@pytest.mark.parametrize(("text", "expected"), TOTALS)
def test_running_totals_are_added_before_they_are_judged(read, text, expected):
    table = read(text, counts="cumulative", add=True)
    assert counts(table) == expected and table.attrs["balance"]["held"] == sum(expected)


@pytest.mark.parametrize(
    "headings", ["measles_all_ages,measles_under5", "Confirmed (final classification),Suspected"]
)
def test_a_qualifier_does_not_choose_the_other_column(read, headings):
    with pytest.raises(ValueError, match="Choose the counts"):
        read(f"date,{headings}|2019-01-06,3,1|2019-01-13,9,5")


def test_a_deep_early_revision_does_not_hide_a_running_total(read):
    totals = [6, 2, 12, 0, 0, 0, 0, 0, 0, 0, 0, 0, *range(16, 900, 70)]
    with pytest.raises(ValueError, match="running total"):
        read("day,n|" + "|".join(f"{day},{n}" for day, n in enumerate(totals, start=1)))


def test_series_that_include_each_other_are_pointed_out(read):
    text = "area,Jan,Feb,Mar|North,33,81,66|A,20,31,42|B,13,50,24"
    assert "their sum is not" in " ".join(read(text, by="area").attrs["notes"])
    parts = read(text, by="area", where={"area": ["A", "B"]})
    assert "their sum is not" not in " ".join(parts.attrs["notes"])


def test_towns_that_differ_by_an_accent_stay_apart_in_a_sum(read):
    text = "day,town,sex,n|1,Ipirá,F,3|1,Ipira,F,1|1,IPIRÁ,M,2|2,Ipirá,F,9|2,Ipira,M,5"
    table = read(text, by="town", add=True)
    assert table.iloc[:, 2:].to_dict("list") == {"Ipirá": [5, 9], "Ipira": [1, 5]}


def test_a_missing_label_in_a_frame_answers_to_na():
    frame = pd.DataFrame(
        {"date": WEEKS * 2, "iso2": ["ZA"] * 5 + [None] * 5, "n": SMALLER + LARGER}
    )
    assert counts(sr.read_cases(frame, where={"iso2": "NA"})) == LARGER
