"""Count the rows of a file that has one row for each case.

Such a file may hold names and addresses. Only its headings, its dates and the columns that
``--where`` and ``--by`` name ever reach a message or the result.
"""

from collections import Counter
from itertools import islice

import numpy as np
import pandas as pd

from ..shared.balance import Balance
from ..shared.cells import is_any_total, is_not_reported, is_unknown_period, kind
from ..shared.request import Refusal, Request, listing
from ..shared.stamps import Stamp, stamp, unit_of
from ..shared.vocabulary import fold, language_of, mentions, says
from ..shared.window import first_day
from ..tables.decode import Row, Rows
from ..tables.selection import one_spelling, select_rows
from ..tables.table import SAMPLE, Table, distinct_names, is_remark

TITLE_LINES = 50
# Dates are strays if so many days without a case, and more than the middle half of all cases
# spans, part them from the rest, and they are no more than this share of all.
_STRAY_GAP, _STRAY_SHARE = 90, 0.1


def list_cases(rows: Rows, request: Request) -> tuple[Table, pd.DataFrame]:
    """The table, and an entry (see ``entries``) for each date and series."""
    top = line_of_headings(rows)
    if top is None:
        raise Refusal(
            "A line list needs a row of headings with a row for each case below; add one."
        )
    table = table_below(rows, top, request)
    column = _column_to_count_by(table)
    table.down = {column: unit_of(column) or "date"}
    selected = select_rows(table)
    _refuse_counts(table.cells)
    table.balance = Balance(held=len(table.cells), other_rows=len(table.cells) - len(selected))
    table.notes.append(
        f"Counted the {len(table.cells):,} rows below line {top} as cases, by {column!r}."
    )
    _note_doubtful_rows(selected, table)

    labels = selected[column]
    stamps = {label: _date(label, table.down[column]) for label in labels.unique()}
    if any(s.year for s in stamps.values() if s):  # Then a date without one is incomplete.
        stamps = {label: s if s and s.year else None for label, s in stamps.items()}
    elif any(stamps.values()):
        _refuse_pooled_years(selected, column)
    is_dated = labels.map({label: s is not None for label, s in stamps.items()}).astype(bool)
    _report_undated(labels[~is_dated], table)
    _note_fuller_dates(table, selected[~is_dated], column)
    if not is_dated.any():
        raise Refusal(
            f"No chosen row has a date under {column!r}; name another column with --time."
        )
    series = one_spelling(selected[table.named(request.by, "--by")]) if request.by else "cases"
    cases = pd.DataFrame({"line": labels.index, "label": labels, "series": series})[is_dated]
    grouped = cases.groupby(["label", "series"], sort=False)["line"]
    entries = grouped.agg(line="first", value="size").reset_index().astype({"value": float})
    found = pd.Series([stamps[label] for label in entries["label"]], dtype=object)
    return table, entries.assign(stamp=found, flaw="")


def name_strays(entries: pd.DataFrame, periods: pd.DataFrame, table: Table) -> None:
    """Point out dates far from all the others, which are usually slips in the year."""
    ordered = entries.sort_values("position")
    day = periods["days"].cumsum().loc[ordered["position"]].to_numpy()
    share = ordered["value"].cumsum().to_numpy() / ordered["value"].sum()
    middle_half = day[share.searchsorted(0.75)] - day[share.searchsorted(0.25)]
    gaps = np.flatnonzero(np.diff(day) > max(_STRAY_GAP, middle_half, 3 * periods["days"].max()))
    early, late = gaps[share[gaps] <= _STRAY_SHARE], gaps[share[gaps] >= 1 - _STRAY_SHARE]
    for strays, side, flag in (
        (ordered.iloc[: early.max(initial=-1) + 1], "before", "--from"),
        (ordered.iloc[late.min(initial=len(day)) + 1 :].iloc[::-1], "after", "--to"),
    ):
        if len(strays):
            examples = [f"{row.label} on line {row.line}" for row in strays.head(3).itertuples()]
            table.notes.append(
                f"Cases dated long {side} the rest ({strays['value'].sum():,.0f}) are counted, "
                f"such as {', '.join(examples)}; mend those dates, or leave them out with {flag}."
            )


def _refuse_counts(rows: pd.DataFrame) -> None:
    """Rows that each stand for several cases must not be counted as one."""
    for name in (name for name in rows.columns if says("cases", name)):
        counts = pd.to_numeric(rows[name], errors="coerce").dropna()
        numbers_the_cases = counts.is_unique and counts.sort_values().diff().median() == 1
        if (counts > 1).any() and not numbers_the_cases:
            raise Refusal(
                f"The column {name!r} seems to hold counts, so a row is not one case; leave out "
                "--line-list, or rename the column if it holds something else."
            )


def _refuse_pooled_years(rows: pd.DataFrame, column: str) -> None:
    """Weeks or months that have no year of their own must all be of one."""
    for name in rows.columns:
        holds_years = unit_of(name) == "year" and not mentions("birth", name)
        if holds_years and sum(bool(stamp(cell)) for cell in rows[name].unique()) > 1:
            raise Refusal(
                f"The periods under {column!r} have no year, and {name!r} has several; choose one "
                "with --where, or name a column of dates with --time."
            )


