"""Read the ledger's rows, and recompute them."""

import tomllib
import warnings
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from ..tables import changed_tables

_COLUMNS = ["id", "source", "what", "chapter", "printed", "computed", "verdict", "note", "moved"]


def ledger(kind: str = "claim") -> list[dict[str, Any]]:
    """The stored rows of one kind, ``claim`` or ``figure``, each with its ``area``."""
    return [
        row | {"area": path.stem}
        for path in sorted(Path(__file__).parent.glob("*.toml"))
        for row in tomllib.loads(path.read_text(encoding="utf-8")).get(kind, [])
    ]


def note_on_changed_tables() -> str:
    if names := ", ".join(changed_tables()):
        return f"The claims are checked on the sources' own tables, not on this edition's {names}."
    return ""


def reproduce() -> pd.DataFrame:
    """Recompute every claim. ``moved`` marks a result that no longer supports its verdict.

    The claims are about the sources' own tables. If an edition has changed one, a warning says so.

    Examples
    --------
    >>> bool(sr.reproduce()["moved"].any())
    False
    """
    if note := note_on_changed_tables():
        warnings.warn(note, stacklevel=2)
    rows = sorted(ledger(), key=lambda row: row["chapter"])
    computed: dict[str, Any] = {}
    for area in sorted({row["area"] for row in rows}):
        computed |= import_module(f"{__package__}.{area}").compute()
    for row in rows:
        if row["verdict"] == "not-checkable":
            row |= {"computed": None, "moved": False}
        else:
            value = computed[row["id"]]
            row["computed"] = value if isinstance(value, str) else float(value)
            row["moved"] = _moved(row)
    table = pd.DataFrame(rows, columns=_COLUMNS, dtype=object)
    return table.astype({"chapter": int, "moved": bool})


def _moved(row: dict[str, Any]) -> bool:
    def agrees(value: float | str) -> bool:
        if isinstance(value, str) or isinstance(row["computed"], str):
            return bool(row["computed"] == value)
        return bool(abs(row["computed"] - value) <= row["tolerance"])

    if row["verdict"] == "reproduced":
        return not agrees(row["printed"])
    return agrees(row["printed"]) or not agrees(row["expected"])
