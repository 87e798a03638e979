"""Amounts in Chinese capital numerals (大写金额), by the central bank's rules for payment documents.

An amount has only a few right spellings, so we list them and compare. Parsing would have to be
taught each wrong spelling instead, and those are what a forger writes.
"""

import re
from decimal import Decimal

_DIGITS = "零壹贰叁肆伍陆柒捌玖"
_PLACES = ("", "拾", "佰", "仟")
_SIMPLIFIED = str.maketrans("貳陸億萬圓圆正幣參叄参", "贰陆亿万元元整币叁叁叁")
_CURRENCIES = {"CNY": "人民币", "USD": "美元", "HKD": "港币|港元", "EUR": "欧元", "JPY": "日元", "GBP": "英镑"}


def _whole(number: int) -> str:
    """A pattern for the spellings of a whole number above zero."""
    for size, unit in ((10**8, "亿"), (10**4, "万")):
        if number >= size:
            high, low = divmod(number, size)
            if not low:
                return _whole(high) + unit
            # Zeros that end just at the unit's place may be left unsaid.
            gap = "零" if low < size // 10 else "零?" if high % 10 == 0 else ""
            return _whole(high) + unit + gap + _whole(low)
    digits = reversed(list(enumerate(map(int, reversed(str(number))))))
    spelled = "".join(_DIGITS[digit] + (_PLACES[place] if digit else "") for place, digit in digits)
    return re.sub("零+", "零", spelled).rstrip("零")


def _spellings(cents: int) -> str:
    yuan, jiao, fen = cents // 100, cents // 10 % 10, cents % 10
    pattern = f"{_whole(yuan)}元" if yuan else "(?:零元)?"
    if jiao:
        pattern += ("零?" if yuan and yuan % 10 == 0 else "") + _DIGITS[jiao] + "角"
    elif fen:
        pattern += "零" if yuan else "零?"
    return pattern + (_DIGITS[fen] + "分" if fen else "整?" if jiao else "整")


def words_agree(words: str, amount: Decimal, currency: str | None) -> bool:
    """Whether `words` is a right spelling of the amount. The currency's name may lead."""
    cents = amount * 100
    if cents <= 0 or cents != cents.to_integral_value():
        return False
    names = _CURRENCIES.get(currency or "CNY", "")
    text = "".join(words.split()).translate(_SIMPLIFIED)
    return re.fullmatch(f"(?:(?:{names})[:：]?)?{_spellings(int(cents))}", text) is not None
