"""Runs an assignment's cells without Jupyter, so that hundreds of variants can be tried."""

import contextlib
import io
import re
import runpy
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import FunctionType, SimpleNamespace

import nbformat

COURSE = Path(__file__).parents[2] / "book" / "assignments"
NAMES = sorted(path.stem for path in COURSE.glob("source/*/*.ipynb"))
IDENTIFIERS = [f"s{2026000 + number}" for number in range(300)]
BLANK = re.compile(r"^(\w+) = None  # (.+)$", re.M)
PRECISION = re.compile(r"(\d) significant digits|(\d) decimals?|whole number")


@dataclass
class Key:
    """What the checks of one answer ask of one student."""

    right: float
    slips: dict
    between: tuple
    tolerance: float

    def accepts(self, answer):
        low, high = self.between
        return low <= answer <= high and abs(answer - self.right) <= self.tolerance


@contextlib.contextmanager
def importable(name, module):
    sys.modules[name] = module
    try:
        yield
    finally:
        del sys.modules[name]


class Assignment:
    def __init__(self, name):
        folder = COURSE / "source" / name
        self.notebook = nbformat.read(folder / f"{name}.ipynb", as_version=4)
        self.cells = {cell.metadata.nbgrader.grade_id: cell for cell in self.notebook.cells}
        with importable("variants", SimpleNamespace(**runpy.run_path(folder / "variants.py"))):
            self.coursework = SimpleNamespace(**runpy.run_path(COURSE / "coursework.py"))
        self.code = {
            name: compile(cell.source, name, "exec")
            for name, cell in self.cells.items()
            if cell.cell_type == "code"
        }
        # From each answer's name to the comment that gives its unit and precision.
        self.answers = dict(BLANK.findall("\n".join(cell.source for cell in self.notebook.cells)))
        self.points = {name: self.cells[name].metadata.nbgrader.points for name in self.answers}
        self.data, self.keys = cache(self.coursework.my_data), cache(self._keys)

    def run(self, cells, **names):
        with importable("coursework", self.coursework), contextlib.redirect_stdout(io.StringIO()):
            imported = {}
            exec(self.code["imports"], imported)
            names = imported | names
            for cell in cells:
                exec(self.code[cell], names)
        return names

    def _keys(self, identifier):
        return {answer: self._key(answer, identifier) for answer in self.answers}

    def _key(self, answer, identifier):
        found = {}

        def check_form(_, between):
            found["between"] = between

        def compare(_, key, relative=0.0, absolute=0.0):
            key = FunctionType(key.__code__, dict(self.coursework.LIBRARIES))
            right, slips = key(self.data(identifier))
            found.update(right=right, slips=slips, tolerance=max(relative * abs(right), absolute))

        recorder = SimpleNamespace(check_form=check_form, compare=compare)
        self.run([answer], coursework=recorder, **{answer: None})
        return Key(**found)

    def model_answers(self, identifier):
        """Each question is run by itself, so it fails if it leans on an earlier answer."""
        given, answers = [], {}
        for name in self.code:
            cell = self.cells[name]
            if blanks := dict(BLANK.findall(cell.source)):
                names = self.run([*given, name], data=self.coursework.my_data(identifier))
                answers |= {answer: float(names[answer]) for answer in blanks}
            elif cell.metadata.nbgrader.locked and not cell.metadata.nbgrader.grade:
                given += [] if name in ("imports", "data") else [name]
        return answers

    def rounded(self, answer, value):
        """As the comment beside the answer asks."""
        digits, decimals = PRECISION.search(self.answers[answer]).groups()
        return float(f"{value:.{digits}g}") if digits else round(float(value), int(decimals or 0))

    def share_earned(self, answers, identifier):
        keys = self.keys(identifier)
        earned = sum(self.points[name] for name in keys if keys[name].accepts(answers[name]))
        return earned / sum(self.points.values())


assignment = cache(Assignment)
