"""What the printed book does differently."""

from itertools import groupby
from string import ascii_lowercase

from docutils import nodes
from sphinx import addnodes
from sphinx.transforms.post_transforms import SphinxPostTransform

from .plain_maths import as_text

# In points: the width of the text, a column's padding, and generous widths of one character.
LINE, PADDING = 472, 12
PROSE, WIDE, MATHS = 5.0, 5.9, 7.5
# A table whose text would fill more lines than this may run on to the next page.
UNBROKEN_LINES = 10


def add_parts(app, doctree):
    """Give each caption of the contents a part page."""
    for toctree in list(doctree.findall(addnodes.toctree)):
        if toctree.get("caption"):
            part = nodes.raw(text=f"\\part{{{toctree['caption']}}}", format="latex")
            toctree.parent.insert(toctree.parent.index(toctree), part)


def tidy_cells(app, doctree, docname):
    """Leave out the code that the website folds away, and centre the figures."""
    if app.builder.format == "latex":
        for cell in list(doctree.findall(nodes.container)):
            if cell.get("hide_mode") == "input":
                cell[:] = [part for part in cell if part.get("nb_element") != "cell_code_source"]
            if cell.get("nb_element") == "cell_code_output":
                for image in cell.findall(nodes.image):
                    image["align"] = "center"


def join_figures(app, doctree, docname):
    """Move each figure into its caption's box, so that no page ends between them."""
    if app.builder.format != "latex":
        return
    image = None
    for node in list(doctree.findall(nodes.Element)):
        if isinstance(node, nodes.image):
            image = node
        elif "figure-caption" in node["classes"] and image is not None:
            image.parent.remove(image)
            node.insert(0, image)
            image = None


def label_equations(app, doctree, docname):
    """Sphinx writes no label that begins "equation-", so links to the equations would be dead."""
    if app.builder.format == "latex":
        for block in doctree.findall(nodes.math_block):
            if block.get("nowrap") and block["ids"]:
                page = block.parent
                while "docname" not in page:
                    page = page.parent
                name = f"{page['docname']}:{block['ids'][0]}"
                label = rf"\phantomsection\label{{\detokenize{{{name}}}}}"
                block[:] = [nodes.Text(label + block.astext())]


def drop_html(app, doctree, docname):
    """The end of a fold can part a target from its section, and both would then write the label."""
    if app.builder.format == "latex":
        for raw in list(doctree.findall(nodes.raw)):
            if raw["format"] == "html" and not raw["ids"]:
                raw.parent.remove(raw)


def word_widths(cell: nodes.entry) -> list[float]:
    """Roughly how wide each piece of a cell is that cannot be broken, with the space after it."""
    is_heading = isinstance(cell.parent.parent, nodes.thead)
    widths = []
    for text in cell.findall(nodes.Text):
        if isinstance(text.parent, nodes.math):
            widths.append(MATHS * (len(as_text(text).replace(" ", "")) + 1))
        else:
            is_wide = is_heading or isinstance(text.parent, nodes.literal | nodes.strong)
            widths += [(WIDE if is_wide else PROSE) * (len(word) + 1) for word in text.split()]
    return widths or [0]


def column_widths(table: nodes.table) -> list[float]:
    """Each column gets room for its longest word. What is left goes to those with the most text."""
    least, usual, most = [], [], []
    for column in zip(*table.findall(nodes.row), strict=True):
        cells = [word_widths(cell) for cell in column]
        least.append(PADDING + max(map(max, cells)))
        usual.append(sum(map(sum, cells)) / len(cells))
        most.append(PADDING + max(map(sum, cells)))
    if sum(most) <= LINE:
        return most
    widths = least
    while sum(widths) < LINE:
        wrapped = [index for index, width in enumerate(widths) if width < most[index]]
        neediest = max(wrapped, key=lambda index: usual[index] / widths[index] ** 2)
        widths[neediest] += 1
    return widths


def fit_tables(app, doctree, docname):
    """Left alone, TeX makes short columns too narrow, and runs a tall table off the page."""
    if app.builder.format != "latex":
        return
    for table in doctree.findall(nodes.table):
        if "colwidths-given" in table["classes"]:
            shrink_formulas(table)
            continue
        widths = column_widths(table)
        lines = sum(
            max(
                sum(word_widths(cell)) // width + 1 for cell, width in zip(row, widths, strict=True)
            )
            for row in table.findall(nodes.row)
        )
        if sum(widths) >= LINE:
            table["classes"] = ["colwidths-given"]
            for column, width in zip(table.findall(nodes.colspec), widths, strict=True):
                column["colwidth"] = round(width)
        if lines > UNBROKEN_LINES and isinstance(table.parent, nodes.section):
            table["classes"].append("longtable")


def shrink_formulas(table: nodes.table) -> None:
    """Fractions and cases cannot be broken, so those wider than their column are set smaller."""
    for formula in table.findall(nodes.math):
        if r"\frac" in formula.astext() or "{cases}" in formula.astext():
            formula[:] = [nodes.Text(rf"\withincolumn{{{formula.astext()}}}")]


class PrintQuickQuestions(SphinxPostTransform):
    """On paper the choices have letters, and the answers follow the last question."""

    # Before Sphinx drops what is meant only for the website.
    default_priority = 40
    formats = ("latex",)

    def run(self, **kwargs):
        for group in list(self.document.findall(addnodes.only)):
            boxes = [box for box in group if "quick-question" in box["classes"]]
            questions, answers = [], []
            for number, box in enumerate(boxes, start=1):
                # The folds' HTML parts the question, each choice and each reason from the next.
                runs = groupby(box, lambda part: isinstance(part, nodes.raw))
                question, *rest = [list(run) for is_html, run in runs if not is_html]
                choices = nodes.enumerated_list(enumtype="loweralpha", prefix="(", suffix=")")
                for choice, reason in zip(rest[::2], rest[1::2], strict=True):
                    letter = ascii_lowercase[len(choices)]
                    choices += nodes.list_item("", *choice)
                    verdict = reason[0].next_node(nodes.strong)
                    if verdict.astext() == "Right.":
                        verdict[:] = [nodes.Text(f"Answer {number}: ({letter}).")]
                        answers += reason
                questions += [*question, choices]
            if boxes:
                group.replace_self(questions + answers)


def setup(app):
    app.add_post_transform(PrintQuickQuestions)
    app.connect("doctree-read", add_parts)
    app.connect("doctree-resolved", tidy_cells)
    app.connect("doctree-resolved", join_figures)
    app.connect("doctree-resolved", drop_html)
    app.connect("doctree-resolved", fit_tables)
    # After the equations have been given their numbers.
    app.connect("doctree-resolved", label_equations, priority=600)
