"""The arithmetic on the slides is done again, and their other numbers come from the chapter."""

import math
import re
import tomllib

import pytest
from chapters import ROOT, each_chapter, printed, read_cells

NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?"


def described(chapter):
    text = (ROOT / "book" / "slides" / f"{chapter[:2]}.toml").read_text(encoding="utf-8")
    return tomllib.loads(text.replace("{,}", ","))


def value(latex):
    """What a side of an equation comes to, or None if it holds a symbol."""
    for old, new in [
        (r"(?<=\d),(?=\d{3})", ""),
        (r"\\,\\%", "/100"),
        (r"\\times", "*"),
        (r"2\\pi", "2 * pi *"),
        (r"\\(sqrt|ln)", r"\1"),
        (r"\be\^", "exp"),
        (r"\^", "**"),
    ]:
        latex = re.sub(old, new, latex)
    python = latex.replace("{", "(").replace("}", ")").strip()
    if not re.fullmatch(r"([-+*/(). \d]|sqrt|ln|exp|pi)+", python):
        return None
    return eval(python, {"sqrt": math.sqrt, "ln": math.log, "exp": math.exp, "pi": math.pi})


def sums(text):
    """Each pair of neighbouring sides that are both numbers, with the sign between them."""
    for formula in re.findall(r"\$([^$]+)\$", text):
        parts = [part.strip() for part in re.split(r"(=|\\approx)", formula)]
        for left, sign, right in zip(parts[::2], parts[1::2], parts[2::2], strict=False):
            if value(left) is not None and value(right) is not None:
                yield left, sign, right


def rounding(number):
    """Half a unit of the last digit. The zeros that end a number in thousands do not count."""
    digits = re.search(NUMBER, number)[0]
    if "." in digits:
        unit = 10.0 ** -len(digits.partition(".")[2])
    else:
        whole = digits.replace(",", "")
        unit = 10 ** (len(whole) - len(whole.rstrip("0"))) if "," in digits else 1
    return 0.5000001 * unit * (0.01 if "%" in number else 1)


def holds(left, sign, right):
    return abs(value(left) - value(right)) <= (1e-9 if sign == "=" else rounding(right))


def wording(slide):
    """All that is written on a slide, without the words that only find its place."""
    parts = [slide.get(key, "") for key in ("title", "says", "example", "exercise")]
    return " ".join([*parts, *slide.get("points", []), *slide.get("steps", [])])


@each_chapter
def test_the_arithmetic_on_a_slide_is_right(chapter):
    for slide in described(chapter)["slide"]:
        found = list(sums(wording(slide)))
        assert found or "steps" not in slide, slide["title"]
        assert [each for each in found if not holds(*each)] == []


@each_chapter
def test_a_precise_number_on_a_slide_is_worked_out_there_or_is_in_the_chapter(chapter):
    source = " ".join(cell.source for cell in read_cells(chapter))
    source += " ".join(printed(cell) for cell in read_cells(chapter, "code"))
    known = [float(number.replace(",", "")) for number in set(re.findall(NUMBER, source))]
    for slide in described(chapter)["slide"]:
        text = wording(slide)
        results = [abs(value(right)) for *_, right in sums(text)]
        # A result or an input may appear again as a percentage, or in thousands.
        sources = [each * scale for each in known + results for scale in (1, 100, 0.01, 1e6)]
        for number in re.findall(NUMBER, text):
            if len(re.sub(r"\D", "", number).strip("0")) >= 3:
                gap = min(abs(value(number) - each) for each in sources)
                assert gap <= rounding(number), (slide["title"], number)


@pytest.mark.parametrize(
    ("formula", "right"),
    [
        (r"$R_e = 15 \times 0.10 = 1.5$", True),
        (r"$1 - 1/15 \approx 93\,\%$", True),
        (r"$1 - 1/15 \approx 94\,\%$", False),
        (r"$1/3 = 0.33$", False),
        (r"$\ln(2,095/62)/2 \approx 1.67$", False),
    ],
)
def test_a_slip_in_the_arithmetic_is_caught(formula, right):
    (found,) = sums(formula)
    assert holds(*found) == right
