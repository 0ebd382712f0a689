"""The package itself as files for pip, which a copy carries because no registry has it."""

import json
import re
from collections.abc import Callable
from importlib import metadata
from pathlib import Path

from .edition import CARRIED, book_file, book_root, installed_root
from .keys import PACKED, answer_key, packed
from .tables import table_files

# A file's content is made only once it is known that nothing is in the way.
Makers = dict[str, Callable[[], bytes]]

_PACKAGE = Path(__file__).parents[1]
TEMPLATES = _PACKAGE / "course" / "handout_files"
# The chapters need only these of ``course``, and none of the old places of names.
_COURSE_FOR_STUDENTS = ("__init__", "edition", "exercises", "keys", "style", "tables")
_OLD_PLACES = ("_formulas.py", "claims.py", "style.py")


def files_under(path: Path) -> list[Path]:
    """A file, or the files under a folder without hidden ones and caches."""
    if not path.is_dir():
        return [path]
    children = (p for p in path.iterdir() if not p.name.startswith((".", "__pycache__")))
    return [file for child in sorted(children) for file in files_under(child)]


def whole_package() -> Makers:
    """All of the source, and the sources' own tables, on which the ledger checks their claims."""
    return _with_tables(_source(), installed_root())


def students_package() -> Makers:
    """What the chapters need, with the edition's tables and keys."""
    source = {name: make for name, make in _source().items() if _is_for_students(name)}
    public_names = source["__init__.pyi"]()
    source["__init__.pyi"] = lambda: re.sub(rb".* as (reproduce|copy_book)\s+", b"", public_names)
    stand_in = (TEMPLATES / "left_out_command.txt").read_text(encoding="utf-8")
    for command in "copy", "reproduce":
        source[f"cli/{command}.py"] = stand_in.format(command=command).encode
    key = answer_key(book_root())
    return _with_tables(source, book_root()) | {f"{CARRIED}/{PACKED}": lambda: packed(key)}


def _is_for_students(name: str) -> bool:
    if name.startswith("course/"):
        return name.removeprefix("course/").removesuffix(".py") in _COURSE_FOR_STUDENTS
    return name not in _OLD_PLACES


def _source() -> Makers:
    names = {path.relative_to(_PACKAGE).as_posix(): path for path in files_under(_PACKAGE)}
    return {name: path.read_bytes for name, path in names.items() if "_project/" not in name}


def _with_tables(source: Makers, root: Path) -> Makers:
    data = [*table_files(root).values(), book_file("data/README.md")]
    return {
        "package/pyproject.toml": _description,
        **{f"package/sarampo/{name}": make for name, make in source.items()},
        **{f"{CARRIED}/data/{path.name}": path.read_bytes for path in data},
    }


def _description() -> bytes:
    """The installed package's version, requirements and extras."""
    needs: dict[str, list[str]] = {}
    for line in metadata.requires("sarampo") or []:
        requirement, _, extra = line.partition("; extra == ")
        needs.setdefault(extra.strip("'\""), []).append(requirement)
    template = (TEMPLATES / "pyproject.txt").read_text(encoding="utf-8")
    return template.format(
        version=metadata.version("sarampo"),
        dependencies=json.dumps(needs.pop("")),
        extras="\n".join(f"{extra} = {json.dumps(lines)}" for extra, lines in needs.items()),
    ).encode()
