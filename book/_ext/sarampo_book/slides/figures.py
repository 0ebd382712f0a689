"""A chapter's figures: as it stores them, or drawn again with three times the resolution.

The stored ones have 110 pixels to the inch, which suits a web page and is blurred on a projector.
"""

import base64
import hashlib
import json
import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import NamedTuple

import nbformat
from nbformat import NotebookNode
from tqdm import tqdm

from .lesson import read_lesson

_SHARPER = "%config InlineBackend.print_figure_kwargs = {'bbox_inches': 'tight', 'dpi': 330}"


class Figure(NamedTuple):
    """``code`` is the source of the cell that draws it."""

    code: str
    png: bytes
    alt: str


def stored_figure(cell: NotebookNode) -> Figure | None:
    if png := _png(cell):
        alt = cell.metadata.get("mystnb", {}).get("image", {}).get("alt", "")
        return Figure(cell.source, base64.b64decode(png), alt)
    return None


def _png(cell: NotebookNode) -> str | None:
    pictures = (output.get("data", {}).get("image/png") for output in cell.get("outputs", []))
    return next(filter(None, pictures), None)


def sharp_figures(chapters: list[Path]) -> dict[Path, dict[str, list[bytes]]]:
    """Each chapter's figures, by their code. Only the chapters that have changed are run."""
    from ..computing import shared_inputs  # It imports Sphinx, which --stored does not need.

    shared, kept, due = shared_inputs(), {}, {}
    for chapter in chapters:
        cells = _cells_to_run(chapter)
        digest = hashlib.sha256(json.dumps([shared, _SHARPER, cells]).encode()).hexdigest()
        folder = chapter.parents[1] / "_build" / ".slide_figures"
        kept[chapter] = folder / f"{chapter.stem}-{digest[:16]}.json"
        if cells and not kept[chapter].exists():
            due[chapter] = cells
    if due:
        _run_in_parallel(due, kept)
    return {chapter: _read(file) for chapter, file in kept.items() if file.exists()}


def _read(file: Path) -> dict[str, list[bytes]]:
    figures: dict[str, list[bytes]] = {}
    for code, png in json.loads(file.read_bytes()):
        figures.setdefault(code, []).append(base64.b64decode(png))
    return figures


def _cells_to_run(chapter: Path) -> list[tuple[str, bool]]:
    """The code up to the main path's last figure, and whether each cell's figure is wanted."""
    wanted = [block.cell for block in read_lesson(chapter) if _png(block.cell)]
    cells = [c for c in nbformat.read(chapter, as_version=4).cells if c.cell_type == "code"]
    last = max((i for i, cell in enumerate(cells) if cell in wanted), default=-1)
    return [(cell.source, cell in wanted) for cell in cells[: last + 1]]


def _run_in_parallel(due: dict[Path, list[tuple[str, bool]]], kept: dict[Path, Path]) -> None:
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    print(f"Running {len(due)} of the chapters for sharper figures (--stored skips this)")
    with ProcessPoolExecutor(min(len(due), os.cpu_count() or 1)) as pool:
        # The last chapters are the slowest.
        jobs = {pool.submit(_run, path, due[path], kept[path]): path for path in reversed(due)}
        for job in tqdm(as_completed(jobs), total=len(jobs), leave=False, disable=None):
            if error := job.exception():
                message = f"{jobs[job]} failed, so its deck has the stored figures:\n{error}"
                print(message, file=sys.stderr)


def _run(chapter: Path, cells: list[tuple[str, bool]], file: Path) -> None:
    from nbclient import NotebookClient

    notebook = nbformat.read(chapter, as_version=4)
    notebook.cells = [nbformat.v4.new_code_cell(code) for code, _ in [(_SHARPER, False), *cells]]
    client = NotebookClient(notebook, shutdown_kernel="immediate")
    no_bars = os.environ | {"TQDM_DISABLE": "1"}
    client.execute(cwd=chapter.parent, env=no_bars, stderr=subprocess.DEVNULL)
    ran = zip(notebook.cells[1:], cells, strict=True)
    figures = [(code, _png(cell)) for cell, (code, wanted) in ran if wanted and _png(cell)]

    file.parent.mkdir(parents=True, exist_ok=True)
    for older in file.parent.glob(f"{chapter.stem}-*"):
        older.unlink()
    # The file gets its name only once it is whole.
    file.with_suffix(".part").write_text(json.dumps(figures), encoding="utf-8")
    file.with_suffix(".part").replace(file)
