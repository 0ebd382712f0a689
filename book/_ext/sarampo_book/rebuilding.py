"""Make a partial build give the site that a full build would.

Sphinx reads again only the pages that have changed. These are the cases that it would miss.
"""

from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment

from .computing import HERE, digest_of_files
from .works import BOOK


def note_own_code(app: Sphinx, config: Config) -> None:
    """A change to this extension, the contents, the works or the keys may change any page.

    So may a new table or file of questions, on which no page can yet depend.
    """
    files = [*HERE.rglob("*"), *BOOK.glob("*.toml"), *BOOK.glob("answers/*")]
    names = sorted(path.name for path in [*BOOK.glob("questions/*"), *BOOK.parent.glob("data/*")])
    config.sarampo_extension_digest = (
        f"{digest_of_files([*files, BOOK.parent / '_toc.yml'])} {names}"
    )


def rewrite_all_after_a_new_title(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Every page's menu shows every title."""
    titles = {docname: title.astext() for docname, title in env.titles.items()}
    changed = titles != getattr(env, "sarampo_titles", None)
    env.sarampo_titles = titles
    return list(env.found_docs) if changed else []


def forget_a_failed_build(app: Sphinx, error: Exception | None) -> None:
    """A page that is not read again gives no warning, so the next build would pass."""
    if error or app.statuscode or app._warncount:
        Path(app.doctreedir, "environment.pickle").unlink(missing_ok=True)


def setup(app: Sphinx) -> None:
    app.add_config_value("sarampo_extension_digest", "", "env")
    app.connect("config-inited", note_own_code)
    app.connect("env-updated", rewrite_all_after_a_new_title)
    app.connect("build-finished", forget_a_failed_build)
