"""What stands against adding up some counts."""

from typing import NamedTuple

# Entries that agree in these belong in one cell of the result.
SLOT = ["position", "series"]


class Finding(NamedTuple):
    """No message offers ``--add`` against a finding.

    If it is given all the same, it is refused, unless the finding is only a doubt: a label that
    is harmless in some files, and that the counts do not explain. Then the sum has a note.
    """

    text: str
    is_a_doubt: bool = False
