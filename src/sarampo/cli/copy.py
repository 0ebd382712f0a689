"""`sarampo copy`: write the book, or a folder for a class, into a directory."""

import warnings
from pathlib import Path

import click

import sarampo as sr

from ..course.edition import which_book


@click.command()
@click.argument("directory", metavar="DIR", type=click.Path(path_type=Path))
@click.option(
    "--student",
    is_flag=True,
    help="Write a folder for students: the chapters without solutions or outputs. "
    "It holds the keys for sr.check, packed but not secret.",
)
@click.option(
    "--chapters",
    metavar="1,2,13",
    multiple=True,
    help="Write such a folder with only these chapters. "
    "Without --student they keep their solutions.",
)
@click.option(
    "--assignments",
    is_flag=True,
    help="Write the assignments and the exam, with their answers, as a course for nbgrader.",
)
def copy(directory: Path, student: bool, chapters: tuple[str, ...], assignments: bool) -> None:
    """Write a copy of the book into DIR, overwriting nothing.

    Within a copy of the book, it is that edition which is copied.
    """
    if assignments and (student or chapters):
        raise click.UsageError(
            "--assignments writes the marker's folder, with the answers, and goes with neither "
            "--student nor --chapters. Write the students' folder by a second command."
        )
    numbers = [number for text in chapters for number in _numbers(text)] or None
    with warnings.catch_warnings(record=True) as remarks:
        warnings.simplefilter("always", UserWarning)
        if assignments:
            from ..course.assignments import copy_assignments

            written = copy_assignments(directory)
        else:
            written = sr.copy_book(directory, student=student, chapters=numbers)
    click.echo(f"Wrote {len(written)} files into {directory}.")
    if numbers and not student:
        click.echo("The chapters have their solutions. Add --student to leave those out.")
    if not which_book():
        click.echo("The book is the installed one. To copy an edition, run this inside it.")
    for remark in remarks:
        if remark.category is UserWarning:
            click.echo(str(remark.message))


def _numbers(text: str) -> list[int]:
    parts = text.replace(",", " ").split()  # PowerShell turns 1,2,13 into "1 2 13".
    if not parts or not all(part.isdecimal() for part in parts):
        raise ValueError(f"--chapters is {text!r}; write it like 1,2,13.")
    return [int(part) for part in parts]
