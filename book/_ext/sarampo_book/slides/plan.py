"""Choose a chapter's slides, and put them in the chapter's order."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from ..conventions import CAPTION, EQUATION_REFERENCE, EQUATION_TAG, NUMBER
from .description import SlideError, read_description, read_toml
from .figures import Figure, stored_figure
from .lesson import Block, one_line, passage, read_lesson
from .outputs import code_lines, find_table
from .symbols import definitions

_CALLOUT_TITLES = {
    "Question": "The question",
    "Discuss": "A question for the room",
    "Caution": "A caution",
    "Second look": "A second look",
}
_WORDS_IN_A_LIST = 95
_RANKS = {"The question": -2, "What you will learn": -1, "Key points": 1}


@dataclass
class Slide:
    """``lead`` is the line under the title. ``kind`` says how the rest is laid out."""

    kind: str
    title: str
    lead: str = ""
    items: Sequence[str] = ()
    notes: Sequence[str] = ()
    section: str = ""
    equation: str = ""
    symbols: dict[str, str] = field(default_factory=dict)
    listing: str = ""
    rows: Sequence[Sequence[str]] = ()
    figure: Figure | None = None


# A slide, with the number of the block of the lesson to which it belongs.
Placed = tuple[int, Slide]


def plan_slides(chapter: Path) -> list[Slide]:
    book, name = chapter.parents[1] / "book", f"{chapter.name[:2]}.toml"
    lesson, file = read_lesson(chapter), book / "slides" / name
    symbols, entries = read_description(file)

    placed = list(_from_conventions(lesson))
    if not file.exists():
        placed += _bare_equations(lesson)
    faults = []
    for entry in entries:
        try:
            placed += _described(entry, lesson, symbols)
        except SlideError as error:
            faults.append(
                f"{file}: the slide '{entry['title']}' does not match {chapter.name}: {error}. "
                "Change that slide, or delete it."
            )
    if faults:
        raise SlideError("\n".join(faults))
    _repeat_equations(placed)

    title = lesson[0].heading if lesson and lesson[0].heading else chapter.stem
    opening = Slide("title", title, _course_title(book.parent), notes=passage(lesson, 0))
    slides = []
    for place, slide in sorted(placed, key=lambda pair: pair[0]):
        slide.section = lesson[place].heading
        slide.notes = slide.notes or passage(lesson, place) or _whole_section(lesson, place)
        slides.append(slide)
    slides += _quick_questions(book / "questions" / name)
    slides.sort(key=lambda slide: _RANKS.get(slide.title.removesuffix(", continued"), 0))
    return [opening, *slides]


def _course_title(root: Path) -> str:
    file = root / "_config.yml"
    try:
        settings = yaml.safe_load(file.read_bytes()) if file.exists() else None
    except yaml.YAMLError as error:
        raise SlideError(f"{file} is not valid YAML: {error}") from error
    return str((settings or {}).get("title", "Sarampo"))


def _repeat_equations(placed: list[Placed]) -> None:
    """An exercise shows the equation that it names, or else the one that it follows."""
    equations = [(place, slide) for place, slide in placed if slide.equation]
    for place, exercise in (pair for pair in placed if pair[1].kind == "exercise"):
        tags = [rf"\tag{{{number}}}" for number in EQUATION_REFERENCE.findall(exercise.items[0])]
        named = [slide for _, slide in equations if any(tag in slide.equation for tag in tags)]
        for slide in (named or [slide for there, slide in equations if there == place])[:1]:
            exercise.lead, exercise.items = exercise.items[0], ()
            exercise.equation, exercise.symbols = slide.equation, slide.symbols


def _whole_section(lesson: list[Block], place: int) -> list[str]:
    headings = [block.heading for block in lesson]
    return passage(lesson, headings.index(headings[place]))


def _from_conventions(lesson: list[Block]) -> Iterator[Placed]:
    """The slides that need no description: callouts, the two lists, and the figures."""
    for place, block in enumerate(lesson):
        if block.is_code:
            if figure := stored_figure(block.cell):
                yield _figure_slide(lesson, place, figure)
            continue
        callout = re.match(r"> \*\*([\w ]+)\.\*\*(.*)", block.text, re.S)
        if callout and callout[1] in _CALLOUT_TITLES:
            paragraphs = callout[2].replace("\n>", "\n").split("\n\n")
            notes = _whole_section(lesson, place)
            yield place, Slide("callout", _CALLOUT_TITLES[callout[1]], "", paragraphs, notes)
        elif block.heading in ("What you will learn", "Key points") and block.text[:2] == "- ":
            for number, items in enumerate(_pages(block.text[2:].split("\n- "))):
                title = block.heading + (", continued" if number else "")
                yield place, Slide("points", title, items=items)


def _figure_slide(lesson: list[Block], place: int, figure: Figure) -> Placed:
    """The caption's first sentence is the title. Without a caption, the section's heading is."""
    following = lesson[place + 1].text if place + 1 < len(lesson) else ""
    if not (caption := CAPTION.match(following)):
        return place, Slide("figure", lesson[place].heading, figure=figure)
    title, *rest = re.split(r"(?<=[.?])\s", following[caption.end() :], maxsplit=1)
    lead = " ".join([f"Figure {caption[1]}.", *rest])
    return place + 1, Slide("figure", title.rstrip("."), lead, figure=figure)


def _pages(items: list[str]) -> list[list[str]]:
    """A list, shared evenly between as many slides as its words need."""
    count = min(len(items), len(" ".join(items).split()) // _WORDS_IN_A_LIST + 1)
    ends = [round(len(items) * page / count) for page in range(count + 1)]
    return [items[start:end] for start, end in zip(ends, ends[1:], strict=False)]


def _bare_equations(lesson: list[Block]) -> Iterator[Placed]:
    """Without a description, each numbered equation gets the sentence that leads up to it."""
    for place, block in enumerate(lesson):
        if block.text.startswith("$$") and (tag := EQUATION_TAG.search(block.text)):
            before = lesson[place - 1]
            lead = "" if before.is_code else one_line(before.text).rpartition(". ")[2]
            title = f"{block.heading} ({tag[1]})"
            yield place, Slide("equation", title, lead, equation=block.text)


def _find(lesson: list[Block], words: str, start: str = "") -> int:
    """The first paragraph with these words, or the equation or the caption with this number."""
    wanted = one_line(words)
    if re.fullmatch(NUMBER, wanted):
        wanted = rf"\tag{{{wanted}}}"
    elif re.fullmatch(f"Figure {NUMBER}", wanted):
        wanted = f"**{wanted}.**"
    for place, block in enumerate(lesson):
        if not block.is_code and block.text.startswith(start) and wanted in one_line(block.text):
            return place
    raise SlideError(f"no {'equation' if start else 'paragraph'} on the main path holds '{wanted}'")


def _described(entry: dict[str, Any], lesson: list[Block], symbols: dict[str, str]) -> list[Placed]:
    title, says = entry["title"], entry.get("says", "")
    notes = []
    if "equation" in entry:
        place = _find(lesson, entry["equation"], start="$$")
        latex = lesson[place].text
        if tag := EQUATION_TAG.search(latex):
            title += f" ({tag[1]})"
        defined = definitions(latex, symbols, entry.get("symbols", {}))
        notes = passage(lesson, max(place - 1, 0))
        slides = [Slide("equation", title, says, equation=latex, symbols=defined)]
    elif "code" in entry:
        place, listing = code_lines(lesson, *entry["code"])
        notes = passage(lesson, max(place - 1, 0))
        slides = [Slide("code", f"In code: {title}", says, listing=listing)]
    elif "table" in entry:
        place, found = find_table(lesson, entry["table"])
        if isinstance(found, str):
            slides = [Slide("output", title, says, listing=found)]
        else:
            slides = [Slide("table", title, says, rows=found)]
    else:
        place = _find(lesson, entry["after"])
        slides = _written_slides(entry)
    for slide in slides:
        slide.notes = [entry["notes"]] if "notes" in entry else slide.notes or notes
    return [(place, slide) for slide in slides]


def _written_slides(entry: dict[str, Any]) -> list[Slide]:
    title = entry["title"]
    if "points" in entry:
        return [Slide("points", title, items=entry["points"])]
    if "example" in entry:
        return [Slide("example", f"Worked example: {title}", entry["example"], entry["steps"])]
    task, steps = entry["exercise"], entry["steps"]
    notes = ["Allow a few minutes, in pairs. The answer is on the next slide:", *steps]
    return [
        Slide("exercise", f"Your turn: {title}", items=[task], notes=notes),
        Slide("example", f"Answer: {title}", task, steps),
    ]


def _quick_questions(file: Path) -> Iterator[Slide]:
    for number, question in enumerate(read_toml(file).get("question", []), start=1):
        try:
            text, choices = question["text"], question["choice"]
            options = [choice["text"] for choice in choices]
            verdicts = [
                f"**{'Right' if choice.get('right') else 'No'}.** {choice['why']}"
                for choice in choices
            ]
        except KeyError as error:
            raise SlideError(f"{file}: question {number} lacks the key {error}") from error
        answers = [
            f"{option.rstrip('.')}. {why}" for option, why in zip(options, verdicts, strict=True)
        ]
        notes = ["Take a vote before you show the next slide.", *answers]
        for title, items in ("Quick question", options), ("Answer to quick question", answers):
            yield Slide("choices", f"{title} {number}", text, items, notes, "Quick questions")
