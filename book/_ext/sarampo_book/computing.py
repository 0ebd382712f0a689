"""Do the book's slow computations in parallel, before Sphinx reads any page, and keep the results.

There is one job for each chapter, one for each explorer, and one for the ledger. A result is kept
with a digest of all that it depends on, and is computed again when the digest changes. A page that
shows a result depends on its file, so Sphinx then reads that page again.
"""

import hashlib
import json
import os
import re
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor, as_completed
from functools import partial
from importlib import import_module, metadata
from pathlib import Path
from typing import Any, NamedTuple

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx.errors import ExtensionError
from tqdm import tqdm

import sarampo
from sarampo.course.edition import book_root, installed_root
from sarampo.course.keys import answer_key

HERE = Path(__file__).parent


class Job(NamedTuple):
    """``compute()`` returns what JSON can hold. ``inputs`` is the job's own part of the digest."""

    name: str
    compute: Callable[[], Any]
    inputs: str = ""


def result_path(env: BuildEnvironment, name: str) -> Path:
    return Path(env.doctreedir).parent / ".computed" / f"{name}.json"


def result(env: BuildEnvironment, name: str) -> Any:
    """A job's result, on which the page that is being read will from now on depend."""
    path = result_path(env, name)
    env.note_dependency(str(path))
    return json.loads(path.read_bytes())


def digest_of_files(paths: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for path in sorted(paths):
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()


def shared_inputs() -> str:
    """What every result depends on: the package, the data, and the versions installed."""
    package = Path(sarampo.__file__).parent
    code = [
        path for path in package.rglob("*") if "_project" not in path.relative_to(package).parts
    ]
    data = [*(installed_root() / "data").glob("*.csv"), *(book_root() / "data").rglob("*")]
    files = [*code, *(path for path in data if path.name != "README.md"), Path(__file__)]
    versions = sorted(f"{each.name} {each.version}" for each in metadata.distributions())
    return f"{digest_of_files(files)} {sys.version} {versions}"


def run_chapter(path: Path, timeout: int) -> list[Any]:
    """The outputs of each code cell."""
    import nbformat
    from nbclient import NotebookClient

    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(
        notebook, timeout=timeout, kernel_name="python3", shutdown_kernel="immediate"
    )
    no_bars = os.environ | {"TQDM_DISABLE": "1"}
    client.execute(cwd=path.parent, env=no_bars, stderr=subprocess.DEVNULL)
    return [cell.outputs for cell in notebook.cells if cell.cell_type == "code"]


def run_explorer(name: str) -> dict[str, Any]:
    """A large explorer has a module of its own, ``explorer_NAME``; the rest share one."""
    own = HERE / f"explorer_{name}.py"
    module = import_module(f".{own.stem}" if own.exists() else ".explorers", __package__)
    return getattr(module, name)()


def run_ledger() -> list[dict[str, Any]]:
    with warnings.catch_warnings():  # The report itself says which tables an edition has changed.
        warnings.filterwarnings("ignore", "The claims are checked on")
        return sarampo.reproduce().to_dict("records")


def find_jobs(app: Sphinx) -> list[Job]:
    """The jobs that the book's pages need, roughly from the longest to the shortest."""
    explorer_code = digest_of_files([*HERE.glob("explorer*.py"), HERE / "sliders.py"])
    jobs, key = [], answer_key()
    for docname in sorted(app.env.found_docs, reverse=True):  # The last chapters are the slowest.
        path = Path(app.env.doc2path(docname))
        text = path.read_text(encoding="utf-8")
        if path.suffix == ".ipynb":
            if app.config.sarampo_run_chapters:
                code = [c["source"] for c in json.loads(text)["cells"] if c["cell_type"] == "code"]
                run = partial(run_chapter, path, app.config.nb_execution_timeout)
                checked = {n: entry for n, entry in key.items() if n in str(code)}
                jobs.append(Job(path.stem, run, json.dumps([code, checked])))
            continue
        for name in re.findall(r"^```\{explorer\} (\w+)", text, re.M):
            jobs.append(Job(f"explorer_{name}", partial(run_explorer, name), explorer_code))
        if "```{sample-run}" in text:  # An empty result, which is renewed with the package.
            jobs.append(Job("sample_runs", list))
        if re.search(r"^```\{reference\} (summary|claims|differences|row_filter)", text, re.M):
            jobs.insert(0, Job("ledger", run_ledger))
    return list({job.name: job for job in jobs}.values())


def run_job(job: Job, path: Path, digest: str) -> None:
    """The digest is written last, so that a job that is cut short is run again."""
    path.with_suffix(".digest").unlink(missing_ok=True)
    path.write_text(json.dumps(job.compute()), encoding="utf-8")
    path.with_suffix(".digest").write_text(digest, encoding="utf-8")


def bring_results_up_to_date(app: Sphinx, env: BuildEnvironment, *_: object) -> list[str]:
    """Run the jobs whose digests have changed, and name the pages that show their results."""
    shared, due = shared_inputs(), []
    for job in find_jobs(app):
        path = result_path(env, job.name)
        digest = hashlib.sha256(f"{shared} {job.inputs}".encode()).hexdigest()
        kept = path.with_suffix(".digest")
        if not (path.exists() and kept.exists() and kept.read_text(encoding="utf-8") == digest):
            path.parent.mkdir(parents=True, exist_ok=True)
            due.append((job, path, digest))
    if due:
        _run_in_parallel(due)
    renewed = {path.resolve() for _, path, _ in due}
    return [
        docname
        for docname, files in env.dependencies.items()
        if any(Path(env.srcdir, file).resolve() in renewed for file in files)
    ]


def _run_in_parallel(due: list[tuple[Job, Path, str]]) -> None:
    # Each job has a core to itself, so threads inside NumPy would only compete.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    print(f"Computing {len(due)} of the chapters, explorers and ledger", flush=True)
    with ProcessPoolExecutor(min(len(due), os.cpu_count() or 1)) as pool:
        names = {pool.submit(run_job, *work): work[0].name for work in due}
        for future in tqdm(as_completed(names), total=len(names), leave=False, disable=None):
            if error := future.exception():
                pool.shutdown(cancel_futures=True)
                raise ExtensionError(f"{names[future]} failed:\n{error}")


def take_over_execution(app: Sphinx, config: Config) -> None:
    """With ``execute_notebooks: "off"`` the chapters show their stored outputs."""
    config.sarampo_run_chapters = config.nb_execution_mode != "off"
    config.nb_execution_mode = "off"


def setup(app: Sphinx) -> None:
    app.add_config_value("sarampo_run_chapters", True, "env")
    app.connect("config-inited", take_over_execution)
    app.connect("env-get-outdated", bring_results_up_to_date)
