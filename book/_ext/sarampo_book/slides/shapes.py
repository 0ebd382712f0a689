"""Put text, code, a table, a picture or an equation on a slide. All lengths are in points."""

from collections.abc import Sequence
from copy import deepcopy
from io import BytesIO
from typing import Any, NamedTuple

from lxml import etree
from PIL import Image
from pptx.dml.color import RGBColor
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.oxml import parse_xml
from pptx.oxml.ns import qn
from pptx.util import Pt

from .maths import Element, M
from .text import LINE_HEIGHT, Run, count_lines, runs, width

RED, INK, GREY, PALE = "A8322D", "222222", "595959", "F4F1EE"
PIXELS_PER_POINT = 2  # A slide is 960 points wide, and a projector 1,920 pixels.
_GAP = 0.5  # Between paragraphs, in units of the type's size.
_INDENT = 1.4


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    def below(self, height: float) -> "Box":
        return self._replace(top=self.top + height, height=self.height - height)

    def centre(self, width: float, height: float) -> "Box":
        left, top = self.left + (self.width - width) / 2, self.top + (self.height - height) / 2
        return Box(left, top, width, height)

    def lengths(self) -> list[Pt]:
        return [Pt(max(length, 0)) for length in self]


class Page:
    """One slide. ``crowded`` is set if something does not fit, even in the smallest type."""

    def __init__(self, slide: Any, maths: dict[str, Element]) -> None:
        self.slide, self.maths, self.crowded = slide, maths, False

    def text_height(
        self, texts: Sequence[str], room: float, size: float, gap: float = _GAP
    ) -> float:
        lines = sum(count_lines(runs(text, self.maths), room / size) for text in texts)
        return size * (LINE_HEIGHT * lines + gap * (len(texts) - 1))

    def text(
        self,
        texts: Sequence[str],
        box: Box,
        sizes: range,
        marker: str = "",
        colour: str = INK,
        shape: Any = None,
        gap: float = _GAP,
    ) -> float:
        """Write paragraphs in the largest type that fits, and return the height that they take."""
        for size in reversed(sizes):
            indent = _INDENT * size if marker else 0
            height = self.text_height(texts, box.width - indent, size, gap)
            if height <= box.height:
                break
        else:
            self.crowded = True
        if shape is None:
            shape = self.slide.shapes.add_textbox(*box._replace(height=height).lengths())
        for paragraph, text in zip(_paragraphs(shape, len(texts)), texts, strict=True):
            _write(paragraph, runs(text, self.maths), size, colour)
            paragraph.space_after = Pt(gap * size)
            if marker:
                _mark(paragraph, marker, indent)
        return height

    def listing(self, text: str, box: Box) -> None:
        lines, margin = text.split("\n"), 10
        by_width = (box.width - 2 * margin) / (0.61 * max(map(len, lines)))
        size = int(min(22, by_width, (box.height - 2 * margin) / (LINE_HEIGHT * len(lines))))
        self.crowded |= size < 14
        size = max(size, 8)
        box = box._replace(height=LINE_HEIGHT * size * len(lines) + 2 * margin)
        shape = self.slide.shapes.add_textbox(*box.lengths())
        shape.fill.solid()
        shape.fill.fore_color.rgb = RGBColor.from_string(PALE)
        for paragraph, line in zip(_paragraphs(shape, len(lines), margin), lines, strict=True):
            code, sign, comment = line.partition("# ")
            _write(paragraph, [Run(code or " " * (not sign), code=True)], size, INK)
            _write(paragraph, [Run(sign + comment, code=True)], size, GREY)

    def table(self, rows: Sequence[Sequence[str]], box: Box) -> None:
        count = max(map(len, rows))
        cells = [[runs(text, self.maths) for text in [*row, *[""] * count][:count]] for row in rows]
        cells[0] = [[run._replace(bold=True) for run in cell] for cell in cells[0]]
        longest = [max(map(width, column)) + 1.2 for column in zip(*cells, strict=True)]
        for size in range(22, 13, -1):
            widths = _share_out([size * each for each in longest], box.width)
            heights = []
            for row in cells:
                lines = (count_lines(c, (w - 15) / size) for c, w in zip(row, widths, strict=True))
                heights.append(LINE_HEIGHT * size * max(lines) + 8)
            if sum(heights) <= box.height and (sum(longest) * size <= box.width or size <= 18):
                break
        else:
            self.crowded = True
        place = box.centre(sum(widths), sum(heights))._replace(top=box.top)
        table = self.slide.shapes.add_table(len(rows), count, *place.lengths()).table
        for j, column in enumerate(table.columns):
            column.width = Pt(widths[j])
            numeric = all(row[j][0].text[0] in "0123456789-+" for row in cells[1:] if row[j])
            for i, row in enumerate(table.rows):
                row.height, cell = Pt(heights[i]), table.cell(i, j)
                cell.fill.solid()
                cell.fill.fore_color.rgb = RGBColor.from_string(PALE if i else RED)
                cell.vertical_anchor = MSO_ANCHOR.MIDDLE
                paragraph = cell.text_frame.paragraphs[0]
                paragraph.alignment = PP_ALIGN.RIGHT if numeric and j else PP_ALIGN.LEFT
                _write(paragraph, cells[i][j] or [Run(" ")], size, INK if i else "FFFFFF")

    def picture(self, png: bytes, alt: str, box: Box) -> None:
        """As large as fits, but never with fewer pixels than a projector has for it."""
        across, down = Image.open(BytesIO(png)).size
        scale = min(box.width / across, box.height / down, 1 / PIXELS_PER_POINT)
        place = box.centre(scale * across, scale * down)
        picture = self.slide.shapes.add_picture(BytesIO(png), *place.lengths())
        picture.element.xpath(".//p:cNvPr")[0].set("descr", alt)

    def equation(self, latex: str, box: Box, size: float) -> None:
        """Office's own equation, and the same as text for a program that has no equations."""
        fallback = self.slide.shapes.add_textbox(*box.lengths())
        _write(_paragraphs(fallback, 1)[0], runs(f"${latex}$", self.maths), 0.7 * size, INK)
        fallback.name = "Equation"
        if latex not in self.maths:
            return
        formula = deepcopy(self.maths[latex])
        for letters in list(formula.iter(f"{M}t")):
            style = etree.Element(qn("a:rPr"), sz=str(100 * int(size)))
            etree.SubElement(style, qn("a:latin"), typeface="Cambria Math")
            letters.addprevious(style)
        shape = deepcopy(fallback.element)
        shape.find(f".//{qn('a:bodyPr')}").attrib.update({"wrap": "none", "anchor": "ctr"})
        paragraph = shape.find(f".//{qn('a:p')}")
        paragraph.clear()
        holder = etree.SubElement(paragraph, f"{{{_DRAWING_2010}}}m", nsmap={"a14": _DRAWING_2010})
        etree.SubElement(holder, f"{M}oMathPara", nsmap={"m": M[1:-1]}).append(formula)
        choices = parse_xml(_CHOICES)
        fallback.element.addprevious(choices)
        choices[0].append(shape)
        choices[1].append(fallback.element)

    def notes(self, texts: Sequence[str]) -> None:
        frame = self.slide.notes_slide.notes_text_frame
        for number, text in enumerate(texts):
            paragraph = frame.add_paragraph() if number else frame.paragraphs[0]
            _write(paragraph, runs(text, self.maths), 12, INK)


