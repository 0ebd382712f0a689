"""From release to marks with the real nbgrader, by the commands of the page on marked work."""

import csv
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from marked_work import BLANK, COURSE, NAMES, assignment

pytestmark = pytest.mark.slow
api = pytest.importorskip("nbgrader.api")

PAGE = (COURSE.parent / "marking.md").read_text(encoding="utf-8")
FIRST = assignment("assignment1")
ALL = sum(FIRST.points.values())


def run(folder, start, name="assignment1", succeeds=True):
    """The page's first command that begins with these words."""
    command = re.search(rf"^\$ ({re.escape(start)}.*)$", PAGE, re.M)[1]
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        shlex.split(command.replace("assignment1", name)),
        cwd=folder,
        env=os.environ | {"PATH": path},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        timeout=900,
    )
    assert (done.returncode == 0) == succeeds, done.stdout
    return done.stdout


def cell_of(notebook, name):
    return next(cell for cell in notebook.cells if cell.metadata.nbgrader.grade_id == name)


def released(course, name="assignment1"):
    return nbformat.read(course / "release" / name / f"{name}.ipynb", as_version=4)


def with_code(course, identifier, name="assignment1"):
    """The released notebook, with the model answers written into it."""
    notebook = released(course, name)
    for cell in notebook.cells:
        if cell.metadata.nbgrader.solution:
            cell.source = assignment(name).cells[cell.metadata.nbgrader.grade_id].source
    cell_of(notebook, "identifier").source = f"identifier = {identifier!r}"
    return notebook


def with_numbers(course, identifier, answers):
    """The released notebook, with rounded numbers in place of each None."""
    notebook = released(course)
    for cell in notebook.cells:
        cell.source = BLANK.sub(
            lambda blank: f"{blank[1]} = {FIRST.rounded(blank[1], answers[blank[1]])}", cell.source
        )
    cell_of(notebook, "identifier").source = f"identifier = {identifier!r}"
    return notebook


def preceded(notebook, **code):
    for name, lines in code.items():
        cell = cell_of(notebook, name)
        cell.source = f"{lines}\n{cell.source}"
    return notebook


def hand_in(course, student, notebook, name="assignment1"):
    path = course / "submitted" / student / name / f"{name}.ipynb"
    path.parent.mkdir(parents=True)
    path.write_text(json.dumps(notebook), encoding="utf-8")
    return path


