"""A view's rows as a table for a page, in which every figure leads to the events behind it."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from typing import NamedTuple

from ledger.app.web.console.visit import Visit
from ledger.app.web.rows import Row
from ledger.domain.kernel.terms import Terms
from ledger.domain.values.schema import fields_of
from ledger.formats.language import WORD_FIELDS, Language
from ledger.formats.out.table import cell

_SUBJECTS = {
    *("id", "subject", "entry", "about", "breach", "instruction", "items", "events"),
    *("reversed_by", "restated_by", "settled_by", "rests_on", "file"),
    *("twins", "break_ids", "statements", "ours"),
}
STATUSES = ("status", "verdict")
_PROSE = {
    "text",
    "what",
    "claim",
    "details",
    "grounds",
    "purpose",
    "resolution",
    "name",
    "value",
    "payee_name",
    "despite",
}
# In these an `id` names an account or a security.
_NO_SUBJECTS = {"valuation", "facts", "diff"}
_VALUED_SUBJECTS = {"settlement", "deposit", "repo", "reverse_repo", "advance", "distribution"}
_TONES = {
    "good": "executed settled agreed confirmed resolved cleared closed posted repaid ok cured paid checked approved"
    " sent",
    "bad": "rejected refused failing mismatched unpaid short overdrawn oversold unfunded breaks blocked breach breached"
    " error report announce overdue returned over",
    "warn": "held suspended unmatched partial half_settled unconfirmed issued unreviewed late below_minimum restated"
    " not_checked missing original_due minimum_due due notified unsent left_out",
}
TONES = {status: tone for tone, statuses in _TONES.items() for status in statuses.split()}
_MOST_PIECES = 8


class Piece(NamedTuple):
    text: str
    href: str | None = None
    style: str = ""
    title: str = ""


class Table(NamedTuple):
    # Each column's field and style.
    columns: list[tuple[str, str]]
    rows: list[tuple[Row, list[list[Piece]]]]


def table_of(visit: Visit, view: str, rows: Sequence[Row], columns: Sequence[str]) -> Table:
    """Empty columns are left out. Reasons and flags share one."""
    fields = [name for name in columns if name != "flags" or "reasons" not in columns]
    cells = [{name: _pieces(visit, view, row, name) for name in fields} for row in rows]
    shown = [name for name in fields if any(row[name] for row in cells)]

    def style(name: str) -> str:
        if name in ("reasons", "flags", "objections"):
            return "codes"
        if all(type(value) in (Decimal, int) for row in rows for value in _values(row[name])):
            return "figure"
        return "prose" if name in _PROSE else "short"

    return Table(
        [(name, style(name)) for name in shown],
        [(row, [pieces[name] for name in shown]) for row, pieces in zip(rows, cells, strict=True)],
    )


def _values(value: object) -> Sequence[object]:
    return value if isinstance(value, list | tuple) else [] if value is None or value is False else [value]


def _pieces(visit: Visit, view: str, row: Row, field: str) -> list[Piece]:
    say, value = visit.say, row[field]
    if view == "terms":
        return [term_piece(say, row, field)]
    if field in ("reasons", "flags", "objections"):
        # A flag that still stands as an objection is shown once, as that.
        names, standing = ((field,), ()) if field == "objections" else (("reasons", "flags"), row.get("objections", ()))
        return [
            Piece(say.code_meaning(code) if say.code == "zh" else say(code), None, name, say.code_meaning(code))
            for name in names
            for code in row.get(name, ())
            if code not in standing
        ]
    values = _values(value)
    more = [Piece(f"+{len(values) - _MOST_PIECES}", behind(visit, view, row, field))] * (len(values) > _MOST_PIECES)
    return [_piece(visit, view, row, field, each) for each in values[:_MOST_PIECES]] + more


def _piece(visit: Visit, view: str, row: Row, field: str, value: object) -> Piece:
    say, text = visit.say, cell(value)
    if isinstance(value, Decimal):
        href = None if view == "preview" else behind(visit, view, row, field)
        return Piece(text, href, "nil" if not value else "alarm" if field == "shortfall" else "")
    if isinstance(value, datetime):
        # The last moment of a day is a deadline with no time of its own.
        brief = f"{value:%Y-%m-%d} {say('end of day')}" if value.time() == time.max else text
        brief = brief.removesuffix(":00") if field == "deadline" else brief
        return Piece(brief, None, "alarm" if field == "deadline" and row.get("overdue") else "", value.isoformat())
    if value is True:
        return Piece(say("yes"), None, "alarm" if field in ("overdue", "first_shortfall") else "")
    if field in STATUSES or (view == "diff" and field in ("before", "after")):
        return status_piece(visit, text)
    if field == "seq":
        return Piece(text, visit.fund_url(f"events/{value}", row.get("fund")))
    if field == "fund":
        return Piece(text, visit.fund_url("", str(value)))
    if field in _SUBJECTS and not (view in _NO_SUBJECTS and field != "events"):
        return Piece(text, subject_url(visit, str(value), row.get("twin_fund" if field == "twins" else "fund")))
    if field == "id" and view == "valuation" and row["kind"] == "total":
        return Piece(say.label(text), None, "total")
    if field == "side" and view == "limits":
        return Piece("≤" if value == "most" else "≥")
    if field == "what" and view == "diff":
        return Piece(say.label(text))
    return Piece(worded(say, row, field, text))


def term_piece(say: Language, row: Row, field: str) -> Piece:
    """A term's name or value. What follows the names that the terms know is a user's: a class, or a limit's number."""
    path, specs, known = row["term"].split("."), fields_of(Terms), []
    while path and (spec := next((spec for spec in specs if spec.name == path[0]), None)):
        known.append(spec)
        path, specs = path[1:], () if spec.is_list else spec.parts
    if field == "term":
        name = (" · " if say.code == "zh" else ".").join([*(say.term(spec.name) for spec in known), *path])
        hints = [hint for spec in known if (hint := say.hint(spec.help))]
        return Piece(name, None, "", " ".join([*hints, f"({row['term']})"] if say.code == "zh" else hints))
    value = row["value"]
    if say.code == "zh" and known[-1].choices:
        return Piece("、".join(say.term(str(each)) for each in _values(value)))
    return Piece(say(cell(value)) if isinstance(value, bool) else cell(value))


