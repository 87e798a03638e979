"""Reading one cell as a number, with the sign, unit, currency and Dr or Cr that it shows."""

import re
from decimal import Decimal
from typing import NamedTuple

from ledger.domain.values.fields import parse_decimal, shown
from ledger.formats.tables.cells import AS_TEXT, SCIENTIFIC, is_number, narrow
from ledger.formats.tables.containers.sheet import RAISED, Cell, Formatted
from ledger.formats.tables.units import currency_named
from ledger.formats.tables.vocabulary import UNITS

_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,18}(?:\.[0-9]{1,2})?")
_NUMBER = re.compile(
    r"(?P<before>[^0-9.,]{0,12}|[DdCc][Rr]\. )(?P<digits>[0-9.,][0-9.,' ]{0,60})(?P<after>[^0-9]{0,12})"
)
_GROUPED = {
    ".": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}(?:[,' ][0-9]{3})+|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3})(?:\.[0-9]*)?"),
    ",": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}(?:[.' ][0-9]{3})+)(?:,[0-9]*)?"),
}
_WAYS = {"dr": "out", "d": "out", "借": "out", "cr": "in", "c": "in", "贷": "in"}
_WAY = re.compile(r"^\(?(dr|cr|借|贷)\)?\.?|\(?(dr|cr|借|贷)\)?\.?$|^([dc])$")
_FOOTNOTE = re.compile("[¹²³⁰⁴-⁹₀-₉①-⒛]")
_NOUNS = ("", "元", "元整", "元正", "圆", "圆整", "整", "股", "份", "张")


class Figure(NamedTuple):
    # In ones if it has a unit, and negative if it is marked Dr.
    value: Decimal
    currency: str | None = None
    # The power of ten of its own unit.
    unit: int | None = None
    # "in" or "out", if it is marked Cr or Dr.
    way: str | None = None


def decimal_marks(cell: Cell) -> list[str]:
    """The decimal marks with which the cell's digits make a number."""
    match = _NUMBER.fullmatch(narrow(cell)) if isinstance(cell, str) else None
    return [mark for mark, pattern in _GROUPED.items() if match and pattern.fullmatch(match["digits"].strip())]


def is_figure(cell: Cell) -> bool:
    return is_number(cell) or (bool(decimal_marks(cell)) and any(map(str.isdigit, str(cell))))


def read_number(cell: Cell, mark: str | None, power: int = 0) -> Figure:
    """`mark` is the table's decimal mark, where that is known, and `power` that of its column's unit."""
    if isinstance(cell, str) and _PLAIN_NUMBER.fullmatch(cell):
        figure = Figure(parse_decimal(cell))
    elif isinstance(cell, Formatted):
        return _as_formatted(cell, power)
    else:
        figure = Figure(_held(cell)) if is_number(cell) else _written(cell, mark)
    if figure.unit and power:
        raise ValueError(f"{shown(cell)} has a unit, and so has its heading: take one of them out")
    return figure._replace(value=parse_decimal(scaled(figure.value, power))) if power else figure


def _held(number: float) -> Decimal:
    if not abs(number) < 1e15 or (abs(number) >= 1e13 and number != int(number)):
        raise ValueError(f"a spreadsheet keeps only 15 digits of a number this long: {AS_TEXT}")
    # Fifteen digits are what the spreadsheet itself shows. Past them lies the noise of its arithmetic.
    return parse_decimal(Decimal(f"{round(number, 10):.15g}"))


def _as_formatted(cell: Formatted, power: int) -> Figure:
    """What is shown, in the unit that is shown or the heading's. A format may scale only to that unit."""
    held, look = _held(cell), cell.look
    seen = scaled(abs(held), -look.scale)
    text = f"{look.before}{seen.normalize():f}{look.after}"
    doubt = ValueError(f"it holds {held}, but its number format shows {shown(text)}: format it as Number")
    letter = {("k", 3): "千", ("m", 6): "百万", ("mm", 6): "百万", ("b", 9): "十亿"}.get(
        (look.after.lower(), look.scale)
    )
    try:
        figure = _decorated(seen, narrow(look.before), letter or narrow(look.after), text)
    except ValueError:
        raise doubt from None
    unit = figure.unit or power
    if look.scale not in (0, unit) or power not in (0, unit) or (not figure.way and (figure.value < 0) != (held < 0)):
        raise doubt
    value = held if look.scale else parse_decimal(scaled(held, unit))
    return figure._replace(value=value.copy_sign(figure.value))


def _written(cell: Cell, mark: str | None) -> Figure:
    text = narrow(cell) if isinstance(cell, str) else ""
    if isinstance(cell, str) and _FOOTNOTE.search(cell):
        raise ValueError(RAISED)
    if SCIENTIFIC.search(text):
        raise ValueError(f"{shown(cell)} has lost digits in a spreadsheet: widen the column and save it again")
    match, marks = _NUMBER.fullmatch(text), decimal_marks(text)
    if match is None or not marks or not any(map(str.isdigit, text)):
        raise ValueError(f"{shown(cell)} is not a number")
    readings = {found: _digits(match["digits"], found) for found in marks}
    if len(set(readings.values())) > 1 and mark is None:
        both = " or ".join(map(str, readings.values()))
        raise ValueError(f"{shown(cell)} could be {both}: give the decimal mark, as in --decimal .")
    return _decorated(readings.get(mark or "", readings[marks[0]]), match["before"], match["after"], text)


def _digits(digits: str, mark: str) -> Decimal:
    whole, _, fraction = digits.strip().partition(mark)
    return parse_decimal(f"{re.sub('[^0-9]', '', whole) or 0}.{fraction}".removesuffix("."))


def _decorated(value: Decimal, before: str, after: str, text: str) -> Figure:
    """Apply the sign, the unit and the currency that stand around the digits."""
    sides, ways = [], []
    for side in (before.replace(" ", "").lower(), after.replace(" ", "").lower()):
        # IDR and CRC are currencies.
        found = None if currency_named(side.strip("-+()")) else _WAY.search(side)
        ways += [_WAYS[found[found.lastindex or 0]]] if found else []
        sides.append(side.replace(found[0], "", 1) if found else side)
    before, after = sides
    unit = next((unit for unit in UNITS if after.startswith(unit)), "")
    words = before + after.removeprefix(unit)
    is_bracketed = "(" in before and ")" in after
    word = re.sub("[-+¥]", "", words.replace("(", "", 1).replace(")", "", 1) if is_bracketed else words)
    # 元 alone is the unit of any currency.
    currency = None if word in _NOUNS else currency_named(word) or currency_named(word.removesuffix("元"))
    if word not in _NOUNS and currency is None:
        raise ValueError(f"{shown(text)} is not a number")
    minuses = is_bracketed + words.count("-")
    if minuses + len(ways) > 1 or ("+" in words and (minuses or "out" in ways)):
        raise ValueError(f"{shown(text)} has two signs")
    value = parse_decimal(scaled(value, UNITS[unit]) if unit else value)
    is_negative = (minuses or "out" in ways) and value
    return Figure(value.copy_negate() if is_negative else value, currency, UNITS.get(unit), next(iter(ways), None))


def scaled(value: Decimal, power: int) -> Decimal:
    """Times a power of ten, exactly, whatever the decimal context."""
    sign, digits, exponent = value.as_tuple()
    return Decimal((sign, digits, int(exponent) + power))


def read_percent(cell: Cell, mark: str | None) -> Decimal:
    if isinstance(cell, Formatted) and cell.look.after == "%" and cell.look.scale in (0, -2):
        return parse_decimal(scaled(_held(cell), -cell.look.scale))
    has_sign = isinstance(cell, str) and narrow(cell).endswith("%")
    value = read_number(narrow(str(cell))[:-1].strip() if has_sign else cell, mark).value
    if not has_sign and 0 < value < Decimal("0.2"):
        raise ValueError(f"{shown(cell)} could be {value}% or {value.scaleb(2)}%: write it as text, with its % sign")
    return value