def marks(course):
    run(course, "nbgrader export")
    with (course / "marks.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return {(row["assignment"], row["student_id"]): float(row["score"]) for row in rows}


def feedback(course, student):
    return (course / "feedback" / student / "assignment1" / "assignment1.html").read_text("utf-8")


def new_course(folder):
    (folder / "sarampo").mkdir()
    run(folder / "sarampo", "sarampo copy")
    return folder / "marking"


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    course = new_course(tmp_path_factory.mktemp("a lecturer's (own) folder"))
    with (course / "nbgrader_config.py").open("a", encoding="utf-8") as settings:
        # Only the endless loop gets less than its minute.
        settings.write("c.Execute.timeout_func = lambda c: 2 if 'while True' in c.source else 60\n")
    run(course, "nbgrader generate_assignment")
    return course


@pytest.fixture(scope="module")
def log(course):
    """A class hands in the first assignment. The failures come first in the alphabet."""
    slipped = FIRST.model_answers("slip")
    slipped["doses"] *= 0.93
    careless = with_code(course, " Care Less ")
    careless.cells.remove(cell_of(careless, "peak"))
    cell_of(careless, "answer_4").source += "\nnp = max = optimize = data = None"
    for student, notebook in {
        "a_dead": preceded(with_code(course, "a_dead"), answer_2="import os; os._exit(1)"),
        "a_error": preceded(with_code(course, "a_error"), answer_1="1 / 0", answer_3="def ("),
        "a_hang": preceded(with_code(course, "a_hang"), answer_1="while True: pass"),
        "ab123": with_code(course, "ab132"),
        "blank": released(course),
        "careless": careless,
        "numbers": with_numbers(course, "numbers", FIRST.model_answers("right")),
        "rerun": with_code(course, "rerun"),
        "right": with_numbers(course, "right", FIRST.model_answers("right")),
        "slip": with_numbers(course, "slip", slipped),
        "whole": with_code(course, "right"),
    }.items():
        hand_in(course, student, notebook)
    hand_in(course, "a_damaged", {}).write_text('{"cells": [{"cell_ty')
    renamed = hand_in(course, "a_renamed", with_code(course, "a_renamed"))
    renamed.rename(renamed.with_stem("assignment1 (1)"))
    return run(course, "nbgrader autograde", succeeds=False)


@pytest.fixture(scope="module")
def scores(course, log):
    """One written answer is marked, in the fields that the formgrader fills."""
    with api.Gradebook(f"sqlite:///{course / 'gradebook.db'}", "sarampo") as book:
        place = "written_5", "assignment1", "assignment1", "rerun"
        assert book.find_grade(*place).needs_manual_grade
        book.find_grade(*place).manual_score = 3
        book.find_comment(*place).manual_comment = "Say how you would choose the sample."
        book.db.commit()
    run(course, "nbgrader generate_feedback")
    return {student: score for (name, student), score in marks(course).items() if name == NAMES[0]}


def test_right_numbers_get_all_the_automatic_marks_and_a_blank_none(scores):
    assert (scores["right"], scores["blank"]) == (ALL, 0)


def test_a_written_answer_adds_its_mark_and_comment(course, scores):
    assert scores["rerun"] == ALL + 3
    assert "Say how you would choose the sample." in feedback(course, "rerun")
    assert "Gives another cause of the end" in feedback(course, "rerun")


@pytest.mark.parametrize("student", ["numbers", "whole"])
def test_copying_earns_only_what_agrees_by_chance(scores, student):
    by_chance = ALL * FIRST.share_earned(FIRST.model_answers("right"), student)
    assert scores[student] == by_chance <= 2


def test_another_identifier_is_reported_to_both(course, log, scores):
    reported = re.findall(r"^CHECK THE IDENTIFIER in autograded.(\w+)", log, re.M)
    assert reported == ["ab123", "blank", "whole"]
    assert "CHECK THE KEY" not in log and "checksum" not in log
    assert "tell your lecturer" in feedback(course, "ab123")


def test_capitals_a_deleted_check_and_reused_names_cost_nothing(scores):
    assert scores["careless"] == ALL


def test_an_error_or_a_hang_costs_only_its_own_question(scores):
    assert (scores["a_error"], scores["a_hang"]) == (ALL - 8, ALL - 4)


def test_work_that_cannot_be_marked_is_named_and_the_rest_get_feedback(course, log, scores):
    failed = re.findall(r"error processing assignment 'assignment1' for student '(\w+)'", log)
    assert failed == ["a_damaged", "a_dead", "a_renamed"]
    assert [scores[student] for student in failed] == [0, 0, 0]
    assert {path.name for path in (course / "feedback").iterdir()} == set(scores) - set(failed)


def test_a_slip_gets_its_hint(course, scores):
    assert scores["slip"] == ALL - 2
    right = FIRST.keys("slip")["doses"].right
    assert f"answer is {right:.5g}. Only 93 % of the doses take." in feedback(course, "slip")


def test_a_mistyped_identifier_can_be_accepted(course, scores):
    assert scores["ab123"] <= 2
    file = course / "source" / "assignment1" / "coursework.py"
    file.write_text(file.read_text().replace("FIERS = {}", 'FIERS = {"ab123": "ab132"}'))
    assert "CHECK" not in run(course, "nbgrader autograde assignment1 --student")
    assert marks(course)["assignment1", "ab123"] == ALL


@pytest.fixture(scope="module")
def whole_course(tmp_path_factory):
    course = new_course(tmp_path_factory.mktemp("whole"))
    run(course, "nbgrader generate_assignment", "*")
    return course


@pytest.mark.parametrize("name", NAMES)
def test_students_get_no_answer_check_or_rubric(whole_course, name):
    files = {path.name for path in (whole_course / "release" / name).iterdir()}
    assert files == {f"{name}.ipynb", "coursework.py", "variants.py"}
    notebook = released(whole_course, name)
    text = json.dumps(notebook)
    assert not re.findall(r"BEGIN|def key|coursework\.compare|\| Marks \|", text)
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and cell.metadata.nbgrader.solution:
            assert cell.source == "*Double-click here, and write your answer.*"
    assert dict(BLANK.findall("\n".join(c.source for c in notebook.cells))) == (
        assignment(name).answers
    )


def test_every_later_assignment_gives_all_its_automatic_marks(whole_course):
    expected = {}
    for name in NAMES[1:]:
        hand_in(whole_course, "right", with_code(whole_course, "right", name), name)
        expected[name, "right"] = sum(assignment(name).points.values())
    run(whole_course, "nbgrader autograde", "*")
    assert expected.items() <= marks(whole_course).items()


def test_a_private_assignment_with_the_pages_own_check(tmp_path):
    """Another of its keys fails for one student, which the marker must be told."""
    course = new_course(tmp_path)
    quiz = shutil.copytree(course / "source" / "assignment1", course / "source" / "quiz")
    path = (quiz / "assignment1.ipynb").rename(quiz / "quiz.ipynb")
    notebook = nbformat.read(path, as_version=4)
    answer = "births = data.people / data.life_years"
    cell_of(notebook, "answer_4").source = answer
    cell_of(notebook, "yearly_infections").source = re.search(r"```python\n(.*?)```", PAGE, re.S)[1]
    broken = cell_of(notebook, "doses")
    broken.source = broken.source.replace("    r_e =", "    1 / (data.people != PEOPLE)\n    r_e =")
    broken.source = broken.source.replace("PEOPLE", str(FIRST.data("ab123").people))
    nbformat.write(notebook, path)
    assert "Success" in run(course, "nbgrader validate", "quiz")
    run(course, "nbgrader generate_assignment assignment1 --force", "quiz")
    notebook = released(course, "quiz")
    cell_of(notebook, "identifier").source = "identifier = 'ab123'"
    cell_of(notebook, "answer_4").source = answer
    cell_of(notebook, "answer_1").source = "doses = 1000"
    hand_in(course, "ab123", notebook, "quiz")
    assert "CHECK THE KEY of doses" in run(course, "nbgrader autograde", "quiz")
    assert marks(course) == {("quiz", "ab123"): 2}
