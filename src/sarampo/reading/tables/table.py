"""Find the table between titles and notes, and name its columns."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice, pairwise
from typing import Any

import pandas as pd

from ..shared.balance import Balance
from ..shared.cells import is_any_total, kind
from ..shared.request import Misfit, Refusal, Request, listing
from ..shared.stamps import stamp, unit_of
from ..shared.vocabulary import LANGUAGES, fold, language_of, mentions, opens_with, plain, says
from .decode import Row, Rows

# What a column usually holds is judged from this many rows.
SAMPLE = 2000
_WORDS_IN_A_HEADING = 3


@dataclass
class Table:
    """A table of text cells, indexed by line number, and what is known about it.

    ``flaws`` has a message for each line that is broken, to be given only if that line is used.
    Where the headings take two rows, ``lower_names`` leads from the lower row's to the whole ones.
    The steps add ``notes`` for the user, enter what they set aside in the ``balance``, and settle
    the system of ``weeks`` if the ``request`` names none.
    """

    cells: pd.DataFrame
    title: list[str]
    language: str
    request: Request
    weeks: str | None
    notes: list[str] = field(default_factory=list)
    tabnet: bool = False
    flaws: dict[int, str] = field(default_factory=dict)
    lower_names: dict[str, str] = field(default_factory=dict)
    has_totals: bool = False
    balance: Balance = field(default_factory=Balance)

    # The layout. Periods run down some columns or across others, each with a unit for bare numbers.
    down: dict[str, str] = field(default_factory=dict)
    across: dict[str, str] = field(default_factory=dict)
    numeric: list[str] = field(default_factory=list)  # The other columns of numbers.
    keys: list[str] = field(default_factory=list)  # Columns of text: places, age groups, remarks.
    other_times: list[str] = field(default_factory=list)  # Periods that are not the time axis.

    @property
    def time_headings(self) -> str:
        return " ".join(self.down or self.cells.columns[:1])

    @property
    def habits(self) -> dict[str, Any]:
        """How the file's language writes dates, decimals and zeros."""
        return LANGUAGES[self.language]

    def note_repeats(self, lines: "pd.Index[int]", fate: str) -> None:
        if len(lines):
            self.notes.append(
                f"Rows that repeat an earlier one ({len(lines):,}) are {fate}, the first on line "
                f"{lines[0]}."
            )

    def named(self, name: str, flag: str) -> str:
        """The heading that an option refers to."""
        for spelling in str, fold, plain:
            for heading in self.cells.columns:
                if spelling(heading) == spelling(name):
                    return heading
        for lower_name, heading in self.lower_names.items():
            if fold(lower_name) == fold(name) and heading in self.cells.columns:
                return heading
        raise Refusal(f"{flag} names {name!r}, but the columns are {listing(self.cells, 20)}.")


def find_table(rows: Rows, request: Request) -> Table:
    """Take the longest run of rows of data, with the row of headings above it."""
    top, body = _locate(rows)
    above = [row for line, row in rows.items() if line < (top or body[0])]
    header = lower = list(rows[top]) if top else [""] * len(rows[body[0]])
    if top and above:
        _require_a_unit(rows[top], above[-1], top, request)
        header = _with_upper_row(header, above[-1], adjacent=top - 1 in rows)
    cells = pd.DataFrame([rows[line] for line in body], index=body, dtype=object)
    flaws = _overlong_lines(cells, header, top) if top else {}
    if top and not header[0] and successive(cells[0]):
        header[0] = "index"
    last = max(i for i, name in enumerate(header) if name) if flaws else len(header)
    used = [i for i, name in enumerate(header) if name or (cells[i].any() and i < last)]
    names = distinct_names(header[i] or f"column {i + 1}" for i in used)
    cells = cells[used].set_axis(pd.Index(names, dtype=object), axis=1)

    title = [" ".join(filter(None, row)) for row in above]
    notes = " ".join(title + [row[0] for line, row in rows.items() if line > body[-1]])
    language = language_of(" ".join(names), notes)
    tabnet = _is_tabnet(names, rows[body[-1]][0], notes)
    if tabnet and language != "spanish":
        language = "portuguese"
    headings = f" under the headings on line {top}" if top else ", which have no headings"
    style = ", as a TABNET export" if language == "portuguese" else ", as a cross-table"
    note = f"Read lines {body[0]} to {body[-1]}{headings}{style if tabnet else ''}."
    written = {name: lower[i] for name, i in zip(names, used, strict=True) if lower[i]}
    lower_names = dict(zip(distinct_names(written.values()), written, strict=True))
    return Table(cells, title, language, request, request.weeks, [note], tabnet, flaws, lower_names)


def distinct_names(headings: Iterable[str]) -> list[str]:
    names: list[str] = []
    seen: Counter[str] = Counter()
    for name in headings:
        names.append(f"{name} (repeated {seen[name]})" if seen[name] else name)
        seen[name] += 1
    return names


