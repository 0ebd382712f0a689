"""Decide what to do with rows that share a period: add them up, or ask for a choice."""

from collections.abc import Iterable

import pandas as pd

from ..shared.request import Misfit, Refusal, listing
from ..shared.vocabulary import mentions, plain
from ..tables.selection import may_count_cases, numbers_are_labels
from ..tables.table import Table
from .checks import against_rows
from .findings import SLOT, Finding


def check_rows(entries: pd.DataFrame, table: Table) -> bool:
    """Refuse rows that need a choice, or that ``--add`` must not sum. Say whether it sums any."""
    request = table.request
    labels = row_labels(entries, table)
    shared = entries.duplicated(SLOT, keep=False)
    slots = [entries.loc[shared, name] for name in SLOT]
    within_a_period = labels[shared].groupby(slots).nunique().gt(1).any()
    summed = [name for name in labels.columns if within_a_period[name]]
    within_a_series = labels.groupby(entries["series"]).nunique().gt(1).any()
    varying = [name for name in labels.columns if name in table.keys and within_a_series[name]]
    findings = against_rows(entries, labels, summed, table)
    if request.add:
        _refuse_or_note(findings, table)
        if summed:
            table.notes.append(f"The rows are summed over {listing(summed)}.")
        if summed and entries["position"].nunique() == 1 and not (request.time or request.start):
            table.notes.append("They are all of one period; --time can name a column of others.")
        _note_twins(entries[shared], labels[shared], table)
    elif choice := _needs_a_choice(labels, varying, summed, table):
        may_add = bool(table.down or table.across) and not any(findings)
        add = f"sum over {listing(summed or varying)} with --add, " if may_add else ""
        values = listing(table.cells[choice][entries["line"]], 5)
        raise Misfit(
            f"The column {choice!r} has several values ({values}); choose one with "
            f"--where COLUMN=VALUE, {add}or keep them apart with --by."
        )
    if request.cumulative or not request.add:  # Two values of one place's total are never added.
        _refuse_repeats(entries, table)
    if others := [name for name in varying if name not in summed]:
        table.notes.append(f"The rows are taken together, whatever their {listing(others)}.")
    return bool(shared.any())


def row_labels(entries: pd.DataFrame, table: Table) -> pd.DataFrame:
    """For each entry, the cells of its row that may tell it from others of the same period."""
    by = table.named(table.request.by, "--by") if table.request.by else None
    codes = [name for name in table.numeric if numbers_are_labels(name)]
    names = [
        name for name in [*table.keys, *table.other_times, *codes] if name not in (by, "index")
    ]
    cells = table.cells.loc[entries["line"], [n for n in names if n not in set(entries["column"])]]
    labels = cells.map(plain).set_axis(entries.index)
    return labels.assign(**_numbered_labels(entries, labels, table))


def _numbered_labels(
    entries: pd.DataFrame, labels: pd.DataFrame, table: Table
) -> dict[str, "pd.Series[str]"]:
    """A column of numbers, the same few in every period, that alone tells its rows apart."""
    if not entries.duplicated(SLOT).any():
        return {}
    known = [*(entries[name] for name in SLOT), *(labels[name] for name in labels.columns)]
    most_alike = entries.groupby(known).size().max()
    taken = {"index", *labels.columns, *entries["column"].unique()}
    for name in (name for name in table.numeric if name not in taken):
        numbers = table.cells[name][entries["line"]].set_axis(entries.index)
        is_a_label = may_count_cases(name) and 1 < numbers.nunique() <= most_alike
        if is_a_label and entries.groupby([*known, numbers]).ngroups == len(entries):
            return {name: numbers}
    return {}


def _refuse_or_note(findings: Iterable[Finding], table: Table) -> None:
    for finding in findings:
        if not finding.is_a_doubt:
            raise Refusal(
                f"{finding.text}, so --add will not sum the rows; choose with --where "
                "COLUMN=VALUE, once for each value to keep."
            )
        table.notes.append(f"{finding.text}. It is summed all the same; --where can choose rows.")


def _note_twins(entries: pd.DataFrame, labels: pd.DataFrame, table: Table) -> None:
    """Rows alike in period, labels and count may be one row entered twice."""
    alike = pd.concat([entries[[*SLOT, "value"]], labels.add_prefix(" ")], axis=1)
    twins = entries["line"][alike.duplicated() & (entries["value"] > 0)]
    table.note_repeats(pd.Index(twins).unique(), "summed too")


def _needs_a_choice(
    labels: pd.DataFrame, varying: list[str], summed: list[str], table: Table
) -> str | None:
    """The column to ask about: a country before another place, and a name before a code."""
    candidates = list(summed)
    for name in varying:
        groups_rows = table.across or (labels[name].duplicated().any() and labels[name].all())
        if mentions("kept_apart", name) or (groups_rows and not table.down):
            candidates.append(name)

    def rank(name: str) -> tuple[bool, ...]:
        return (
            name not in table.keys,
            not mentions("countries", name),
            mentions("codes", name),
            not mentions("places", name),
        )

    return min(candidates, key=rank, default=None)


def _refuse_repeats(entries: pd.DataFrame, table: Table) -> None:
    slot = [*SLOT, "place"] if table.request.cumulative else SLOT
    repeats = entries[entries.duplicated(slot, keep=False)]
    if repeats.empty:
        return
    _, same = next(iter(repeats.groupby(slot)))
    first, second = same["line"].iloc[:2]
    fix = "name their places in a column" if table.request.cumulative else "sum them with --add"
    if not table.cells.loc[first].equals(table.cells.loc[second]):
        fix = f"choose rows with --where, or {fix}"
    raise Misfit(
        f"The period {same['label'].iloc[0]!r} is repeated, on lines {first} and {second}; delete "
        f"one, or {fix}."
    )
