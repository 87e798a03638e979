"""The units that a title or a note mentions in passing, as in RMB'000 or 金额以万元计."""

import re
from collections.abc import Iterator

from ledger.formats.tables.cells import narrow
from ledger.formats.tables.containers.sheet import Cell
from ledger.formats.tables.figures import is_figure
from ledger.formats.tables.units import Unit, currency_named, unit_in
from ledger.formats.tables.vocabulary import CURRENCIES, UNITS

_NAMES = "|".join(re.escape(name) for name in sorted(CURRENCIES, key=len, reverse=True))
_MONEY = rf"(?:{_NAMES}|(?<![A-Za-z])(?-i:[A-Z]{{3}}))"
_CHINESE = re.compile(
    rf"(?P<before>{_NAMES})? ?(?P<scale>[十百千]?[万萬]|十?[亿億]|[千仟])(?P<after>{_MONEY}|[股份张])?", re.I
)
_ENGLISH = re.compile(
    rf"(?P<lead>\bin )?(?:(?P<before>{_MONEY}) ?(?:in )?)?"
    r"(?P<scale>(?:thousand|million|billion|lakh|crore)s?|'?000s?|(?(before)(?:k|mn?|mm|bn)|(?!)))(?![a-z0-9])"
    rf"(?: (?:of )?(?P<after>{_MONEY}|shares|units)s?(?![a-z])| of (?P<strange>\w+))?",
    re.I,
)
_SHORT = {"k": 3, "m": 6, "mn": 6, "mm": 6, "bn": 9}
_COUNTED_IN = re.compile(r"[以按](\w{1,6}?)(?:为(?:计[量价])?单位|计[价量]?(?!\w)|列示|填列)")
_IN_CURRENCY = re.compile(rf"(?:^\W*|amounts? |figures |values |are |expressed |stated )in ({_MONEY})s?\W*$", re.I)
# After these it is part of a sum, as in 超过500万元, and no unit.
_IN_A_SUM = re.compile(r"(?:[0-9][,.]? ?|[一二两三四五六七八九十百千零壹贰叁肆伍陆柒捌玖拾佰仟每几数上过足满于])$")
# The words that leave it true of the whole table.
_OF_ALL = re.compile(
    r"(?:本表|表[中内]|下表|以[上下]|所有|全部|各项|的|金额|数额|数据|数字|货币|数量|单位|[均皆为以按是])*"
)
_TOTALS = re.compile("金额|余额|合计|总额|total|balance|amount", re.I)


def mentioned_units(row: list[Cell]) -> Iterator[Unit]:
    """Raises ValueError for words that give a scale, but not plainly that of the table."""
    text = narrow(" ".join(str(cell) for cell in row if cell != ""))[:1000]
    for match in (*_CHINESE.finditer(text), *_ENGLISH.finditer(text)):
        if unit := _scaled(match, text[: match.start()], text[match.end() :]):
            yield unit
    for match in _COUNTED_IN.finditer(text):
        unit = unit_in(match[1])
        if unit is None and re.search("[元币分角手]$", match[1]) and not re.search("[本外原位]币", match[1]):
            raise ValueError(match[0])
        if unit and not unit.power and _OF_ALL.fullmatch(_subject(text[: match.start()])):
            yield unit
    found = _IN_CURRENCY.search(text) or re.fullmatch(r"\((.{2,4})\)", text)
    if found and found[1] != "元" and (currency := currency_named(found[1])):
        yield Unit(None, currency)
    if small := re.search(r"\bin (?:cents|pence|lots|hundreds|GBp|GBX)\b", text):
        raise ValueError(small[0])


def labelled_units(row: list[Cell]) -> Iterator[Unit]:
    """That of a label such as 总金额(万元), which the rows share unless the table says otherwise."""
    for label, words in re.findall(r"(\w{1,12}) ?\(([^()]{1,12})\)", narrow(" ".join(map(str, row)))[:1000]):
        if _TOTALS.search(label) and (unit := unit_in(words)) and unit.power:
            yield unit


def _subject(left: str) -> str:
    return re.split(r"\W", left)[-1]


def _scaled(match: re.Match[str], left: str, right: str) -> Unit | None:
    before, after, scale = match["before"] or "", match["after"] or "", match["scale"].lower()
    is_bracketed = left.endswith("(") and right.startswith(")")
    value = right[1:].strip(" :").partition(" ")[0]
    if (_IN_A_SUM.search(left) and not before) or re.match("以[上下内]|收益", right):
        return None
    if (
        is_bracketed
        and _subject(left[:-1].rstrip())
        and (
            right.startswith("):")
            or (is_figure(value) and "-" not in value[1:] and "/" not in value and "年" not in value)
        )
    ):
        # It is the unit of that label's own figure.
        return None
    named = {
        currency_named(word) for word in (before, after) if word not in ("", "元", "股", "份", "张", "shares", "units")
    }
    counts = after in ("股", "份", "张", "shares", "units") or bool(
        re.search(r"(?i)(?:数量|quantit\w+)\W*\w{0,3}$", left)
    )
    if match.re is _ENGLISH:
        is_marked = match["lead"] or is_bracketed or (before and None not in named) or scale.startswith("'")
        if (
            not is_marked
            or (not before and not match["lead"] and left[-1:].isalnum())
            or re.match("[-/.,][0-9]", right)
        ):
            return None
        # A code such as RMB000 or a name such as US$ Million Fund gives no unit.
        if not match["lead"] and re.match(r" ?[A-Za-z]", right) and not re.match(" (?:unless|except)", right):
            return None
        is_plain = not match["strange"]
    else:
        is_declared = re.search("[以按为]$", left) and re.match(r"为|计|列示|填列|\W|$", right)
        stands_alone = not _subject(left) and not right[:1].isalnum()
        if not is_declared and not (stands_alone and (before or after or is_bracketed)) and (counts or not after):
            return None
        is_plain = bool(_OF_ALL.fullmatch(_subject(left))) and bool(is_declared or not right[:1].isalnum())
    power = UNITS.get(scale.strip("'").removesuffix("s")) or _SHORT.get(scale)
    if power is None or not is_plain or None in named or len(named) > 1:
        raise ValueError(_subject(left)[-10:] + match[0])
    # 人民币万元 says no more than 万元 does.
    return Unit(power, next(iter(named - {"CNY"}), None), counts)
