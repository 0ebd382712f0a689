"""Lay out each kind of slide, and write the deck. All lengths are in points."""

from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from typing import Any

import pptx
from PIL import Image
from pptx.enum.text import MSO_ANCHOR
from pptx.util import Pt

from .lesson import one_line
from .maths import convert, for_a_slide, natural_size
from .plan import Slide, plan_slides
from .shapes import GREY, RED, Box, Page
from .text import FORMULA

WIDTH, HEIGHT = 960, 540
TITLE, BODY, FOOTER = Box(48, 18, 864, 66), Box(48, 96, 864, 404), Box(48, 516, 864, 16)
_MARKERS = {"points": "•", "example": "arabicPeriod", "choices": "alphaUcPeriod"}
_TITLE_ONLY = 5  # A layout of python-pptx's template.


def write_deck(chapter: Path, deck: Path) -> list[str]:
    """A chapter's deck, with its stored figures."""
    return draw_deck(plan_slides(chapter), {}, deck)


def draw_deck(slides: list[Slide], figures: dict[str, list[bytes]], deck: Path) -> list[str]:
    """Write the deck, and return a remark on each slide that its author should look at."""
    maths = convert(formula for slide in slides for formula in _formulas(slide, notes=True))
    presentation, remarks = _blank_deck(), []
    sharper = {code: iter(pictures) for code, pictures in figures.items()}
    for number, slide in enumerate(slides, start=1):
        page = Page(presentation.slides.add_slide(presentation.slide_layouts[_TITLE_ONLY]), maths)
        if slide.kind == "title":
            _title_page(page, slide)
        else:
            page.text([slide.title], TITLE, range(20, 28), "", RED, page.slide.shapes.title)
            if slide.figure:
                png = next(sharper.get(slide.figure.code, iter([])), slide.figure.png)
                _figure(page, slide, png)
            else:
                _body(page, slide)
            page.text([f"{number}  ·  {slide.section}"], FOOTER, range(11, 12), colour=GREY)
        page.notes(slide.notes)
        remarks += [f"slide {number}, '{slide.title}', {fault}" for fault in _faults(page, slide)]
    presentation.core_properties.title = slides[0].title
    presentation.core_properties.last_modified_by = presentation.core_properties.comments = ""
    presentation.save(str(deck))
    return remarks


def _faults(page: Page, slide: Slide) -> Iterator[str]:
    if page.crowded:
        yield "is too full: shorten it or split it"
    if slide.equation and not slide.symbols:
        yield "defines no symbol: describe it in book/slides"
    for formula in _formulas(slide, notes=False):
        if formula not in page.maths:
            yield f"has a formula that pandoc cannot read: {formula}"


def _formulas(slide: Slide, notes: bool) -> Iterator[str]:
    if slide.equation:
        yield for_a_slide(slide.equation)
    texts = [slide.title, slide.lead, slide.section, *slide.items, *_definitions(slide)]
    texts += [cell for row in slide.rows for cell in row]
    for text in [*texts, *(slide.notes if notes else [])]:
        yield from FORMULA.findall(one_line(text))


def _definitions(slide: Slide) -> list[str]:
    return [f"**${symbol}$**: {meaning}" for symbol, meaning in slide.symbols.items()]


def _blank_deck() -> Any:
    """The template is for a narrower screen, and has a large, centred title."""
    presentation = pptx.Presentation()
    master, wider = presentation.slide_master, Pt(WIDTH) / presentation.slide_width
    presentation.slide_width, presentation.slide_height = Pt(WIDTH), Pt(HEIGHT)
    for layout in [master, *presentation.slide_layouts]:
        for offset in layout.element.xpath(".//p:spPr/a:xfrm/a:off"):
            offset.set("x", str(int(wider * int(offset.get("x")))))
        for extent in layout.element.xpath(".//p:spPr/a:xfrm/a:ext"):
            extent.set("cx", str(int(wider * int(extent.get("cx")))))
    title = master.placeholders[0]
    title.left, title.top, title.width, title.height = TITLE.lengths()
    master.element.xpath("//p:titleStyle/a:lvl1pPr")[0].set("algn", "l")
    master.element.xpath("//p:titleStyle/a:lvl1pPr/a:defRPr")[0].attrib.update({"sz": "2700"})
    return presentation


def _title_page(page: Page, slide: Slide) -> None:
    title, box = page.slide.shapes.title, Box(80, 120, 800, 170)
    title.left, title.top, title.width, title.height = box.lengths()
    page.text([f"**{slide.title}**"], box, range(28, 45), "", RED, title)
    title.text_frame.vertical_anchor = MSO_ANCHOR.BOTTOM
    page.text([slide.lead], Box(80, 310, 800, 40), range(24, 25), colour=GREY)


def _figure(page: Page, slide: Slide, png: bytes) -> None:
    """The caption goes under the figure, or beside a tall one."""
    across, down = Image.open(BytesIO(png)).size
    if across / down < 1.6:
        page.picture(png, slide.figure.alt, Box(BODY.left, 88, 660, 422))
        page.text([slide.lead], Box(720, 110, 192, 390), range(14, 17), colour=GREY)
        return
    height = page.text_height([slide.lead], BODY.width, 16)
    page.picture(png, slide.figure.alt, Box(BODY.left, 86, BODY.width, 412 - height))
    page.text([slide.lead], BODY.below(BODY.height - height - 1), range(16, 17), colour=GREY)


def _body(page: Page, slide: Slide) -> None:
    box = BODY
    if slide.lead:
        sizes = range(18, 27 if slide.items else 22)
        box = box.below(page.text([slide.lead], box._replace(height=120), sizes) + 18)
    if slide.equation:
        _equation(page, slide, box)
    elif slide.listing:
        page.listing(slide.listing, box)
    elif slide.rows:
        page.table(slide.rows, box)
    elif slide.kind in ("callout", "exercise"):
        page.text(
            slide.items, box.below(24), range(18, 33 if len("".join(slide.items)) < 250 else 27)
        )
    else:
        page.text(slide.items, box, range(18, 27), _MARKERS[slide.kind], gap=0.7)


def _equation(page: Page, slide: Slide, box: Box) -> None:
    """The symbols go under the equation, or beside it if that lets it be larger."""
    latex, symbols = for_a_slide(slide.equation), _definitions(slide)
    width, height = natural_size(page.maths[latex]) if latex in page.maths else (30, 4)

    half = (len(symbols) + 1) // 2
    columns = [symbols[:half], symbols[half:]] if len(symbols) > 4 else [symbols]
    room = (box.width + 24) / len(columns) - 24
    needed = max(page.text_height(column, room, 19, gap=0.3) for column in columns) + 8
    above = box._replace(height=box.height - needed - 16)
    beside = box._replace(width=0.54 * box.width)

    def size_in(space: Box) -> float:
        return min(42, space.width / width, space.height / height)

    if size_in(above) >= min(28, size_in(beside)):
        space = above
        for number, column in enumerate(filter(None, columns)):
            place = Box(box.left + number * (room + 24), box.top + above.height + 16, room, needed)
            page.text(column, place, range(19, 20), gap=0.3)
    else:
        space = beside
        place = box._replace(left=box.left + 0.58 * box.width, width=0.42 * box.width)
        page.text(symbols, place, range(15, 20), gap=0.3)
    size = size_in(space)
    page.crowded |= size < 18
    page.equation(latex, space.centre(size * width, size * height), size)
