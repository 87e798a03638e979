"""The words that tables use, from headings.toml, and comparing them loosely."""

import re
import tomllib
import unicodedata
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

_DATA: dict[str, Any] = tomllib.loads((Path(__file__).parent / "headings.toml").read_text("utf-8"))

# Each unit's power of ten. The longer of two that begin alike comes first.
UNITS: dict[str, int] = dict(sorted(_DATA["units"].items(), key=lambda entry: -len(entry[0])))


@lru_cache(maxsize=8192)
def _loose(text: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def loosely(text: str) -> str:
    """Without case, width, spaces or punctuation."""
    return _loose(text) if len(text) < 100 else _loose.__wrapped__(text)


def _meanings(table: dict[str, list[str]]) -> dict[str, str]:
    return {loosely(word): meaning for meaning, words in table.items() for word in (meaning, *words)}


class Kind(NamedTuple):
    name: str
    needs: list[list[str]]
    # Each field's headings, as the data file writes them.
    columns: dict[str, list[str]]
    # Columns that can change what a row means, but that no template offers and no table is told by.
    marks: dict[str, list[str]] = {}  # noqa: RUF012
    also: dict[str, list[str]] = {}  # noqa: RUF012
    only_when_asked: bool = False
    last_resort: bool = False

    def headings(self) -> dict[str, list[str]]:
        return {field: [*headings, *self.also.get(field, ())] for field, headings in self.columns.items()}


def _kind(name: str, entry: dict[str, Any]) -> Kind:
    marks = {mark: _DATA["marks"][mark] for mark in entry.pop("marks", ())}
    return Kind(name, **entry)._replace(marks=marks)


KINDS = {name: _kind(name, entry) for name, entry in _DATA["kinds"].items()}
# A valuation table comes from the manager's own system, and nobody fills one in.
TEMPLATES = [name for name in KINDS if name != "valuation"]
TYPES = {field: kind for kind, fields in _DATA["types"].items() for field in fields}
CHOICES = {field: _meanings(table) for field, table in _DATA["choices"].items()}
CURRENCIES = {word: code for code, words in _DATA["currencies"].items() for word in words}
# A bare Total heads a row of totals, each under its own column.
LABELS = {word: name for word, name in _meanings(_DATA["labels"]).items() if word != "total"}
OWNER_HEADINGS = {loosely(heading) for heading in _DATA["owner"]["headings"]}
MARKET_DATA: list[str] = _DATA["owner"]["not_in"]
GROUPS = {loosely(word) for word in _DATA["headings"]["groups"]}
REMARKS = {loosely(word) for word in _DATA["headings"]["remarks"]}
CASH_HEADINGS = _meanings(_DATA["cash"])
PATTERNS = {name: re.compile(pattern, re.IGNORECASE) for name, pattern in _DATA["patterns"].items()}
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


def heading_named(name: str) -> str | None:
    """Of a valuation table's account."""
    return _first_named(_DATA["accounts"], name)


def meaning_of(text: str, meanings: dict[str, str]) -> str | None:
    """A word may come in two languages or after its number, as in 借 Dr or 1-借. Its parts must then agree."""
    if found := meanings.get(loosely(text)):
        return found
    parts = re.findall(r"[a-z]+|[^\W\d_a-z]+", unicodedata.normalize("NFKC", text).casefold())
    agreed = {meanings.get(part) for part in parts}
    return agreed.pop() if len(agreed) == 1 and not re.search("[A-Za-z][0-9]|[0-9][A-Za-z]", text) else None
