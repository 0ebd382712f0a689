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
    ("birth year", 2015, 2016),
    ("town", "Monde", "Kara"),
    ("county", "Galway", "Mayo"),
]
DOUBTFUL_GROUPS = [
    ("care", "Hospitalized", "Outpatient"),
    ("group", "suspected", "confirmed"),
    ("group", "Host population", "Refugees"),
    ("area", "low coverage", "high coverage"),
    ("variable", "North", "South"),
    ("version", "paper", "app"),
    ("grade", "1/2", "3/4"),
    ("outbreak", "2019-A", "2019-B"),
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
    ("Year,Season,Week,n|2019,2018/19,30,3|2019,2018/19,31,9", {}, "2019-07-21"),
    ("Season,Week,n|2018/19,2019-W01,3|2018/19,2019-W02,9", {}, "2018-12-31"),
    ("Measles 2019|Month,n|Jan 01,3|Feb 01,9", {}, "2019-01-01"),
    ("Year,Covered,n|2018,01/01/2018 - 31/12/2018,3|2019,01/01/2019 - 31/10/2019,9", {}, "2018-01-01"),
    ("Year,SemanaISO,n|2019,1,3|2019,2,9", {}, "2018-12-31"),
    ("Year,Week/Semaine,n|2019,1,3|2019,2,9", {}, "2018-12-30"),
    # Words in a title.
    ("Cases by week|Endemic districts only|Date,n|2019-01-06,3|2019-01-13,9", {}, "2019-01-06"),
    ("Final report,,Provisional|,Cases|2019-01-06,3|2019-01-13,9", {}, "2019-01-06"),
    ("Sarampión 2019. Fuente: MINSA|Semana;Casos|1;3|2;9", {}, "2018-12-30"),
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
    ("date,Cases,Cases*|2019-01-06,3,4|2019-01-13,9,14", {}, [3, 9]),
    ("date,District (ID),confirmed|2019-01-06,4205,3|2019-01-13,4205,9", {}, [3, 9]),
    (",This week,,Year to date,|Week,Confirmed,Suspected,Confirmed,Suspected|1,3,1,3,1|2,9,5,12,6", {"column": "Confirmed"}, [3, 9]),
    ("Year,Jan,Feb,Total*|2019,3,9,15|* includes 3 of unknown month", {}, [3, 9]),
    ("Ano;Mês;Casos|2017;12;2|2018;1;1|2019;1;4", {"absent": "zero"}, [2, 1, *[0] * 11, 4]),
    # Labels.
    ("day,town,n|1,Salem [IL],3|1,Salem [MA],7|2,Salem [IL],9", {"where": {"town": "Salem [IL]"}, "add": True}, [3, 9]),
    ("district,cases|Kano,3|Kano,9|Kano*,2", {"period": "week", "add": True}, [3, 9, 2]),
    ("Local;Jan/2019;Fev/2019|A;3;9|B;1;5|Subtotal;4;14|C;7;2|Soma;11;16", {}, [11, 16]),
    ("Fecha;Norte;Total|2019-01-06;3;3|2019-01-13;-;-|2019-01-20;9;9|Total;12;12", {"absent": "missing"}, [3, None, 9]),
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
    ("day,area,n|1,A,3|1,B,1|2,B,4|2,C,5", [4, 8]),
    # One place starts again with the year, as another has its first cases.
    ("month,area,n|2018-11,A,30|2018-12,A,40|2019-01,A,2|2019-01,B,30", [30, 10, 32]),
    ("month,area,n|2018-12,A,100|2018-12,B,70|2019-01,A,200|2019-01,B,2", [170, 102]),
    # People of unknown sex are a group like any other.
    ("day,sex,n|1,F,10|1,Unknown,4|2,F,20|3,F,30|3,Unknown,8|4,F,40|4,Unknown,NA", [14, 12, 12, 10]),
    ("date,ytd|2019-12-23,0|2019-12-30,3|2020-01-06,7|2020-01-13,12", [0, 3, 4, 5]),
    ("day,n|1,3|2,12|2,12|3,14", [3, 9, 2]),
    ("month,Season YTD|2018-11,3|2018-12,12|2019-01,33", [3, 9, 21]),
    ("date,ytd|2019-12-23,53|2019-12-30,55|2020-01-06,4|2020-01-13,9", [53, 2, 4, 5]),
    # An early total is withdrawn.
    ("day,n|1,2|2,12|3,0|4,90|5,3000", [0, 0, 0, 90, 2910]),
]
# The same files, but with what the guards are for.
GUARDED = [
    ("year,quarter,n|2018,Q1,3|2018,Q2,9|2018,Annual,12", {"time": "year", "add": True}, "looks like time, so"),
    ("year,month,n|2018,Jan,3|2018,Feb,9|2018,Mar,12|2018,Apr,20|2019,Jan,1|2019,Feb,4|2019,Mar,8|2019,Apr,15", {"time": "year", "add": True}, "only rise"),
    ("year,as of,n|2019,31/03/2019,40|2019,30/06/2019,95", {"time": "year", "add": True}, "looks like time"),
    ("year,area,n|2019,Brazil,20|2019,International,1|2019,World,900", {"add": True}, "'World' includes"),
    ("année,pays,cas|2019,RDC,20|2019,Tchad,1|2019,Monde,900", {"add": True}, "'Monde' seems"),
    ("year,item,n|2018,Number of cases,3|2018,MCV1 coverage,91", {"add": True}, "different measures"),
    ("year,item,n|2018,Rubella cases,30|2018,Hospitalised,4", {"add": True}, "may overlap"),
    ("date,n|2020-03-01 09:00,10|2020-03-01 17:00,12|2020-03-02 09:00,20|2020-03-02 17:00,22", {"counts": "cumulative", "add": True}, "two values"),
    ("month,n|2019-05,10|2019-06,40|2019-07,3|2019-08,900", {"counts": "cumulative"}, "too far for a revision"),
    ("date;cas|08/03/2019;5|08/04/2019;20|08/05/2019;9", {}, "--dates"),
    ("date,cases|2019-03-03,640|2019-03-10,1,204,provisional|2019-03-17,910", {}, "more cells"),
    ("Cases|826|1,941|4,005|245", {"period": "week"}, "Choose the counts"),
    ("Number,name,report date|104,Ann,2019-03-01|87,Bo,2019-03-01|131,Cy,2019-03-02", {}, "line list"),
    ("Number,name,onset|104,Ann,2019-03-01|87,Bo,2019-03-03|131,Cy,2019-03-04", {}, "line list"),
    ("onset date,address,sex,Age in 2019|2019-03-01,Mill St,F,4|2019-03-01,High St,M,7|2019-03-02,Elm St,M,3", {}, "line list"),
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
    totals = [6, 2, 12, 0, 0, 0, 0, 0, 0, 0, 0, 0, *range(16, 9000, 700)]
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


def test_towns_that_differ_by_an_accent_stay_apart_without_a_shared_period(read):
    table = read("day,town,n|1,Ipirá,3|2,IPIRÁ*,4|3,Ipira,5|4,Ipira,1", by="town")
    assert table.iloc[:, 2:].sum().to_dict() == {"Ipirá": 7, "Ipira": 6}
    assert "kept apart" in " ".join(table.attrs["notes"])


def test_a_running_total_that_loses_its_accent_is_counted_once(read):
    text = "day,town,n|1,Belém,3|2,Belém,7|3,Belem,12|4,Belem,13"
    assert read(text, by="town", counts="cumulative")["Belém"].tolist() == [3, 4, 5, 1]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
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
    with pytest.raises(ValueError, match="two values"):
        read(text, counts="cumulative", add=True)


@pytest.mark.parametrize("numbers", [range(101, 107), [4, 9, 10, 22, 31, 32]])
def test_the_serial_numbers_of_a_line_list_are_not_added(read, numbers):
    people = zip(numbers, ["Ana", "Bo", "Cy", "Di", "Ed", "Fa"], [1, 1, 2, 3, 3, 4], strict=True)
    text = "Number,name,date|" + "|".join(f"{n},{name},2024-01-0{day}" for n, name, day in people)
    with pytest.raises(ValueError, match="--line-list"):
        read(text, add=True)
    assert counts(read(text, line_list=True)) == [2, 1, 2, 1]


def test_a_sum_of_what_may_be_serial_numbers_has_a_note(read):
    text = "Number,name,date|7,Ana,2024-01-01|2,Bo,2024-01-01|5,Cy,2024-01-02|1,Di,2024-01-03"
    assert "--line-list" in " ".join(read(text, add=True).attrs["notes"])


def test_a_missing_label_in_a_frame_answers_to_na():
    frame = pd.DataFrame(
        {"date": WEEKS * 2, "iso2": ["ZA"] * 5 + [None] * 5, "n": SMALLER + LARGER}
    )
    assert counts(sr.read_cases(frame, where={"iso2": "NA"})) == LARGER


@pytest.mark.parametrize(("text", "options", "message"), GUARDED)
def test_the_guards_still_hold(read, text, options, message):
    with pytest.raises(ValueError, match=message):
        read(text, **options)


def test_one_place_that_collapses_within_a_sum_is_named(read):
    table = read("day,area,n|1,A,100|1,B,70|2,A,200|2,B,0", counts="cumulative", add=True)
    assert "'b' fall to less than half" in " ".join(table.attrs["notes"])


@pytest.mark.parametrize(
    ("text", "time", "first", "days"),
    [
        ("Year,Month,Tag,Cases|2019,1,3,4|2019,2,3,9", [], "2019-01-01", [31, 28]),
        ("Jahr,Monat,Tag,Cases|2019,1,3,4|2019,1,4,9", [], "2019-01-03", [1, 1]),
        (
            "Year,Month,Tag,Cases|2019,1,3,4|2019,1,4,9",
            ["Year", "Month", "Tag"],
            "2019-01-03",
            [1, 1],
        ),
    ],
)
def test_a_tag_is_a_day_only_in_german_or_on_request(read, text, time, first, days):
    table = read(text, time=time)
    assert counts(table) == [4, 9] and table["days"].tolist() == days
    assert table["start"].iloc[0] == pd.Timestamp(first)
