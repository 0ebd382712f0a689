"""The things that this book needs and Jupyter Book does not offer."""

from importlib import import_module

PARTS = [
    "apparatus",
    "chapters",
    "computing",
    "directives",
    "glossary",
    "launch",
    "left_out",
    "links",
    "printing",
    "rebuilding",
    "search",
    "sections",
    "self_checks",
    "student_zip",
]


def setup(app):
    for part in PARTS:
        import_module(f".{part}", __name__).setup(app)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
