"""nbgrader's settings for this course. Run its commands in this folder."""

import logging
import warnings
from pathlib import Path

import nbformat

c = get_config()  # noqa: F821

c.CourseDirectory.course_id = "sarampo"
c.CourseDirectory.root = str(Path(__file__).parent)

# A cell that runs for longer, in seconds, is interrupted, and the next one runs.
c.Execute.timeout = 60

# An answer cell keeps its lines with None, and needs no other prompt.
c.ClearSolutions.code_stub = {"python": ""}
c.ClearSolutions.text_stub = "*Double-click here, and write your answer.*"
# The rubrics are in read-only cells, and the marks are on the answers below them.
c.ClearMarkScheme.enforce_metadata = False
# A check that a student has deleted is put back, so that the answer is still marked.
c.OverwriteCells.add_missing_cells = True


def matters(message):
    """Routine lines would bury the others. A checksum changes as a hidden check is put back."""
    return message.levelno > logging.INFO and "'checksum'" not in message.getMessage()


def report(notebooks, **_):
    """Name each notebook as it is marked, and say where marks may have been lost unfairly."""
    for submitted in map(Path, notebooks):
        marked = Path("autograded", *submitted.parts[-3:])
        print(f"Marked {marked}", flush=True)
        for cell in nbformat.read(marked, as_version=4).cells:
            name = cell.metadata.get("nbgrader", {}).get("grade_id")
            errors = [each for each in cell.get("outputs", []) if each.output_type == "error"]
            for error in errors:
                if name == "same_identifier":
                    print(f"CHECK THE IDENTIFIER in {marked}: {error.evalue}", flush=True)
                elif error.ename == "BrokenKey":
                    print(f"CHECK THE KEY of {name} in {marked}: {error.evalue}", flush=True)


c.Autograde.post_convert_hook = report
logging.getLogger("AutogradeApp").addFilter(matters)
warnings.filterwarnings("ignore", message="Object of type .* not in session")
