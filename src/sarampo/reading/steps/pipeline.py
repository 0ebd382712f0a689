"""Take a file's rows through the reader's steps, in order."""

import pandas as pd

from ..entries.agreement import check_agreement
from ..entries.counts import list_entries, set_aside
from ..entries.line_list import list_cases, name_strays
from ..periods.calendars import NO_WEEK, Calendar, check_options
from ..periods.labels import lay_out
from ..shared.request import Refusal, Request, listing
from ..shared.window import first_day, is_clearly_outside, touching_window, within_window
from ..sums import adding, checks
from ..tables.decode import Rows
from ..tables.layout import find_layout
from ..tables.table import Table, find_table
from . import grouping, running_totals
from .tally import note_stranded, refuse_flaws, tally_new_cases


def read_counts(rows: Rows, request: Request) -> pd.DataFrame:
    table = find_table(rows, request)
    find_layout(table)
    entries = list_entries(table)
    entries, calendar = on_the_calendar(entries, table)
    periods = calendar.periods
    to_spread = calendar.uneven and request.group is not None
    choose = touching_window if to_spread else within_window
    wanted = choose(periods, request, table.weeks).index

    if request.cumulative:
        entries = running_totals.by_place(entries, wanted, table)
    used = entries[entries["position"].isin(wanted)].join(periods, on="position")
    check_agreement(used, table)
    rows_are_summed = adding.check_rows(used, table)
    refuse_flaws(used)
    if request.cumulative:
        counts, backlog = running_totals.tally(entries, periods, wanted, table)
    else:
        counts, backlog = tally_new_cases(entries, periods, wanted, table), None

    if request.add and not (rows_are_summed or request.by) and counts.shape[1] > 1:
        checks.check_columns(counts.loc[wanted], used, table)
        counts = _sum_of_columns(counts, table)
    elif counts.shape[1] > 1:
        checks.note_overlapping_series(counts.loc[wanted], table)

    result = periods.join(counts)
    if to_spread:
        result = grouping.by_day(result, table.notes)
    result = _finish(result, table)
    if backlog is not None and not result["start"].iloc[0] > periods["start"].iloc[backlog]:
        result.attrs["backlog"] = int(result.iloc[:, 2:].dropna(how="all").iloc[0].sum())
    return result


def read_line_list(rows: Rows, request: Request) -> pd.DataFrame:
    table, entries = list_cases(rows, request)
    entries, calendar = on_the_calendar(entries, table)
    periods = calendar.periods
    wanted = within_window(periods, request, table.weeks).index
    if (used := entries["position"].isin(wanted)).any():
        name_strays(entries[used], periods, table)
    counts = tally_new_cases(entries, periods, wanted, table)
    result = _finish(periods.join(counts), table)
    last_day = periods["start"][wanted[-1]]
    days_so_far = (last_day - result["start"].iloc[-1]).days + 1
    is_by_day = request.group and periods["days"].max() == 1
    if is_by_day and days_so_far < result["days"].iloc[-1]:
        result.attrs["last_case"] = f"{last_day:%Y-%m-%d}"
        result.attrs["notes"].append(
            f"The last {request.group} may be unfinished; its last case is on {last_day:%Y-%m-%d}."
        )
    return result


def on_the_calendar(entries: pd.DataFrame, table: Table) -> tuple[pd.DataFrame, Calendar]:
    """Give each entry its ``position`` among the periods, and set aside those that have none."""
    distinct = entries.drop_duplicates("stamp")[["stamp", "line", "label"]].to_numpy()
    labels = {s: f"Line {line}: {label!r}" for s, line, label in distinct}
    calendar = lay_out(labels, table)
    check_options(calendar, table.request)
    position = dict(zip(labels, calendar.positions, strict=True))
    entries = entries.assign(position=[position[s] for s in entries["stamp"]])
    for s in entries["stamp"][(entries["position"] == NO_WEEK) & (entries["value"] > 0)]:
        if not is_clearly_outside([s], table.request, table.weeks):
            other = "iso" if table.weeks == "cdc" else "cdc"
            fix = "leave it out with --from or --to"
            if first_day(s, other):
                fix = f"give --weeks {other}"
            raise Refusal(
                f"{labels[s]} has cases, but that year has only 52 weeks; mend it, or {fix}."
            )
    left_off = entries["position"] < 0
    table.balance.outside_dates += set_aside(entries[left_off], table)
    return entries[~left_off], calendar


def _sum_of_columns(counts: pd.DataFrame, table: Table) -> pd.DataFrame:
    table.notes.append(f"The columns {listing(counts.columns)} are summed.")
    # A running total that begins late or ends early has lost no cases.
    total = counts.sum(axis=1, skipna=table.request.cumulative, min_count=1)
    note_stranded(counts.sum().sum() - total.sum(), "--blank zero", table)
    return total.to_frame("cases")


def _finish(counts: pd.DataFrame, table: Table) -> pd.DataFrame:
    """Keep the chosen dates, group the days, and close the balance."""
    request = table.request
    names = counts.columns[2:]
    kept = within_window(counts, request, table.weeks)
    table.balance.outside_dates += counts.drop(index=kept.index)[names].sum().sum()
    if request.group:
        before, kept = kept[names].sum().sum(), grouping.group(kept, request, table.notes)
        fixes = [
            f"--{name} zero" for name in ("absent", "blank") if getattr(request, name) != "zero"
        ]
        fix = " or ".join(fixes) or "leaving out --group"
        note_stranded(before - kept[names].sum().sum(), fix, table)
    if kept[names].isna().all(axis=None):
        raise Refusal(
            "No count is reported in these periods; choose other rows or dates, or say that empty "
            "cells and periods are zero with --blank zero and --absent zero."
        )
    result = kept.astype(dict.fromkeys(names, "Int64")).reset_index(drop=True)
    table.balance.kept = int(result[names].sum().sum())
    result.attrs = {"notes": list(dict.fromkeys(table.notes)), "balance": table.balance.closed()}
    return result
