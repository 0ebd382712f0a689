"""Finding the table in a file, and reading its numbers."""

import re
import zipfile
from datetime import datetime

import openpyxl
import pandas as pd
import pytest
from case_files import (
    JANUARY,
    TABNET,
    beginning,
    each,
    is_noted,
    is_read,
    is_refused,
    notes,
    values,
)
from click.testing import CliRunner

import sarampo as sr
from sarampo.cli import main
from sarampo.reading.shared.vocabulary import LANGUAGES

AGES = {"<1": [1, 4], "1-4": [2, 5], "10-14": [3, 6]}

# fmt: off
READ = [
    ("mes;casos|Jan;2.982E+03|Fev;1E+00", {}, [2982, 1]),
    ("mes;casos|Jan;2.982|Fev;12|Mar;1.000", {}, [2982, 12, 1000]),
    ('month,cases|Jan,"2,982"|Feb,12|Mar,1 000', {}, [2982, 12, 1000]),
    ("month,cases|Jan,2982.00|Feb,12.000|Mar,1e3", {}, [2982, 12, 1000]),
    ("month;cases|Jan;2.982,00|Feb;12,0|Mar;1.000", {}, [2982, 12, 1000]),
    ("month,cases|Jan,2.982|Feb,12", {"decimal": "comma"}, [2982, 12]),
    ("month,cases|Jan,2019|Feb,2020|Mar,7", {}, [2019, 2020, 7]),
    ("month,cases|Jan,4|Feb,|Mar,n/a|May,0", {}, [4, None, None, None, 0]),
    ("month,cases|Jan,4|Feb,-|Apr,1", {"absent": "zero"}, [4, 0, 0, 1]),
    ("month,cases|Jan,4|Feb,-|Apr,1", {"absent": "missing"}, [4, None, None, 1]),
    ("month,cases,remark|Jan,4,|Feb,3,holiday", {}, [4, 3]),
    ("day,district,n|1,A,5|2,B,9|3,A,2", {}, [5, 9, 2]),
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
    ("Ano;Mês;Casos|2017;12;2|2018;1;1|2019;1;4", {"absent": "zero"}, [2, 1, *[0] * 11, 4]),
    ('Fecha,Confirmados|2019-01-06,"1,240"|2019-01-13,830', {}, [1240, 830]),
    ("Datum,Fälle|3/1/2019,3|3/2/2019,9|3/3/2019,2", {"dates": "month-first"}, [3, 9, 2]),
    ("Ano;< 6 meses;01/abr;05/set|2018;1;2;3|2019;2;3;4", {"column": "*"}, [6, 9]),
    ("Monat,Fälle|1/1/2019,3|2/1/2019,9|3/1/2019,2", {"end": "2019-02"}, [3, 9]),
    (TABNET.format(2019) + "Mês;Casos|Jan;4|Fev;-|Mar;1", {"absent": "missing"}, [4, None, 1]),
]
REFUSED = [
    ("Datum,Fälle|3/1/2019,3|3/2/2019,9|3/3/2019,2", {}, "--dates"),
    ("x;casos|13/01 a 19/01;9|06/01 a 12/01;5", {"period": "week"}, "Line 2.*has no year"),
    ("Sarampo 2019|Data;Casos|06/01;5|13/01;9|20/01;dois", {}, "Line 5: 'dois'"),
    ("Mês;Incidência|Jan;5|Fev;9", {}, "--column"),
    ("<html><table><tr><td>5</td></tr></table>", {}, "neither CSV nor xlsx"),
    ("year,month,cases|19,1,5|19,2,9", {}, "Line 2"),
    ("month,cases,cases|Jan,5,1|Feb,4,2", {}, "--column"),
    ("week,cases|#DIV/0!,5|2,9|3,2", {}, "Line 2"),
    ("cases|about 5|9|2", {"period": "day"}, "Line 2"),
    ("cases||9|2", {"period": "day"}, "Line 2 is empty"),
    ("", {}, "no rows"),
    ("date,cases", {}, "no rows"),
    ("month,cases|Jan,5|Feb,9|,14", {}, "Line 4"),
    ("place,Jan,Feb,Feb|A,1,2,3", {}, "repeated"),
    ("cases|5||2", {"period": "day"}, "Line 3 is empty"),
    ("cases|5|unknown|2|4|3", {"period": "day"}, "Line 3"),
    ("month,confirmed,suspected|Jan,4,9|Feb,3,8", {}, "'confirmed', 'suspected'.*--column"),
    ("month,cases|Jan,4", {"column": "casos"}, "'casos'.*'month', 'cases'"),
    ("month,cases|Jan,4|Feb,-3", {}, "Line 3: -3"),
    ("month,cases|Jan,4|Feb,2.5", {}, "Line 3: 2.5"),
    ("month,cases|Jan,4|Feb,<5", {}, "Line 3: '<5'"),
    ("month,cases|Jan,#REF!|Feb,5|Mar,1", {}, "Line 2: '#REF!'"),
    ("month,cases|Jan,4|Feb,-", {}, "--absent"),
    ("month,cases|Jan,4|Feb,2.982", {}, "2.982 or 2982.*--decimal"),
    ("mes;casos|Jan;4.000|Fev;2.000", {}, "--decimal"),
    ("month,cases|Jan,4|Feb,2,982|Mar,1", {}, "Line 3 has more cells"),
    ('month,cases,remark|Jan,4,"open|Feb,3,', {}, "Line 2.*quotation"),
    ("month,cases|Jan,4|month,deaths|Feb,3|Mar,1", {}, "Line 3.*one table"),
    ("month,cases|Jan,4|Feb,3|Mar,1|month,deaths|Apr,1", {}, "Line 5"),
    ("day,cases|1,5|100001,9", {}, "limit of 100,000"),
    ("day,cases|1,5", {"sheet": "A"}, "not an xlsx"),
    ("PK\x03\x04 cut short", {}, "xlsx"),
    ("date,n|2019-01-06,5|2019-01-13,9", {"group": "month"}, "leave out --group"),
    ("month,cases|Jan 2025,5|Feb 2025,9|*Mar 2025,<5", {}, "Line 4: '<5'"),
    ("date,cases|2019-03-03,640|2019-03-10,1,204,provisional|2019-03-17,910", {}, "more cells"),
    ("Cases|826|1,941|4,005|245", {"period": "week"}, "Choose the counts"),
    ("month,cases|Jan,12.0|Feb,2.982", {"decimal": "comma"}, "has no decimal comma"),
]
NOTED = [
    ("Semana;Año;Casos|1;2025;5|2;2025;-", {}, "A dash is read as zero"),
    ("week,sex,n|1,F,3|2,f,1", {"by": "sex"}, "spellings of 'F'"),
]
GROUPS = [
    ("month,<1,1-4,10-14,Total|2019-01,1,2,3,6|2019-02,4,5,6,15", {"column": "*"}, AGES),
    ("month,<1,1-4,10-14|2019-01,1,2,3|2019-02,4,5,6", {"column": ["<1", "1-4", "10-14"]}, AGES),
    ("month,<1,01-Apr,Oct-14|2019-01,1,2,3|2019-02,4,5,6", {"column": "*"}, AGES),
    ("<1,4-Jan,2014-10-01|1,2,3|4,5,6", {"column": "*", "period": "month"}, AGES),
    ("Faixa Etária;Jan;Fev|<1;1;4|01/abr;2;5|out/14;3;6|Total;6;15", {"by": "faixa etaria"}, AGES),
    ("month,age,n|Jan,<1,1|Jan,1-4,2|Jan,10-14,3|Jan,Total,6|Feb,<1,4|Feb,1-4,5|Feb,10-14,6", {"by": "age"}, AGES),
]
# fmt: on


