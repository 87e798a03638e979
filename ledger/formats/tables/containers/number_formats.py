"""What a number format does to a cell: its scale, and the words and signs that it adds."""

import operator
import re
from functools import lru_cache
from typing import NamedTuple

from ledger.formats.tables.containers.sheet import NOT_SHOWN, STRUCK_OUT, Cell, Look, doubtful, formatted

_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\!_*].|general|g/通用格式|g/標準|standard|e[-+]|.', re.I | re.S)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?[0-9]+(?:\.[0-9]+)?)\]")
_TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq, "<>": operator.ne}
_COLOUR = re.compile(r"\[(red|红色|colou?r ?[0-9]+|blue|green|magenta|蓝色|绿色)\]", re.I)
_ANY_NUMBER = ("general", "g/通用格式", "g/標準", "standard", "@")
_SHOWN = re.compile(r"([^0-9]*?)([0-9](?:[0-9.,'\s]*[0-9])?)([^0-9]*)")
# Per cent, thousands, 万, millions, 亿 and billions.
_SCALES = (0, -2, 3, 4, 6, 8, 9)


class Style(NamedTuple):
    code: str = "General"
    is_struck: bool = False


class _Section(NamedTuple):
    # None if it shows no digit.
    look: Look | None
    condition: tuple[str, float] | None
    is_coloured: bool


def _literal(token: str) -> str:
    if token.startswith("[$"):
        return token[2:-1].partition("-")[0]
    return "" if token[0] in "[_*" else token[1:-1] if token[0] == '"' else token[-1]


def _look(tokens: list[str]) -> Look | None:
    places = [index for index, token in enumerate(tokens) if token in ("0", "#", "?") or token.lower() in _ANY_NUMBER]
    if not places:
        return None
    figure, rest = tokens[places[0] : places[-1] + 1], tokens[places[-1] + 1 :]
    scale = -2 * tokens.count("%")
    while rest and rest[0] in (",", "."):
        scale += 3 * (rest.pop(0) == ",")
    scale += 3 * len(re.findall(r",(?=,*\.)", "".join(token for token in figure if len(token) == 1)))
    # There is no code for 万, so it is shown by a point that is mere text, before the last digits.
    point = next((index for index, token in enumerate(figure) if token != "." and _literal(token) == "."), None)
    if point is not None:
        whole = figure[point : figure.index(".")] if "." in figure else figure[point:]
        scale += sum(token in ("0", "#", "?") for token in whole)
    before = "".join(_literal(token) for token in tokens[: places[0]] if token not in (".", ","))
    digits = len(figure) if len(figure) > 1 and set(figure) == {"0"} else 0
    return Look(scale, _bare(before), _bare("".join(map(_literal, rest))), digits)


def _bare(words: str) -> str:
    """The yuan's sign says nothing, since the yen has it too."""
    return re.sub(r"[\s¥￥+]", "", words)


@lru_cache(maxsize=1024)
def _sections(code: str) -> list[_Section]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(code[:1000] or "General"):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    conditions = [next(filter(None, map(_CONDITION.fullmatch, tokens)), None) for tokens in parts]
    return [
        _Section(_look(tokens), found and (found[1], float(found[2])), any(map(_COLOUR.fullmatch, tokens)))
        for tokens, found in zip(parts, conditions, strict=True)
    ]


def _number(number: float, code: str) -> Cell:
    sections = _sections(code)[:3]
    if len(sections) > 1 and sections[-1].look == Look() and code.endswith("@") and code.count(";") < 3:
        sections = sections[:-1]
    if has_conditions := any(section.condition for section in sections):
        fitting = (s for s in sections if s.condition is None or _TESTS[s.condition[0]](number, s.condition[1]))
        section = next(fitting, sections[-1])
    else:
        section = sections[number < 0 and len(sections) > 1]
    if section.look is None:
        return doubtful(number, NOT_SHOWN)
    look = section.look
    # A section of its own shows a negative number without the minus, and may put a colour for it.
    if number < 0 and (section is sections[0] or has_conditions or section.is_coloured):
        is_marked = re.search(r"[-(]|dr|借", look.before + look.after, re.I)
        look = look if is_marked else look._replace(before=f"-{look.before}")
    return formatted(number, _with_minus(look))


def _with_minus(look: Look) -> Look:
    if "(" in look.before and ")" in look.after:
        return look._replace(before="-" + look.before.replace("(", "", 1), after=look.after.replace(")", "", 1))
    return look


def styled(cell: Cell, style: Style) -> Cell:
    if cell == "":
        return cell
    if style.is_struck:
        return doubtful(cell, STRUCK_OUT)
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return _number(cell, style.code) if cell else cell
    return doubtful(cell, NOT_SHOWN) if style.code == ";;;" else cell


@lru_cache(maxsize=1024)
def is_plain(style: Style) -> bool:
    """Whether every cell reads the same with this style as without it."""
    unquoted = "".join(token for token in _TOKEN.findall(style.code) if len(token) == 1)
    if not style.is_struck and re.search("[ymdhs]", unquoted, re.I):
        return True
    has_conditions = any(section.condition for section in _sections(style.code))
    return not has_conditions and all(type(styled(number, style)) is float for number in (1.0, -1.0))


def as_shown(number: float, text: str) -> Cell:
    """For files that keep a number's text beside it, and not its format."""
    if text.startswith(("#", "Err:")) and not (number and text.startswith("###")):
        return text
    if not number and not re.search("[1-9]", text):
        return number
    if not text.strip():
        return doubtful(number, NOT_SHOWN)
    match = _SHOWN.fullmatch(text.strip().replace("−", "-"))
    if match is None:
        return number
    digits = re.sub("[^0-9]", "", match[2])[:30]
    last = re.search("[.,]([0-9]{1,20})$", match[2])
    # The last mark may part the decimals or the thousands.
    decimals = len(last[1]) if last else 0
    readings = [
        (int(digits) / 10**places, 0.501 / 10**places) for places in {decimals, 0 if decimals == 3 else decimals}
    ]
    fitting = (s for s in _SCALES if any(abs(abs(number) / 10**s - seen) <= step for seen, step in readings))
    scale = -2 if "%" in text else next(fitting, None)
    if scale is None:
        return doubtful(text, f"it shows {text[:60]}, but holds {number:.15g}")
    padded = len(digits) if digits == match[2] and digits.startswith("0") else 0
    look = _with_minus(Look(scale, _bare(match[1]), _bare(match[3]), padded))
    # The colour that stands for a minus is not in the text.
    is_unsigned = number < 0 and not re.search("-|dr|cr|借|贷", look.before + look.after, re.I)
    return formatted(number, look._replace(before=f"-{look.before}") if is_unsigned else look)
