"""Reading one cell of a table as a date, a time or a code. What could be read two ways is refused."""

import re
import unicodedata
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import TypeGuard

from ledger.domain.values.fields import parse_day, parse_day_or_moment, shown
from ledger.formats.tables.containers.sheet import Cell, Doubtful, Formatted, Look

_INVISIBLE = re.compile(r"[\u200b-\u200f\u202a-\u202e\u2060\ufeff]")
_BLANKS = frozenset({"", "-", "--", "---", "—", "–", "/", "n/a", "null", "none"})
SCIENTIFIC = re.compile(r"[0-9](?:[.,][0-9]+)?[eE]\+[0-9]+|[0-9][.,][0-9]+[eE][0-9]+")
_ERROR = re.compile(
    r"#(?:N/A|(?:DIV/0|REF|VALUE|NUM|NULL|SPILL|CALC|FIELD|BLOCKED|CONNECT|BUSY|ERROR)!|NAME\?|##+)|(?:Err|错误):5[0-9]{2}"
)
_CLOCK = re.compile(
    r"(上午|下午)? ?([0-9]{1,2})[:时点]([0-9]{2})(?:[:分]([0-9]{2})(?:\.[0-9]+)?)?[分秒]? ?([AP]M)?", re.I
)
_DATE = re.compile(
    r"([0-9]{1,4}|[A-Za-z]{3,9})\.? ?[-/.年 ] ?([0-9]{1,2}|[A-Za-z]{3,9})(?:,| ?[-/.月 ]) ?([0-9]{1,4})(?: ?日)?"
)
_COMPACT = re.compile(r"((?:19|20)[0-9]{2})([0-9]{2})([0-9]{2})")
_YEAR_FIRST = re.compile(r"(?<![0-9])20[0-9]{2}(?:[0-9]{4}| ?[-/.年] ?[0-9]{1,2} ?[-/.月] ?[0-9]{1,2})(?![0-9])")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
AS_TEXT = "format the column as Text, then type or paste it again"


def tidy(text: str) -> str:
    """Without padding, or the wrapping by which an export keeps a spreadsheet off a code."""
    text = text.strip() if text.isascii() else unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).strip()
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1].strip()
    return text[1:] if text[:1] in ("'", "`") and text[1:2].isalnum() and text[-1] != text[0] else text


def narrow(text: str) -> str:
    """With full-width letters, digits and signs made ordinary."""
    return text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'")


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) < 5 and narrow(cell).lower() in _BLANKS


def is_number(cell: Cell) -> TypeGuard[int | float]:
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def doubt_of(cell: Cell) -> str | None:
    """Why a cell does not hold what its writer meant, if that can be seen."""
    if isinstance(cell, Doubtful):
        return cell.why
    if isinstance(cell, str) and _ERROR.fullmatch(cell):
        return f"the cell shows the error {cell[:20]}: put it right in the spreadsheet and save it again"
    return None


def _date_readings(text: str) -> tuple[dict[str, date], str]:
    """The date by each order of day, month and year that fits it, and what follows it."""
    match = _COMPACT.match(text) or _DATE.match(text)
    if match is None:
        return {}, text
    parts = match.groups()
    named = next((n for n, part in enumerate(parts) if part.isalpha()), None)
    readings = {}
    for order in ("ymd", "dmy", "mdy"):
        year, month, day = (parts[order.index(letter)].lower() for letter in "ymd")
        if len(year) in (2, 4) and len(day) <= 2 and named in (None, order.index("m")):
            # A month's name with a short year is day first wherever spreadsheets write it.
            if named is not None and order == "ymd" and len(year) == 2:
                continue
            try:
                number = _MONTHS.index(month[:3]) + 1 if named is not None else int(month)
                readings[order] = parse_day(date(int(year) + 2000 * (len(year) == 2), number, int(day)))
            except ValueError:
                continue
    return readings, text[match.end() :].strip(" Tt")


def date_orders(cell: Cell) -> set[str]:
    """The orders that fit a date whose year does not come first in full."""
    text = narrow(cell) if isinstance(cell, str) else ""
    return set() if text[:4].isdigit() or any(map(str.isalpha, text[:8])) else set(_date_readings(text)[0])