test_is_read = is_read(READ)
test_is_refused = is_refused(REFUSED)
test_is_noted = is_noted(NOTED)


@each(GROUPS)
def test_age_groups_keep_their_labels(read, text, options, expected):
    groups = read(text, **options).drop(columns=["start", "days"])
    assert groups.to_dict("list") == expected


def test_an_age_in_years_is_no_column_of_years(read):
    table = read("Mês;<1 Ano;80 anos e mais;Total|Jan;1;2;3|Fev;4;-;4", column="*")
    assert list(table.columns[2:]) == ["<1 Ano", "80 anos e mais"]


@pytest.mark.parametrize(
    "headings", ["measles_all_ages,measles_under5", "Confirmed (final classification),Suspected"]
)
def test_a_qualifier_does_not_choose_the_other_column(read, headings):
    with pytest.raises(ValueError, match="Choose the counts"):
        read(f"date,{headings}|2019-01-06,3,1|2019-01-13,9,5")


def test_notes_say_what_was_assumed(read):
    table = read(TABNET.format(2019) + "Mês;Casos|Ign/Branco;2|Jan;4|Mar;1|Total;7", "cp1252")
    said = " ".join(table.attrs["notes"])
    for fact in "TABNET", "2 cases whose period is unknown", "2019, by the title", "as zero":
        assert fact in said


