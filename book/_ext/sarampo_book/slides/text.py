"""Turn a line of Markdown into runs of text, and estimate the room that they take.

A formula within a sentence becomes text too, so that it can be edited with its sentence.
"""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from .lesson import one_line
from .maths import Element, M, text_width

FORMULA = re.compile(r"(?<!\\)\$\$?(.+?)\$\$?", re.S)
_PIECE = re.compile(r"(`[^`]+`|(?<!\\)\$\$?.+?\$\$?|\*\*|\*)")
_SPACED = "=<>≤≥≈×∝∼→+−±∣"
_RAISED, _LOWERED = 30, -20
_HAT, _BAR = "\N{COMBINING CIRCUMFLEX ACCENT}", "\N{COMBINING MACRON}"
LINE_HEIGHT = 1.2


class Run(NamedTuple):
    """``shift`` raises the text by that percentage of its size."""

    text: str
    bold: bool = False
    italic: bool = False
    code: bool = False
    shift: int = 0


def runs(markdown: str, maths: dict[str, Element]) -> list[Run]:
    markdown = re.sub(r"!?\[([^\]$]+)\]\([^)]+\)", r"\1", one_line(markdown))
    markdown = markdown.replace(" %", "\N{NO-BREAK SPACE}%")
    found, bold, italic = [], False, False
    for piece in filter(None, _PIECE.split(markdown)):
        if piece == "**":
            bold = not bold
        elif piece == "*":
            italic = not italic
        elif piece.startswith("`"):
            found.append(Run(piece.strip("`"), bold, code=True))
        elif (formula := FORMULA.fullmatch(piece)) and formula[1] in maths:
            found += [run._replace(bold=bold) for run in _in_a_line(maths[formula[1]])]
        else:
            piece = re.sub(r'"([^"]*)"', r"“\1”", re.sub(r"(?<=\w)'", "’", piece))
            found.append(Run(piece.replace(r"\$", "$"), bold, italic))
    return _joined(found)


def _joined(found: list[Run]) -> list[Run]:
    joined: list[Run] = []
    for run in found:
        if joined and joined[-1][1:] == run[1:]:
            run = run._replace(text=joined.pop().text + run.text)
        joined.append(run)
    return joined


def _in_a_line(node: Element | None, shift: int = 0) -> Iterator[Run]:
    """An equation written on one line."""
    if node is None:
        return
    kind = node.tag.removeprefix(M)

    def sign(name: str, usual: str) -> Run:
        setting = node.find(f"{M}{kind}Pr/{M}{name}")
        return Run(usual if setting is None else setting.get(f"{M}val"), shift=shift)

    def part(name: str, move: int = 0) -> list[Run]:
        return list(_in_a_line(node.find(M + name), shift + (move // 2 if shift else move)))

    def bracketed(name: str) -> list[Run]:
        inner = part(name)
        text = "".join(run.text for run in inner if run.shift == shift)
        if re.fullmatch(r"[\d.,]+|[d∂]?\w|\([^()]*\)", text):
            return inner
        return [Run("(", shift=shift), *inner, Run(")", shift=shift)]

    if kind == "r":
        yield _letters(node, shift)
    elif kind == "f":
        yield from [*bracketed("num"), Run("/", shift=shift), *bracketed("den")]
    elif kind == "rad":
        yield from [*part("deg", _RAISED), Run("√", shift=shift), *bracketed("e")]
    elif kind in ("acc", "bar"):
        *first, last = part("e") or [Run("")]
        accent = sign("chr", _HAT if kind == "acc" else _BAR).text.replace("‾", _BAR)
        yield from [*first, last._replace(text=unicodedata.normalize("NFC", last.text + accent))]
    elif kind == "d":
        yield from [sign("begChr", "("), *part("e"), sign("endChr", ")")]
    elif kind == "nary":
        yield from [sign("chr", "∫"), *part("sub", _LOWERED), *part("sup", _RAISED), *part("e")]
    elif kind in ("sSub", "sSup", "sSubSup", "limLow"):
        yield from part("e") + part("sub", _LOWERED) + part("lim", _LOWERED)
        yield from (r._replace(shift=shift) if r.text in "′*" else r for r in part("sup", _RAISED))
    else:
        separator = {"eqArr": ";  ", "m": ";  ", "mr": ", "}.get(kind, "")
        for number, child in enumerate(c for c in node if not c.tag.endswith("Pr")):
            if number and separator:
                yield Run(separator)
            yield from _in_a_line(child, shift)


def _letters(run: Element, shift: int) -> Run:
    text = (run.findtext(f"{M}t") or "").replace("&", "")
    upright = run.find(f"{M}rPr/{M}sty[@{M}val='p']") is not None
    if run.find(f"{M}rPr/{M}scr[@{M}val='script']") is not None:
        text = {"F": "ℱ", "L": "ℒ", "V": "𝒱"}.get(text, text)
    before = run.getprevious()
    follows = "" if before is None else "".join(before.itertext())[-1:]
    if text and text in _SPACED and not shift and follows not in _SPACED + "([,":
        text = f"\N{NO-BREAK SPACE}{text}" + (" " if text in "+−×" else "\N{NO-BREAK SPACE}")
    elif text in ("ln", "log", "max", "min", "det", "tr") and not shift:
        text += "\N{THIN SPACE}"
    elif text == "," and not follows.isdigit() and not shift:
        text = ", "
    return Run(text, italic=not upright and text.isalpha(), shift=shift)


def width(line: list[Run]) -> float:
    """In units of the type's size. It is measured in DejaVu Sans, the widest stand-in for Arial."""
    total = 0.0
    for run in line:
        plain = 0.6 * len(run.text) if run.code else text_width(run.text, "DejaVuSans.ttf")
        total += plain * (1.14 if run.bold else 1) * (0.67 if run.shift else 1)
    return total


def count_lines(paragraph: list[Run], room: float) -> int:
    """The lines that a paragraph fills, if each is ``room`` times the type's size."""
    words: list[list[Run]] = [[]]
    for run in paragraph:
        for piece in re.findall(r"[^ ]* |[^ ]+", run.text):
            words[-1].append(run._replace(text=piece))
            if piece.endswith(" "):
                words.append([])
    lines, used = 1, 0.0
    for word in words:
        if used and used + width(word) > 0.98 * room:
            lines, used = lines + 1, 0.0
        used += width(word)
    return lines
