"""Do all that book/edition.md says, in the working folder, with the page's own files and commands.

A bare repository on disk stands in for GitHub, and the workflow's shell steps run in a clone of it.
"""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import nbformat
import yaml
from nbformat.v4 import new_code_cell, new_markdown_cell

PAGE = (Path(__file__).parents[1] / "book" / "edition.md").read_text(encoding="utf-8")
ADDRESS = "https://github.com/OWNER/NAME"
HERE = Path.cwd()
COPY, REMOTE, CLONE = HERE / "my-course", HERE / "remote.git", HERE / "published"


def blocks(language: str) -> list[str]:
    return re.findall(rf"^```{language}\n(.*?)^```", PAGE, re.S | re.M)


def run(commands: str, folder: Path) -> str:
    script = re.sub(r"^\$ ", "", commands, flags=re.M)
    done = subprocess.run(["bash", "-ec", script], cwd=folder, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{script}\nfailed:\n{done.stdout[-3000:]}{done.stderr[-6000:]}")
    return done.stdout


def edit() -> None:
    (COPY / "data" / "my_town.csv").write_text(blocks("text")[0])
    (load, answer), (task, solution) = blocks("python"), blocks("markdown")
    path = COPY / "notebooks" / "00_measles.ipynb"
    chapter = nbformat.read(path, as_version=4)
    place = [cell.source.startswith("## Notes on the source") for cell in chapter.cells].index(True)
    chapter.cells[place:place] = [
        new_code_cell(load),
        new_markdown_cell(task, metadata={"tags": ["exercise"]}),
        new_code_cell(answer, metadata={"tags": ["answer", "remove-cell"]}),
        new_markdown_cell(solution, metadata={"tags": ["solution"]}),
    ]
    nbformat.write(chapter, path)
    with (COPY / "book" / "answers" / "00.toml").open("a") as keys:
        keys.write(blocks("toml")[0])
    toc, config = COPY / "_toc.yml", COPY / "_config.yml"
    toc.write_text(re.sub(r" *- caption: The thesis\n(.*\n){8}", "", toc.read_text()))
    config.write_text(config.read_text().replace('url: ""', f"url: {ADDRESS}"))


def check_site(site: Path) -> None:
    chapter = (site / "notebooks" / "00_measles.html").read_text()
    assert "My town had 40 cases." in chapter and 'data-exercise="0.5"' in chapter
    assert not list(site.rglob("0[1-7]_*.*")) and not list(site.rglob("assignment*"))
    assert "my_town.csv" in (site / "book" / "data.html").read_text()
    names = zipfile.ZipFile(site / "_static" / "sarampo-course.zip").namelist()
    assert any(name.endswith("my_town.csv") for name in names)


def check_handouts_and_slides() -> None:
    kept = [path.stem for path in sorted(COPY.glob("notebooks/*.ipynb"))]
    del kept[1:8]
    assert sorted(path.stem for path in HERE.glob("handouts/[0-9]*.ipynb")) == kept
    assert sorted(path.stem for path in COPY.glob("_build/slides/*.pptx")) == kept
    assert "17 of 40" not in (HERE / "handouts" / "00_measles.ipynb").read_text()
    student = "import sarampo as sr; sr.load_table('my_town'); sr.check('0.5', 73.9)"
    said = run(f'cd .. && PYTHONPATH=handouts/package python -c "{student}"', HERE / "handouts")
    assert "Count the last week in the total too." in said


def run_workflow() -> None:
    run(f"git clone --quiet --branch main '{REMOTE}' '{CLONE}'", HERE)
    # The results are kept with digests of their inputs, so only what differs is computed again.
    shutil.copytree(COPY / "_build" / ".computed", CLONE / "_build" / ".computed")
    os.environ.update(GITHUB_ACTOR="lecturer", GITHUB_SHA="0", RUNNER_TEMP=str(HERE))
    workflow = yaml.safe_load((CLONE / ".github" / "workflows" / "pages.yml").read_bytes())
    for step in workflow["jobs"]["build"]["steps"]:
        run(step.get("run", ""), CLONE)
    check_site(CLONE / "_build" / "html")
    assert "/content/course/package" in run("git show colab:notebooks/00_measles.ipynb", REMOTE)


def main() -> None:
    copying, making, publishing = blocks("console")
    run(copying, HERE)
    edit()
    assert "Chapter 8 builds on 1, which is left out." in run(making, COPY)
    check_site(COPY / "_build" / "html")
    check_handouts_and_slides()
    for role in "AUTHOR", "COMMITTER":
        os.environ.update({f"GIT_{role}_NAME": "Lecturer", f"GIT_{role}_EMAIL": "a@example.org"})
    run(f"git init --bare '{REMOTE}'", HERE)
    run(publishing.replace(ADDRESS, f"'{REMOTE}'"), COPY)
    run_workflow()


if __name__ == "__main__":
    main()
