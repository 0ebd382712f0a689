"""What --add sums, what it doubts and what it refuses."""

import pytest
from case_files import FILES, counts, is_noted, is_read, is_refused, notes, run

from sarampo.cli.options import read_one_series

WEEKS = ["2019-01-06", "2019-01-13", "2019-01-20", "2019-01-27", "2019-02-03"]
YEARS = [2014, 2015, 2016, 2017, 2018]
LARGER, SMALLER = [3, 9, 21, 14, 6], [1, 5, 8, 17, 4]
SUMS = [4, 14, 29, 31, 10]

# fmt: off
READ = [
    ("month,city,n|Jan,A,4|Jan,B,1|Feb,A,3|Feb,B,|Mar,A,1|Mar,B,1", {"add": True}, [5, None, 2]),
    ("month,city,n|Jan,A,4|Jan,B,1|Jan,C,9", {"add": True, "where": {"city": ["a", "b"]}}, [5]),
    ("day,town,n|1,Suma,5|1,Muna,4|1,Peto,3|2,Suma,2|2,Muna,1|2,Peto,6", {"add": True}, [12, 9]),
    ("day,town,n|1,Suma,7|1,Muna,4|1,Peto,3|2,Suma,7|2,Muna,1|2,Peto,6", {"add": True}, [7, 7]),
    ("year,doses,cases|2023,0,5|2023,1,9|2024,0,4|2024,1,1", {"add": True}, [14, 5]),
    ("day,quarter,n|1,Harbour,5|1,Old Town,9", {"add": True}, [14]),
    ("day,uptake,n|1,<80%,5|1,unknown,9", {"add": True}, [14]),
    ("day,outcome type,n|1,confirmed,5|1,NA,0", {"add": True}, [5]),
    ("week_start,date,n|2025-01-05,2025-01-06,1|2025-01-05,2025-01-09,4|2025-01-12,2025-01-12,2", {"time": "week_start", "add": True}, [5, 2]),
    ("region,town,Jan,Feb|N,A,5,9|,B,1,1|S,C,3,4|,D,1,1|,Total,10,15", {"where": {"region": "S"}, "add": True}, [4, 5]),
    ("date,cases,remark|2025-01-05,1,start|2025-01-05,2,|2025-01-06,4,|2025-01-06,1,", {"add": True}, [3, 5]),
    ("week,state,county,n|1,N,A,1|1,N,B,2|1,N,Total,3|1,S,C,4|2,N,A,1|2,N,Total,1|2,S,C,9", {"add": True}, [7, 10]),
    ("week,area,n|1,A,1|1,B,2|1,Total,3|2,A,4|2,B,5", {"add": True}, [3, 9]),
    ("week,area,n|1,All other counties,30|1,A,5|2,All other counties,10|2,A,7", {"add": True}, [35, 17]),
    ("week,age,n|1,0-5,3|1,5-10,5|1,10+,9|2,0-5,1|2,5-10,1|2,10+,7", {"add": True}, [17, 9]),
    ("week,suspected,confirmed|1,10,4|2,8,3", {"add": True, "column": ["suspected", "confirmed"]}, [14, 11]),
    ("year,district,cases|2023,1,5|2023,2,9|2024,1,4|2024,2,1", {"add": True}, [14, 5]),
    ("year,month,week,cases|2025,1,4,5|2025,1,5,9|2025,2,5,2|2025,2,6,1", {"add": True}, [5, 11, 1]),
    ("month,age,n|Jan,1-4,4|Jan,5-9,5|Feb,1-4,1|Feb,5-9,1", {"add": True}, [9, 2]),
    ("month,indicator,n|Jan,lab,4|Jan,clinical,5|Jan,all,9", {"add": True, "where": {"indicator": ["lab", "clinical"]}}, [9]),
    ("month,a,b,Total|Jan,4,5,9|Feb,1,1,2", {"add": True, "column": "*"}, [9, 2]),
    ("month,a,b|Jan,9,|Feb,1,1", {"add": True, "blank": "zero", "column": "*"}, [9, 2]),
    ("day,town,n|1,Salem [IL],3|1,Salem [MA],7|2,Salem [IL],9", {"where": {"town": "Salem [IL]"}, "add": True}, [3, 9]),
    ("district,cases|Kano,3|Kano,9|Kano*,2", {"period": "week", "add": True}, [3, 9, 2]),
    ("id,date,age,n|1,2019-01-06,0-4,3|2,2019-01-06,5+,1|3,2019-01-13,0-4,9|4,2019-01-13,5+,5", {"add": True}, [4, 14]),
    ("Province,Country,2018,2019|Ontario,Canada,1,5|Quebec,Canada,3,9|,France,7,2|,Italy,1,5", {"where": {"Province": "Quebec"}, "add": True}, [3, 9]),
    ("year,month,n|2018,Jan,3|2018,Feb,1|2019,Jan,9|2019,Feb,5", {"time": "year", "add": True}, [4, 14]),
    ("year,quarter,n|2018,Q1,3|2018,Q2,1|2019,Q1,9|2019,Q2,5", {"time": "year", "add": True}, [4, 14]),
    ("date,epiweek,n|13/01/2019,201903,3|14/01/2019,201903,1|20/01/2019,201904,9", {"time": "epiweek", "add": True}, [4, 9]),
    ("year,age,n|2017,0-4,9|2017,5+,4|2018,<1,6|2018,1-4,11|2018,5+,3", {"add": True}, [13, 20]),
    ("year,bulan,n|2021,Januari,2|2021,Februari,5", {"time": "year", "add": True}, [7]),
    ("year,bulan,n|2021,Januari,2|2021,Februari,5|2022,Januari,1", {"where": {"year": 2021}, "add": True}, [7]),
    ("year,bulan,n|2021,1,2|2021,2,5", {"time": ["year", "bulan"], "period": "month"}, [2, 5]),
    ("week,status,n|1,suspected,10|1,confirmed,4", {"add": True}, [14]),
]
REFUSED = [
    ("uf,Jan,Feb|Brasil,5,3|SP,4,1|RJ,1,2", {"add": True}, "'Brasil'.*twice"),
    ("month,cases|Jan,4|Feb,3|Feb,1", {}, "lines 3 and 4.*--add"),
    ("quarter,town,n|Q1,A,1|Q2,A,2|Q1,B,1|Q2,B,3", {"add": True, "period": "week"}, "no time axis"),
    ("season,town,n|s2019,A,1|s2020,A,2|s2019,B,1|s2020,B,3", {"add": True, "period": "year"}, "no time axis"),
    ("onset,reported,n|2019-01-01,2019-01-05,1|2019-01-01,2019-01-06,2|2019-01-02,2019-01-06,2", {"time": "onset", "add": True}, "'reported'.*looks like time"),
    ("month,what,n|Jan,cases,4|Jan,deaths,1|Feb,cases,3|Feb,deaths,0", {"add": True}, "different measures"),
    ("month,indicator,n|Jan,A,4|Jan,B,1", {"add": True}, "different measures"),
    ("month,area,n|Jan,World,40|Jan,A,4|Jan,B,1", {"add": True}, "'World'"),
    ("area,Jan,Feb,Mar,Apr|A,20,31,42,15|X,9,1,77,3|B,13,50,24,8|Y,4,4,1,2|South,33,81,66,23", {"add": True}, "'South'"),
    ("month,cases,deaths|Jan,4,1|Feb,3,0", {"add": True, "column": "*"}, "'deaths'"),
    ("month,South,a,b,c|Jan,33,20,13,1|Feb,81,31,50,4|Mar,66,42,24,9", {"add": True, "column": "*"}, "'South' is the sum"),
    ("year,epi,cases|2024,1,5|2024,2,9|2025,1,4|2025,2,1", {"add": True}, "'epi'.*looks like time"),
    ("year,bulan,n|2021,Januari,2|2021,Februari,5", {}, "COLUMN=VALUE, or keep"),  # No offer of --add.
    ("year,bulan,cases|2021,1,2|2021,2,5", {"add": True}, "the same 'year'.*--time"),
    ("year,epi,cases|2024,1,5|2024,2,9|2025,1,4|2025,2,1", {}, "'epi' has several values.*VALUE, or keep"),
    ("year,month,week,cases|2025,1,1,5|2025,1,2,9|2025,2,1,2|2025,2,2,1", {"add": True}, "'2' under 'month' does not fit"),
    ("week,variable,n|1,confirmed,10|1,imported,4", {"add": True}, "different measures"),
    ("week,what,n|1,cases,10|1,Resident population,4000", {"add": True}, "different measures"),
    ("year,quarter,n|2024,Q1,5|2024,Q2,9|2025,Q1,4|2025,Q2,1", {"add": True}, "--time with the column of years"),
    ("week,status,n|1,confirmed,10|1,hospitalised,4", {"add": True}, "'hospitalised' may overlap"),
    ("week,type,n|1,cases,10|1,hospitalized,4", {"add": True}, "'hospitalized' may overlap"),
    ("week,type,n|1,confirmed,10|1,of which imported,4", {"add": True}, "'of which imported' may overlap"),
    ("Data,month,n|Cases,Jan,4|Doses given,Jan,400", {"add": True}, "'Doses given' may overlap"),
    ("week,unit,n|1,N,40|1,%,2", {"add": True}, "'%' may overlap"),
    ("week,age,n|1,1-4,5|1,<5,8|1,5+,7", {"add": True}, "'<5' overlaps '1-4'"),
    ("week,area,n|1,All regions,15|1,North,10|1,South,4", {"add": True}, "'All regions'"),
    ("week,area,n|1,,14|1,A,10|1,B,4|2,,30|2,A,21|2,B,9", {"add": True}, "'' includes"),
    ("week,area,n|1,A,1|1,B,2|1,Total,3", {"add": True, "where": {"area": ["A", "Total"]}}, "'Total' includes"),
    ("week,male,female,child,adult|1,3,4,5,2|2,10,11,15,6|3,20,9,22,7", {"add": True, "column": "*"}, "'child'.*second breakdown"),
    ("week,cases,cases per million|1,10,2|2,20,4", {"add": True, "column": "*"}, "'cases per million'"),
    ("week,cases,deaths|1,10,4|2,8,3", {"add": True, "column": ["cases", "deaths"]}, "choose others with --column"),
    ("year,quarter,n|2018,Q1,3|2018,Q2,9|2018,Annual,12", {"time": "year", "add": True}, "looks like time, so"),
    ("year,month,n|2018,Jan,3|2018,Feb,9|2018,Mar,12|2018,Apr,20|2019,Jan,1|2019,Feb,4|2019,Mar,8|2019,Apr,15", {"time": "year", "add": True}, "only rise"),
    ("year,as of,n|2019,31/03/2019,40|2019,30/06/2019,95", {"time": "year", "add": True}, "looks like time"),
    ("year,area,n|2019,Brazil,20|2019,International,1|2019,World,900", {"add": True}, "'World' includes"),
    ("année,pays,cas|2019,RDC,20|2019,Tchad,1|2019,Monde,900", {"add": True}, "'Monde' seems"),
    ("year,item,n|2018,Number of cases,3|2018,MCV1 coverage,91", {"add": True}, "different measures"),
    ("year,item,n|2018,Rubella cases,30|2018,Hospitalised,4", {"add": True}, "may overlap"),
    # No time axis, no sum.
    ("year,bulan,n|2021,Januari,2|2021,Februari,5", {"add": True}, "the same 'year'.*--time"),
    ("ward,n|A,4|A,1|B,3|B,2", {"period": "day", "add": True}, "no time axis.*--time"),
    ("rok,tydzien,n|2024,1,4|2024,1,1|2024,2,3", {"period": "week", "column": "n", "add": True}, "no time axis.*--time"),
    ("extracted,ward,n|2024-05-01,A,4|2024-05-01,B,1", {"period": "week", "add": True}, "no time axis.*--time"),
]
NOTED = [
    ("week,status,n|1,suspected,10|1,confirmed,4", {"add": True}, "'suspected' may overlap"),
    ("day,town,n|1,A,3|1,A,3|1,B,1|2,A,5", {"add": True}, "the first on line 3"),
    ("year,county,n|2021,Lee,2|2021,Clay,5", {"add": True}, "all of one period; --time"),
]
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
# fmt: on


