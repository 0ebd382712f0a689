"""The notebooks of the edition in use, and what each builds on."""

import json
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from .. import checks as check
from .edition import book_root, installed_root


class Chapter(NamedTuple):
    number: int
    path: Path

    def read(self) -> dict[str, Any]:
        try:
            return dict(json.loads(self.path.read_bytes()))
        except ValueError as error:
            raise ValueError(f"{self.path} is not a notebook: {error}") from None


def listed_pages() -> list[Path]:
    """The files that the edition's ``_toc.yml`` lists."""
    toc = book_root() / "_toc.yml"
    if not toc.exists() and toc.parent == installed_root():
        raise ValueError("this package came without the book; run the command within a copy of it")
    try:
        return list(_listed(yaml.safe_load(toc.read_bytes()), toc.parent))
    except (yaml.YAMLError, ValueError) as error:
        raise ValueError(f"{toc} cannot be used: {error}") from None


def _listed(entry: object, root: Path) -> Iterator[Path]:
    if isinstance(entry, list):
        for each in entry:
            yield from _listed(each, root)
    elif isinstance(entry, dict):
        for key, value in entry.items():
            if key not in ("root", "file", "glob"):
                yield from _listed(value, root)
                continue
            patterns = [f"{value}{suffix}" for suffix in ("", ".ipynb", ".md", ".rst")]
            found = [path for p in patterns for path in root.glob(p.lstrip("/")) if path.is_file()]
            if not found:
                raise ValueError(f"it lists {value}, and there is no such file")
            yield from found


def choose_chapters(numbers: Iterable[int] | None) -> list[Chapter]:
    """Those with these numbers, in order, or else all that ``_toc.yml`` lists."""
    book: dict[int, Path] = {}
    for path in listed_pages():
        if path.suffix == ".ipynb" and path.parent.name == "notebooks":
            name = re.fullmatch(r"(\d\d)_\w+", path.stem)
            if not name or book.setdefault(int(name[1]), path) != path:
                raise ValueError(f"{path} needs a number of its own, in a name like 25_my_town")
    if not book:
        raise ValueError(f"{book_root() / '_toc.yml'} lists no chapter, such as notebooks/25_mine")
    wanted = list(book if numbers is None else numbers)
    check.known("chapters", wanted or [None], book)
    return [Chapter(number, book[number]) for number in sorted(set(wanted))]


def prerequisites(chapter: Chapter) -> set[int]:
    """What a chapter builds on, directly or not."""
    found: set[int] = set()
    waiting = [chapter]
    while waiting:
        last = waiting.pop()
        direct = last.read()["metadata"].get("sarampo", {}).get("prerequisites", [])
        if not isinstance(direct, list) or not all(isinstance(number, int) for number in direct):
            raise ValueError(
                f"{last.path} has the prerequisites {direct!r}; write them like [1, 2]"
            )
        for number in set(direct) - found:
            found.add(number)
            folders = chapter.path.parent, installed_root() / "notebooks"
            files = [path for folder in folders for path in folder.glob(f"{number:02}_*.ipynb")]
            waiting += [Chapter(number, path) for path in files[:1]]
    return found


def missing_prerequisites(chosen: list[Chapter]) -> str:
    """A sentence for each chapter that builds on one that was not chosen."""
    sentences = []
    for chapter in chosen:
        if missing := sorted(prerequisites(chapter) - {each.number for each in chosen}):
            listed, verb = ", ".join(map(str, missing)), "is" if len(missing) == 1 else "are"
            sentences.append(f"Chapter {chapter.number} builds on {listed}, which {verb} left out.")
    return " ".join(sentences)


def as_handout(notebook: dict[str, Any], solutions: bool) -> dict[str, Any]:
    """A chapter without the cells that serve the website, and perhaps without its answers."""
    withheld = {"site-only"} if solutions else {"site-only", "solution"}
    cells = [c for c in notebook["cells"] if withheld.isdisjoint(c["metadata"].get("tags", []))]
    if not solutions:
        blank: dict[str, Any] = {"outputs": [], "execution_count": None}
        cells = [cell | blank if cell["cell_type"] == "code" else cell for cell in cells]
    return notebook | {"cells": cells}
