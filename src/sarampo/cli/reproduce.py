"""`sarampo reproduce`: recompute the ledger of the sources' claims."""

from __future__ import annotations

import math
import warnings
from typing import TYPE_CHECKING

import click

import sarampo as sr

from .options import json_option
from .printing import print_json, print_paragraph

if TYPE_CHECKING:
    import pandas as pd

_WIDEST_CELL = 22


@click.command()
@json_option
@click.option(
    "--verdict",
    type=click.Choice(["reproduced", "differs", "unclear", "not-checkable"]),
    multiple=True,
    help="Show only these rows, with the reasons. May be repeated.",
)
def reproduce(as_json: bool, verdict: tuple[str, ...]) -> None:
    """Recompute the sources' results; exit 1 if one has moved."""
    with warnings.catch_warnings(record=True) as remarks:
        ledger = sr.reproduce()
    for remark in remarks:
        click.echo(str(remark.message), err=True)
    chosen = ledger[ledger["verdict"].isin(verdict)] if verdict else ledger
    if as_json:
        print_json(chosen.to_dict("records"))
    elif verdict:
        _print_reasons(chosen)
    else:
        _print_table(ledger)
    if moved := ledger["id"][ledger["moved"]].tolist():
        raise click.ClickException(
            f"These results have moved from their recorded values: {', '.join(moved)}."
        )


def _print_table(ledger: pd.DataFrame) -> None:
    shown = ledger[["id", "printed", "computed", "verdict"]].copy()
    for column in "printed", "computed":
        shown[column] = [_cell(value) for value in shown[column]]
    verdicts = [f"{n} {verdict}" for verdict, n in shown["verdict"].value_counts().items()]
    click.echo(f"{shown.to_string(index=False)}\n\n{', '.join(verdicts)}.")


def _print_reasons(rows: pd.DataFrame) -> None:
    for row in rows.to_dict("records"):
        click.echo(f"{row['id']}: {row['verdict']}")
        print_paragraph(f"  {row['what']} ({row['source']}; chapter {row['chapter']}).", "  ")
        printed, computed = (_text(row[name]) or "nothing" for name in ("printed", "computed"))
        print_paragraph(f"  Printed: {printed}. Computed: {computed}. {_text(row['note'])}", "  ")
        click.echo()
    click.echo(f"Rows shown: {len(rows)}.")


def _text(value: object) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    return f"{value:.7g}" if isinstance(value, float) else str(value)


def _cell(value: object) -> str:
    text = _text(value)
    return text if len(text) <= _WIDEST_CELL else text[: _WIDEST_CELL - 3] + "..."
