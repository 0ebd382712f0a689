"""The student's folder as one download, for a reader who has only the website."""

import json
import warnings
import zipfile
from functools import partial
from pathlib import Path

from sphinx.application import Sphinx

from sarampo.course.chapters import choose_chapters
from sarampo.course.student_folder import student_folder

from .computing import result_path
from .left_out import chapters

NAME = "sarampo-course"
ADDRESS = f"_static/{NAME}.zip"
# The page that offers the download.
PAGE = "book/start"


def _explorers(app: Sphinx, names: list[str]) -> dict[str, bytes]:
    """From the results that this build has already, which would be slow to compute again."""
    from .standalone import standalone_page

    files = {"vega.js": Path(app.outdir, "_static", "vega.js").read_bytes()}
    for name in names:
        figure = json.loads(result_path(app.env, f"explorer_{name}").read_bytes())
        files[f"{name}.html"] = standalone_page(name, figure)
    return files


def write_zip(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    archive, root = Path(app.outdir, ADDRESS), Path(app.srcdir)
    if PAGE not in app.env.found_docs or not chapters(app.env):
        archive.unlink(missing_ok=True)
        return
    chosen = choose_chapters(None)
    inputs = [root / "_toc.yml", *root.glob("constraints.txt"), *(each.path for each in chosen)]
    inputs += root.glob("notebooks/**/*.*")  # The chapters' pictures.
    inputs += result_path(app.env, "ledger").parent.glob("*")  # Renewed with the package.
    for folder in (
        "data",
        "book/_ext/sarampo_book",
        "book/_static",
        "book/explorers",
        "book/answers",
    ):
        inputs += [*root.glob(folder), *root.glob(f"{folder}/*.*")]
    if archive.exists() and archive.stat().st_mtime > max(p.stat().st_mtime for p in inputs):
        return
    with warnings.catch_warnings(record=True) as remarks:
        makers = student_folder(chosen, solutions=False, draw_explorers=partial(_explorers, app))
        contents = {f"{NAME}/{name}": make() for name, make in makers.items()}
    for remark in remarks:
        print(remark.message, flush=True)
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in contents.items():
            file.writestr(name, content)


def setup(app: Sphinx) -> None:
    app.connect("build-finished", write_zip)
