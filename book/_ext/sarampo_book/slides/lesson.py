"""A chapter's main path, as a list of paragraphs and code cells."""

import re
from pathlib import Path
from typing import NamedTuple

import nbformat
from nbformat import NotebookNode

from ..conventions import ADVANCED, DISPLAYED_EQUATION, EQUATION_TAG, NOTES

_OFF_THE_PATH = (ADVANCED, "Exercises", NOTES, "References")
_NOT_SHOWN = {"site-only", "answer", "solution"}
_WORDS_IN_NOTES = 150


class Block(NamedTuple):
    """A paragraph, a displayed equation, a table or a code cell, under its nearest heading."""

    text: str
    heading: str
    cell: NotebookNode

    @property
    def is_code(self) -> bool:
        return self.cell.cell_type == "code"


def one_line(text: str) -> str:
    return re.sub(r"[ \t\r\n]+", " ", text).strip()


def read_lesson(chapter: Path) -> list[Block]:
    blocks, heading = [], ""
    skipping_below = None  # The level of the heading whose section is being left out.
    for cell in nbformat.read(chapter, as_version=4).cells:
        if cell.cell_type == "raw" or _NOT_SHOWN.intersection(cell.metadata.get("tags", [])):
            continue
        is_code = cell.cell_type == "code"
        for text in [cell.source] if is_code else _paragraphs(cell.source):
            if not is_code and (match := re.fullmatch(r"(#+) (.*)", text)):
                level, heading = len(match[1]), match[2]
                if skipping_below is None or level <= skipping_below:
                    skipping_below = level if heading.startswith(_OFF_THE_PATH) else None
            elif skipping_below is None:
                blocks.append(Block(text, heading, cell))
    return blocks


def _paragraphs(markdown: str) -> list[str]:
    markdown = re.sub(r"^```.*?^```", "", markdown, flags=re.S | re.M)
    markdown = DISPLAYED_EQUATION.sub(lambda match: f"\n\n{one_line(match[0])}\n\n", markdown)
    markdown = re.sub(r"^#+ .*", r"\n\g<0>\n", markdown, flags=re.M)
    return [text.strip() for text in re.split(r"\n\s*\n", markdown) if text.strip()]


def passage(lesson: list[Block], start: int) -> list[str]:
    """The section's prose from this block on, in whole paragraphs: a slide's speaker's notes."""
    paragraphs: list[str] = []
    for block in lesson[start:]:
        enough = len(" ".join(paragraphs).split()) > _WORDS_IN_NOTES
        if enough or block.heading != lesson[start].heading:
            break
        if not block.is_code and not block.text.startswith("|"):
            text = EQUATION_TAG.sub("", re.sub(r"^> ?", "", block.text, flags=re.M))
            paragraphs += re.split(r"\n(?=- |\d\. )", text)
    return paragraphs
