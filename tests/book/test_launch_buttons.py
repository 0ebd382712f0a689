"""One setting turns on the Binder and Colab buttons and Colab's install cell."""

import shutil
import subprocess
import sys

import pytest
import yaml
from bs4 import BeautifulSoup
from chapters import ROOT, read_cells

pytestmark = pytest.mark.slow

CHAPTER = "02_unstructured_fit"
REPOSITORY = "https://github.com/OWNER/NAME"


def build(folder, url, more_contents=""):
    """Build one chapter from its stored outputs, with the book's settings and this address."""
    for part in ("book", "notebooks"):
        shutil.copytree(ROOT / part, folder / part)
    config = yaml.safe_load((ROOT / "_config.yml").read_bytes())
    config["repository"] = {"url": url, "branch": "main"}
    config["execute"]["execute_notebooks"] = "off"
    (folder / "_config.yml").write_text(yaml.safe_dump(config))
    (folder / "_toc.yml").write_text(f"root: notebooks/{CHAPTER}\n{more_contents}")
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    return subprocess.run([*command, "build", folder, "--quiet"], capture_output=True, text=True)


def links_and_first_code(folder, url, more_contents=""):
    result = build(folder, url, more_contents)
    assert result.returncode == 0, result.stderr
    site = folder / "_build" / "html"
    page = BeautifulSoup((site / "notebooks" / f"{CHAPTER}.html").read_bytes(), "html.parser")
    links = {a["href"] for a in page.select(".article-header-buttons a[href^=http]")}
    return links, read_cells(CHAPTER, "code", site / "_sources" / "notebooks")[0].source


def test_without_an_address_there_is_no_button_or_install_cell(tmp_path):
    found = links_and_first_code(tmp_path, "", "entries: [file: book/explorers/ridge]")
    assert found == (set(), read_cells(CHAPTER, "code")[0].source)
    download = read_cells(CHAPTER, "markdown", tmp_path / "_build/html/_sources/notebooks")
    text = "".join(cell.source for cell in download)
    assert "explorer (on the book's website)" in text and "](../" not in text


def test_an_address_gives_the_buttons_and_the_install_cell(tmp_path):
    links, code = links_and_first_code(tmp_path, REPOSITORY + ".git")
    notebook = f"notebooks/{CHAPTER}.ipynb"
    assert links == {
        REPOSITORY,
        f"https://mybinder.org/v2/gh/OWNER/NAME/main?urlpath=lab/tree/{notebook}",
        f"https://colab.research.google.com/github/OWNER/NAME/blob/colab/{notebook}",
    }
    assert f'%pip install --quiet "sarampo @ git+{REPOSITORY}@main"' in code


def test_a_malformed_address_is_refused(tmp_path):
    result = build(tmp_path, "OWNER/NAME")
    assert result.returncode != 0
    assert "repository.url in _config.yml is 'OWNER/NAME'" in result.stderr