def worded(say: Language, row: Row, field: str, text: str) -> str:
    """A cell's text in the visitor's language, where the words are the ledger's own."""
    match field:
        case "event":
            return say.event(text)
        case "type":
            return say.command(text)
        case "details" | "what" | "grounds":
            return say.sentence(text)
        case "reasons" | "flags" | "objections" if say.code == "zh":
            return say.code_meaning(text)
        case "term":
            return term_piece(say, row, field).text
        case "fact":
            return say.part("securities.describe", text) if say.code == "zh" else text
        case "value" if row.get("fact") in ("type", "market", "day_count"):
            return say.choice(text) if say.code == "zh" else text
        case "text" if "limit" in row:
            return say.sentence(text, "limit")
        case "text" if row.get("section") not in (None, "opening", "movement", "closing"):
            return say.sentence(text, "report")
    return say(text) if field in WORD_FIELDS or field in (*STATUSES, "reasons", "flags", "objections") else text


def wording_of(say: Language, row: Row) -> Iterator[str]:
    """The row's texts as a page shows them."""
    for field, held in row.items():
        yield from (worded(say, row, field, value) for value in _values(held) if isinstance(value, str))


def status_piece(visit: Visit, status: str) -> Piece:
    return Piece(visit.say(status), None, f"status {TONES.get(status, '')}")


def subject_url(visit: Visit, name: str, fund: str | None = None) -> str:
    match name.split("/"):
        # `today` lists these, though nothing is recorded about them yet.
        case ["fee", _, month]:
            return visit.fund_url("fees", fund, month=month)
        case ["lists", _]:
            return visit.fund_url("lists", fund)
        case ["limits", day] if not day.isdigit():
            return visit.fund_url("limits", fund, date=day)
    return visit.fund_url("item", fund, id=name)


def behind(visit: Visit, view: str, row: Row, field: str) -> str:
    """The page that shows where a figure comes from."""
    url, what = visit.fund_url, row.get("what")
    match view:
        case "cash" | "forecast" if field in ("balance", "opening"):
            return url("movements", account=row["account"])
        case "cash" | "forecast":
            return url("dues", account=row["account"], expected="true" if view == "forecast" else None)
        case "proof" | "pairs" if not row.get("id"):
            return url("movements", account=row["account"])
        case "holdings":
            return url("deliveries", security=row["security"])
        case "diff":
            return (
                url("deliveries", security=row["id"])
                if what == "holding"
                else url("movements" if what == "balance" else "dues", account=row["id"])
            )
        case "report" if row["seq"] is None:
            return url("movements", account=row["account"])
        case "movements" | "deliveries" | "restatements" | "report" | "yields":
            return url(f"events/{row['seq']}")
        case "netting":
            return url("item", id=f"netting/{row['settle_date']}/{row['account']}")
        case "nav":
            return url("item", id=row["reports"][0 if field.startswith("manager") else -1])
        case "fees":
            return url("accruals", month=row["month"], q=row["fee"])
        case "accruals" if row["report"]:
            return url("item", id=row["report"])
        case "valuation" if row["events"]:
            return url("sources", events=" ".join(map(str, row["events"][-500:])))
        case "valuation" if row["kind"] == "cash":
            return url("movements", account=row["id"])
        case "valuation" if row["kind"] in _VALUED_SUBJECTS:
            return subject_url(visit, row["id"])
        case "valuation" if row["kind"] == "fee":
            fee, _, month = row["id"].partition("/")
            return url("accruals", month=month, q=fee)
        case "valuation" | "accruals":
            return url("audit", as_of=visit.query.get("date") or visit.clocks.get("as_of"))
        case "limits" | "revalued" | "shadow":
            day: date | str | None = row.get("date") or visit.query.get("date")
            return url("valuation", date=day)
    return (
        subject_url(visit, row["id"], row.get("fund")) if row.get("id") and view not in _NO_SUBJECTS else url("audit")
    )
