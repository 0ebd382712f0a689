"""What a reader of the website can answer: boxes for numeric exercises, and quick questions."""

import html
import json
import re
from collections.abc import Iterator
from typing import Any

from docutils import nodes
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.errors import ExtensionError
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

from sarampo.course.edition import read_toml
from sarampo.course.exercises import answer_key, verdicts

from .conventions import EXERCISE, chapter_number
from .works import BOOK

_BOX = """\
<form class="self-check" data-exercise="{number}" data-verdicts="{verdicts}">
<label>Your answer to {number} <input autocomplete="off" size="10"> {unit}</label>
<button>Check</button><output aria-live="polite"></output></form>"""
_BY_HAND = '<p class="by-hand">Needs no computer</p>'
_CORRECT = re.compile(r"^Exercise (\d+\.\d+): correct\.$", re.M)
_WRONG = re.compile(r"^Exercise (\d+\.\d+): not yet\.", re.M)
_CHECKED = re.compile(r"""sr\.check\(\s*["'](\d+\.\d+)""")


def questions(env: BuildEnvironment, chapter: int) -> list[dict[str, Any]]:
    """A chapter's quick questions. The page that is being read comes to depend on their file."""
    path = BOOK / "questions" / f"{chapter:02}.toml"
    if not path.exists():
        return []
    env.note_dependency(str(path))
    found = read_toml(path).get("question", [])
    for question in found or [{}]:
        choices = question.get("choice") or [{}]
        if "text" not in question or not all({"text", "why"} <= set(c) for c in choices):
            raise ExtensionError(
                f"{path}: a [[question]] needs text, and a [[question.choice]] text and why"
            )
    return found


def add_self_checks(docname: str, cells: list[NotebookNode]) -> dict[int, list[NotebookNode]]:
    """Mark the exercises, and return the cells to insert, by the position that they go before.

    The quick questions go before the first exercise, and a box before each keyed solution.
    """
    chapter, key, number, inserted = chapter_number(docname), answer_key(), None, {}
    for position, cell in enumerate(cells):
        tags = cell.metadata.get("tags", [])
        if title := EXERCISE.match(cell.source):
            if number is None and chapter is not None:
                inserted[position] = [new_markdown_cell(f"```{{quick-questions}} {chapter}\n```")]
            number = title[1]
            if "by-hand" in tags:
                heading, _, task = cell.source.partition("\n")
                cell.source = f"{heading}\n\n```{{raw}} html\n{_BY_HAND}\n```\n{task}"
        elif "solution" in tags and number in key and cell.source.startswith("**Solution.**"):
            box = _answer_box(number, key[number])
            inserted[position] = [new_markdown_cell(f"```{{raw}} html\n{box}\n```")]
        for fault in _faults_of_the_key(cell, number):
            logging.getLogger(__name__).warning(fault, location=docname)
        if "solution" in tags:
            _state_the_answer(cell, key)
    return inserted


def _faults_of_the_key(cell: NotebookNode, number: str | None) -> Iterator[str]:
    """After a renumbering or a change of data, a key would call the right answer wrong."""
    tags = cell.metadata.get("tags", [])
    if number and {"answer", "solution"} & set(tags):
        for checked in sorted(set(_CHECKED.findall(cell.source)) - {number}):
            yield f"exercise {number} calls sr.check for {checked}; renumber the call and its key"
    if "solution" in tags:
        printed = "".join(output.get("text", "") for output in cell.get("outputs", []))
        for wrong in _WRONG.findall(printed):
            yield f"the solution to exercise {wrong} fails its key; mend that in book/answers"


def _answer_box(number: str, entry: dict[str, Any]) -> str:
    unit = "(a share, from 0 to 1)" if entry.get("unit") == "share" else entry.get("unit", "")
    rules = html.escape(json.dumps(verdicts(entry)))
    return _BOX.format(number=number, verdicts=rules, unit=html.escape(unit))


def _state_the_answer(cell: NotebookNode, key: dict[str, Any]) -> None:
    """A solution checks itself. On the website its "correct" would seem to judge the reader."""

    def answer(verdict: re.Match[str]) -> str:
        value, decimals = key[verdict[1]]["answer"], key[verdict[1]].get("decimals")
        rounded = value if decimals is None else f"{round(value, decimals):,.{max(decimals, 0)}f}"
        return f"The answer to exercise {verdict[1]} is {rounded}."

    for output in cell.get("outputs", []):
        if "text" in output:
            output["text"] = _CORRECT.sub(answer, output["text"])


class QuickQuestions(SphinxDirective):
    """``{quick-questions} CHAPTER``. Each choice is a fold that holds its verdict and reason."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        on_the_website = addnodes.only(expr="html")
        for number, question in enumerate(questions(self.env, int(self.arguments[0])), start=1):
            box = nodes.container(classes=["quick-question"])
            box += self.parse_text_to_nodes(f"**Quick question {number}.** {question['text']}")
            for choice in question["choice"]:
                kind, verdict = ("right", "Right.") if choice.get("right") else ("wrong", "No.")
                box += nodes.raw(text=f'<details class="choice {kind}"><summary>', format="html")
                box += self.parse_text_to_nodes(choice["text"])
                box += nodes.raw(text="</summary>", format="html")
                box += self.parse_text_to_nodes(f"**{verdict}** {choice['why']}")
                box += nodes.raw(text="</details>", format="html")
            on_the_website += box
        return [on_the_website]


def setup(app: Sphinx) -> None:
    app.add_directive("quick-questions", QuickQuestions)
