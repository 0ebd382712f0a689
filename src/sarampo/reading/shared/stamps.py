"""Read the label of a period, and the unit of time that a heading names."""

import re
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from .vocabulary import fold, mentions, month_numbers, plain, says, without_footnote, words

FIRST_YEAR, LAST_YEAR = 1600, 2199
_UNITS = ("fortnight", "week", "date", "month", "day", "year")
# A spreadsheet stores a date as the days since this one. These serial numbers span 1927 to 2119.
_DAY_ZERO, _SERIAL_NUMBERS = date(1899, 12, 30), range(10_001, 80_000)
_DOTTED_DATE = re.compile(r"\d+\.\d\d?\.\d+")
_CLOCK = r"([t ]|(?<=\d{4}):)\d\d?[:h]\d\d[\d:.]*"
# Whatever follows the clock goes with it, such as a time zone, unless it has more of a date.
_TO_THE_END = r"(?!.*(\b(1[6-9]|2[01])\d\d\b|\d[/.]\d)).*"
_TIME_OF_DAY = re.compile(rf"{_CLOCK}({_TO_THE_END}|( ?[ap]m)?( ?(z|utc|gmt|[-+]\d\d:?\d\d))?)")
# A dash with spaces, a long dash, the slash of 2024-01-01/2024-01-07, or the dash of 01/01-07/01.
_RANGE_MARKS = r"\s-\s|[–—]|(/|--?)(?=\d{4}-)|(?<=/\d\d)-|(?<=[/.]\d{4})-"
# What the numbers mean in a label of each shape (see `_shape`), once the year is taken out.
_UNIT_OF_SHAPE = {
    **dict.fromkeys(["YWn", "WnY", "WYn", "nWY"], "week"),
    **dict.fromkeys(["M", "MY", "YM", "Yn", "nY"], "month"),
    **dict.fromkeys(["Ynn", "YMn", "MnY", "Mn", "nMY", "nM"], "date"),
    "nnY": "either",
}
_DAY_COMES_FIRST = ("nMY", "nM", "nnY", "nn")


class Stamp(NamedTuple):
    """A period as a label gives it, with 0 for a part that it does not give.

    `unit` is day, week, fortnight, month, year, index, date, "either" for a date whose `number`
    (the month) and `day` may be the other way round, or "decimal" for a year whose `number` is the
    millionths of it gone by. A range of dates has its `last` day too.
    """

    unit: str
    year: int = 0
    number: int = 0
    day: int = 0
    last: "Stamp | None" = None

    def swapped(self) -> "Stamp":
        """The same label, read month first."""
        if self.unit != "either":
            return self
        return Stamp(self.unit, self.year, self.day, self.number, self.last and self.last.swapped())


def looks_like_a_number(cell: str) -> bool:
    text = fold(without_footnote(cell))
    return bool(re.fullmatch(r"[-+]?\d[\d., ']*(e[-+]?\d+)?", text)) and not _DOTTED_DATE.fullmatch(
        text
    )


@lru_cache(maxsize=2**12)
def unit_of(heading: str) -> str:
    """The unit of time that a heading names, if any: `Semana epidem.` gives week."""
    any_unit = "|".join(words(unit) for unit in ("year", "month", "week", "day"))
    is_an_age = mentions("age", heading) or re.search(rf"\b\d\d?\W*({any_unit})\b", fold(heading))
    if is_an_age or mentions("cases", heading) or mentions("counted", heading):
        return ""
    named = [unit for unit in _UNITS if mentions(unit, heading)]
    if named == ["month", "day"]:  # As in `Month/Day` or `Day of month`.
        return "day"
    if named:
        return named[0]
    return "index" if says("time", heading) or re.fullmatch(r"unnamed \d+", fold(heading)) else ""


@lru_cache(maxsize=2**17)
def stamp(label: str, unit: str = "") -> Stamp | None:
    """Read a period's label. The `unit` of its heading settles what bare numbers mean."""
    text = _TIME_OF_DAY.sub("", plain(label))
    if unit == "decimal":
        return _decimal_year(text)
    text = re.sub(r"(?<=\d)[.,]0+$", "", text)
    if unit in ("week", "month"):
        text = re.sub(r"^(\d{4})\.(\d\d)$", r"\1-\2", text)
    if unit == "date":
        text = re.sub(r"(?<=^\d{5})[.,]\d+$", "", text)  # A serial number's time of day.
        if re.fullmatch(r"\d\d?\.\d\d?\.", label):  # As Germans write a day and month.
            return _single(text, unit)
    if re.fullmatch(r"-?\d{1,9}", text):
        return _bare(int(text), unit)
    if looks_like_a_number(text) and not re.fullmatch(r"\d{4} \d\d?", text):
        return None
    return _single(text, unit) or _range(text)