test_is_read = is_read(READ)
test_is_refused = is_refused(REFUSED)
test_is_noted = is_noted(NOTED)


def two_groups(heading, first, second, axis="date", times=WEEKS):
    rows = [
        f"{t},{first},{a}|{t},{second},{b}" for t, a, b in zip(times, LARGER, SMALLER, strict=True)
    ]
    return "|".join([f"{axis},{heading},cases", *rows])


@pytest.mark.parametrize("group", GROUPS, ids=str)
def test_separate_groups_are_summed_and_the_sum_is_offered(read, group):
    table = read(two_groups(*group), add=True)
    assert counts(table) == SUMS and "all the same" not in notes(table)
    with pytest.raises(ValueError, match="with --add"):
        read(two_groups(*group))


@pytest.mark.parametrize("group", DOUBTFUL_GROUPS, ids=str)
def test_doubtful_groups_are_summed_with_a_note_and_only_unprompted(read, group):
    table = read(two_groups(*group), add=True)
    assert counts(table) == SUMS and "all the same" in notes(table)
    with pytest.raises(ValueError, match="--where") as refusal:
        read(two_groups(*group))
    assert "--add" not in str(refusal.value)


@pytest.mark.parametrize(
    "group", [("sex", 1, 2), ("site", 1, 2), ("quarter", "Harbour", "Hill")], ids=str
)
def test_groups_beside_years_are_not_parts_of_the_year(read, group):
    assert counts(read(two_groups(*group, axis="year", times=YEARS), add=True)) == SUMS


