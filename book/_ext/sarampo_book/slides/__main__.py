"""The command that ``make slides`` runs."""

import argparse
import sys
from pathlib import Path

from sarampo.course.chapters import choose_chapters

from .deck import draw_deck
from .description import SlideError
from .figures import sharp_figures
from .plan import plan_slides


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        prog="python -m sarampo_book.slides", description="Write a deck for each chapter."
    )
    parser.add_argument("folder", type=Path, help="where to write the decks")
    parser.add_argument("--chapters", type=int, nargs="+", metavar="N", help="only these")
    parser.add_argument(
        "--stored", action="store_true", help="run no chapter, and use its smaller, stored figures"
    )
    options = parser.parse_args(arguments)
    try:
        chapters = [chapter.path for chapter in choose_chapters(options.chapters)]
    except ValueError as error:
        parser.error(str(error))

    # A fault in one chapter is reported at once, and does not cost the others their decks.
    plans = {}
    for chapter in chapters:
        try:
            plans[chapter] = plan_slides(chapter)
        except SlideError as error:
            print(error, file=sys.stderr)
    figures = {} if options.stored else sharp_figures(list(plans))
    written = 0
    for chapter, slides in plans.items():
        deck = options.folder / f"{chapter.stem}.pptx"
        try:
            options.folder.mkdir(parents=True, exist_ok=True)
            remarks = draw_deck(slides, figures.get(chapter, {}), deck)
            written += 1
        except OSError as error:
            remarks = [f"it cannot be written ({error}). If it is open, close it."]
        for remark in remarks:
            print(f"{deck.name}: {remark}", file=sys.stderr)
    print(f"Wrote {written} of {len(chapters)} decks into {options.folder}")
    if not options.chapters:
        _name_left_over_decks(options.folder, chapters)
    if written < len(chapters):
        sys.exit(1)


def _name_left_over_decks(folder: Path, chapters: list[Path]) -> None:
    """They may be a lecturer's own work, so they are not deleted."""
    stems = {chapter.stem for chapter in chapters}
    decks = sorted(deck.name for deck in folder.glob("[0-9][0-9]_*.pptx") if deck.stem not in stems)
    if decks:
        print(
            f"These belong to no chapter in _toc.yml, and are left as they were: {', '.join(decks)}"
        )


if __name__ == "__main__":
    main()
