"""The words that tables use, from headings.toml, and comparing them loosely."""

import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any, NamedTuple

_DATA: dict[str, Any] = tomllib.loads((Path(__file__).parent / "headings.toml").read_text("utf-8"))

# Each unit's power of ten. The longer of two that begin alike comes first.
UNITS = {"百万": 6, "千万": 7, "万": 4, "亿": 8, "千": 3, "millions": 6, "million": 6, "thousands": 3, "000": 3}


def loosely(text: str) -> str:
    """Without case, width, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def _meanings(table: dict[str, list[str]]) -> dict[str, str]:
    return {loosely(word): meaning for meaning, words in table.items() for word in (meaning, *words)}


class Kind(NamedTuple):
    name: str
    needs: list[list[str]]
    # Each field's headings, as the data file writes them.
    columns: dict[str, list[str]]
    only_when_asked: bool = False
    last_resort: bool = False


KINDS = {name: Kind(name, **entry) for name, entry in _DATA["kinds"].items()}
# A valuation table comes from the manager's own system, and nobody fills one in.
TEMPLATES = [name for name in KINDS if name != "valuation"]
TYPES = {field: kind for kind, fields in _DATA["types"].items() for field in fields}
CHOICES = {field: _meanings(table) for field, table in _DATA["choices"].items()}
CURRENCIES = {word: code for code, words in _DATA["currencies"].items() for word in words}
LABELS = _meanings(_DATA["labels"])
OWNER_HEADINGS = {loosely(heading) for heading in _DATA["owner"]["headings"]}
MARKET_DATA: list[str] = _DATA["owner"]["not_in"]
FOOTER = _meanings(_DATA["footer"])
# The sheet of a template that explains it.
GUIDE_SHEET = "How to fill it in"


def _first_named(table: dict[str, list[str]], text: str) -> str | None:
    return next((meaning for meaning, words in table.items() if any(word in text.casefold() for word in words)), None)


def fee_named(purpose: str | None) -> str | None:
    """A bank's or a depository's charge for keeping an account has the same words, and is an expense."""
    text = purpose or ""
    return None if re.search("账户|帐户|account", text, re.IGNORECASE) else _first_named(_DATA["choices"]["fee"], text)


def kind_of_payment(purpose: str | None) -> str:
    return "fee" if fee_named(purpose) else _first_named(_DATA["purposes"], purpose or "") or "expense"


def heading_of_account(code: str, names: list[str]) -> str:
    """Investments are accounts 11xx. A security's own name may hold any word, so only interest is looked for there."""
    if code.startswith("11"):
        return (
            "interest"
            if re.search("应计利息|应收利息|accrued interest", " ".join(names), re.IGNORECASE)
            else "security"
        )
    found = (_first_named(_DATA["accounts"], name) for name in names)
    headings = [heading for heading in found if heading]
    return "interest" if "interest" in headings else headings[0] if headings else "other"
