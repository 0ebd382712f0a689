"""`read_cases` and its options."""

import re
from collections.abc import Mapping, Sequence
from datetime import date

import pandas as pd

from ..entries.line_list_signs import SUGGESTION, signs_of_a_line_list
from ..shared.request import MAX_PERIODS, MAX_ROWS, Misfit, Refusal, Request, Source, as_request
from ..tables.decode import Rows, decode
from .pipeline import read_counts, read_line_list

_OTHER_SHAPES = (
    "If the periods are in other columns, name them with --time; if each row is one case, give "
    "--line-list."
)


def read_cases(
    source: Source,
    *,
    column: str | Sequence[str] | None = None,
    where: Mapping[str, object] | None = None,
    start: str | int | date | None = None,
    end: str | int | date | None = None,
    period: str | None = None,
    by: str | None = None,
    add: bool = False,
    time: str | Sequence[str] | None = None,
    year: int | None = None,
    sheet: str | None = None,
    counts: str | None = None,
    absent: str | None = None,
    dates: str | None = None,
    weeks: str | None = None,
    decimal: str | None = None,
    blank: str | None = None,
    line_list: bool = False,
    group: str | None = None,
) -> pd.DataFrame:
    """Read a series of case counts from a CSV, TSV or xlsx file, or from a DataFrame.

    Most files need no option. Where one can be read in two ways, the error names the option
    that settles it as the `sarampo` command spells it: `--column` is `column`, and so on, with
    `--from` for `start` and `--to` for `end`.

    Parameters
    ----------
    source
        A path, DataFrame or Series. Time may run down the rows, across the columns, or both.
    column
        The column of counts; a list keeps several, and `"*"` all but the totals.
    where
        The rows to keep, as in `{"Country": "Brazil"}`; a list of values keeps any of them.
    start, end
        Keep the periods that begin in this range. Each is a year, month, week or date
        (`"2019-03"`), or for undated rows a period's position, counted from 1.
    period : {"day", "week", "fortnight", "month", "year"}
        The length of undated periods, or the rows to keep where some are yearly and some finer.
    by
        A column of labels, such as age groups, each of which gets its own column of counts.
    add
        Sum the rows that share a period, or, if none do, the chosen columns.
    time
        The column, or columns, that name the period.
    year
        The year of the first period, where the labels have none.
    sheet
        The worksheet of a workbook that has several.
    counts : {"new", "cumulative"}
        Whether the numbers are new cases or a running total.
    absent : {"zero", "missing"}
        What a dash, or a period that has no row, means.
    dates : {"day-first", "month-first"}
        How to read `01/02/2019`.
    weeks : {"cdc", "iso"}
        Epidemiological weeks from Sunday, as in Brazil and the USA, or ISO weeks from Monday.
    decimal : {"point", "comma"}
        The decimal mark; the other one groups thousands.
    blank : {"zero", "missing"}
        What an empty cell means; by default, not reported.
    line_list
        Each row is one case. Count the rows by date of onset, or by the column named in `time`.
    group : {"week", "month"}
        Add up days, or uneven bulletins, into weeks or months.

    Returns
    -------
    DataFrame
        One row for each consecutive period, in time order: `start` (NaT if undated), `days`
        and `cases` (NA if not reported). Several series stand under their own labels in
        place of `cases`. `attrs["notes"]` lists how the file was understood, and
        `attrs["balance"]` where its cases went: `held` is `kept` + `other_rows` + `outside_dates`
        + `totals` + `undated`.

    Examples
    --------
    >>> import pandas as pd
    >>> export = pd.DataFrame({"Mês": ["Jan/2019", "Fev/2019"], "Casos": ["-", "2.982"]})
    >>> sr.read_cases(export)
           start  days  cases
    0 2019-01-01    31      0
    1 2019-02-01    28   2982
    """
    request = as_request(
        column=column,
        where=where,
        time=time,
        by=by,
        add=add,
        year=year,
        period=period,
        counts=counts,
        absent=absent,
        dates=dates,
        weeks=weeks,
        decimal=decimal,
        blank=blank,
        group=group,
        line_list=line_list,
        start=start,
        end=end,
    )
    reduced = where or by or add or line_list
    try:
        return _read(decode(source, sheet, MAX_ROWS if reduced else MAX_PERIODS), request)
    except Refusal as error:
        if flags := re.findall(r"(?:^| )--([a-z][a-z-]*)", str(error)):
            renamed = {"from": "start", "to": "end", "line-list": "line_list"}
            error.add_note(
                f"In read_cases, write {', '.join(renamed.get(f, f) + '=' for f in flags)}"
            )
        raise error.with_traceback(None) from None
    except ValueError as error:  # From NumPy or pandas, so not to be taken for a refusal.
        raise RuntimeError(f"the reader has failed: {error}") from error


def _read(rows: Rows, request: Request) -> pd.DataFrame:
    if request.line_list:
        return read_line_list(rows, request)
    signs = 0 if request.column else signs_of_a_line_list(rows, request)
    if signs > 1:
        raise Refusal(SUGGESTION)
    try:
        table = read_counts(rows, request)
    except Refusal as refusal:
        if signs:  # The other message would miss the point, and might quote somebody's name.
            raise Refusal(SUGGESTION) from None
        if isinstance(refusal, Misfit):
            raise Refusal(f"{refusal} {_OTHER_SHAPES}") from None
        raise
    if signs:
        table.attrs["notes"].append(
            "If each row is one case, the counts are wrong; see --line-list."
        )
    return table
