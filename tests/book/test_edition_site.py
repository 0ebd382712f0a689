"""An edition that leaves pages out builds without a warning, and a mistyped link gives one."""

import json
import subprocess
import sys
import zipfile

import nbformat
import pytest
from bs4 import BeautifulSoup
from chapters import CHAPTERS, PAGES, read_cells
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from sarampo_book.left_out import ORIGINAL, in_words
from sarampo_book.self_checks import add_self_checks
from sphinx.util.logging import SphinxLoggerAdapter

import sarampo as sr

OVERVIEWS = ["start", "conclusions", "teaching", "glossary", "bibliography", "subjects", "command"]


def test_the_record_of_the_whole_book_has_every_page():
    assert set(PAGES) <= set(ORIGINAL["pages"])


def test_the_record_has_the_numbers_that_the_chapters_give():
    pasted = {}
    for cell in (cell for chapter in CHAPTERS for cell in read_cells(chapter, "code")):
        for output in cell.outputs:
            name = output.get("metadata", {}).get("scrapbook", {}).get("name")
            if name and not any("image" in kind for kind in output.data):
                pasted[name] = output.data["application/papermill.record/text/plain"].strip("'")
    assert ORIGINAL["pasted"] == pasted


def test_chapters_are_named_in_runs():
    assert in_words({4}) == "chapter 4"
    assert in_words({1, 2, 3, 9, 10}) == "chapters 1 to 3, 9 and 10"


def build(copy, chapters):
    """From outside the copy."""
    pages = [f"notebooks/{name}" for name in chapters] + [f"book/{name}" for name in OVERVIEWS]
    toc = {"format": "jb-book", "root": "book/index", "chapters": [{"file": p} for p in pages]}
    (copy / "_toc.yml").write_text(json.dumps(toc))
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
    options = ["--warningiserror", "--nitpick", "--keep-going", "--quiet"]
    return subprocess.run([*command, copy, *options], capture_output=True, text=True)


def text_of(copy, page):
    html = (copy / "_build" / "html" / f"{page}.html").read_bytes()
    return " ".join(BeautifulSoup(html, "html.parser").article.get_text().split())


@pytest.mark.slow
def test_an_edition_of_one_old_chapter_and_one_new(tmp_path):
    copy, site = tmp_path / "copy", tmp_path / "copy" / "_build" / "html"
    sr.copy_book(copy)
    for path in [*copy.glob("notebooks/[12]*"), *copy.glob("book/explorers/s*")]:
        path.unlink()
    key = copy / "book" / "answers" / "25.toml"
    key.write_text('["25.1"]\nanswer = 7\ntolerance = 0.01\nhint = "Count."')
    cells = [new_markdown_cell("# Mine"), new_code_cell("import sarampo\nsarampo.check('25.1', 7)")]
    mine = new_notebook(cells=cells, metadata={"sarampo": {"prerequisites": [2]}})
    nbformat.write(mine, copy / "notebooks" / "25_mine.ipynb")

    done = build(copy, ["00_measles", "25_mine"])
    assert done.returncode == 0, done.stderr
    assert "Chapter 25 builds on 1, 2, which are left out." in done.stdout
    assert "builds on chapters 1 and 2" in text_of(copy, "notebooks/25_mine")
    assert "25.1: correct" in text_of(copy, "notebooks/25_mine")
    home, guide = text_of(copy, "book/index"), text_of(copy, "book/teaching")
    assert "leaves out chapters 1 to 24" in home and "6.6 % susceptible" in home
    assert "Chapter 0: " in guide and "Chapter 13: " not in guide
    assert "Diekmann" not in text_of(copy, "book/bibliography")

    key.write_text(key.read_text().replace("7", "8"))
    with (copy / "book" / "subjects.md").open("a") as page:
        page.write("\n[A slip](../notebooks/13_fiting_incidence.ipynb)\n")
    done = build(copy, ["25_mine"])
    assert done.stderr.count("WARNING") == 1 and "13_fiting" in done.stderr
    assert "25.1: not yet" in text_of(copy, "notebooks/25_mine")
    assert not list(site.rglob("00_measles*"))
    names = zipfile.ZipFile(site / "_static" / "sarampo-course.zip").namelist()
    assert [name for name in names if name[15].isdigit()] == ["sarampo-course/25_mine.ipynb"]


@pytest.mark.parametrize(
    ("call", "printed", "warning"),
    [
        ("0.2", "Exercise 0.2: correct.", ""),
        ("0.3", "Exercise 0.3: correct.", "exercise 0.2 calls sr.check for 0.3"),
        ("0.2", "Exercise 0.2: not yet. Hint: add.", "exercise 0.2 fails its key"),
    ],
)
def test_a_key_that_an_edit_has_left_behind_is_named(monkeypatch, call, printed, warning):
    said = []
    monkeypatch.setattr(SphinxLoggerAdapter, "warning", lambda _, text, **__: said.append(text))
    solution = new_code_cell(f'sr.check("{call}", 7)', metadata={"tags": ["solution"]})
    solution.outputs = [nbformat.v4.new_output("stream", text=printed)]
    add_self_checks("notebooks/00_measles", [new_markdown_cell("### Exercise 0.2 (a)"), solution])
    assert [warning in text for text in said] == ([True] if warning else [])