def successive(cells: Iterable[str]) -> bool:
    """Whether the cells count up or down by one."""
    cells = list(cells)
    if not all(cell.isdecimal() and len(cell) < 9 for cell in cells):
        return False
    return {int(b) - int(a) for a, b in pairwise(cells)} in ({1}, {-1})


def is_remark(row: Row) -> bool:
    """As in `Source: ...` or `* provisional`, but not a starred row or a spreadsheet's error."""
    if opens_with("notes", row[0]):
        return True
    if not re.fullmatch(r"[*†‡§#`](?! ?\d+$).*[^!?]", row[0]):
        return False
    is_a_label = kind(row[0]) == "time" or " " not in row[0]  # As in `*Mar 2019` or `#A12`.
    return not (is_a_label and any(row[1:]) and "time" in map(kind, row))


def _with_upper_row(header: list[str], upper: Row, adjacent: bool) -> list[str]:
    """Complete the headings from the row above, whose merged cells span several columns."""
    spanning = list(upper)
    corner_is_a_year = spanning[0].isdecimal() and kind(header[0]) == "time"
    for i in range(1 if corner_is_a_year else 2, len(spanning)):
        spanning[i] = spanning[i] or spanning[i - 1]
    years_above = all(stamp(cell) for cell in upper[1:] if cell)
    several_years_above = adjacent and years_above and len(set(filter(None, upper[1:]))) > 1
    has_headings = adjacent and sum(map(bool, upper)) > 1
    repeated = {name for name, times in Counter(header).items() if times > 1}
    completed: list[str] = []
    for name, over, spans in zip(header, upper, spanning, strict=True):
        period = stamp(name)
        if years_above and spans.isdecimal() and period and not period.year:
            name = f"{name} {spans}"
        elif spans.isdecimal() and name.isdecimal() and len(name) <= 2 and several_years_above:
            name = f"{spans}-{name}"
        elif has_headings and not name and _may_be_a_heading(over, is_corner=not completed):
            name = over
        elif has_headings and name and name in repeated and kind(spans) == "text":
            name = f"{spans} {name}"
        completed.append(name)
    return completed


def _may_be_a_heading(cell: str, is_corner: bool) -> bool:
    """A title begins in the corner too, so a heading there must be short and say what it heads."""
    says_what = unit_of(cell) or mentions("places", cell) or says("age", cell)
    is_plain = len(cell.split()) <= _WORDS_IN_A_HEADING and bool(says_what)
    return kind(cell) == "text" and (is_plain or not is_corner)


def _overlong_lines(cells: pd.DataFrame, header: list[str], top: int) -> dict[int, str]:
    """A number past the last heading is most likely the second half of one such as 2,982."""
    last = max((i for i, name in enumerate(header) if name), default=len(header))
    kinds = cells.iloc[:, last + 1 :].map(kind)
    kinds = kinds.loc[:, (kinds != "").any()]
    if kinds.empty:
        return {}
    is_overlong = (kinds == "count").any(axis=1)
    if "count" not in set(kinds.iloc[:, -1]):  # Notes at the side may have numbers of their own.
        is_overlong &= cells.iloc[:, last + 1].str.fullmatch(r"\d{3}")
    return {
        line: f"Line {line} has more cells than line {top} has headings; name every column, and "
        "put quotation marks around a number that contains a comma."
        for line in cells.index[is_overlong]
    }


def _is_tabnet(names: list[str], last_label: str, notes: str) -> bool:
    headings = " ".join(names)
    if mentions("recognised_by", headings, "english"):
        return False
    totalled = is_any_total(last_label) and is_any_total(names[-1])
    has_its_words = mentions("recognised_by", headings, "portuguese") or mentions(
        "recognised_in_notes", notes, "portuguese"
    )
    has_its_title = re.search(r"\bperiodo ?: ?\w", fold(notes)) or mentions("tabnet", notes)
    return bool(has_its_title) or (totalled and has_its_words)


def _locate(rows: Rows) -> tuple[int, list[int]]:
    """The line of the headings (0 if there are none) and the lines of the data."""
    usual = _usual_kinds(rows)
    # In how many columns each line has the usual kind of cell.
    fits = {line: sum(kind(row[i]) == usual[i] for i in usual) for line, row in rows.items()}
    remarks = {line for line, row in rows.items() if fits[line] < 2 and is_remark(row)}
    runs = _runs_of_data(rows, usual, fits, remarks)
    top = max(runs, key=lambda line: (len(runs[line]), line))
    if not runs[top]:
        raise Misfit("The file has no rows of counts or dates; give a table of cases.")
    for line in (line for start in runs if start < top for line in runs[start]):
        filled = [cell for cell in rows[line] if cell]
        is_a_title_date = len(filled) == 1 and stamp(filled[0])
        if fits[line] == len(usual) and not is_a_title_date:
            raise Misfit(
                f"Line {top} ({listing(filter(None, rows[top]), 4)}) interrupts the data; "
                "mend or delete it, and keep one table in a file."
            )
    below = [line for line in rows if line > top and line not in remarks]
    if list(usual.values()) == ["count"] and all(sum(map(bool, rows[i])) == 1 for i in runs[top]):
        return _lone_column(rows, top, below)
    data = [line for line in below if fits[line] or not any(map(kind, rows[line]))]
    return top, [line for line in below if data[0] <= line <= data[-1]]


