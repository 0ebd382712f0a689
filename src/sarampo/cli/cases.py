"""`sarampo cases`: show how a file is read."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from .options import read_file, reading_options
from .printing import print_json, print_notes, print_paragraph, span_of

if TYPE_CHECKING:
    import pandas as pd

_BALANCE = (
    "The file holds {held:,} = {kept:,} kept + {other_rows:,} in other rows + {outside_dates:,} "
    "outside the dates + {totals:,} in totals + {undated:,} undated."
)


@click.command()
@reading_options
def cases(as_json: bool, **options: Any) -> None:
    """Show how FILE (CSV, TSV or xlsx) is read."""
    table = read_file(**options)
    if as_json:
        print_json(_record(table))
        return
    shown = table.astype(object).where(table.notna(), "not reported")
    shown["start"] = table["start"].dt.strftime("%Y-%m-%d").fillna("undated")
    click.echo(shown.to_string(index=False) + "\n")
    total = table.drop(columns=["start", "days"]).sum().sum()
    periods = "1 period" if len(table) == 1 else f"{len(table):,} periods"
    click.echo(f"{total:,} cases in {periods}, {span_of(table)}.")
    print_notes(table)
    print_paragraph(_BALANCE.format_map(table.attrs["balance"]))


def _record(table: pd.DataFrame) -> dict[str, Any]:
    counts = table.drop(columns=["start", "days"])
    record: dict[str, Any] = {
        "start": table["start"],
        "days": table["days"],
        "cases": counts.sum(axis=1, skipna=False),
    }
    if list(counts) != ["cases"]:
        record["groups"] = dict(counts.items())
    record["notes"] = table.attrs["notes"]
    record["balance"] = table.attrs["balance"]
    return record
