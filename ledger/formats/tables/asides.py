"""Telling the rows that are no records: totals, balances brought forward, labels and remarks."""

import re
from typing import Literal

from ledger.formats.tables import cells, figures
from ledger.formats.tables.containers.sheet import Cell
from ledger.formats.tables.labels import label_named
from ledger.formats.tables.values import NUMERIC, Values
from ledger.formats.tables.vocabulary import TYPES, loosely

_TOTAL = re.compile(
    r"(?:grand|sub|page)?totals?(?:[a-z]{3}|amount|[0-9]+)?|sum|共计?[0-9]*[笔条]?"
    r"|.{0,8}(?:合计|总计|小计|汇总|累计|总笔数|总金额).{0,30}"
)
_TOTAL_ALONE = re.compile(r"(?:[本当]?[日月页期] ?)?[合总小]\s*计[:：]?|(?i:(?:grand |sub-?|daily |page )total:?)")
_NAME = re.compile("(?:[账帐专]户|公司|银行|中心|所)$")
_PARTIES = frozenset({"payee_name", "payee_account", "counterparty", "security"})


def _is_date(cell: Cell, order: str | None) -> bool:
    try:
        cells.read_moment(cell, order or "dmy")
    except ValueError:
        return False
    return True


def _is_bare_total(values: Values, own: dict[str, Cell]) -> bool:
    """Whether figures stand alone where a record has more."""
    layout = values.layout
    lacking = (group for group in layout.kind.needs if own.keys().isdisjoint(group))
    is_lacking = any(
        values.hints.values.keys().isdisjoint(group) and TYPES.get(group[0]) not in NUMERIC for group in lacking
    )
    return is_lacking and all(TYPES.get(name) == "money" and name != "balance" for name in own)


def aside(values: Values, row: list[Cell]) -> Literal["total", "remark"] | None:
    columns = values.layout.columns.items()
    own = {name: row[c.position] for name, c in columns if c.position < len(row) and row[c.position] != ""}
    dated = any(
        _is_date(cell, values.order)
        for name, cell in own.items()
        if TYPES.get(name) in ("date", "moment") or name == "time"
    )
    has_figure = any(
        TYPES.get(name) in NUMERIC and name != "balance" and (not isinstance(cell, str) or figures.decimal_marks(cell))
        for name, cell in own.items()
    )
    totals = [cell for cell in row if isinstance(cell, str) and len(cell) < 13 and _TOTAL_ALONE.fullmatch(cell)]
    # A payment may have such a word for its purpose.
    if totals and all(own[name] in totals for name in _PARTIES & own.keys()):
        return "total"
    if dated and has_figure:
        return None
    filled = [cell for cell in row if cell != ""]
    words = [re.split("[:：]", cell)[0] for cell in filled if isinstance(cell, str)]
    labels = list(filter(None, map(label_named, words)))
    if "opening" in labels or "closing" in labels:
        return "remark"
    if dated:
        return None
    if isinstance(filled[0], str) and _TOTAL.fullmatch(loosely(words[0])):
        is_a_name = any(own[name] is filled[0] for name in _PARTIES & own.keys()) and _NAME.search(filled[0])
        return None if is_a_name else "total"
    if has_figure and len(own) == len(filled) and _is_bare_total(values, own):
        return "total"
    if isinstance(filled[0], str) and label_named(words[0]) and len(filled) <= 2 * len(labels):
        return "remark"
    labelled = sum(isinstance(cell, str) and re.search("[:：]", cell) is not None for cell in filled)
    is_bare_code = len(filled) == 1 and "security" in own and re.fullmatch(r"[\w.]+", str(filled[0]), re.ASCII)
    is_remark = not has_figure and not is_bare_code and (len(filled) == 1 or 2 * labelled >= len(filled))
    return "remark" if is_remark else None