_DRAWING_2010 = "http://schemas.microsoft.com/office/drawing/2010/main"
_CHOICES = (
    '<mc:AlternateContent xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006">'
    f'<mc:Choice xmlns:a14="{_DRAWING_2010}" Requires="a14"/><mc:Fallback/></mc:AlternateContent>'
)


def _share_out(wanted: list[float], room: float) -> list[float]:
    """The widths of a table's columns. If they do not fit, the widest give way."""
    limit = room
    while sum(min(each, limit) for each in wanted) > room:
        limit -= 1
    return [min(each, limit) for each in wanted]


def _paragraphs(shape: Any, count: int, margin: float = 0) -> Any:
    frame = shape.text_frame
    frame.word_wrap, frame.auto_size = True, MSO_AUTO_SIZE.NONE
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = Pt(margin)
    for _ in range(count - 1):
        frame.add_paragraph()
    return frame.paragraphs


def _write(paragraph: Any, line: list[Run], size: float, colour: str) -> None:
    for each in (each for each in line if each.text):
        run = paragraph.add_run()
        run.text = each.text
        font = run.font
        font.size, font.bold, font.italic = Pt(round(size)), each.bold or None, each.italic or None
        font.color.rgb = RGBColor.from_string(colour)
        font.name = "Courier New" if each.code else "Arial"
        if each.shift:
            font._element.set("baseline", str(1000 * each.shift))


def _mark(paragraph: Any, marker: str, indent: float) -> None:
    """``marker`` is a bullet, or PowerPoint's name for a way of numbering."""
    settings = paragraph._p.get_or_add_pPr()
    settings.attrib.update({"marL": str(Pt(indent)), "indent": str(-Pt(indent))})
    etree.SubElement(settings, qn("a:buFont"), typeface="Arial")
    if len(marker) == 1:
        etree.SubElement(settings, qn("a:buChar"), char=marker)
    else:
        etree.SubElement(settings, qn("a:buAutoNum"), type=marker)
