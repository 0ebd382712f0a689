"""The marked assignments, as a course for nbgrader."""

from pathlib import Path

from ..writing import write_new_files
from .handouts import _refuse_to_overwrite
from .student_folder import files_under
from .tables import project_root


def copy_assignments(directory: Path) -> list[Path]:
    """Each assignment is handed out alone, so each gets a copy of the module that they share."""
    directory, course = directory.expanduser(), project_root() / "book" / "assignments"
    if not (course / "source").is_dir():
        raise ValueError(f"this copy of the book has no assignments: {course} holds no sources")
    shared = {
        folder.relative_to(course) / "coursework.py": course / "coursework.py"
        for folder in {notebook.parent for notebook in course.glob("source/[!.]*/*.ipynb")}
    }
    own = [course / "nbgrader_config.py", *files_under(course / "source")]
    sources = shared | {path.relative_to(course): path for path in own}
    contents = {directory / place: path.read_bytes() for place, path in sorted(sources.items())}
    _refuse_to_overwrite(list(contents))
    write_new_files(contents)
    return list(contents)
