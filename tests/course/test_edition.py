"""Within a copy of the book, its own tables, chapters and keys are in use."""

import os
import re
import shutil
import subprocess
import sys

import nbformat
import pytest
from chapters import ROOT
from click.testing import CliRunner
from nbformat.v4 import new_code_cell, new_markdown_cell

import sarampo as sr
from sarampo.cli import main
from sarampo.course.chapters import choose_chapters, missing_prerequisites
from sarampo.course.edition import BOOK_VARIABLE

KEY = """\
["25.1"]
answer = 123.456
tolerance = 0.001
hint = "Add them up."
mistakes = [{ value = 7, message = "That is one week." }]
"""


def total():
    return sr.load_table("sao_paulo_cases")["cases"].sum()


def list_pages(copy, *pages):
    chapters = "".join(f"- file: {page}\n" for page in pages)
    (copy / "_toc.yml").write_text(f"format: jb-book\nroot: book/index\nchapters:\n{chapters}")


@pytest.fixture
def copy(tmp_path, monkeypatch):
    """The least that makes an edition: one changed table, one new one, a chapter and its key."""
    copy = tmp_path / "my course"
    for folder in "book/_ext/sarampo_book", "book/answers", "data", "notebooks":
        (copy / folder).mkdir(parents=True)
    (copy / "book" / "_ext" / "sarampo_book" / "__init__.py").touch()
    cases = (ROOT / "data" / "sao_paulo_cases.csv").read_text().replace("01,3", "01,4")
    (copy / "data" / "sao_paulo_cases.csv").write_text(cases)
    (copy / "data" / "town.csv").write_text("date,cases\n2025-03-02,7\n")
    (copy / "book" / "answers" / "25.toml").write_text(KEY)
    (copy / "book" / "index.md").write_text("# Home\n")
    (copy / "_config.yml").write_text("title: Mine\n")
    nbformat.write(nbformat.v4.new_notebook(), copy / "notebooks" / "25_mine.ipynb")
    shutil.copy(ROOT / "notebooks" / "13_fitting_incidence.ipynb", copy / "notebooks")
    list_pages(copy, "notebooks/25_mine")
    monkeypatch.chdir(copy / "notebooks")
    return copy


def test_a_copy_has_its_own_tables_and_keys_and_the_installed_tables_that_it_lacks(copy, capsys):
    assert (total(), sr.load_table("town").loc["2025-03-02", "cases"]) == (9365, 7)
    assert "London" in sr.load_table("uk_births")
    sr.check("25.1", 7)
    assert "That is one week." in capsys.readouterr().out


def test_outside_a_copy_only_the_builder_can_name_it(copy, monkeypatch):
    monkeypatch.chdir(copy.parent)
    assert total() == 9364
    monkeypatch.setenv(BOOK_VARIABLE, str(copy))
    assert total() == 9365


def test_another_jupyter_book_is_no_copy(copy):
    shutil.rmtree(copy / "book" / "_ext")
    assert total() == 9364


def test_a_copy_from_before_keys_were_copied_has_the_installed_ones(copy, capsys):
    shutil.rmtree(copy / "book" / "answers")
    sr.check("0.2", 1.52)
    assert "correct" in capsys.readouterr().out


