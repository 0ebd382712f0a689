"""Copies of the book: a whole one to build or adapt, or a folder to hand to students."""

import os
import re
import warnings
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from ..progress import with_progress
from ..writing import write_new_files
from .chapters import choose_chapters, missing_prerequisites
from .edition import book_file, book_root, which_book
from .package_files import Makers, files_under, whole_package
from .student_folder import student_folder

_BOOK = ("_config.yml", "_toc.yml", "book", "data", "notebooks")
_BESIDE_IT = ("LICENSE", "LICENSE-TEXT", "constraints.txt", ".gitignore")
_INSTALLERS = ("environment.yml", ".github/workflows/pages.yml")


def copy_book(
    directory: str | Path, *, student: bool = False, chapters: Iterable[int] | None = None
) -> list[Path]:
    """Write a copy of the book into a folder, without overwriting anything.

    Within a copy of the book it is that edition which is copied, and a warning says so.

    Parameters
    ----------
    directory
        Where to write. It is made if needed, and may hold other files.
    student
        If false, write everything that building and publishing need. If true, write a folder that
        is enough by itself: the notebooks without solutions or outputs, their explorers, the
        package with the tables, and a README that says how to start. The keys for ``sr.check``
        are in it, packed but not secret.
    chapters
        The numbers of the chapters for such a folder; without ``student`` they keep their
        solutions. A warning names any prerequisite that is left out.

    Returns
    -------
    list of Path
        The files written.

    Raises
    ------
    FileExistsError
        If anything is in the way of a file. Nothing is written then, and nothing is left behind
        if a write fails.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     print(sr.copy_book(folder, student=True, chapters=[0])[0].name)
    00_measles.ipynb
    """
    directory, chosen = Path(directory).expanduser(), choose_chapters(chapters)
    is_whole = not student and chapters is None
    makers = _whole_book() if is_whole else student_folder(chosen, solutions=not student)
    _refuse_to_overwrite([directory / name for name in makers])
    contents = {directory / name: make() for name, make in with_progress(makers.items(), "copy")}
    write_new_files(contents)
    for remark in filter(None, [which_book(), missing_prerequisites(chosen)]):
        warnings.warn(remark, stacklevel=2)
    return list(contents)


def _whole_book() -> Makers:
    root = book_root()
    sources = [path for name in _BOOK for path in files_under(root / name)]
    return {
        **{path.relative_to(root).as_posix(): path.read_bytes for path in sources},
        **{name: book_file(name).read_bytes for name in _BESIDE_IT},
        **{name: partial(_installer, name) for name in _INSTALLERS},
        **whole_package(),
    }


def _installer(name: str) -> bytes:
    """The repository installs ``.[extras]``, and a copy has the package in a folder."""
    return re.sub(rb'(?<=[ "])\.\[', b"./package[", book_file(name).read_bytes())


def _refuse_to_overwrite(paths: list[Path]) -> None:
    folders = {folder for path in paths for folder in path.parents if not folder.is_dir()}
    in_the_way = sorted(path for path in {*paths, *folders} if os.path.lexists(path))
    if in_the_way:
        more = f" (and {len(in_the_way) - 1} more)" if in_the_way[1:] else ""
        raise FileExistsError(
            f"{in_the_way[0]} already exists{more}, so nothing was written. "
            "Choose a new or empty directory."
        )