def _single(text: str, unit: str) -> Stamp | None:
    text = re.sub(rf"^{words('weekdays')}\b|(?<=^\d{{4}})m(?=\d\d?$)", " ", text)  # Also 2019M03.
    shape, values = _shape(text)
    if shape in ("Wn", "W3", "W6", "Dn", "D3"):
        return _bare(values[0], "week" if shape[0] == "W" else "day")
    # Jan-24 is a month, and so is Jan 24 under a heading that says so.
    short_year = re.search(r"\D\d\d$" if unit == "month" else r"[^ \d]\d\d$", text)
    if shape in ("nnn", "nMn", "Mnn") or (shape == "Mn" and short_year):
        century = 2000 if values[-1] < 50 else 1900
        shape, values[-1] = shape[:-1] + "Y", century + values[-1]
    found = _UNIT_OF_SHAPE.get(shape)
    if unit in ("week", "fortnight") and shape in ("Yn", "nY"):
        found = unit
    elif unit == "date" and shape == "nn":
        found = "either"
    if found is None:
        return None
    year = values.pop(shape.replace("W", "").index("Y")) if "Y" in shape else 0
    if shape in _DAY_COMES_FIRST:
        values.reverse()
    return Stamp(found, year, values[0], values[1] if len(values) > 1 else 0)


def _shape(text: str) -> tuple[str, list[int]]:
    """A letter for each word or number in a label, and the numbers that they stand for.

    Y is a year, M a month's name, W and D the words for week and day, and n a number of one or two
    digits. Any other number stands as its length, and any other word as a question mark.
    """
    shape, values = "", []
    for word in re.findall(r"[^\W\d]+|\d+", text):
        if word.isdecimal() and len(word) < 7:
            values.append(int(word))
            if FIRST_YEAR <= int(word) <= LAST_YEAR:
                shape += "Y"
            else:
                shape += "n" if len(word) < 3 else str(len(word))
        elif word in month_numbers():
            shape += "M"
            values.append(month_numbers()[word])
        elif not says("fillers", word):
            named = "week" if word in ("w", "s") else unit_of(word)
            shape += {"week": "W", "day": "D"}.get(named, "?")
    return shape, values


def _range(text: str) -> Stamp | None:
    """Two dates, as in `2024-01-01/2024-01-07` or `13/01 a 19/01/2019`."""
    if len(text) > 60 or len(re.findall(r"\d+", text)) < 2:
        return None
    # DHIS2 puts the week's number before its dates.
    text = re.sub(rf"^(w|{words('week')}) ?\d\d? (?=\d{{4}}-)", "", text)
    for link in re.finditer(rf"\s{words('range_links')}\s|{_RANGE_MARKS}", text):
        first, last = (
            _single(text[: link.start()].strip(), "date"),
            _single(text[link.end() :].strip(), "date"),
        )
        if (
            first
            and last
            and first.unit == last.unit
            and first.day
            and (last.year or not first.year)
        ):
            return first._replace(year=first.year or _year_before(first, last), last=last)
    return None


def _year_before(first: Stamp, last: Stamp) -> int:
    """The year in which a range begins, if only its end has one."""
    readings = [(first, last), (first.swapped(), last.swapped())]
    new_year = any(a.number == 12 and b.number == 1 and a.day > b.day for a, b in readings)
    return last.year - 1 if last.year and new_year else last.year


def _bare(number: int, unit: str) -> Stamp | None:
    if FIRST_YEAR <= number // 10_000 <= LAST_YEAR:
        return Stamp("date", number // 10_000, number // 100 % 100, number % 100)
    if FIRST_YEAR <= number // 100 <= LAST_YEAR and unit in ("week", "month"):
        return Stamp(unit, number // 100, number % 100)
    if number in _SERIAL_NUMBERS and unit == "date":
        day = _DAY_ZERO + timedelta(number)
        return Stamp("date", day.year, day.month, day.day)
    if FIRST_YEAR <= number <= LAST_YEAR and unit not in ("day", "index"):
        return Stamp("year", number)
    return Stamp(unit, 0, number) if unit not in ("", "date") else None


def _decimal_year(text: str) -> Stamp | None:
    if not re.fullmatch(r"\d{4}([.,]\d*)?", text):
        return None
    year, millionths = divmod(round(float(text.replace(",", ".")) * 10**6), 10**6)
    return Stamp("decimal", year, millionths) if FIRST_YEAR <= year <= LAST_YEAR else None
