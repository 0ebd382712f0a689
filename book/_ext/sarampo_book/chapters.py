"""Turn the notebooks' cell tags and metadata into folds and link targets."""

from collections import defaultdict
from itertools import groupby

import nbformat
from docutils import nodes

from .computing import result
from .conventions import CAPTION, DISPLAYED_EQUATION, EQUATION_TAG, EXERCISE, chapter_number, label
from .self_checks import add_self_checks

FOLD = '<details class="solution"><summary>Solution</summary>', "</details>"


def figure_label(docname, figure):
    """The link target of the cell in which a chapter first redraws a source's figure."""
    return f"{docname.rpartition('/')[2]}-{figure.replace(':', '-')}"


def subject_label(docname, position):
    """The link target of a cell that the subject index lists."""
    return f"subject-{docname.rpartition('/')[2]}-{position}"


def _targets(docname, cells):
    """The labels that must stand before each cell, by its position."""
    targets, redrawn, last_code = defaultdict(list), set(), 0
    if (chapter := chapter_number(docname)) is not None:
        targets[0].append(label("chapter", str(chapter)))
    for position, cell in enumerate(cells):
        for figure in cell.metadata.get("figures", []):
            if figure not in redrawn:
                redrawn.add(figure)
                targets[position].append(figure_label(docname, figure))
        targets[position] += [label("claim", claim) for claim in cell.metadata.get("claims", [])]
        if exercise := EXERCISE.match(cell.source):
            targets[position].append(label("exercise", exercise[1]))
        if cell.metadata.get("index"):
            targets[position].append(subject_label(docname, position))
        if cell.cell_type == "code" and "site-only" not in cell.metadata.get("tags", []):
            last_code = position
        elif caption := CAPTION.match(cell.source):
            targets[last_code].append(label("figure", caption[1]))
    return targets


def _with_equation_target(equation):
    tag = EQUATION_TAG.search(equation[0])
    return f"\n({label('equation', tag[1])})=\n{equation[0]}" if tag else equation[0]


def _with_targets(docname, cells):
    targets, self_checks = _targets(docname, cells), add_self_checks(docname, cells)
    for position, cell in enumerate(cells):
        yield from self_checks.get(position, [])
        if targets[position]:
            text = "\n".join(f"({target})=" for target in targets[position])
            tags = [tag for tag in cell.metadata.get("tags", []) if tag == "solution"]
            yield nbformat.v4.new_markdown_cell(text, metadata={"tags": tags})
        if cell.cell_type == "markdown":
            cell.source = DISPLAYED_EQUATION.sub(_with_equation_target, cell.source)
        yield cell


def _with_folds(cells):
    """Wrap each run of cells tagged ``solution`` in one fold. Print shows them unfolded."""
    for solved, run in groupby(cells, lambda cell: "solution" in cell.metadata.get("tags", [])):
        if solved:
            start, end = (
                nbformat.v4.new_raw_cell(html, metadata={"format": "text/html"}) for html in FOLD
            )
            run = [start, *run, end]
        yield from run


def prepare_notebook(app, docname, source):
    if str(app.env.doc2path(docname)).endswith(".ipynb"):
        notebook = nbformat.reads(source[0], as_version=4)
        # A notebook that has never been run does not say what its language is.
        notebook.metadata.setdefault("language_info", {"name": "python"})
        if app.config.sarampo_run_chapters:
            code = [cell for cell in notebook.cells if cell.cell_type == "code"]
            fresh = result(app.env, docname.rpartition("/")[2])
            for cell, outputs in zip(code, fresh, strict=True):
                cell.outputs = nbformat.from_dict(outputs)
        cells = _with_targets(docname, notebook.cells)
        notebook.cells = list(_with_folds(cells))
        source[0] = nbformat.writes(notebook)


def unwrap_folds(app, doctree):
    """Raw HTML with a class gets a ``div`` of its own, which would close the fold at once."""
    for raw in doctree.findall(nodes.raw):
        if raw.astext() in FOLD:
            raw["classes"] = []


def setup(app):
    app.connect("source-read", prepare_notebook)
    app.connect("doctree-read", unwrap_folds)
