"""Turn LaTeX into Office's own equations (OMML), with pandoc, and estimate their size."""

import re
import tempfile
import zipfile
from collections.abc import Iterable
from copy import deepcopy
from functools import cache
from pathlib import Path

import pypandoc
from lxml import etree
from matplotlib import get_data_path
from PIL import ImageFont

M = "{http://schemas.openxmlformats.org/officeDocument/2006/math}"
_W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
Element = etree._Element
_GROUP = r"\{(?:[^{}]|\{[^{}]*\})*\}"
_REWRITES = [
    # A plain bracket can neither carry an index nor follow a sum, and a bare bar is read as "or".
    (r"\\[bB]igg?l?([(\[])", r"\\left\1"),
    (r"\\[bB]igg?r?([)\]])", r"\\right\1"),
    (r"(?<!\\left)\(([^()]*)\)(?=[_^])", r"\\left(\1\\right)"),
    (rf"(\\(?:sum|prod)(?:[_^](?:\w|{_GROUP}))*)\s*\(([^()]*)\)", r"\1 \\left(\2\\right)"),
    (r"\\lvert(.*?)\\rvert|\|(.*?)\|", r"\\left|\1\2\\right|"),
    # Words and marks that would be lost, slanted or too small become text.
    (r"\\(?:mathrm|mathit|operatorname)\{(\w+)\}|\\(det)\b", r"\\text{\1\2}"),
    (r"\\mathcal\{L\}", r"\\text{ℒ}"),
    (r"[*]", r"{\\text{*}}"),
    (r"(?<=[a-zA-Z])'", r"\\text{′}"),
    (r"\\mid\b", r"\\text{ | }"),
    (r"\\q?quad", r"\\text{    }"),
    (r"(?<=,)\\ |(?<=\})\\;", r"\\text{ }"),
    (r"\\bar\b\s*(\\[a-z]+|\w)", r"\\overline{\1}"),
    (r"\\tfrac", r"\\frac"),
    (rf"\\underbrace({_GROUP})_({_GROUP})", r"\\underset\2{\\left(\1\\right)}"),
]


def convert(formulas: Iterable[str]) -> dict[str, Element]:
    """One run of pandoc serves a whole deck. A formula that it cannot read is left out."""
    formulas = sorted(set(formulas))
    markdown = "\n\n".join(f"x $${formula.strip()}$$" for formula in formulas)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "maths.docx")
        pypandoc.convert_text(
            markdown, "docx", "markdown", ["--quiet"], outputfile=file, verify_format=False
        )
        with zipfile.ZipFile(file) as parts:
            document = etree.fromstring(parts.read("word/document.xml"))
    # Each formula's paragraphs begin with the one that holds its x.
    converted, number = {}, -1
    for node in document.iter(f"{_W}t", f"{M}oMath"):
        if node.tag == f"{M}oMath":
            converted[formulas[number]] = deepcopy(node)
        elif (node.text or "").strip() == "x":
            number += 1
    return converted


def for_a_slide(equation: str) -> str:
    """A displayed equation without its number, its punctuation or a narrow page's line breaks."""
    latex = re.sub(r"\\tag\{[^}]*\}|\\(begin|end)\{(aligned|gathered)\}", "", equation.strip("$"))
    rows: list[str] = []
    for row in _rows(re.sub(r"\\\\\[\w+\]", r"\\\\", latex)):
        row = re.sub(r"^(\s|\\q?quad|\{\})+", "", row).strip()
        if rows and re.match(r"[-+=]|\\(le|times|approx)\b", row):
            rows[-1] += f" {row}"
        else:
            rows.append(row)
    latex = r" \\ ".join(re.sub(r"(?<!\\)[.,]\s*$", "", row) for row in rows).replace("{}", "")
    latex = _for_libreoffice(latex.replace(".}", "}"))
    return rf"\begin{{gathered}} {latex} \end{{gathered}}" if len(rows) > 1 else latex


