"""What must hold of every assignment, for each of 300 students."""

import re

import numpy as np
import pytest
from marked_work import IDENTIFIERS, NAMES, PRECISION, assignment

pytestmark = pytest.mark.slow


@pytest.fixture(params=NAMES)
def work(request):
    return assignment(request.param)


def test_the_marks_add_up_and_some_are_for_words(work):
    marked = [cell for cell in work.cells.values() if cell.metadata.nbgrader.grade]
    total = sum(cell.metadata.nbgrader.points for cell in marked)
    text = "\n".join(cell.source for cell in work.cells.values() if cell.cell_type == "markdown")
    assert f"There are {total} marks" in text and "invented" in text
    assert sum(map(int, re.findall(r"^## Question .*\((\d+) marks?\)", text, re.M))) == total
    written = [cell for cell in marked if cell.cell_type == "markdown"]
    rubrics = re.findall(r"BEGIN MARK SCHEME(.*?)END MARK SCHEME", text, re.S)
    assert len(written) == len(rubrics) > 0
    for cell, rubric in zip(written, rubrics, strict=True):
        rows = re.findall(r"^\| (\d+) \|", rubric, re.M)
        assert sum(map(int, rows)) == cell.metadata.nbgrader.points
    assert sum(work.points.values()) + sum(c.metadata.nbgrader.points for c in written) == total


def test_every_answer_states_its_precision(work):
    assert len(work.answers) >= 4
    assert all(PRECISION.search(comment) for comment in work.answers.values())


def test_run_all_goes_on_past_a_question_with_no_answer(work):
    assert all("raises-exception" in work.cells[answer].metadata.tags for answer in work.answers)


def test_the_right_answer_passes_when_rounded_as_asked(work):
    for identifier in IDENTIFIERS:
        for answer, key in work.keys(identifier).items():
            assert key.accepts(work.rounded(answer, key.right)), (identifier, answer, key)


def test_the_model_answers_pass(work):
    """They take another route than the hidden checks do."""
    for identifier in ["example", *IDENTIFIERS]:
        keys = work.keys(identifier)
        for answer, value in work.model_answers(identifier).items():
            assert keys[answer].accepts(value), (identifier, answer, value, keys[answer])
            assert keys[answer].accepts(work.rounded(answer, value)), (identifier, answer, value)


def test_the_classic_slips_fail(work):
    """With noisy data a wrong method now and then lands on the right number."""
    for answer in work.answers:
        keys = [work.keys(identifier)[answer] for identifier in IDENTIFIERS]
        assert keys[0].slips, answer
        for hint in keys[0].slips:
            assert np.mean([key.accepts(key.slips[hint]) for key in keys]) < 0.1, (answer, hint)


def test_a_classmates_answers_earn_almost_nothing(work):
    """Over all pairs of students."""
    shares = {}
    for answer in work.answers:
        keys = [work.keys(identifier)[answer] for identifier in IDENTIFIERS]
        right, tolerance = np.array([(key.right, key.tolerance) for key in keys]).T
        accepted = abs(right - right[:, None]) <= tolerance
        shares[answer] = accepted[~np.eye(len(keys), dtype=bool)].mean()
    overall = np.average(list(shares.values()), weights=list(work.points.values()))
    print(f"A classmate's answers earn {overall:.1%}:", {a: f"{s:.1%}" for a, s in shares.items()})
    assert overall < 0.05 and max(shares.values()) < 0.1, shares