def test_series_that_include_each_other_are_pointed_out(read):
    text = "area,Jan,Feb,Mar|North,33,81,66|A,20,31,42|B,13,50,24"
    assert "their sum is not" in " ".join(read(text, by="area").attrs["notes"])
    parts = read(text, by="area", where={"area": ["A", "B"]})
    assert "their sum is not" not in notes(parts)


def test_the_offer_to_add_names_every_column_and_is_made_only_if_it_would_work(read):
    path = read.path("month,ward,sex,n|Jan,A,F,1|Jan,A,M,2|Jan,B,F,4|Jan,B,M,9")
    assert "sum over 'ward', 'sex' with --add" in run("cases", path)
    assert "--add" not in run("cases", FILES / "overlap_added.csv")


def test_rows_summed_for_several_columns_keep_the_columns_until_r_is_estimated(read):
    rows = [
        f"2019-{m:02},{ward},{m * k},{20 - m}"
        for m in range(1, 9)
        for ward, k in (("A", 1), ("B", 3))
    ]
    path, options = (
        read.path("|".join(["month,ward,a,b", *rows])),
        ["--all-columns", "--add", "--counts", "new"],
    )
    assert list(run("cases", path, *options)["groups"]) == ["a", "b"]
    assert run("rt", path, *options)["summary"].startswith("cases.csv: 392 cases")


def test_columns_of_uneven_bulletins_are_summed_for_an_estimate(read):
    days = [3, 7, 10, 14, 17, 21, 24, 28]
    rows = [f"2025-01-{d:02},{ward},{d},{d * d}" for d in days for ward in "AB"]
    path = read.path("|".join(["date,ward,suspected,confirmed", *rows]))
    table = read_one_series(
        file=path,
        where=(),
        all_columns=False,
        column=("suspected", "confirmed"),
        counts="cumulative",
        add=True,
        by=None,
    )
    assert list(table) == ["start", "days", "cases"]
    assert (table["cases"].sum(), table.attrs["balance"]["kept"]) == (1624, 1624)