def test_the_chapters_are_those_of_the_contents(copy):
    assert [chapter.number for chapter in choose_chapters(None)] == [25]
    with pytest.raises(ValueError, match="13 is unknown; choose from 25"):
        choose_chapters([13])
    (copy / "_toc.yml").write_text("root: book/index\nchapters: [glob: notebooks/*]")
    chosen = choose_chapters(None)
    assert [chapter.number for chapter in chosen] == [13, 25]
    assert missing_prerequisites(chosen) == "Chapter 13 builds on 1, 2, 11, which are left out."


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("root: [", "_toc.yml cannot be used"),
        ("", "_toc.yml lists no chapter"),
        ("root:", "_toc.yml cannot be used: it lists None"),
        ("root: notebooks/26_typo", "lists notebooks/26_typo, and there is no such file"),
        ("root: notebooks/mine", "mine.ipynb needs a number of its own"),
        ("chapters: [glob: notebooks/25*]", "needs a number of its own"),
    ],
)
def test_faulty_contents_are_named(copy, text, message):
    for name in "mine", "25_also_mine":
        (copy / "notebooks" / f"{name}.ipynb").touch()
    (copy / "_toc.yml").write_text(text)
    with pytest.raises(ValueError, match=message):
        choose_chapters(None)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("123.456", "123,456", "is not TOML"),
        ('["25.1"]', "[25.1]", "number in quotes"),
        ("123.456", '"123"', "answer = '123'"),
        ("hint", "hints", "needs each of answer, tolerance, hint"),
        ("mistakes", "mistake", "has 'mistake'"),
        ("value = 7, ", "", "a mistake in exercise 25.1 needs"),
        ("0.001", "5", "as a share"),
    ],
)
def test_a_faulty_key_is_named(copy, old, new, message):
    (copy / "book" / "answers" / "25.toml").write_text(KEY.replace(old, new))
    with pytest.raises(ValueError, match=rf"25\.toml.*{message}"):
        sr.check("25.1", 1)


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"week;cases\n1;7\n",
        b"week,cases\n1,7,5\n",
        b"Cases in my town\nweek,cases\n1,7\n",
        b"Cases in my town,\n,\nweek,cases\n1,7\n",
        b"date,cases\n02/03/2025,7\n",
        b'week,cases\n1,7\n2,"1,200"\n',
        b"week,cases\n1,#DIV/0!\n",
        b"age,immune\n1,45%\n",
        b"date,cases\n,people\n2025-03-02,7\n",
        b"month,cases\n3,7\n",
        b"place,cases\nS\xe3o Paulo,7\n",
    ],
)
def test_a_faulty_table_is_named(copy, content):
    (copy / "data" / "town.csv").write_bytes(content)
    with pytest.raises(ValueError, match=r"town\.csv cannot be read"):
        sr.load_table("town")


@pytest.mark.slow
def test_the_ledger_checks_the_sources_own_tables_and_says_so(copy):
    (copy / "data" / "sao_paulo_cases.csv").write_text("week,reports\n1,7\n")
    with pytest.warns(UserWarning, match="not on this edition's sao_paulo_cases"):
        assert not sr.reproduce()["moved"].any()


def hand_out(folder):
    result = CliRunner().invoke(main, ["copy", str(folder), "--student"])
    assert result.exit_code == 0, result.output
    return result.output


def test_a_students_folder_keeps_its_tables_and_keys_even_within_the_copy(
    copy, monkeypatch, capsys
):
    assert f"the edition in {copy.resolve()}" in hand_out(copy / "week 1")
    (copy / "data" / "sao_paulo_cases.csv").unlink()
    (copy / "book" / "answers" / "25.toml").unlink()
    monkeypatch.chdir(copy / "week 1")
    sr.check("25.1", 123.5)
    assert total() == 9365 and "correct" in capsys.readouterr().out


def test_a_students_folder_shows_no_key_and_has_no_ledger_or_marked_work(copy, tmp_path):
    (copy / "book" / "assignments").mkdir()
    (copy / "book" / "assignments" / "exam.txt").write_text("123.456")
    hand_out(tmp_path / "class")
    for path in filter(os.path.isfile, (tmp_path / "class").rglob("*")):
        assert not re.search(
            "claims|assignment|handout|student_folder", path.name + path.parent.name
        )
        assert not re.search(rb"123\.456|That is one week", path.read_bytes())


@pytest.mark.slow
def test_the_students_package_works_by_itself(copy, tmp_path):
    hand_out(tmp_path / "class")

    def python(*words):
        settings = os.environ | {"PYTHONPATH": str(tmp_path / "class" / "package")}
        done = subprocess.run(
            [sys.executable, *words], cwd=tmp_path, env=settings, capture_output=True, text=True
        )
        return done.stdout + done.stderr

    script = "import sarampo as sr; [getattr(sr, n) for n in sr.__all__]; sr.check('25.1', 7)"
    assert python("-c", script) == "Exercise 25.1: not yet. That is one week.\n"
    assert "not with a student's folder" in python("-m", "sarampo", "reproduce", "--json")


