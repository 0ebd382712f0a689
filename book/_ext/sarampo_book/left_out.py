"""Build an edition that leaves pages out of ``_toc.yml``, whether or not their files remain.

A link to such a page becomes plain words, while a link to a page that never was is still a warning.
``original.toml`` tells the two apart, and has the numbers that other pages paste from a chapter.
"""

import os
import posixpath
import re
from itertools import groupby
from pathlib import Path

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx.errors import ConfigError

from sarampo.course.chapters import Chapter, listed_pages, missing_prerequisites, prerequisites
from sarampo.course.claims.ledger import ledger
from sarampo.course.edition import BOOK_VARIABLE, read_toml

from .apparatus import callout
from .conventions import chapter_number, label

ORIGINAL = read_toml(Path(__file__).with_name("original.toml"))
# These pages speak of the whole book, and so say which chapters an edition lacks.
_OVERVIEWS = ["book/index", "book/conclusions", "book/teaching", "book/glossary", "book/report"]
_PASTED = re.compile(r"\{glue:\w+\}`([^`:]+\.ipynb)::([^`:]+)[^`]*`")
_CHAPTER_OF_CLAIM = {label("claim", row["id"]): row["chapter"] for row in ledger()}
_NUMBERED_LABEL = re.compile(r"(?:chapter|equation|exercise|figure)-(\d+)(?:-\d+)?")


def chapters(env: BuildEnvironment) -> list[Chapter]:
    """The edition's chapters, in order."""
    names = sorted(name for name in env.found_docs if chapter_number(name) is not None)
    return [Chapter(chapter_number(name), Path(env.doc2path(name))) for name in names]


def chapters_left_out(env: BuildEnvironment) -> set[int]:
    """By number. One that a lecturer has replaced by a chapter of the same number is among them."""
    return {chapter_number(name) for name in ORIGINAL["pages"] if name not in env.found_docs} - {
        None
    }


def is_left_out(env: BuildEnvironment, address: str, docname: str) -> bool:
    """Whether an address, as the page ``docname`` writes it, is that of a page left out."""
    file = posixpath.join("/", posixpath.dirname(docname), address.partition("#")[0])
    page = re.sub(r"\.(md|ipynb)$", "", posixpath.normpath(file).lstrip("/"))
    has_file = any(Path(env.srcdir, page + suffix).is_file() for suffix in (".md", ".ipynb"))
    return page not in env.found_docs and (page in ORIGINAL["pages"] or has_file)


def in_words(numbers: set[int]) -> str:
    """Such as "chapters 1 to 7, 9 and 10"."""
    parts = []
    for _, pairs in groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0]):
        run = [str(number) for _, number in pairs]
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else run
    listed = " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
    return f"chapters {listed}" if len(numbers) > 1 else f"chapter {listed}"


def use_this_copy(app: Sphinx, config: Config) -> None:
    """The build may be started from any folder. Its workers and kernels inherit the variable."""
    os.environ[BOOK_VARIABLE] = str(app.srcdir)
    try:
        listed_pages()
    except ValueError as error:
        raise ConfigError(str(error)) from None


def name_missing_prerequisites(app: Sphinx, env: BuildEnvironment, *_: object) -> list[str]:
    """Printed, since ``--quiet`` would hide a log's line, and a warning would fail the build."""
    if missing := missing_prerequisites(chapters(env)):
        print(missing.replace(". ", ".\n"), flush=True)
    return []


def paste_original_numbers(app: Sphinx, docname: str, source: list[str]) -> None:
    def number(role: re.Match[str]) -> str:
        if is_left_out(app.env, role[1], docname):
            return ORIGINAL["pasted"].get(role[2], "(left out)")
        return role[0]

    source[0] = _PASTED.sub(number, source[0])


def remove_sections(app: Sphinx, doctree: nodes.document) -> None:
    """Those headed by a link to a page left out, such as the teaching guide's on a chapter."""
    for section in list(doctree.findall(nodes.section)):
        links = section[0].findall(addnodes.pending_xref)
        if section.parent is not doctree and any(_leads_nowhere(app.env, link) for link in links):
            section.parent.remove(section)


def _leads_nowhere(env: BuildEnvironment, link: addnodes.pending_xref) -> bool:
    target = link["reftarget"]
    if numbered := _NUMBERED_LABEL.fullmatch(target):
        return int(numbered[1]) in chapters_left_out(env) - {chapter_number(env.docname)}
    if target in _CHAPTER_OF_CLAIM:
        return _CHAPTER_OF_CLAIM[target] in chapters_left_out(env)
    if link.get("refdomain") == "doc":
        return is_left_out(env, f"/{target}", env.docname)
    return link["reftype"] == "myst" and is_left_out(env, target, env.docname)


def unlink(app: Sphinx, doctree: nodes.document) -> None:
    for link in list(doctree.findall(addnodes.pending_xref)):
        if _leads_nowhere(app.env, link):
            link.replace_self(nodes.inline("", "", *link[0].children))


def unlink_works(
    app: Sphinx, env: BuildEnvironment, link: addnodes.pending_xref, words: nodes.Element
) -> nodes.Element | None:
    """A shorter edition lists fewer works than the ledger's notes and the docstrings cite."""
    if chapters_left_out(env) and link["reftarget"].startswith("work-"):
        return nodes.inline("", "", *words.children)
    return None


def say_what_is_left_out(app: Sphinx, doctree: nodes.document) -> None:
    env, words = app.env, ""
    present = {chapter.number: chapter for chapter in chapters(env)}
    if (number := chapter_number(env.docname)) is not None:
        if missing := prerequisites(present[number]) - set(present):
            words = f"This chapter builds on {in_words(missing)}, which this edition leaves out."
    elif env.docname in _OVERVIEWS and (missing := chapters_left_out(env) - set(present)):
        words = (
            f"This edition leaves out {in_words(missing)}. This page speaks of the whole book, "
            "whose numbers it keeps, and links only to what is here."
        )
    if words and (section := doctree.next_node(nodes.section)):
        section.insert(1, callout("Edition", [nodes.paragraph(text=words)]))


def remove_old_pages(app: Sphinx, error: Exception | None) -> None:
    """Sphinx leaves what an earlier build wrote for a page that has since been dropped."""
    if error or app.builder.format != "html":
        return
    for folder in Path(app.outdir), Path(app.outdir, "_sources"):
        for file in [*folder.glob("book/**/*.*"), *folder.glob("notebooks/*.*")]:
            if file.relative_to(folder).with_suffix("").as_posix() not in app.env.found_docs:
                file.unlink()


def setup(app: Sphinx) -> None:
    app.connect("config-inited", use_this_copy, priority=100)
    app.connect("env-get-outdated", name_missing_prerequisites, priority=100)
    app.connect("source-read", paste_original_numbers, priority=100)
    # Before Sphinx collects the titles.
    app.connect("doctree-read", remove_sections, priority=300)
    app.connect("doctree-read", unlink, priority=650)
    app.connect("doctree-read", say_what_is_left_out, priority=750)
    app.connect("missing-reference", unlink_works)
    app.connect("build-finished", remove_old_pages)
