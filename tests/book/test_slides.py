"""Each chapter gives a deck that holds a lecture, and an edition's own chapters do too."""

import json
import re
import shutil
import subprocess
import unicodedata
from io import BytesIO

import nbformat
import pptx
import pytest
from chapters import CHAPTERS, ROOT, each_chapter, read_cells
from PIL import Image
from sarampo_book.slides import __main__ as command
from sarampo_book.slides import write_deck
from sarampo_book.slides.description import SlideError
from sarampo_book.slides.maths import M, for_a_slide
from sarampo_book.slides.plan import plan_slides
from sarampo_book.slides.symbols import definitions

from sarampo.course.chapters import Chapter

pytestmark = pytest.mark.slow


def notebook(chapter):
    return ROOT / "notebooks" / f"{chapter}.ipynb"


def texts(slide):
    return [shape.text for shape in slide.shapes if shape.has_text_frame]


def pictures(deck):
    slides = pptx.Presentation(deck).slides
    return [shape for slide in slides for shape in slide.shapes if hasattr(shape, "image")]


def letters(text):
    plain = unicodedata.normalize("NFKD", text)
    return {letter for letter in plain if letter.isalpha()}


def variables(equation):
    """The letters of PowerPoint's equation that are not part of a word such as "max"."""
    found = ""
    for run in equation.iter(f"{M}r"):
        text = run.findtext(f"{M}t")
        is_word = run.find(f"{M}rPr/{M}sty[@{M}val='p']") is not None and text.isascii()
        if not is_word and run.find(f"{M}rPr/{M}nor") is None:
            found += text
    return letters(found)


@each_chapter
def test_a_deck_has_the_parts_of_a_lecture_in_order(chapter):
    slides = plan_slides(notebook(chapter))
    titles = [slide.title for slide in slides]
    assert titles[1:3] == ["The question", "What you will learn"]
    assert "A question for the room" in titles and titles[-1].startswith("Key points")
    for part in "Worked example: ", "In code: ", "Your turn: ", "Quick question 1":
        assert any(title.startswith(part) for title in titles), part
    for title, following in zip(titles, titles[1:], strict=False):
        if title.startswith("Your turn: "):
            assert following == title.replace("Your turn", "Answer")
    assert all(slide.notes for slide in slides)
    assert not any(slide.section.startswith(("Advanced", "Notes on")) for slide in slides)

    captions = [slide.lead.split()[1] for slide in slides if slide.figure]
    assert captions and captions == sorted(captions, key=lambda number: int(number.split(".")[1]))
    code = "\n".join(cell.source for cell in read_cells(chapter, "code"))
    for slide in (slide for slide in slides if slide.kind == "code"):
        assert all(line in code for line in slide.listing.split("\n"))


@each_chapter
def test_every_equation_has_a_left_side_and_a_meaning(chapter):
    for slide in (slide for slide in plan_slides(notebook(chapter)) if slide.equation):
        assert slide.lead and slide.symbols
        latex = for_a_slide(slide.equation)
        latex = re.sub(r"\\begin\{(pmatrix|cases)\}.*?\\end\{\1\}|_\{[^{}]*\}", "", latex)
        for row in latex.removeprefix(r"\begin{gathered}").split(r"\\"):
            assert re.match(r"\s*[^\s=<>].*([=<>]|\\(le|approx|propto|sim|to)\b)", row), row


@each_chapter
def test_a_written_deck_defines_its_symbols_and_keeps_within_its_slides(chapter, tmp_path):
    deck = tmp_path / "deck.pptx"
    assert write_deck(notebook(chapter), deck) == []
    presentation, equations = pptx.Presentation(deck), 0
    for slide in presentation.slides:
        assert not re.search(
            r"[\\$]", " ".join(texts(slide)) + slide.notes_slide.notes_text_frame.text
        )
        for shape in slide.shapes:
            assert 0 <= shape.left <= shape.left + shape.width <= presentation.slide_width
            assert 0 <= shape.top <= shape.top + shape.height <= presentation.slide_height
        for equation in slide.element.iter(f"{M}oMath"):
            equations += 1
            lines = [line for text in texts(slide)[2:-1] for line in text.split("\n")]
            defined = letters("".join(line.partition(": ")[0] for line in lines))
            # Derivatives, exponentials and circles bring three letters of their own.
            assert variables(equation) <= defined | set("deπ"), slide.shapes.title.text
    assert equations >= 2
    for picture in pictures(deck):
        across, down = picture.image.size
        assert picture.width / picture.height == pytest.approx(across / down, rel=0.001)
        assert across / picture.width.inches >= 143.9  # As on a projector 1,920 pixels wide.


@pytest.mark.parametrize(
    ("latex", "defined", "missing"),
    [
        (r"\hat R_e = \frac{X + 1}{A + 1/5}", ["R_e", "X", "A"], r"\hatR_{e}"),
        (r"R_e = R_0 s", ["R_0", "s"], "R_{e}"),
        (r"S^* = N / R_0", ["S", "N", "R_0"], "S^*"),
        (r"\frac{dS}{dt} = -d S e^{-r t}", ["S", "t", "r"], "d"),
        (r"x_t = \sum_k w_k x_{t-k} + e", ["x_t", "w_k"], "e"),
    ],
)
def test_an_undefined_symbol_is_named(latex, defined, missing):
    with pytest.raises(SlideError, match=re.escape(f"define {missing} under")):
        definitions(latex, dict.fromkeys(defined, "something"), {})


