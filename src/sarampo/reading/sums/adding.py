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
        _note_classes(labels[summed], table)
        _note_twins(entries[shared], labels[shared], table)
    elif choice := _needs_a_choice(labels, varying, summed, table):
        may_add = bool(table.down or table.across) and not any(findings)
        raise _several(choice, table.cells[choice][entries["line"]], may_add, summed or varying)
    elif shared.any():
        has_two_values_of_a_total = request.cumulative and not summed
        may_add = not (any(findings) or has_two_values_of_a_total)
        raise _repeated(entries[shared], may_add, summed, table)
    if others := [name for name in varying if name not in summed]:
        table.notes.append(f"The rows are taken together, whatever their {listing(others)}.")
    return bool(shared.any())


def places(entries: pd.DataFrame, table: Table) -> list["pd.Series[str]"]:
    """The fewest labels that tell apart the running totals which share a series."""
    labels = row_labels(entries, table)
    needed = sorted(labels.columns, key=lambda name: -labels[name].nunique())

    def distinct(names: list[str]) -> int:
        return entries.groupby([*(entries[n] for n in SLOT), *(labels[n] for n in names)]).ngroups

    for name in list(needed):  # A bulletin's address differs from row to row, but names no place.
        rest = [other for other in needed if other != name]
        if distinct(rest) == distinct(needed):
            needed = rest
    named = [name for name in labels.columns if mentions("places", name) and name not in needed]
    ranks = [entries["rank"]] if "rank" in entries else []
    return [labels[name] for name in needed + named] + ranks


def with_ranks(entries: pd.DataFrame, table: Table) -> pd.DataFrame:
    """Tell running totals that no label tells apart by their ``rank`` in each period."""
    names = [entries["series"], *places(entries, table)]
    values = entries["value"].groupby([*names, entries["position"]])
    if values.ngroups == len(entries):
        return entries
    periods = values.agg(["size", "count", "nunique", "min", "max"])
    for _, part in periods.groupby([periods.index.get_level_values(i) for i in range(len(names))]):
        if part["size"].max() > 1 and not _run_side_by_side(part):
            return entries
    table.notes.append("Rows with the same period and labels are taken as separate totals.")
    return entries.assign(rank=values.rank(method="first").astype(str))


def _run_side_by_side(periods: pd.DataFrame) -> bool:
    """Two bulletins a day never go back, but the smaller of two places stays behind the larger."""
    goes_back = (periods["min"] < periods["max"].shift()).iloc[1:]
    are_distinct = periods["nunique"] == periods["size"]
    has_regular_rows = len(periods) > 2 and (periods["count"] == periods["size"].max()).all()
    return has_regular_rows and goes_back.mean() > 0.5 and are_distinct.mean() > 0.5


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


def _note_classes(labels: pd.DataFrame, table: Table) -> None:
    for name in labels.columns:
        if any(mentions("classes", label) for label in labels[name].unique()):
            table.notes.append(f"The classes under {name!r} are taken to share no case.")


def _note_twins(entries: pd.DataFrame, labels: pd.DataFrame, table: Table) -> None:
    """Rows alike in period, labels and count may be one row entered twice."""
    alike = pd.concat([entries[[*SLOT, "value"]], labels.add_prefix(" ")], axis=1)
    twins = entries["line"][alike.duplicated() & (entries["value"] > 0)].unique()
    if len(twins):
        table.notes.append(
            f"Rows that repeat an earlier one's period, labels and count ({len(twins):,}) are "
            f"summed too, the first on line {twins[0]}."
        )


def _needs_a_choice(
    labels: pd.DataFrame, varying: list[str], summed: list[str], table: Table
) -> str | None:
    """The column to ask about: a country before another place, and a name before a code."""
    candidates = [name for name in summed if name in table.keys]
    for name in varying:
        groups_rows = table.across or (labels[name].duplicated().any() and labels[name].all())
        if mentions("kept_apart", name) or (groups_rows and not table.down):
            candidates.append(name)

    def rank(name: str) -> tuple[bool, ...]:
        return (
            not mentions("countries", name),
            mentions("codes", name),
            not mentions("places", name),
        )

    return min(candidates, key=rank, default=None)


def _several(name: str, values: Iterable[str], may_add: bool, summed: list[str]) -> Refusal:
    add = f"sum over {listing(summed)} with --add, " if may_add else ""
    return Misfit(
        f"The column {name!r} has several values ({listing(values, 5)}); choose one with "
        f"--where COLUMN=VALUE, {add}or keep them apart with --by."
    )


def _repeated(repeats: pd.DataFrame, may_add: bool, summed: list[str], table: Table) -> Refusal:
    _, same = next(iter(repeats.groupby(SLOT)))
    first, second = same["line"].iloc[:2]
    finding = f"The period {same['label'].iloc[0]!r} is repeated, on lines {first} and {second}"
    if summed:
        add = f", or sum over {listing(summed)} with --add" if may_add else ""
        return Misfit(f"{finding}, which differ in {listing(summed)}; choose with --where{add}.")
    fixes = ["delete one"]
    if not table.cells.loc[first].equals(table.cells.loc[second]):
        fixes.append("choose rows with --where")
    if may_add:
        fixes.append("sum them with --add")
    return Misfit(f"{finding}; {', or '.join(fixes)}.")
