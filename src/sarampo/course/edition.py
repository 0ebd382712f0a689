"""Which copy of the book is in use: the one around the working folder, or the installed one."""

import os
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

# The website's builder names its own book here, since it may be started from any folder.
BOOK_VARIABLE = "SARAMPO_BOOK"
# Where a folder that was handed out keeps its tables and keys.
CARRIED = "package/sarampo/_project"


def installed_root() -> Path:
    """The folder that holds ``data`` and the book: inside the wheel, or else the checkout."""
    packaged = Path(__file__).resolve().parents[1] / "_project"
    return packaged if packaged.is_dir() else packaged.parents[2]


def book_root() -> Path:
    """The nearest whole copy of the book."""
    return next(filter(_is_a_copy, _outwards()), installed_root())


def project_root() -> Path:
    """Whose tables and keys are in use: the nearest whole copy's, or student's folder's."""
    for folder in _outwards():
        if _is_a_copy(folder):
            return folder
        if _holds(folder, CARRIED):
            return folder / CARRIED
    return installed_root()


def book_file(name: str) -> Path:
    """A file of the nearest copy, or the installed one where a copy is too old to have it."""
    own = book_root() / name
    return own if own.exists() else installed_root() / name


def which_book() -> str:
    """A sentence for the user, unless the book is the installed one."""
    root = book_root()
    return "" if root == installed_root() else f"The book is the edition in {root}."


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except ValueError as error:
        raise ValueError(f"{path} is not TOML in UTF-8: {error}") from None


def _outwards() -> Iterator[Path]:
    with suppress(FileNotFoundError):  # The working folder may have been deleted.
        start = Path(os.environ.get(BOOK_VARIABLE, ".")).resolve()
        yield from [start, *start.parents]


def _is_a_copy(folder: Path) -> bool:
    """Other books have a ``_toc.yml`` too, but not this book's extension."""
    return _holds(folder, "book/_ext/sarampo_book")


def _holds(folder: Path, name: str) -> bool:
    with suppress(PermissionError):
        return (folder / name).is_dir()
    return False