def test_dataframes():
    months = pd.period_range("2019-01", periods=3, freq="M")
    for index in months, months.to_timestamp(), months.to_timestamp(how="end"):
        frame = pd.DataFrame({"n": [2982.0, float("nan"), 7.0]}, index=index)
        table = sr.read_cases(frame)
        assert (beginning(table), values(table["cases"])) == (JANUARY, [2982, None, 7])
        pd.testing.assert_frame_equal(sr.read_cases(table), table)
        pd.testing.assert_frame_equal(sr.read_cases(frame["n"].rename(None)), table)
    undated = sr.read_cases(pd.DataFrame({"cases": [4, None, 1]}), period="week")
    assert values(undated["cases"]) == [4, None, 1]
    with pytest.raises(ValueError, match="2.982"):
        sr.read_cases(pd.DataFrame({"mês": ["Jan", "Fev"], "casos": [2.982, 3]}))


def test_workbooks(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "cases.xlsx"
    for row in ["Title"], [], [None, "Month", "<1", datetime(2024, 4, 1)]:
        book.active.append(row)
    for month in 1, 2:
        book.active.append([None, datetime(2019, month, 1), month, 10.0 * month])
    book.create_sheet("Read me").append(["Invented counts"])
    book.save(path)
    table = sr.read_cases(path, column="1-4")
    assert (beginning(table), values(table["cases"])) == (JANUARY, [10, 20])
    book.copy_worksheet(book.active).title = "Deaths"
    book.save(path)
    with pytest.raises(ValueError, match="'Sheet'.*'Deaths'.*--sheet"):
        sr.read_cases(path, column="1-4")
    assert values(sr.read_cases(path, column="<1", sheet="deaths")["cases"]) == [1, 2]


def test_a_formula_with_no_result_is_not_a_blank(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "cases.xlsx"
    for row in ["month", "cases"], ["Jan", 5], ["Feb", 9], ["Mar", 2], ["Total", "=SUM(B2:B4)"]:
        book.active.append(row)
    book.save(path)
    assert values(sr.read_cases(path)["cases"]) == [5, 9, 2]
    book.active["B3"] = "=4+5"
    book.save(path)
    with pytest.raises(ValueError, match="Line 3.*formula"):
        sr.read_cases(path)


def test_a_formula_gives_its_stored_result(tmp_path):
    book = openpyxl.Workbook()
    for row in ["month", "cases"], ["Jan", 5], ["Feb", "=4+5"], ["Mar", '=""']:
        book.active.append(row)
    book.save(tmp_path / "typed.xlsx")
    with (
        zipfile.ZipFile(tmp_path / "typed.xlsx") as typed,
        zipfile.ZipFile(tmp_path / "saved.xlsx", "w") as saved,
    ):
        for name in typed.namelist():  # add the results, as a spreadsheet does
            part = re.sub(rb"(4\+5</f>)<v( ?/>|></v>)", rb"\1<v>9</v>", typed.read(name))
            saved.writestr(name, part.replace(b'r="B4"', b'r="B4" t="str"'))
    assert values(sr.read_cases(tmp_path / "saved.xlsx")["cases"]) == [5, 9, None]


def test_an_old_xls_is_named(tmp_path):
    (tmp_path / "cases.xls").write_bytes(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(504))
    with pytest.raises(ValueError, match="old .xls"):
        sr.read_cases(tmp_path / "cases.xls")


@pytest.mark.slow
def test_size_limits(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(50_000_001)
    with zipfile.ZipFile(tmp_path / "large.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(tmp_path / "large.csv")
    for name in "large.csv", "large.xlsx":
        with pytest.raises(ValueError, match="limit of 50 MB"):
            sr.read_cases(tmp_path / name)
    (tmp_path / "long.csv").write_text("cases\n" + "1\n" * 2_000_000)
    with pytest.raises(ValueError, match="limit of 100,000 periods"):
        sr.read_cases(tmp_path / "long.csv", period="day")
    with pytest.raises(ValueError, match="Cannot open"):
        sr.read_cases(tmp_path / "absent.csv")


def test_every_language_uses_the_keys_of_english():
    for table in LANGUAGES.values():
        assert set(table) <= set(LANGUAGES["english"]) and len(table["months"]) == 12


@pytest.mark.parametrize(("last", "draws_a_note"), [(4, True), (0, False)])
def test_blanks_may_be_zeros_only_if_no_zero_is_written(read, last, draws_a_note):
    table = read(f"day,n|1,3|2,|3,|4,1|5,|6,{last}")
    assert ("--blank zero" in notes(table)) == draws_a_note


def test_a_bug_is_not_passed_off_as_the_users_mistake(read, monkeypatch):
    def off_by_one(entries, *_):
        return entries.assign(position=range(len(entries) + 1))

    monkeypatch.setattr("sarampo.reading.steps.pipeline.on_the_calendar", off_by_one)
    result = CliRunner().invoke(main, ["cases", str(read.path("day,n|1,3|2,1"))])
    assert "a fault in Sarampo itself" in result.stderr
