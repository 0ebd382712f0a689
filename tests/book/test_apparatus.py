"""The chapters keep the conventions from which the website and the slides are built."""

import re
from functools import cache

import nbformat
import pytest
from chapters import CHAPTERS, ROOT, each_chapter, read_cells, shows_figure
from sarampo_book import conventions
from sarampo_book.works import citation_pattern, cited_in, cited_work, reference_list

import sarampo as sr

# What looks like a citation: a capitalised word or "et al.", and then a year in parentheses.
LIKE_A_CITATION = re.compile(r"(?:[A-Z][\w'’-]+|et al\.(?:['’]s)?) \((?:1[6-9]|20)\d\d[a-z]?[),]")
LONGEST_MESSAGE = 90


@cache
def markdown(chapter):
    """A chapter's text, without its list of references."""
    return "\n\n".join(cell.source for cell in read_cells(chapter, "markdown")[:-1])


def prose(chapter):
    return conventions.CODE_OR_MATHS.sub("x", markdown(chapter))


def about(chapter):
    notebook = nbformat.read(ROOT / "notebooks" / f"{chapter}.ipynb", as_version=4)
    return notebook.metadata["sarampo"]


def in_order(chapter, count):
    return [f"{int(chapter[:2])}.{n + 1}" for n in range(count)]


def numbers_in_the_book(pattern):
    return {number for chapter in CHAPTERS for number in pattern.findall(markdown(chapter))}


@each_chapter
def test_equations_are_numbered_without_a_gap(chapter):
    tags = re.findall(r"\\tag\*?\{([^}]*)\}", markdown(chapter))
    assert tags == in_order(chapter, len(tags))
    displayed = conventions.DISPLAYED_EQUATION.findall(markdown(chapter))
    assert sum(r"\tag" in equation for equation in displayed) == len(tags), "one tag to a $$ block"


@each_chapter
def test_every_figure_is_followed_by_its_numbered_caption(chapter):
    cells = read_cells(chapter)
    following = [
        next(later for later in cells[i + 1 :] if "site-only" not in later.metadata.get("tags", []))
        for i, cell in enumerate(cells)
        if shows_figure(cell)
    ]
    captions = [conventions.CAPTION.match(cell.source) for cell in following]
    assert [caption and caption[1] for caption in captions] == in_order(chapter, len(captions))
    assert len(conventions.CAPTION.findall(markdown(chapter))) == len(captions)
    for caption in captions:
        message = re.split(r"(?<=[.?])\s", caption.string[caption.end() :])[0]
        assert len(message) <= LONGEST_MESSAGE, "the first sentence is also a slide's title"


@each_chapter
def test_no_reference_dangles(chapter):
    equations = set(conventions.EQUATION_REFERENCE.findall(prose(chapter)))
    assert equations - numbers_in_the_book(conventions.EQUATION_TAG) == set()
    figures = set(conventions.FIGURE_REFERENCE.findall(prose(chapter)))
    assert figures - numbers_in_the_book(conventions.CAPTION) == set()
    assert set(re.findall(r"`sr\.(\w+)", markdown(chapter))) <= set(sr.__all__)


@each_chapter
def test_citations_and_references_come_from_the_bibliography(chapter):
    cells = read_cells(chapter)
    assert cells[-1].source == reference_list(cells)
    rest = citation_pattern().sub(lambda m: "" if cited_work(m) else m[0], prose(chapter))
    assert LIKE_A_CITATION.findall(rest) == []


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("as Lima (2022, section 3) shows", ["lima2022"]),
        ("is known (Almeida 2014; Yang n.d.).", ["almeida2014", "yang"]),
        ("Costa, Teixeira and Almeida's (n.d.) note", ["costa"]),
        ("Lima's data for 2019, and Lima (1999)", []),
    ],
)
def test_citations_are_recognised(text, keys):
    assert [work.key for work in cited_in(text)] == keys


@each_chapter
def test_a_chapter_has_its_question_and_callouts(chapter):
    kinds = re.findall(r"^> \*\*(.+?)\.\*\*", markdown(chapter), re.M)
    assert set(kinds) <= set(conventions.CALLOUTS)
    assert kinds[0] == "Question" and kinds.count("Question") == 1
    assert "Discuss" in kinds


@each_chapter
def test_a_chapter_names_its_prerequisites_and_subjects(chapter):
    earlier = {int(name[:2]) for name in CHAPTERS if name < chapter}
    assert set(about(chapter)["prerequisites"]) <= earlier
    assert sum(len(cell.metadata.get("index", [])) for cell in read_cells(chapter)) >= 5