@lru_cache(maxsize=4096, typed=True)
def read_moment(cell: Cell, order: str | None) -> date:
    """A datetime if the cell has a time of day, else a date."""
    if isinstance(cell, date):
        return parse_day_or_moment(cell.date() if isinstance(cell, datetime) and cell.time() == time.min else cell)
    text = f"{cell:.15g}" if is_number(cell) else narrow(str(cell))
    if re.fullmatch(r"[3-7][0-9]{4}(\.[0-9]+)?", text):
        return read_moment(_SPREADSHEET_EPOCH + timedelta(seconds=round(float(text) * 86400)), order)
    if re.fullmatch(r"[0-9-]{10}[T ][0-9:.]+(Z|[+-][0-9:]+)", text):
        return parse_day_or_moment(text)
    readings, rest = _date_readings(text)
    if not readings:
        raise ValueError(f"{shown(cell)} is not a date such as 2026-03-02")
    if len(set(readings.values())) > 1 and order not in readings:
        both = " or ".join(sorted({str(day) for day in readings.values()}))
        raise ValueError(f"{shown(cell)} could be {both}: write it year first, or give --date-order dmy or mdy")
    day = readings.get(order or "") or next(iter(readings.values()))
    return datetime.combine(day, read_clock(rest)) if rest else day


def read_clock(cell: Cell) -> time:
    if isinstance(cell, time):
        return cell
    if isinstance(cell, timedelta) or (isinstance(cell, float) and 0 <= cell < 1):
        seconds = cell.total_seconds() if isinstance(cell, timedelta) else cell * 86400
        return (datetime.min + timedelta(seconds=round(seconds) % 86400)).time()
    text = f"{cell:06.0f}" if is_number(cell) else narrow(str(cell)).removesuffix("前")
    if re.fullmatch(r"[0-9]{6}", text):
        text = f"{text[:2]}:{text[2:4]}:{text[4:]}"
    if match := _CLOCK.fullmatch(text):
        hour, half = int(match[2]), (match[1] or match[5] or "").lower()
        hour = hour % 12 + 12 * (half in ("下午", "pm")) if half else hour
        if hour < 24 and int(match[3]) < 60 and int(match[4] or 0) < 60:
            return time(hour, int(match[3]), int(match[4] or 0))
    raise ValueError(f"{shown(cell)} is not a time of day such as 14:00")


def dates_in(text: str) -> list[tuple[str, date]]:
    """Each date in some words that has its year first, with the words that lead up to it."""
    found, start = [], 0
    for match in _YEAR_FIRST.finditer(text := narrow(text)):
        with suppress(ValueError):
            found.append((text[start : match.start()], read_moment(match[0], None)))
        start = match.end()
    return found


def month_in(text: str) -> str | None:
    """The one month that some words name, such as 2026年2月. A whole date does not name one."""
    pattern = (
        r"(?<![0-9])(20[0-9]{2})(?: ?[-/.年] ?(1[0-2]|0?[1-9])|(1[0-2]|0[1-9]))(?![0-9]|[-/.月][0-9]{1,2}(?![0-9]))"
    )
    found = {f"{year}-{int(apart or joined):02}" for year, apart, joined in re.findall(pattern, narrow(text))}
    return found.pop() if len(found) == 1 else None


def read_month(cell: Cell) -> str:
    # A spreadsheet makes the first of the month of it.
    month = (
        f"{cell:%Y-%m}"
        if isinstance(cell, date)
        else None
        if isinstance(cell, float) and cell % 1
        else month_in(read_text(cell))
    )
    if month is None:
        raise ValueError(f"{shown(cell)} is not a month such as 2026-02")
    return month


def read_code(cell: Cell, digits: int | None = 0) -> str:
    """An account number or other code. One that a spreadsheet holds as a number must have at least `digits`,
    and all that its format shows. With None, any number will do."""
    if isinstance(cell, str):
        if SCIENTIFIC.fullmatch(code := narrow(cell)):
            raise ValueError(f"a spreadsheet has turned this into {code}, and its digits are lost: {AS_TEXT}")
        return code
    if isinstance(cell, bool) or not isinstance(cell, int | float) or cell != int(cell):
        raise ValueError(f"a spreadsheet has turned this code into {shown(cell)}: {AS_TEXT}")
    if cell >= 1e15:
        raise ValueError(f"a spreadsheet has turned this into {cell:.2E}, and its last digits are lost: {AS_TEXT}")
    if digits is None:
        return str(int(cell))
    look = cell.look if isinstance(cell, Formatted) else Look()
    if look.scale or look.before or look.after:
        raise ValueError(f"its number format shows more than the {int(cell)} that it holds: {AS_TEXT}")
    if len(str(int(cell))) < max(digits, look.digits):
        raise ValueError(f"{int(cell)} is held as a number, so it may have lost its leading zeros: {AS_TEXT}")
    return str(int(cell))


def read_text(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)
