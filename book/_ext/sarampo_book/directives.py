"""Directives for the parts of pages that the package computes while the book is built.

Slow modules are imported on first use, so that a partial build need not load them.
"""

import base64
import html
import json
import os
import re
from contextlib import chdir
from pathlib import Path

from docutils import nodes
from sphinx import addnodes
from sphinx.util.docutils import SphinxDirective

from .computing import result
from .left_out import is_left_out


def _store(env, name, png):
    """Keep a picture among the build's files, and return its address for an image node."""
    path = Path(env.doctreedir, f"{name}.png")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(png)
    return "/" + Path(os.path.relpath(path, env.srcdir)).as_posix()


def _outputs(env, notebook):
    """The outputs of each cell of a chapter, as the website shows them."""
    if env.config.sarampo_run_chapters:
        return result(env, notebook.stem)
    env.note_dependency(str(notebook))
    return [cell.get("outputs", []) for cell in json.loads(notebook.read_bytes())["cells"]]


def depend_on_glued_chapters(app, docname, source):
    """MyST-NB does not note that a page depends on the chapters whose values it pastes."""
    for notebook in set(re.findall(r"\{glue:\w+\}`([^`:]+\.ipynb)::", source[0])):
        _outputs(app.env, Path(app.env.relfn2path(notebook, docname)[1]))


class GluedFigure(SphinxDirective):
    """``{glued-figure} NOTEBOOK KEY`` shows a chapter's figure; its text is the alt text.

    MyST-NB cannot give alt text to a figure that it pastes from another page.
    """

    required_arguments = 2
    has_content = True

    def run(self):
        self.assert_has_content()
        notebook, key = self.arguments
        if is_left_out(self.env, notebook, self.env.docname):
            return []
        for outputs in _outputs(self.env, Path(self.env.relfn2path(notebook)[1])):
            for output in outputs:
                if output.get("metadata", {}).get("scrapbook", {}).get("name") == key:
                    png = base64.b64decode(output["data"]["application/papermill.record/image/png"])
                    picture = _store(self.env, key, png)
                    return [nodes.image(uri=picture, alt=" ".join(self.content), align="center")]
        raise self.error(f"{notebook} glues no figure named {key}")


class Reference(SphinxDirective):
    """``{reference} NAME ARGUMENT...`` inserts the Markdown that ``reference.NAME`` returns."""

    required_arguments = 1
    final_argument_whitespace = True

    def run(self):
        from . import reference

        name, *arguments = self.arguments[0].split()
        return self.parse_text_to_nodes(getattr(reference, name)(self.env, *arguments))


class SampleRun(SphinxDirective):
    """``{sample-run} WORDS`` shows what `sarampo WORDS` prints, so that the manual cannot drift."""

    required_arguments = 1
    final_argument_whitespace = True

    def run(self):
        from click.testing import CliRunner

        from sarampo.cli import main

        result(self.env, "sample_runs")
        with chdir(self.env.srcdir):
            printed = CliRunner().invoke(main, self.arguments[0], catch_exceptions=False).stdout
        text = f"$ sarampo {self.arguments[0]}\n{printed}"
        return [nodes.literal_block(text, text, language="console")]


def explorer_markup(figure, alt):
    """The HTML from which explorer.js draws an explorer.

    A figure with a ``script`` of its own computes its rows in the page, and so carries none.
    """
    chart, script = figure["chart"], figure.get("script", "")
    if script:
        chart = chart | {"datasets": chart["datasets"] | {"grid": []}}
    needed = {"chart": chart, "controls": figure["controls"]}
    data = json.dumps(needed, separators=(",", ":"), allow_nan=False).replace("</", r"<\/")
    return (
        f'<div class="explorer" data-script="{script}"><div class="controls"></div>'
        '<p class="message" role="status"></p><dl aria-live="polite"></dl>'
        f'<div class="chart" role="img" aria-label="{html.escape(alt)}"></div>'
        "<noscript>This figure needs JavaScript.</noscript>"
        f'<script type="application/json">{data}</script></div>'
    )


class Explorer(SphinxDirective):
    """``{explorer} NAME`` draws ``explorers.NAME``; the directive's text is the alt text.

    The website gets the controls, and print gets a picture of their starting position.
    """

    required_arguments = 1
    has_content = True

    def run(self):
        import vl_convert

        from .sliders import at_the_start

        self.assert_has_content()
        name, alt = self.arguments[0], " ".join(self.content)
        figure = result(self.env, f"explorer_{name}")
        markup = explorer_markup(figure, alt)
        picture = _store(
            self.env, name, vl_convert.vegalite_to_png(at_the_start(figure), scale=2.5)
        )
        in_print = addnodes.only(expr="latex")
        in_print += nodes.image(uri=picture, alt=alt, width="75%", align="center")
        in_print += nodes.paragraph(text=f"The website lets you change this. {figure['caption']}")
        return [nodes.raw(text=markup, format="html"), in_print]


def load_scripts(app, pagename, templatename, context, doctree):
    if 'class="explorer"' in context.get("body", ""):
        app.add_js_file("vega.js", loading_method="defer")
        for script in [*re.findall(r'data-script="([\w.]+)"', context["body"]), "explorer.js"]:
            app.add_js_file(script, loading_method="defer")
        bundle = Path(app.outdir, "_static", "vega.js")
        if not bundle.exists():
            import vl_convert

            bundle.parent.mkdir(exist_ok=True)
            # Inside a function, because its names clash with those of Sphinx's own scripts.
            script = f"(() => {{\n{vl_convert.javascript_bundle()}\n}})();"
            bundle.write_text(script, encoding="utf-8")


def drop_field_aliases(app, what, name, value, options, lines):
    """Python describes a named tuple's fields by their positions, which tell a reader nothing."""
    if lines and lines[0].startswith("Alias for field number"):
        lines.clear()


def setup(app):
    app.connect("autodoc-process-docstring", drop_field_aliases)
    app.add_directive("glued-figure", GluedFigure)
    app.add_directive("reference", Reference)
    app.add_directive("sample-run", SampleRun)
    app.add_directive("explorer", Explorer)
    app.connect("source-read", depend_on_glued_chapters)
    app.connect("html-page-context", load_scripts)
