"""Make an editable PowerPoint deck from each chapter. ``book/slides.md`` is the manual.

| File | Job |
|---|---|
| ``lesson`` | The chapter's main path, as paragraphs and code cells |
| ``description`` | What ``book/slides/NN.toml`` adds to it |
| ``symbols`` | The symbols of an equation, and their definitions |
| ``outputs`` | Lines of code, tables and printed results |
| ``plan`` | The slides, in order |
| ``figures`` | The figures, drawn again with more pixels |
| ``maths`` | LaTeX as PowerPoint's equations, and their sizes |
| ``text`` | Markdown as runs of text, and their sizes |
| ``shapes``, ``deck`` | The things on a slide, and where they go |
"""

try:
    import pptx  # noqa: F401
    import pypandoc  # noqa: F401
except ImportError as error:
    raise ImportError(
        "the slides need two packages: pip install pypandoc-binary python-pptx"
    ) from error

from .deck import write_deck

__all__ = ["write_deck"]
