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


KINDS = {name: Kind(name, **entry) for name, entry in _DATA["kinds"].items()}
TYPES = {field: kind for kind, fields in _DATA["types"].items() for field in fields}
CHOICES = {field: _meanings(table) for field, table in _DATA["choices"].items()}
CURRENCIES = {word: code for code, words in _DATA["currencies"].items() for word in words}
LABELS = _meanings(_DATA["labels"])
# The sheet of a template that explains it.
GUIDE_SHEET = "How to fill it in"


def kind_of_payment(purpose: str | None) -> str:
    text = (purpose or "").casefold()
    return next((kind for kind, words in _DATA["purposes"].items() if any(word in text for word in words)), "expense")
