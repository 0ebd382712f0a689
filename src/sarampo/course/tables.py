"""The sources' tables, and those that an edition changes or adds."""

import csv
import re
from pathlib import Path

import pandas as pd

from .. import checks as check
from .edition import installed_root, project_root

_DATES = {"month": "%Y-%m", "date": "%Y-%m-%d"}
# A comma or a per cent sign, or a spreadsheet's error, would turn a whole column into text.
_NO_NUMBER = re.compile(r"-?[\d.]+(,[\d.]+)+|-?[\d.,]+ ?%|#[A-Z/0]+[!?]")


def table_files(root: Path) -> dict[str, Path]:
    """The tables of a copy, by name, and the installed ones that it lacks."""
    folders = installed_root() / "data", root / "data"
    return {path.stem: path for folder in folders for path in sorted(folder.glob("[!.]*.csv"))}


def load_table(name: str) -> pd.DataFrame:
    """One of the book's tables, indexed by its first column. The data page lists them.

    They are the tables of Lima (2022), São Paulo's records of vaccination, two serosurveys, and
    the measles reports of England and Wales before vaccination. Within a copy of the book, or a
    student's folder, they are that copy's.

    Examples
    --------
    >>> int(sr.load_table("sao_paulo_cases")["cases"].sum())
    9364
    >>> int(sr.load_table("uk_weekly_cases").loc["1950":"1963", "London"].sum())
    372823
    """
    files = table_files(project_root())
    check.known("name", [name], files)
    try:
        return _read(files[name])
    except (ValueError, csv.Error) as error:
        reason = str(error).partition(" You might want to try")[0]  # pandas's advice is for code.
        raise ValueError(
            f"{files[name]} cannot be read: {reason.rstrip('.')}. A table is CSV in UTF-8, with "
            "commas and one line of headings; a month is like 2019-08, and a date like 2019-08-31."
        ) from None


def original_table(name: str) -> pd.DataFrame:
    """A table as its source gave it, whatever an edition has made of it."""
    return _read(installed_root() / "data" / f"{name}.csv")


def changed_tables() -> list[str]:
    """The names of the sources' tables that the edition in use has changed."""
    own = table_files(project_root())
    return [
        name
        for name, original in table_files(installed_root()).items()
        if own[name].read_bytes().splitlines() != original.read_bytes().splitlines()
    ]


def _read(path: Path) -> pd.DataFrame:
    """pandas would shift or pad a row of the wrong length, and guess which number is the day."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = [(line, row) for line, row in enumerate(csv.reader(file), start=1) if any(row)]
    if rows and ";" in rows[0][1][0]:
        raise ValueError("it has semicolons; in a text editor, replace , by . and then ; by ,")
    for line, row in rows:
        if len(row) < 2 or len(row) != len(rows[0][1]) or (line > 1 and not row[0]):
            raise ValueError(f"line {line} does not give a label, and a cell for each heading")
        if any(cell and not top for cell, top in zip(row[1:], rows[0][1][1:], strict=True)):
            raise ValueError(f"line {line} has a cell with no heading in the first line")
        if cell := next(filter(_NO_NUMBER.fullmatch, row[1:]), None):
            raise ValueError(f"line {line} has {cell!r}; write a number like 1200.5, or nothing")
    filled = {line - 1 for line, _ in rows}  # A spreadsheet saves a cleared row as its commas.
    table = pd.read_csv(
        path, index_col=0, skipinitialspace=True, skiprows=lambda line: line not in filled
    )
    if (heading := str(table.index.name).strip().lower()) in _DATES:
        dates = pd.to_datetime(table.index.astype(str), format=_DATES[heading])
        table.index = dates.to_period("M") if heading == "month" else dates
    return table
