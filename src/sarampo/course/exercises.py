"""Self-checks for the book's numeric exercises."""

import cmath
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..checks import known
from .keys import answer_key as answer_key

# A value (None for any), the relative tolerance around it, and a message.
Verdict = tuple[float | None, float, str]

_DAYS = {
    "second": 1 / (24 * 60 * 60),
    "minute": 1 / (24 * 60),
    "hour": 1 / 24,
    "day": 1,
    "week": 7,
    "month": 365.25 / 12,
    "year": 365.25,
}
# Wide enough for a month of 30 days, and for an answer that was rounded in the other unit.
_CONVERSION_TOLERANCE = 0.03
_NEAR_MISS = 0.05
# An eigenvalue that is real may still carry an imaginary part of this relative size.
_ROUNDING_ERROR = 1e-9


def check(exercise: str, answer: Any) -> None:
    """Say whether ``answer`` solves a numeric exercise; if it does not, give a hint.

    Examples
    --------
    >>> sr.check("13.2", None)
    Exercise 13.2: no answer yet.
    """
    key = answer_key()
    exercise = str(exercise).strip()
    known("exercise", [exercise], key)
    print(f"Exercise {exercise}: {_judge(key[exercise], answer)}")


def _judge(entry: dict[str, Any], answer: Any) -> str:
    if answer is None:
        return "no answer yet."
    try:
        number = complex(np.asarray(answer).item())  # An array or Series of one number will do.
    except (TypeError, ValueError, OverflowError):
        return _not_a_number(answer)
    if not cmath.isclose(number, number.real, rel_tol=_ROUNDING_ERROR) and not cmath.isnan(number):
        return "the answer must be a real number, and this one has an imaginary part."
    return next(
        message
        for target, tolerance, message in verdicts(entry)
        if target is None or math.isclose(number.real, target, rel_tol=tolerance)
    )


def _not_a_number(answer: Any) -> str:
    if isinstance(answer, str | tuple):  # Python reads 19,3 as the pair (19, 3).
        return "the answer must be one number, with a point for its decimals and no comma or unit."
    return f"the answer must be one number, not this {type(answer).__name__}."


def verdicts(entry: dict[str, Any]) -> list[Verdict]:
    """What to say of a number. The first verdict that fits is given, here and on the website."""
    found = _near(entry["answer"], entry, "correct.")
    for mistake in entry.get("mistakes", []):
        found += _near(mistake["value"], entry, f"not yet. {mistake['message']}")
    for factor, message in _unit_slips(entry.get("unit", "")):
        found.append((factor * entry["answer"], _CONVERSION_TOLERANCE, f"not yet. {message}"))
    close = "That is close. Keep more digits along the way, and round only as the exercise asks."
    found.append((entry["answer"], _NEAR_MISS, f"not yet. {close}"))
    return [*found, (None, 0, f"not yet. Hint: {entry['hint']}")]


def _near(target: float, entry: dict[str, Any], message: str) -> list[Verdict]:
    """Within the tolerance, or rounded as the exercise asks."""
    found: list[Verdict] = [(target, entry["tolerance"], message)]
    if "decimals" in entry:
        found.append((round(target, entry["decimals"]), _ROUNDING_ERROR, message))
    return found


def _unit_slips(unit: str) -> Iterator[tuple[float, str]]:
    """The factors by which the right answer would be off in another unit."""
    if unit == "per cent":
        yield 0.01, "That looks like a share; give a percentage."
    elif unit == "share":
        yield 100, "That looks like a percentage; give a share from 0 to 1."
    elif unit == "per 1,000 a year":
        yield 0.001, "That looks like a rate per person; give it per 1,000 people."
    for own, own_days in _DAYS.items():
        for other, days in _DAYS.items():
            if other != own and unit == f"{own}s":
                yield own_days / days, f"That looks like a time in {other}s; give it in {own}s."
            elif other != own and unit == f"per {own}":
                yield days / own_days, f"That looks like a rate per {other}; give it per {own}."
