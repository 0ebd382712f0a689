"""Markdown for the reproduction report, the API reference and the bibliography."""

import inspect
import re
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

import pandas as pd
from sphinx.util import logging
from sympy import latex

import sarampo as sr
from sarampo.course.claims.ledger import ledger, note_on_changed_tables
from sarampo.models.formulas import parse

from .chapters import figure_label, subject_label
from .computing import result
from .conventions import label
from .left_out import chapters, chapters_left_out
from .sections import plain
from .self_checks import questions
from .student_zip import ADDRESS
from .works import cited_in, works

DATA = Path(__file__).parents[3] / "data"
SOURCES = {
    "lima": "Lima",
    "almeida": "Almeida",
    "costa": "Costa, Teixeira and Almeida",
    "yang": "Yang",
    "castro": "Castro and Melchiors",
}
VERDICTS = {
    "reproduced": "reproduced",
    "differs": "differs",
    "unclear": "unclear",
    "not-checkable": "not checkable",
}


def _results(env):
    results = pd.DataFrame(result(env, "ledger"), dtype=object)
    for claim in results["id"][results["moved"].astype(bool)]:
        message = f"{claim} has moved; run `sarampo reproduce`"
        logging.getLogger(__name__).warning(message, once=True)
    return results.assign(key=results["id"].str.partition(".")[0])


def _chapters(env):
    """Each chapter's path and cells. The page that is being read comes to depend on them."""
    for chapter in chapters(env):
        env.note_dependency(str(chapter.path))
        yield chapter.path, chapter.read()["cells"]


def _escape(text):
    return re.sub(r"([\\`*_{}\[\]<>$&#|])", r"\\\1", " ".join(str(text).split()))


def _formula(text):
    """The parser reads a comparison as a function that is 1 or 0."""
    formula = parse(text)
    return latex(formula.args[0].cond if formula.is_Piecewise else formula)


def _value(value, digits):
    if value is None:
        return "–"
    if isinstance(value, str):
        if re.search("[*/_]|sigma|alpha", value):
            with suppress(ValueError):
                return ", ".join(f"${_formula(part)}$" for part in value.split(", "))
        return _escape(value)
    text = f"{value:,.0f}" if 10**digits <= abs(value) < 1e10 else f"{value:,.{digits}g}"
    return re.sub(r"e\+?(-?)0*", r"e\1", text).replace("-", "−")


def _table(header, rows, widths, name):
    """A table whose cells may hold several paragraphs."""
    lines = [f":::{{list-table}}\n:header-rows: 1\n:widths: {widths}\n:class: longtable {name}\n"]
    for row in [header, *rows]:
        cells = (str(cell).replace("\n\n", "\n\n    ") for cell in row)
        lines.append("* - " + "\n  - ".join(cells))
    return "\n".join([*lines, ":::"])


def summary(env):
    """How many claims of each source have each verdict."""
    results = _results(env)
    groups = {name: _of_source(results, key) for key, name in SOURCES.items()}
    rows = [
        [name, len(group), *((group["verdict"] == verdict).sum() for verdict in VERDICTS)]
        for name, group in (
            groups | {"Later papers": _of_source(results, "later"), "**All**": results}
        ).items()
    ]
    header = ["Source", "Claims", *map(str.capitalize, VERDICTS.values())]
    table = _table(header, rows, "31 11 17 12 12 17", "summary")
    return f"{table}\n\n{_escape(note_on_changed_tables())}"


def _of_source(results, source):
    """The rows of one of the five sources, or with "later" of all the other papers."""
    return results[~results["key"].isin(SOURCES) if source == "later" else results["key"] == source]


def claims(env, source):
    """One source's rows of the ledger."""
    return _ledger_table(env, _of_source(_results(env), source), "ledger")


def differences(env):
    """The rows of every source whose numbers do not agree."""
    results = _results(env)
    differing = results[results["verdict"].isin(["differs", "unclear"])]
    return _ledger_table(env, differing, "ledger first")


def row_filter(env):
    """The controls with which report.js narrows the rows."""
    results = _results(env)
    choices = {
        "source": {key: SOURCES.get(key, _later_source(key)) for key in results["key"]},
        "chapter": {chapter: chapter for chapter in sorted(results["chapter"])},
        "verdict": {verdict: verdict for verdict in VERDICTS.values()},
    }
    controls = ""
    for name, values in choices.items():
        options = "".join(f'<option value="{v}">{words}</option>' for v, words in values.items())
        controls += (
            f'<label>{name.capitalize()} <select name="{name}">'
            f'<option value="">any</option>{options}</select></label>'
        )
    return (
        f'```{{raw}} html\n<form class="ledger-filter" role="search" autocomplete="off">{controls}'
        '<label>Words <input type="text" name="words" placeholder="Sao Paulo"></label>'
        '<output aria-live="polite"></output></form>\n```'
    )


def _later_source(key):
    """A ledger id begins with the first author's name, or with the name of a method."""
    authors = {plain(author).split()[-1]: author for author, _ in works()}
    return authors.get(key, key.upper())


def _ledger_table(env, results, name):
    cells = [cell for _, own in _chapters(env) for cell in own]
    shown = {claim for cell in cells for claim in cell["metadata"].get("claims", [])}
    rows = []
    for row in results.itertuples():
        link = f"[see it in chapter {row.chapter}](#{label('claim', row.id)})"
        if row.id not in shown:
            link = f"see it in chapter {row.chapter} of the whole book"  # report.js reads this.
        place = f"{_escape(row.source)}; {link}; `{row.id}`"
        about = [f"**{_escape(row.what)}**", place]
        about += [_escape(row.note)] if isinstance(row.note, str) and row.note else []
        verdict = "has moved" if row.moved else VERDICTS[row.verdict]
        if verdict != "reproduced":
            verdict = f"**{verdict}**"
        numbers = _value(row.printed, 10), _value(row.computed, 6)
        rows.append(["\n\n".join(about), *numbers, verdict])
    return _table(["Claim", "Printed", "Computed", "Verdict"], rows, "55 15 15 15", name)