def _rows(latex: str) -> list[str]:
    """Split at each line break, and drop each mark of alignment, outside matrices and cases."""
    rows = [""]
    for piece in re.split(r"(\\begin\{\w+\}.*?\\end\{\w+\}|\\\\)", latex):
        if piece == r"\\":
            rows.append("")
        else:
            rows[-1] += piece if piece.startswith(r"\begin") else _unaligned(piece)
    return [row for row in rows if row.strip()]


def _unaligned(latex: str) -> str:
    return re.sub(r",\s*&", r", \\quad ", latex).replace("&", " ")


def _for_libreoffice(latex: str) -> str:
    """The same equation, without the forms that LibreOffice misreads."""
    for pattern, replacement in _REWRITES:
        latex = re.sub(pattern, replacement, latex)
    # It drops a space unless it is a no-break space within text.
    return re.sub(r"\\text\{[^{}]*\}", lambda text: text[0].replace(" ", "\xa0"), latex)


@cache
def _font(name: str) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(Path(get_data_path(), "fonts", "ttf", name), 100)


def text_width(text: str, font: str) -> float:
    """In units of the type's size. Matplotlib's fonts are the same on every machine."""
    return _font(font).getlength(text) / 100


def natural_size(node: Element | None) -> tuple[float, float]:
    """About how wide and high an equation is, in units of the type's size.

    LibreOffice stretches an equation to fill its box, so the box must have the equation's shape.
    """
    width, above, below = _box(node)
    return width, above + below


def _box(node: Element | None) -> tuple[float, float, float]:
    """The width, and the heights above and below the middle of the line."""
    if node is None:
        return 0, 0, 0
    kind = node.tag.removeprefix(M)
    if kind == "r":
        text = node.findtext(f"{M}t") or ""
        gaps = len(re.findall("[-−+=<>≤≥≈×∝∼⋅→]", text))
        return 1.15 * text_width(text, "STIXGeneral.ttf") + 0.06 + 0.05 * gaps, 0.56, 0.56

    def part(name: str) -> tuple[float, float, float]:
        return _box(node.find(M + name))

    def small(name: str) -> tuple[float, float]:
        width, height = natural_size(node.find(M + name))
        return 0.6 * width, 0.6 * height

    if kind == "f":
        top, bottom = natural_size(node.find(f"{M}num")), natural_size(node.find(f"{M}den"))
        return max(top[0], bottom[0]) + 0.25, top[1] + 0.05, bottom[1] + 0.05
    if kind in ("eqArr", "m"):
        rows = [list(row) if kind == "m" else [row] for row in node if row.tag[-2:] != "Pr"]
        sizes = [[natural_size(cell) for cell in row] for row in rows]
        columns = [max(width for width, _ in column) for column in zip(*sizes, strict=False)]
        height = sum(max(height for _, height in row) + 0.05 for row in sizes)
        return sum(columns) + 0.3 * (len(columns) - 1), height / 2, height / 2
    if kind in ("sSub", "sSup", "sSubSup"):
        (width, above, below), low, high = part("e"), small("sub"), small("sup")
        return width + max(low[0], high[0]), above + 0.2 * high[1], below + 0.1 * low[1]
    if kind == "nary":
        (width, above, below), low, high = part("e"), small("sub"), small("sup")
        sign = max(1.5, low[0], high[0])
        return sign + width, max(above, 0.6 + high[1]), max(below, 0.5 + low[1])
    if kind == "limLow":
        (width, above, below), low = part("e"), small("lim")
        return max(width, low[0]), above, below + low[1]
    boxes = [_box(child) for child in node if child.tag[-2:] != "Pr"] or [(0, 0, 0)]
    widths, aboves, belows = zip(*boxes, strict=True)
    return sum(widths) + {"d": 0.7, "rad": 0.6}.get(kind, 0), max(aboves), max(belows)
