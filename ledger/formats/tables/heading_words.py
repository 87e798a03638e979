"""What one heading says: the words that it may be looked up by, and its unit."""

import re
from functools import lru_cache
from typing import NamedTuple

from ledger.formats.tables.cells import narrow
from ledger.formats.tables.units import unit_in
from ledger.formats.tables.vocabulary import CHOICES, GROUPS, REMARKS, loosely

_BRACKETS = re.compile(r"[(\[【]([^)\]】]*)[)\]】]")
_SUFFIX = re.compile(r"[ _]?((?:[十百千]?[万亿]|千)?元|[万亿][股份张]| [A-Z]{3}|(?i: in [a-z]+| ?'000s?))$")
_MEASURE = re.compile(
    r"[0-9十百千万亿兆元圆币分角%$]|thousand|million|billion|lakh|crore|cent|\b(?:k|m|mn|mm|bn)\b", re.I
)


class Heading(NamedTuple):
    text: str
    # Most exact first.
    keys: tuple[str, ...]
    # The power of ten that its unit stands for, its currency, and whether the unit is one of money.
    power: int | None = None
    currency: str | None = None
    is_money: bool = False
    # What else stands in its brackets.
    remarks: tuple[str, ...] = ()

    def way(self) -> str | None:
        """In or out, for one such as 金额(支出)."""
        return next(filter(None, (CHOICES["direction"].get(loosely(remark)) for remark in self.remarks)), None)

    def strange_remarks(self) -> list[str]:
        """Those that may be a unit. A translation or an explanation is longer, and names no measure."""
        return [
            remark
            for remark in self.remarks
            if loosely(remark) not in {*REMARKS, *CHOICES["direction"], ""}
            and (_MEASURE.search(remark) or (len(remark.split()) < 2 and (remark.isascii() or len(remark) < 5)))
        ]


@lru_cache(maxsize=4096)
def read_heading(heading: str) -> Heading:
    text, power, currency, is_money = narrow(heading), None, None, False
    marked = [(found[0], found[1]) for found in _BRACKETS.finditer(text)]
    marked += [(found[0], found[1]) for found in re.finditer(r"/([^/(\[]+)", _BRACKETS.sub("(", text))]
    if suffix := _SUFFIX.search(text):
        marked.append((suffix[0], suffix[1]))
    for whole, words in marked:
        # A column may hold shares and units alike, as 数量(股/份) does.
        units = [unit_in(words)] if unit_in(words) else [unit_in(part) for part in re.split("[/,、]", words)]
        if (unit := units[0]) and all(each and each.power in (0, None, unit.power) for each in units):
            text, power, currency = (
                text.replace(whole, ""),
                unit.power if power is None else power,
                currency or unit.currency,
            )
            is_money |= not unit.counts and bool(unit.currency or "元" in words)
    # A bilingual heading has one language in brackets, on another line, or just after the other.
    halves = re.split(r"\n|(?<=[\u4e00-\u9fff]) *(?=[A-Za-z])", _BRACKETS.sub("", text))
    keys = (text, _BRACKETS.sub("", text), *halves, *re.findall(r"\[([^\]]*)\]", text))
    remarks = [*map(str.strip, _BRACKETS.findall(text)), *(half for half in halves[1:] if _MEASURE.search(half))]
    return Heading(heading, tuple(filter(None, map(loosely, keys))), power, currency, is_money, tuple(remarks))


def stacked(parts: list[str], is_shared: bool) -> Heading:
    """A column's heading over several rows. If the top one `is_shared` by columns, it alone names none of them."""
    read = [read_heading(f"({part})" if unit_in(part) else part) for part in parts]
    words = [each for each in read if each.keys]
    keys = list(words[0].keys) if len(words) == 1 else []
    if len(words) > 1:
        top, below = words[0].keys, words[-1].keys
        keys = [joined for one in top for other in below for joined in (one + other, other + one)]
        keys += [*below] if is_shared and GROUPS.intersection(top) else [] if is_shared else [*top, *below]
    lowest_first = read[::-1]
    return Heading(
        " ".join(parts),
        tuple(keys),
        next((each.power for each in lowest_first if each.power is not None), None),
        next((each.currency for each in lowest_first if each.currency), None),
        any(each.is_money for each in read),
        tuple(remark for each in read for remark in each.remarks),
    )