@pytest.fixture
def edition(tmp_path, monkeypatch):
    """A copy with the first chapter, whose command makes a deck of each of its notebooks."""
    for file in f"notebooks/{CHAPTERS[0]}.ipynb", "book/slides/00.toml":
        (tmp_path / file).parent.mkdir(parents=True)
        shutil.copy(ROOT / file, tmp_path / file)

    def chapters(_):
        return [Chapter(int(p.name[:2]), p) for p in sorted(tmp_path.glob("notebooks/*.ipynb"))]

    monkeypatch.setattr(command, "choose_chapters", chapters)
    return tmp_path


def add_chapter(edition, *cells):
    nbformat.write(nbformat.v4.new_notebook(cells=list(cells)), edition / "notebooks/25_new.ipynb")


def test_a_chapter_without_a_description_gets_a_deck(edition, capsys):
    text = "# 25. Mumps\n\n> **Question.** Why?\n\n## Growth\n\nSo\n$$x = e^{rt}. \\tag{25.1}$$"
    add_chapter(edition, nbformat.v4.new_markdown_cell(text))
    command.main([str(edition / "decks"), "--stored"])
    slides = pptx.Presentation(edition / "decks/25_new.pptx").slides
    assert [texts(slide)[0] for slide in slides] == ["25. Mumps", "The question", "Growth (25.1)"]
    assert "slide 3, 'Growth (25.1)', defines no symbol" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("notebooks", "R0 = 15", "R0 = 16", "no code cell on the main path holds 'R0 = 15'"),
        ("notebooks", "tag{0.1}", "tag{0.7}", "no equation on the main path holds"),
        ("notebooks", "times s.", "times s q.", "define q under [symbols]"),
        ("notebooks", "Nobody observes", "None sees", "no paragraph on the main path holds"),
        ("notebooks", "infects 1.50", "infects 1.60", "no table or stored output"),
        ("book/slides", "says =", "say =", "give it says"),
        ("book/slides", "equation = '0.1'", "equation = 0.1", "equation must be a text in quotes"),
        ("book/slides", "'six generations'", r'"$\beta$"', "in single quotes"),
        ("book/slides", "[[slide]]", "[[slides]]", "may hold only"),
        ("book/slides", "[symbols]", "[symbols", "is not valid TOML"),
    ],
)
def test_a_mismatch_names_its_file_and_spares_the_other_decks(
    edition, capsys, file, old, new, message
):
    (path,) = (edition / file).iterdir()
    path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    add_chapter(edition, nbformat.v4.new_markdown_cell("# 25. Mumps\n\nText."))
    with pytest.raises(SystemExit):
        command.main([str(edition / "decks"), "--stored"])
    printed = capsys.readouterr().err
    assert message in printed and "00.toml" in printed
    assert [deck.name for deck in (edition / "decks").iterdir()] == ["25_new.pptx"]


def test_a_slide_that_is_too_full_is_reported(edition):
    points = json.dumps(12 * ["A point that goes on and on. " * 4])
    with (edition / "book/slides/00.toml").open("a", encoding="utf-8") as file:
        file.write(f"[[slide]]\nafter = '0.1'\ntitle = 'Much'\npoints = {points}\n")
    (remark,) = write_deck(edition / f"notebooks/{CHAPTERS[0]}.ipynb", edition / "deck.pptx")
    assert "'Much', is too full" in remark


def test_figures_are_drawn_again_with_more_pixels_and_kept(edition, capsys):
    deck = edition / "decks" / f"{CHAPTERS[0]}.pptx"
    command.main([str(deck.parent), "--stored"])
    stored = pictures(deck)
    command.main([str(deck.parent)])
    assert "Running 1 of the chapters" in capsys.readouterr().out
    command.main([str(deck.parent)])
    assert "Running" not in capsys.readouterr().out
    for before, after in zip(stored, pictures(deck), strict=True):
        assert after.image.size == pytest.approx([3 * n for n in before.image.size], rel=0.02)
        assert after.width > 1.5 * before.width
        assert Image.open(BytesIO(after.image.blob)).convert("L").getextrema()[0] < 100


@pytest.mark.skipif(not (shutil.which("soffice") and shutil.which("pdftotext")), reason="no office")
def test_libreoffice_opens_a_deck(tmp_path):
    deck = tmp_path / "deck.pptx"
    write_deck(notebook(CHAPTERS[0]), deck)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["soffice", profile, "--headless", "--convert-to", "pdf", "deck.pptx"]
    subprocess.run(convert, cwd=tmp_path, check=True, capture_output=True)
    text = subprocess.check_output(["pdftotext", "deck.pdf", "-"], cwd=tmp_path, encoding="utf-8")
    assert text.count("\f") == len(pptx.Presentation(deck).slides)
    assert "¿" not in text  # LibreOffice's mark for an equation that it cannot read.


def test_a_deck_has_the_editions_title_and_no_solution(edition):
    (edition / "_config.yml").write_text("title: Measles in Recife\n")
    solution = nbformat.v4.new_markdown_cell("It is 7.", metadata={"tags": ["solution"]})
    add_chapter(edition, nbformat.v4.new_markdown_cell("# 25. Mumps\n\nHow many?"), solution)
    (opening,) = plan_slides(edition / "notebooks/25_new.ipynb")
    assert (opening.lead, opening.notes) == ("Measles in Recife", ["How many?"])


def test_a_deck_that_cannot_be_replaced_spares_the_others(edition, capsys):
    """Windows locks a deck that is open in PowerPoint."""
    (edition / "decks" / f"{CHAPTERS[0]}.pptx").mkdir(parents=True)
    add_chapter(edition, nbformat.v4.new_markdown_cell("# 25. Mumps\n\nText."))
    with pytest.raises(SystemExit):
        command.main([str(edition / "decks"), "--stored"])
    printed = capsys.readouterr()
    assert "If it is open, close it." in printed.err and "Wrote 1 of 2" in printed.out
    assert (edition / "decks/25_new.pptx").is_file()
