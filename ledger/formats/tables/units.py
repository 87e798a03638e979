"""Units and currencies, as headings and titles name them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ledger.domain.values.money import currency_decimals
from ledger.formats.tables.cells import narrow
from ledger.formats.tables.containers.sheet import Cell
from ledger.formats.tables.vocabulary import CURRENCIES, UNITS, loosely

_COUNTED = ("股", "份", "张", "手", "shares", "units")
_NAMES = "|".join(sorted(filter(None, map(loosely, CURRENCIES)), key=len, reverse=True))
_UNIT = re.compile(
    rf"(?:单位|in)??({_NAMES}|[a-z]{{3}})??(?:in)?({'|'.join(UNITS)})?(?:of)?({_NAMES}|{'|'.join(_COUNTED)}|s|[a-z]{{3}})?"
)
_STATED = re.compile(
    r"(?P<whose>\w{0,4})(?:单位(?!净值|成本)|\bunits?(?= ?:)) ?(?P<colon>[:为均]*) ?(?P<unit>[^ ;)。]+(?: [a-z']+)?)",
    re.I,
)
# Prices in London, Johannesburg and Tel Aviv are quoted in these. GBp differs from GBP only by its case.
HUNDREDTHS = re.compile(
    r"(?<![A-Za-z])(?:GBp|ZAc|USc|USd|(?i:GBX|ZAC|ILA|USX|pence|cents))(?![A-Za-z])|便士|[美港欧]分|港仙"
)


class Unit(NamedTuple):
    # The power of ten that it stands for. None if it names only a currency.
    power: int | None
    currency: str | None = None
    # Shares, units or bonds, and not money.
    counts: bool = False


def currency_named(word: str) -> str | None:
    code = word.upper()
    return CURRENCIES.get(word.lower()) or (code if len(code) == 3 and currency_decimals(code) is not None else None)


def read_currency(text: str) -> str | None:
    """Also with its name or number beside it, as in CNY-人民币 or 01 人民币."""
    text = narrow(text)
    # Notes or remittances, 钞 or 汇, are of the same currency.
    parts = re.findall(r"[A-Za-z]+|[^\W\d_A-Za-z]+", re.sub("现?[钞汇]户?", " ", text))
    named = set(map(currency_named, parts))
    return currency_named(text) or (named.pop() if len(named) == 1 else None)


def unit_in(text: str) -> Unit | None:
    """What words such as 万元 or USD stand for, or None if they are not a unit."""
    if currency := text.strip() != "元" and currency_named(text.strip()):
        return Unit(0) if text.strip() == "人民币元" else Unit(None, currency)
    match = _UNIT.fullmatch(loosely(text))
    if match is None or not any(match.groups()):
        return None
    noun = match[3] or ""
    named = {currency_named(word) for word in (match[1], noun) if word and word not in (*_COUNTED, "元", "s")}
    if None in named or len(named) > 1 or noun == "手" or (noun == "s" and not match[2]):
        return None
    power = UNITS[match[2]] if match[2] else 0 if noun == "元" or noun in _COUNTED else None
    # 人民币万元 says no more than 万元 does.
    named -= {"CNY"} if power is not None and currency_named(noun.removesuffix("元")) is None else set()
    return Unit(power, next(iter(named), None), noun in _COUNTED)


def stated_units(row: list[Cell]) -> Iterator[Unit]:
    """What a title says that the figures are in, as 单位：万元 does. Raises ValueError for a unit that is not known."""
    for match in _STATED.finditer(narrow(" ".join(str(cell) for cell in row if cell != ""))):
        words = match["unit"] if unit_in(match["unit"]) else match["unit"].split()[0]
        parts = [words] if unit_in(words) else list(filter(None, re.split("[/、,(]", words)))
        units = [unit_in(part) for part in parts]
        yield from (unit._replace(counts=unit.counts or "数量" in match["whose"]) for unit in units if unit)
        # 单位 is also the word for a firm.
        is_a_measure = match["whose"].endswith(("金额", "货币", "数量")) or (
            not match["whose"] and re.fullmatch(r".{0,3}[元币圆分角万亿兆手]|[A-Za-z0-9]{1,6}|.{1,2}", words)
        )
        if match["colon"] and is_a_measure and ":" not in words and not any(units):
            raise ValueError(words)
