"""Gives each student their own data, and checks the form of their answers.

Keep this file beside the notebook. It holds no answers, and the marker uses a fresh copy of it.
"""

import builtins
import hashlib
import math
import os
import random
import unicodedata
import warnings
from pathlib import Path
from types import FunctionType, SimpleNamespace

import numpy as np
import pandas as pd
import variants
from scipy import integrate, optimize, stats

import sarampo as sr

# For the marker. If the student ab123 worked as ab132 by mistake, write {"ab123": "ab132"}.
ACCEPTED_IDENTIFIERS = {}

# nbgrader marks in the folder autograded/STUDENT/ASSIGNMENT.
SUBMITTED_BY = Path(__file__).parent.parent.name

# A key sees these names, and none of the student's: `max` or `stats` may mean anything there.
LIBRARIES = {
    "__builtins__": builtins,
    "np": np,
    "pd": pd,
    "sr": sr,
    "integrate": integrate,
    "optimize": optimize,
    "stats": stats,
}


class Mistake(Exception):
    """A message for the student, which Jupyter shows without a traceback."""

    def _render_traceback_(self):
        return [str(self)]


class BrokenKey(Exception):
    """The marker is told of it, since a right answer may have lost its marks."""


class Draws:
    """Random values that depend on a text alone.

    NumPy's draws change between its versions, and a student's version may not be the marker's.
    Python promises that ``random()`` will not change, so every value is made from that.
    """

    def __init__(self, text):
        digest = hashlib.sha256(text.encode()).digest()
        self.random = random.Random(int.from_bytes(digest, "big")).random

    def uniform(self, low, high, decimals):
        return round(low + (high - low) * self.random(), decimals)

    def integer(self, low, high, step=1):
        """One of low, low + step, and so on up to high."""
        return self.choice(range(low, high + 1, step))

    def choice(self, options):
        return options[int(len(options) * self.random())]

    def sample(self, distribution, *parameters):
        """From a distribution of SciPy's: ``sample(stats.poisson, means)``, one for each mean."""
        shape = np.broadcast(*parameters).shape
        shares = np.reshape([self.random() for _ in range(math.prod(shape))], shape)
        return distribution.ppf(shares, *parameters)


def plain(identifier):
    """Capitals, spaces, accents and punctuation make no difference."""
    letters = unicodedata.normalize("NFKD", str(identifier)).casefold()
    return "".join(letter for letter in letters if letter.isalnum())


def my_data(identifier):
    if not plain(identifier):
        raise Mistake("Type your identifier between the quotes above, and run that cell again.")
    draw = Draws(f"{variants.SEED}/{plain(identifier)}")
    return SimpleNamespace(**variants.variant(draw))


def show(data):
    for name, value in vars(data).items():
        text = str(value)
        print(f"data.{name} =", f"\n{text}" if "\n" in text else text)


def as_number(answer):
    if answer is None:
        raise Mistake("There is no answer yet. Put yours in place of None.")
    try:
        # NumPy may give a real eigenvalue as a complex number.
        return float(np.real_if_close(answer).item())
    except (TypeError, ValueError):
        raise Mistake(
            f"The answer must be one real number, written like 12.5, and is {answer!r}."
        ) from None


def check_form(answer, between):
    """Is it one number, of a size that fits the unit? This does not say whether it is right."""
    number, (low, high) = as_number(answer), between
    if not low <= number <= high:
        raise Mistake(
            f"{number:g} is not between {low:g} and {high:g}. Check the unit and the working."
        )
    print(f"Your answer is {number:g}. Its form is fine.")


def marked_identifier():
    """The identifier under which the work was handed in, whatever the notebook says."""
    if os.environ.get("NBGRADER_EXECUTION") != "autograde":
        return "example"  # The lecturer is trying the model answers.
    return ACCEPTED_IDENTIFIERS.get(SUBMITTED_BY, SUBMITTED_BY)


def check_identifier(typed):
    if plain(typed) != plain(marked_identifier()):
        raise Mistake(
            f"This notebook has the identifier {typed!r}, but is marked with the data of "
            f"{marked_identifier()!r}. If that is a typing mistake, tell your lecturer."
        )


def compare(answer, key, relative=0.0, absolute=0.0):
    """Mark an answer. ``key(data)`` gives the right one, and a dictionary of hints to slips."""
    key = FunctionType(key.__code__, dict(LIBRARIES))
    # nbgrader gives no marks for a cell that prints a warning.
    with warnings.catch_warnings(action="ignore"):
        try:
            right, slips = key(my_data(marked_identifier()))
            if not math.isfinite(right):
                raise ValueError(f"it gives {right}")
        except Exception as error:
            raise BrokenKey(f"The marker's key failed, by no fault of yours: {error!r}") from error
    number = as_number(answer)

    def agrees_with(value):
        return abs(number - value) <= max(relative * abs(value), absolute)

    if not agrees_with(right):
        hints = [hint for hint, value in slips.items() if agrees_with(value)]
        raise Mistake(" ".join([f"With your data the answer is {right:.5g}.", *hints]))
    print("It is right.")