@pytest.mark.slow
def test_an_early_copy_that_cannot_draw_explorers_gets_the_installed_ones(copy, tmp_path):
    (copy / "book" / "_ext" / "sarampo_book" / "standalone.py").write_text("def vega_script(): ...")
    (copy / "book" / "explorers").mkdir()
    (copy / "book" / "explorers" / "sir.md").touch()
    shutil.copy(ROOT / "notebooks" / "01_preliminaries.ipynb", copy / "notebooks")
    list_pages(copy, "notebooks/01_preliminaries", "book/explorers/sir")
    assert "The explorers are the installed book's." in hand_out(tmp_path / "class")
    assert (tmp_path / "class" / "explorers" / "sir.html").exists()


@pytest.mark.slow
def test_a_copy_of_a_copy_installs_the_package_that_it_carries(copy, tmp_path, monkeypatch):
    for name in "second", "third":
        with pytest.warns(UserWarning, match="the edition in"):
            sr.copy_book(tmp_path / name)
        monkeypatch.chdir(tmp_path / name)
        assert "-e ./package[notebooks]" in (tmp_path / name / "environment.yml").read_text()
        assert '"./package[book]"' in (tmp_path / name / ".github/workflows/pages.yml").read_text()
        assert total() == 9365


def write_chapter(copy, *cells):
    nbformat.write(nbformat.v4.new_notebook(cells=list(cells)), copy / "notebooks/25_mine.ipynb")


@pytest.mark.parametrize(
    ("text", "tags", "is_named"),
    [
        ("**Solution.** Seven.", [], True),
        ("#### Solution\n\nSeven.", ["exercise"], True),
        ("Seven.", ["Solution"], True),
        ("Seven.", ["solutions"], True),
        ("**Solution.** Seven.", ["solution"], False),
        ("Solutions of this equation grow.", [], False),
    ],
)
def test_a_solution_that_students_would_see_is_named(copy, tmp_path, text, tags, is_named):
    write_chapter(copy, new_markdown_cell(text, metadata={"tags": tags}))
    assert ("Students will see" in hand_out(tmp_path / "class")) == is_named


def test_students_get_a_chapters_pictures_and_other_files_are_named(copy, tmp_path):
    (copy / "notebooks" / "maps").mkdir()
    for name in "maps/my town.png", "b.png", "solved.png", "patients.csv", "../book/far.png":
        (copy / "notebooks" / name).write_text(name)
    write_chapter(
        copy,
        new_markdown_cell('![A](maps/my%20town.png) <img src="b.png"> ![C](../book/far.png)'),
        new_markdown_cell("![D](solved.png)", metadata={"tags": ["solution"]}),
        new_code_cell("open('patients.csv'), open('../data/town.csv'), print('no.file')"),
    )
    named = re.findall(r"uses (\S+), which students do not get", hand_out(tmp_path / "class"))
    assert named == ["../book/far.png", "patients.csv", "../data/town.csv"]
    assert {path.name for path in tmp_path.glob("class/**/*.png")} == {"my town.png", "b.png"}
    assert (tmp_path / "class/maps/my town.png").read_text() == "maps/my town.png"
    assert not (tmp_path / "class/patients.csv").exists()


def test_outside_the_copy_the_command_says_that_it_took_the_installed_book(copy, monkeypatch):
    monkeypatch.chdir(copy.parent)
    words = ["copy", str(copy / "class"), "--student", "--chapters", "0"]
    assert "The book is the installed one." in CliRunner().invoke(main, words).output


def test_a_table_as_a_spreadsheet_saves_it(copy):
    table = copy / "data" / "town.csv"
    table.write_bytes(
        b'\xef\xbb\xbfDate,cases,note\r\n2025-03-02,4,"a\nb"\r\n,,\r\n2025-04-06,7,\r\n,,\r\n'
    )
    assert sr.load_table("town").loc["2025-04", "cases"].tolist() == [7]
    assert sr.load_table("town")["cases"].dtype == int
    table.write_bytes(b"week;cases, all;rate\r\n1;4;1,5\r\n")
    with pytest.raises(ValueError, match="it has semicolons"):
        sr.load_table("town")


@pytest.mark.parametrize("flags", [[], ["--student"]])
def test_chosen_chapters_that_keep_their_solutions_say_so(copy, flags):
    result = CliRunner().invoke(main, ["copy", "class", "--chapters", "25", *flags])
    assert result.exit_code == 0 and ("have their solutions" in result.output) == (not flags)