def figures(env, source):
    """Where the book redraws each numbered figure of one source, or why it cannot."""
    places = {}
    for path, cells in _chapters(env):
        section, seen = "", set()
        for cell in cells:
            if cell["cell_type"] == "markdown":
                section = [section, *re.findall("^###? (.+)", "".join(cell["source"]), re.M)][-1]
            for figure in set(cell["metadata"].get("figures", [])) - seen:
                seen.add(figure)
                link = f"[Chapter {int(path.name[:2])}](#{figure_label(path.stem, figure)})"
                places.setdefault(figure, []).append(f"{link}: {section}" if section else link)
    for row in ledger("figure"):
        prefix = "" if row["id"] in places else "Not redrawn. "
        places.setdefault(row["id"], []).append(prefix + _escape(row["reason"]))
    rows = [
        [figure.partition(":")[2], "\n\n".join(where)]
        for figure, where in places.items()
        if figure.startswith(f"{source}:")
    ]
    if not rows:
        return "This edition leaves out the chapters that redraw them."
    rows.sort(key=lambda row: [int(part) for part in row[0].split(".")])
    return _table(["Figure", "In this book"], rows, "12 88", "figures")


def api(env, *modules):
    """The docstrings of the package's public names that these modules or folders define."""
    entries = []
    for module in modules:
        for name in sr.__all__:
            value = getattr(sr, name)
            if f"{value.__module__}.".startswith(f"sarampo.{module}."):
                env.note_dependency(inspect.getsourcefile(inspect.unwrap(value)))
                kind = "class" if inspect.isclass(value) else "function"
                entries.append(f".. auto{kind}:: sarampo.{name}")
    env.note_dependency(f"{sr.__file__}i")
    return "\n".join(["```{eval-rst}", *entries, "```"])


def api_names(env):
    """Every public name, with a link to its entry."""
    env.note_dependency(f"{sr.__file__}i")
    links = [f"- {{py:obj}}`{name} <sarampo.{name}>`" for name in sorted(sr.__all__, key=str.lower)]
    return "\n".join([":::{container} subjects", *links, ":::"])


def mistakes(env, chapter):
    """The wrong choices in a chapter's quick questions that a lecturer should listen for."""
    choices = [choice for question in questions(env, int(chapter)) for choice in question["choice"]]
    return "\n".join(f'- *"{c["text"]}"* {c["why"]}' for c in choices if c.get("mistake"))


def course_download(env):
    """The link to the student's folder, which exists only on the website."""
    link = f'<p><a href="../{ADDRESS}" download><strong>Download the course</strong></a> (zip)</p>'
    return (
        f"```{{raw}} html\n{link}\n```\n\n"
        "```{only} latex\nThe website offers the course's folder as a zip file.\n```"
    )


def repository(env):
    """Where the repository is, if ``_config.yml`` says."""
    if url := env.config.html_theme_options["repository_url"]:
        return f"The repository is at <{url}>.\n\n```console\n$ git clone {url}\n```"
    return "This edition names no public repository. Without a copy of it, use the folder above."


def bibliography(env):
    """Every work, with the chapters that cite it. A shorter edition lists only what it cites."""
    citing = defaultdict(list)
    for path, cells in _chapters(env):
        prose = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown"]
        for work in cited_in("\n\n".join(p for p in prose if not p.startswith("## References"))):
            citing[work].append(f"[{int(path.name[:2])}](/notebooks/{path.name})")
    listed = list(works().values())
    if chapters_left_out(env):
        elsewhere = _cited_by_pages(env)
        listed = [work for work in listed if citing[work] or work in elsewhere]
    entries = []
    for work in listed:
        noun = "chapters" if len(citing[work]) > 1 else "chapter"
        where = f" Cited in {noun} {', '.join(citing[work])}." if citing[work] else ""
        entries.append(f"(work-{work.key})=\n{work.entry.removesuffix('.')}.{where}")
    return "\n\n".join([":::{container} works", *entries, ":::"])


def _cited_by_pages(env):
    """The works that the pages other than chapters cite, the data's among them."""
    pages = [DATA / "README.md", *(Path(env.doc2path(name)) for name in env.found_docs)]
    cited = set()
    for page in pages:
        if page.suffix == ".md" and page.exists():
            env.note_dependency(str(page))
            cited.update(cited_in(page.read_text(encoding="utf-8")))
    return cited


def subjects(env):
    """The subjects that the chapters' cells list, each with links to its chapters."""
    places = defaultdict(dict)
    for path, cells in _chapters(env):
        for position, cell in enumerate(cells):
            for subject in cell["metadata"].get("index", []):
                places[subject].setdefault(int(path.name[:2]), subject_label(path.stem, position))
    lines = []
    for subject in sorted(places, key=str.casefold):
        links = [f"[{chapter}](#{target})" for chapter, target in places[subject].items()]
        lines.append(f"- {_escape(subject)}, {', '.join(links)}")
    return "\n".join([":::{container} subjects", *lines, ":::"])


def downloads(env):
    """A link to each table of the data folder."""
    env.note_dependency(str(DATA / "README.md"))
    tables = sorted(DATA.glob("[!.]*.csv"))
    return "\n".join(f"- {{download}}`{path.name} </data/{path.name}>`" for path in tables)