def _note_doubtful_rows(rows: pd.DataFrame, table: Table) -> None:
    """Point out rows that may be discarded cases, or one case entered twice."""
    chosen = set(map(fold, [*table.request.where, table.request.by or ""]))
    for name in rows.columns:
        classifies = mentions("classification", name) and fold(name) not in chosen
        if classifies and rows[name].nunique() > 1:
            table.notes.append(
                f"Rows are counted whatever their {name!r}; --where can leave some out."
            )
    identity = [name for name in rows.columns if mentions("identity", name)]
    if identity and not any(rows[name].is_unique for name in identity):
        table.note_repeats(rows.index[rows.duplicated()], "counted too")


def line_of_headings(rows: Rows) -> int | None:
    """A line of words, as wide as the table, before the first line with a date or a number.

    Of several, it is the last that names the dates: the others are titles, or cases with no date.
    """
    first_lines = dict(islice(rows.items(), TITLE_LINES))
    width = max((sum(map(bool, row)) for row in first_lines.values()), default=0)
    dated = {i for row in first_lines.values() for i, c in enumerate(row) if kind(c) == "time"}
    top = None
    for line, row in first_lines.items():
        kinds = Counter(map(kind, row))
        if kinds["time"] or kinds["count"]:
            if top is not None:
                return top
        elif kinds["text"] > width / 2:
            above_dates = [row[i] for i in dated] or row
            names_them = any(unit_of(cell) or mentions("onset", cell) for cell in above_dates)
            heads_them = any(kind(cell) and not is_unknown_period(cell) for cell in above_dates)
            if names_them or (top is None and heads_them):
                top = line
    return None


def table_below(rows: Rows, top: int, request: Request) -> Table:
    header = rows[top]

    def is_a_case(row: Row) -> bool:
        filled = len(row) - row.count("")
        is_a_note = filled <= 2 and (is_remark(row) or is_any_total(row[0]))
        return row != header and not is_a_note

    body = [line for line, row in rows.items() if line > top and is_a_case(row)]
    names = distinct_names(name or f"column {i + 1}" for i, name in enumerate(header))
    cells = pd.DataFrame(
        [rows[line] for line in body], body, pd.Index(names, dtype=object), dtype=object
    )
    title = [" ".join(filter(None, row)) for line, row in rows.items() if line < top]
    language = language_of(" ".join(names), " ".join(title))
    return Table(cells, title, language, request, request.weeks)


def _date(label: str, unit: str) -> Stamp | None:
    """The period in a cell, unless it could be no real one in either order of day and month."""
    found = stamp(label, unit)
    if found is None or found.unit not in ("date", "either") or not found.year:
        return found if found and found.unit in (unit, "date", "either") else None
    return found if first_day(found, None) or first_day(found.swapped(), None) else None


def date_columns(table: Table) -> list[str]:
    found = []
    for name in table.cells.columns:
        filled = list(islice((cell for cell in table.cells[name] if kind(cell)), SAMPLE // 10))
        unit = "date" if unit_of(name) == "date" or mentions("onset", name) else ""
        dates = [s for cell in filled if (s := stamp(cell, unit)) and s.day]
        if (
            len(dates) > len(filled) / 2
            and not mentions("birth", name)
            and not mentions("age", name)
        ):
            found.append(name)
    return found


def _column_to_count_by(table: Table) -> str:
    if len(table.request.time) > 1:
        raise Refusal("A line list is counted by one column of dates; give --time once.")
    if table.request.time:
        return table.named(table.request.time[0], "--time")
    dates = date_columns(table)
    onsets = [name for name in dates if mentions("onset", name)]
    rashes = [name for name in dates if mentions("rash", name)]
    # Of a fever's onset and a rash's, measles surveillance counts by the rash.
    chosen = [name for name in onsets if name in rashes] or onsets or rashes or dates
    if not chosen:
        raise Refusal(f"None of {listing(table.cells, 20)} holds dates; name one with --time.")
    if len(chosen) > 1:
        raise Refusal(f"The columns {listing(chosen)} all hold dates; choose with --time.")
    if not (onsets or rashes):
        table.notes.append("No heading says onset, so these may be later dates, such as of report.")
    return chosen[0]


def _report_undated(labels: "pd.Series[str]", table: Table) -> None:
    table.balance.undated += len(labels)
    is_empty = labels.map(is_not_reported).astype(bool)
    for lines, what in (
        (labels.index[is_empty], "no date"),
        (labels.index[~is_empty], "a date that cannot be read"),
    ):
        if len(lines):
            some = ", ".join(map(str, lines[:5])) + (" and more" if len(lines) > 5 else "")
            table.notes.append(f"Rows with {what} ({len(lines):,}) are left out: line {some}.")


def _note_fuller_dates(table: Table, undated: pd.DataFrame, column: str) -> None:
    others = [name for name in date_columns(table) if name != column]
    fuller = [name for name in others if undated[name][:SAMPLE].map(kind).ne("").mean() > 0.5]
    if fuller:
        table.notes.append(f"Most of them have a date under {listing(fuller)}; see --time.")