def _runs_of_data(
    rows: Rows, usual: dict[int, str], fits: dict[int, int], remarks: set[int]
) -> dict[int, list[int]]:
    """The lines of data under each line that looks like headings, or under 0 at the very top."""
    runs: dict[int, list[int]] = {0: []}
    top, fully_headed = 0, False
    for line, row in rows.items():
        if fits[line]:
            is_heading = not fully_headed and (
                _numbers_are_headings(row) or _count_within_years(row, rows.get(line - 1))
            )
        else:
            is_heading = _has_words_over_the_counts(row, usual)
        if is_heading and (line not in remarks or not runs[top]):
            top, runs[line] = line, []
            fully_headed = all(kind(row[i]) for i in usual)
        elif fits[line] and line not in remarks:
            runs[top].append(line)
    return runs


def _has_words_over_the_counts(row: Row, usual: dict[int, str]) -> bool:
    """In more than half of the columns, or in half if the corner is empty. Units do not count."""
    if all(re.fullmatch(r"|[(\[#].*", cell) for cell in row):
        return False
    filled = sum(bool(kind(row[i])) for i in usual)
    return 2 * filled > len(usual) or (2 * filled == len(usual) and not row[0])


def _lone_column(rows: Rows, top: int, below: list[int]) -> tuple[int, list[int]]:
    """In a lone column of counts every line is a period, so none may be passed over."""
    previous = "".join(rows.get(top - 1, ""))
    if says("cases", previous) or says("counted", previous):
        top, below = top - 1, [top, *below]
    if empty := set(range(top + 1 if top else below[0], below[-1])) - set(rows):
        raise Refusal(f"Line {min(empty)} is empty; write NA if it was not reported, or delete it.")
    return top, below


def _usual_kinds(rows: Rows) -> dict[int, str]:
    """The columns that mostly hold a "count" or a "time", and which of the two."""
    kinds = (list(map(kind, row)) for row in rows.values())
    valued = list(islice((row for row in kinds if "count" in row or "time" in row), SAMPLE))
    usual = {}
    for i, tally in enumerate(map(Counter, zip(*valued, strict=True))):
        if len(valued) > 1:
            tally["time"] -= 1  # One period may be a heading.
        most = max(("count", "time", "text"), key=tally.__getitem__)
        two_filled = list(islice((row for row in rows.values() if row[i]), 2))
        if most != "text" and tally[most] and len(two_filled) == 2:
            usual[i] = most
    return usual


def _numbers_are_headings(row: Row) -> bool:
    """Years in order, or 1, 2, 3 and so on."""
    numbers = [cell for cell in row if kind(cell) == "count"]
    if kind(row[0]) == "count" or "time" in map(kind, row):
        return False
    unit = unit_of(row[0])
    if len(numbers) < 2 and not unit:
        return False
    dated = all(stamp(cell, unit if len(cell) == 6 else "") for cell in numbers)
    in_order = sorted(set(numbers)) in (numbers, numbers[::-1])
    return (dated and in_order) or (_count_up(numbers) and len(numbers) > 2)


def _count_within_years(row: Row, upper: Row | None) -> bool:
    """Whether the numbers count up under each of the years that span the row above."""
    if upper is None or all(upper[1:]) or not _numbers_are_headings(upper):
        return False
    starts = [i for i, cell in enumerate(upper) if len(cell) == 4 and stamp(cell)]
    spans = [
        [cell for cell in row[first:after] if kind(cell) == "count"]
        for first, after in pairwise([*starts, len(row)])
    ]
    runs = [span for span in spans if len(span) > 1]
    return len(spans) > 1 and bool(runs) and all(map(successive, runs))


def _require_a_unit(header: Row, upper: Row, top: int, request: Request) -> None:
    """Under years, 1, 2, 3, 1, 2, 3 may be weeks, months or quarters."""
    has_a_unit = request.period or unit_of(header[0])
    if _count_within_years(header, upper) and not (has_a_unit or _numbers_are_headings(header)):
        raise Refusal(
            f"Line {top} numbers the parts of each year, but does not say what they are; give "
            "--period week|month. Quarters are not read."
        )


def _count_up(numbers: list[str]) -> bool:
    """Whether they are successive, or are weeks or months that start again at a new year."""
    small = [int(number) for number in numbers if number.isdecimal() and len(number) <= 2]
    run_on = all(b == a + 1 or (a in (12, 52, 53) and b == 1) for a, b in pairwise(small))
    return successive(numbers) or (len(small) == len(numbers) and run_on)
