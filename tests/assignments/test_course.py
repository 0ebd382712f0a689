"""The course that `sarampo copy --assignments` writes, and the module that students get."""

import re
import shutil
import subprocess
import zipfile

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from marked_work import COURSE, NAMES, assignment
from scipy import stats

import sarampo as sr
from sarampo.cli import main

coursework = assignment("assignment1").coursework


def copy(*words):
    return CliRunner().invoke(main, ["copy", *map(str, words)])


def test_every_assignment_is_written_with_the_shared_module(tmp_path):
    assert copy(tmp_path, "--assignments").exit_code == 0
    files = {p.relative_to(tmp_path).as_posix() for p in tmp_path.rglob("*") if p.is_file()}
    assert files == {".gitignore", "nbgrader_config.py"} | {
        f"source/{name}/{file}"
        for name in NAMES
        for file in (f"{name}.ipynb", "coursework.py", "variants.py")
    }


def test_nothing_is_overwritten(tmp_path):
    (tmp_path / "nbgrader_config.py").write_text("mine")
    result = copy(tmp_path, "--assignments")
    assert result.exit_code and "nbgrader_config.py already exists" in result.output
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize("other", ["--student", "--chapters=1"])
def test_the_answers_never_go_into_a_students_folder(tmp_path, other):
    result = copy(tmp_path, "--assignments", other)
    assert result.exit_code and "second command" in result.output
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_an_edition_gives_its_own_assignments_and_tables(tmp_path, monkeypatch):
    sr.copy_book(tmp_path / "edition")
    monkeypatch.chdir(tmp_path / "edition" / "notebooks")
    quiz = tmp_path / "edition/book/assignments/source/quiz"
    quiz.mkdir()
    (quiz / "quiz.ipynb").write_text("{}")
    (quiz / "coursework.py").write_text("# Its own.")
    (tmp_path / "edition/data/our_town.csv").write_text("week,cases\n1,7\n")
    assert "the edition in" in copy(tmp_path / "marking", "--assignments").output
    assert (tmp_path / "marking/source/quiz/coursework.py").read_text() == "# Its own."
    monkeypatch.chdir(tmp_path / "marking/source/quiz")
    assert sr.load_table("our_town")["cases"].sum() == 7


def traces_in(contents):
    """The files that name an assignment's source, or hold a title or a hidden part of one."""
    titles = [assignment(name).notebook.cells[0].source.splitlines()[0] for name in NAMES]
    signs = [title.partition(": ")[2] or title for title in titles]
    signs = [sign.encode() for sign in [*signs, "BEGIN SOLUTION", "BEGIN MARK SCHEME"]]
    assert len(contents) > 20
    return [
        name
        for name, content in contents.items()
        if "assignments" in name or any(sign in content for sign in signs)
    ]


def contents_of(folder):
    files = [path for path in folder.rglob("*") if path.is_file()]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


@pytest.mark.slow
def test_the_students_folder_has_no_assignment(tmp_path):
    sr.copy_book(tmp_path, student=True, chapters=[0])
    assert traces_in(contents_of(tmp_path)) == []


@pytest.mark.slow
def test_the_website_and_its_zip_have_no_assignment(monkeypatch):
    monkeypatch.syspath_prepend(COURSE.parents[1] / "tests" / "book")
    from built_site import SITE, missing

    if not (SITE / "index.html").exists():
        missing("the website is not built; run `make book`")
    assert traces_in(contents_of(SITE)) == []
    (path,) = SITE.rglob("*.zip")
    with zipfile.ZipFile(path) as archive:
        assert traces_in({name: archive.read(name) for name in archive.namelist()}) == []


def test_the_page_lists_every_assignment():
    page = (COURSE.parent / "marking.md").read_text(encoding="utf-8")
    assert re.findall(r"^\| `(\w+)` \|", page, re.M) == NAMES


def test_the_draws_are_the_same_everywhere():
    """If these change, work that was done on one computer is marked wrong on another."""
    draw = coursework.Draws("assignment 1/ab123")
    drawn = [draw.uniform(0, 1, 6), draw.integer(0, 999), *draw.sample(stats.poisson, [5, 500])]
    assert drawn == [0.779825, 72, 4, 464]


@pytest.mark.parametrize("typed", ["JOAO.Silva", " joão silva\n", "Joa\u0303o_Silva"])
def test_capitals_spaces_accents_and_punctuation_make_no_difference(typed):
    assert str(coursework.my_data(typed)) == str(coursework.my_data("joaosilva"))
    assert str(coursework.my_data(typed)) != str(coursework.my_data("joaosilva2"))


@pytest.mark.parametrize("typed", ["", " ", "..."])
def test_no_identifier_gives_no_data(typed):
    with pytest.raises(coursework.Mistake, match="Type your identifier"):
        coursework.my_data(typed)


@pytest.mark.parametrize(
    "answer", [2, np.float32(2), np.array([2.0]), pd.Series([2]), "2", np.complex128(2)]
)
def test_one_number_may_come_in_any_wrapping(answer, capsys):
    coursework.check_form(answer, between=(1, 3))
    coursework.compare(answer, lambda data: (2, {}))
    assert capsys.readouterr() == ("Your answer is 2. Its form is fine.\nIt is right.\n", "")


@pytest.mark.parametrize(
    ("answer", "advice"),
    [
        (None, "no answer yet"),
        ((2, 5), "written like 12.5"),
        ("2 %", "written like 12.5"),
        (2 + 1j, "one real number"),
        (np.nan, "not between"),
        (200, "Check the unit"),
    ],
)
def test_an_answer_of_the_wrong_form_gets_advice(answer, advice):
    with pytest.raises(coursework.Mistake, match=advice):
        coursework.check_form(answer, between=(1, 3))


def test_a_key_may_call_what_imports_from_compiled_code():
    """Such an import looks for the builtins among the key's own names."""
    coursework.compare(2, lambda data: (__import__("time").strptime("2", "%d").tm_mday, {}))


@pytest.mark.parametrize("key", [lambda data: (np.nan, {}), lambda data: (data.absent, {})])
def test_a_key_that_fails_is_not_the_students_mistake(key):
    with pytest.raises(coursework.BrokenKey):
        coursework.compare(2, key)


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_a_repository_around_the_course_takes_no_problem_work_or_mark(tmp_path):
    copy(tmp_path / "marking", "--assignments")
    for name in "submitted/ab123/exam/exam.ipynb", "feedback/a.html", "gradebook.db", "marks.csv":
        (tmp_path / "marking" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "marking" / name).touch()
    subprocess.run(["git", "init", "--quiet"], cwd=tmp_path, check=True)
    added = subprocess.check_output(["git", "add", "--dry-run", "."], cwd=tmp_path, text=True)
    assert added.splitlines() == ["add 'marking/.gitignore'", "add 'marking/nbgrader_config.py'"]
