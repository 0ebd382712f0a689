"""The keys of the numeric exercises: plain files in a book, and packed in a student's folder."""

import json
import zlib
from pathlib import Path
from typing import Any

from .edition import installed_root, project_root, read_toml

Key = dict[str, dict[str, Any]]

PACKED = "answers.bin"
_NUMBER, _TEXT = (int, float), (str,)
_NEEDED = {"answer": _NUMBER, "tolerance": _NUMBER, "hint": _TEXT}
_OPTIONAL = {"unit": _TEXT, "decimals": (int,), "mistakes": (list,)}
_MISTAKE = {"value": _NUMBER, "message": _TEXT}


def answer_key(root: Path | None = None) -> Key:
    """Each numeric exercise's entry, by its number. A copy without keys has the installed ones.

    An entry has the ``answer``, a relative ``tolerance`` and a ``hint``. It may have its ``unit``,
    the ``decimals`` that are asked for (negative for tens and hundreds), and the classic
    ``mistakes``, each a ``value`` and a ``message``.
    """
    for folder in root or project_root(), installed_root():
        if (folder / PACKED).exists():
            return dict(json.loads(zlib.decompress((folder / PACKED).read_bytes())))
        if (folder / "book" / "answers").is_dir():
            return _read(folder / "book" / "answers")
    return {}


def packed(key: Key) -> bytes:
    """Compressed, so that no answer is seen by opening or searching a file. It is no secret."""
    return zlib.compress(json.dumps(key).encode())


def _read(folder: Path) -> Key:
    key: Key = {}
    for path in sorted(folder.glob("[!.]*.toml")):
        for number, entry in read_toml(path).items():
            if number in key:
                raise ValueError(f"{path}: exercise {number} has a key in another file too")
            if "." not in number or not isinstance(entry, dict):
                raise ValueError(f'{path}: head each key with its number in quotes, as ["25.1"]')
            _check_fields(f"{path}: exercise {number}", entry, _NEEDED, _OPTIONAL)
            for mistake in entry.get("mistakes", []):
                _check_fields(f"{path}: a mistake in exercise {number}", mistake, _MISTAKE, {})
            if not 0 <= entry["tolerance"] < 1:
                raise ValueError(f"{path}: give {number}'s tolerance as a share, such as 0.01")
            key[number] = entry
    return key


def _check_fields(place: str, entry: Any, needed: dict[str, Any], optional: dict[str, Any]) -> None:
    fields = needed | optional
    if not isinstance(entry, dict) or not set(needed) <= set(entry):
        raise ValueError(f"{place} needs each of {', '.join(needed)}")
    for name, value in entry.items():
        if name not in fields:
            raise ValueError(f"{place} has {name!r}; its fields are {', '.join(fields)}")
        if type(value) not in fields[name]:
            kinds = " or ".join(kind.__name__ for kind in fields[name])
            raise ValueError(f"{place} has {name} = {value!r}; give a value of type {kinds}")
