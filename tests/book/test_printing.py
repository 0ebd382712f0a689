"""What the printed book does to a page, tried on small pages and without TeX."""

from types import SimpleNamespace

from docutils import nodes
from docutils.core import publish_doctree
from sarampo_book import printing
from sphinx import addnodes

PRINT = SimpleNamespace(builder=SimpleNamespace(format="latex"))
SENTENCE = "many short words " * 12


def page_with_table(rows):
    lines = "\n".join(f"   {first},{second}" for first, second in rows)
    page = publish_doctree(f"One\n===\n\n.. csv-table::\n\n{lines}\n\nTwo\n===\n")
    printing.fit_tables(PRINT, page, "page")
    return page.next_node(nodes.table)


def test_a_long_name_keeps_its_room_beside_long_prose():
    name = "sao_paulo_cases_by_birth_year"
    table = page_with_table([(f"``{name}``", SENTENCE), ("x", SENTENCE)])
    widths = [column["colwidth"] for column in table.findall(nodes.colspec)]
    assert widths[0] > 5.6 * len(name) + printing.PADDING  # The code font's own width, in points.
    assert widths[1] > widths[0]


def test_only_a_tall_table_may_run_over_a_page():
    assert page_with_table([("a", "b")] * 3)["classes"] == []
    assert "longtable" in page_with_table([("a", SENTENCE)] * 8)["classes"]


def test_a_figure_moves_into_its_own_caption():
    pictures = [nodes.image(uri=name) for name in ("uncaptioned", "first", "second")]
    captions = [nodes.container("", classes=["figure-caption"]) for _ in range(2)]
    page = nodes.section("", pictures[0], pictures[1], captions[0], pictures[2], captions[1])
    printing.join_figures(PRINT, page, "page")
    assert page.children == [pictures[0], *captions]
    assert [caption[0]["uri"] for caption in captions] == ["first", "second"]


def test_an_equation_is_labelled_with_its_own_chapter():
    equation = nodes.math_block(text="x", nowrap=True, ids=["equation-9-3"])
    chapter = addnodes.start_of_file("", nodes.section("", equation), docname="notebooks/09")
    printing.label_equations(PRINT, addnodes.start_of_file("", chapter, docname="home"), "home")
    assert r"\label{\detokenize{notebooks/09:equation-9-3}}" in equation.astext()


def test_quick_questions_give_the_letter_of_the_right_choice():
    box = nodes.container("", nodes.paragraph(text="Which?"), classes=["quick-question"])
    for choice, verdict in ("This.", "No."), ("That.", "Right."):
        reason = nodes.paragraph("", "", nodes.strong(text=verdict), nodes.Text(f" Why {choice}"))
        box += [nodes.raw(), nodes.paragraph(text=choice), nodes.raw(), reason, nodes.raw()]
    page = publish_doctree("")
    page += addnodes.only("", box, expr="html")
    printing.PrintQuickQuestions(page).run()
    printed = [paragraph.astext() for paragraph in page.findall(nodes.paragraph)]
    assert printed == ["Which?", "This.", "That.", "Answer 1: (b). Why That."]
