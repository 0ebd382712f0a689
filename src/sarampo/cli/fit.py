"""`sarampo fit`: fit one wave of an SEIR epidemic to a case file."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import sarampo as sr

from . import summary
from .options import read_one_series, reading_options
from .plot_file import check_plot_path, plot_option, save_outbreak
from .printing import print_json, print_notes, print_paragraph

if TYPE_CHECKING:
    import pandas as pd

_ASSUMPTION = (
    "The fit assumes that the wave ended for lack of susceptibles, and not through control."
)
_CONTRADICTED = (
    "A fit goes wrong when control or chance, and not a lack of susceptibles, ends a wave."
)
_LEGEND = (
    "R is the effective reproduction number at the start, assuming {:g} days latent and {:g} "
    "infectious. The pool is the number of susceptibles, times the share reported, that would bend "
    "the curve as seen; if control helped to end the wave, the real number is far larger. The "
    "intervals allow for noise in the reports, but not for chance in transmission, for control, or "
    "for error in those two periods."
)


@click.command()
@reading_options
@click.option("--latent-days", default=8.0, show_default=True, help="Mean latent period.")
@click.option("--infectious-days", default=5.0, show_default=True, help="Mean infectious period.")
@plot_option
def fit(
    as_json: bool, latent_days: float, infectious_days: float, plot: Path | None, **options: Any
) -> None:
    """Fit one wave of an SEIR epidemic to the counts in FILE.

    The default latent and infectious periods are those of measles.
    """
    if plot is not None:
        check_plot_path(plot)
    table = read_one_series(**options)
    result = sr.fit_outbreak(table, latent_days, infectious_days, progress=sys.stderr.isatty())
    estimates = result.summary()
    over_time = _over_time(table, latent_days, infectious_days)
    what = summary.what_was_read(table, summary.selection(options))
    start = f"{summary.at_the_start(estimates.T['R'], over_time)}. {_main_caveat(result)}"
    headline = f"Fitted R at the start: {summary.with_interval(*estimates.loc['R'])}"
    codes = {warning.code for warning in result.warnings}
    if "rise_disagrees" in codes and over_time.initial.notna().all():
        headline = f"R at the start: {summary.with_interval(*over_time.initial)}, not the fit's"
        start = (
            f"{summary.at_the_start(over_time.initial, over_time)}. That is by the renewal "
            f"equation, which contradicts the fit's own {result.estimates['R']:.2f}. "
            f"{_main_caveat(result) if 'several_waves' in codes else _CONTRADICTED}"
        )
    if plot is not None:
        title = f"{summary.selection(options)}\n{headline}"
        save_outbreak(plot, over_time, _expected(result, over_time), "One SEIR wave", title)
    opening = f"{what} {start} {summary.now(over_time, delay_known=False)}"
    if as_json:
        periods = {"latent_days": latent_days, "infectious_days": infectious_days}
        print_json(_record(result) | periods | {"notes": table.attrs["notes"], "summary": opening})
        return
    print_paragraph(opening)
    print_notes(table)
    click.echo()
    for line in repr(result).splitlines():
        print_paragraph(line, hanging="  ")
    click.echo()
    print_paragraph(_LEGEND.format(latent_days, infectious_days))
    if codes & {"several_waves", "misfit"}:
        click.echo("To fit one wave of a longer series, cut it out with --from and --to.")


def _main_caveat(result: sr.Fit) -> str:
    """One curve through several waves draws other warnings, which describe only that curve."""
    messages = {warning.code: warning.message for warning in result.warnings}
    if "several_waves" in messages:
        return messages["several_waves"]
    return result.warnings[0].message if result.warnings else _ASSUMPTION


def _record(result: sr.Fit) -> dict[Any, Any]:
    return {
        **result.summary().to_dict("index"),
        "warnings": [warning.message for warning in result.warnings],
        "size": result.estimates["size"],
        "aic": result.aic,
        "negative_log_likelihood": result.negative_log_likelihood,
    }


def _over_time(table: pd.DataFrame, latent: float, infectious: float) -> sr.RenewalEstimate:
    """R period by period, with the generation interval of the fitted model."""
    from ..inference.renewal.generation import seir_weights

    return sr.estimate_r(table, generation_weights=seir_weights(latent, infectious))


def _expected(result: sr.Fit, over_time: sr.RenewalEstimate) -> pd.DataFrame:
    """The fitted counts and their noise, on the rows of the whole table."""
    import pandas as pd

    from ..inference.renewal.by_period import count_limits

    mean, days = result.fitted.to_numpy(), result.fitted.index.left
    lower, upper = count_limits(mean, mean + mean**2 / result.estimates["size"])
    if result.first_day is not None:
        starts = result.first_day + pd.to_timedelta(days, unit="D")
    else:  # The fit ends with the last period that was reported.
        rows = over_time.periods
        starts = days + (rows["cases"].last_valid_index() - days[-1])
    columns = {"expected": mean, "expected_lower": lower, "expected_upper": upper}
    return pd.DataFrame(columns, starts).reindex(over_time.periods.index)
