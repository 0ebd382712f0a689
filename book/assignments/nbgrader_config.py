"""nbgrader's settings for this course. Run its commands in this folder."""

from pathlib import Path

import nbformat

c = get_config()  # noqa: F821

c.CourseDirectory.course_id = "sarampo"
c.CourseDirectory.root = str(Path(__file__).parent)

# A cell that runs for longer, in seconds, is interrupted, and the next one runs.
c.Execute.timeout = 60

c.ClearSolutions.code_stub = {"python": "# Your working, if any, goes here."}
c.ClearSolutions.text_stub = "*Double-click here, and write your answer.*"
# The rubrics are in read-only cells, and the marks are on the answers below them.
c.ClearMarkScheme.enforce_metadata = False
# A check that a student has deleted is put back, so that the answer is still marked.
c.OverwriteCells.add_missing_cells = True


def report_other_identifiers(notebooks, **_):
    """Tell the marker of work that was done with other data than its author's."""
    for submitted in map(Path, notebooks):
        marked = Path("autograded", *submitted.parts[-3:])
        for cell in nbformat.read(marked, as_version=4).cells:
            if cell.metadata.get("nbgrader", {}).get("grade_id") == "same_identifier":
                for output in cell.outputs:
                    if output.output_type == "error":
                        print(f"CHECK THE IDENTIFIER in {marked}: {output.evalue}")


c.Autograde.post_convert_hook = report_other_identifiers
