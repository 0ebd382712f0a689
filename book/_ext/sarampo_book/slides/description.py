"""Read ``book/slides/NN.toml``, which says what a deck adds to its chapter."""

import re
import tomllib
from pathlib import Path
from typing import Any

# The key that gives a slide its kind, and the other keys that such a slide must have.
KINDS = {
    "equation": {"title", "says"},
    "code": {"title", "says"},
    "table": {"title", "says"},
    "points": {"title", "after"},
    "example": {"title", "after", "steps"},
    "exercise": {"title", "after", "steps"},
}
_OPTIONAL = {"notes", "symbols"}
_LISTS = {"code", "points", "steps"}


class SlideError(ValueError):
    """A fault that the author of a chapter or of its description can mend."""


def read_toml(file: Path) -> dict[str, Any]:
    """A file that is not there is taken as empty."""
    try:
        return tomllib.loads(file.read_text(encoding="utf-8-sig")) if file.exists() else {}
    except ValueError as error:
        raise SlideError(f"{file} is not valid TOML in UTF-8: {error}") from error


def read_description(file: Path) -> tuple[dict[str, str], list[dict[str, Any]]]:
    """The chapter's symbols, and its described slides."""
    description = read_toml(file)
    symbols, entries = description.pop("symbols", {}), description.pop("slide", [])
    are_tables = isinstance(entries, list) and all(isinstance(each, dict) for each in entries)
    if description or not are_tables or not _has_its_type("symbols", symbols):
        raise SlideError(f"{file} may hold only a [symbols] table of texts and [[slide]] tables")
    # Within double quotes, TOML reads the start of \beta or \times as a control character.
    if re.search(r"(?<!\\)\\(x08|x0c|[tr])", repr([symbols, entries])):
        raise SlideError(f"{file}: put any text that has a backslash in single quotes")
    for number, entry in enumerate(entries, start=1):
        if fault := _fault(entry):
            raise SlideError(f"{file}, [[slide]] number {number}: {fault}")
    return symbols, entries


def _fault(entry: dict[str, Any]) -> str | None:
    kinds = [kind for kind in KINDS if kind in entry]
    if len(kinds) != 1:
        return f"give it exactly one of the keys {', '.join(KINDS)}"
    needed = KINDS[kinds[0]] | set(kinds)
    if missing := needed - set(entry):
        return f"give it {' and '.join(sorted(missing))}"
    if unknown := set(entry) - needed - _OPTIONAL:
        return f"a slide with '{kinds[0]}' takes no {' or '.join(sorted(unknown))}"
    for key, value in entry.items():
        if not _has_its_type(key, value):
            shape = "a list of texts" if key in _LISTS else "a text in quotes"
            return f"{key} must be {'a table of texts' if key == 'symbols' else shape}"
    if "code" in entry and len(entry["code"]) != 2:
        return "code must be two texts: words from the first line, and from the last"
    return None


def _has_its_type(key: str, value: Any) -> bool:
    if key == "symbols":
        return isinstance(value, dict) and all(map(_is_text, value.values()))
    if key in _LISTS:
        return isinstance(value, list) and bool(value) and all(map(_is_text, value))
    return _is_text(value)


def _is_text(value: Any) -> bool:
    return isinstance(value, str) and bool(value.strip())
