"""The marked assignments, as a course for nbgrader."""

import warnings
from pathlib import Path

from ..writing import write_new_files
from .edition import CARRIED, book_file, which_book
from .handouts import _refuse_to_overwrite
from .package_files import files_under, students_package

_NOT_FOR_GIT = b"""\
# Problems, students' work and marks. Track them only in a private repository.
/source
/release
/submitted
/autograded
/feedback
/gradebook.db
/marks.csv
"""


def copy_assignments(directory: Path) -> list[Path]:
    """Each assignment is handed out alone, so each gets a copy of the module that they share."""
    course = book_file("book/assignments")
    notebooks = sorted(course.glob("source/[!.]*/*.ipynb"))
    if not notebooks:
        raise ValueError(f"there is no assignment in {course / 'source'}")
    sources = {path.with_name("coursework.py"): course / "coursework.py" for path in notebooks}
    for path in [course / "nbgrader_config.py", *files_under(course / "source")]:
        sources[path] = path
    files = {place.relative_to(course): path.read_bytes() for place, path in sources.items()}
    files[Path(".gitignore")] = _NOT_FOR_GIT
    if remark := which_book():
        # Marking must see the same tables as the edition's students do.
        package = students_package()
        files |= {Path(name): package[name]() for name in package if name.startswith(CARRIED)}
        warnings.warn(remark, stacklevel=2)
    contents = {directory.expanduser() / place: content for place, content in files.items()}
    _refuse_to_overwrite(list(contents))
    write_new_files(contents)
    return list(contents)
