"""Bank statements in MT940 and MT950, and intraday reports in MT942."""

import re
from bisect import bisect_right
from contextlib import suppress
from datetime import date
from decimal import Decimal
from operator import itemgetter

from ledger.domain.values.fields import parse_currency, shown
from ledger.errors import MalformedInput, Problem, malformed
from ledger.formats import limits
from ledger.formats.cash_entries import real_references
from ledger.formats.codes import tables
from ledger.formats.content import BankEntry, BankStatement
from ledger.formats.swift.fin import Field, calendar_day, envelopes, fields, swift_amount, swift_date

_TAGS = frozenset("13D 20 21 25 25P 28 28C 34F 60 60F 60M 61 62 62F 62M 64 65 86 90C 90D NS".split())  # noqa: SIM905
_AMOUNT = r"(?P<amount>[0-9]+(?:[,.][0-9]*)?)"
_BALANCE = re.compile(rf"(?P<mark>[CD])(?P<date>[0-9]{{6}})(?P<currency>[A-Z]{{3}})?{_AMOUNT}", re.IGNORECASE)
_ENTRY = re.compile(
    r"(?P<value>[0-9]{6})(?P<booked>[0-9]{4}| {4})?(?P<mark>[RE]?[CD])[A-Z]?"
    # Whatever follows the amount must not be more of it, as in 1,234.50 or 1 234,50.
    rf"{_AMOUNT}(?![0-9,.']| [0-9])(?P<rest>.*)",
    re.IGNORECASE,
)
_LOOKS_LIKE = re.compile(r"^[ \t]*:(6[012][FMfm]?|34F):|\{2:[IO]9(40|42|50)", re.MULTILINE)
_TOTAL = re.compile(rf"(?P<count>[0-9]{{1,5}})(?P<currency>[A-Z]{{3}}){_AMOUNT}")
_FLOOR = re.compile(rf"(?P<currency>[A-Z]{{3}})[CD]?{_AMOUNT}")
_TAG = re.compile(r"\s*(:[0-9]{2}[A-Z]?:)")


def is_mt940(text: str) -> bool:
    return _LOOKS_LIKE.search(text) is not None


def read_mt940(text: str, name: str) -> list[BankStatement]:
    """One statement for each field 20, with its figures as the file has them."""
    statements: list[BankStatement] = []
    problems = []
    described: BankEntry | None = None
    lists_all = True
    for field in fields(text, _TAGS):
        if field.tag == "20" or not statements or _starts_another(statements[-1], field.tag):
            inherited = statements[-1].account if statements and field.tag != "20" else None
            statements.append(BankStatement(f"{name}, line {field.row}", field.row, inherited))
            lists_all = True
        statement = statements[-1]
        try:
            if field.tag in ("86", "NS"):
                if described:
                    described.text = " ".join(" ".join([described.text or "", *field.lines]).split()) or None
                continue
            described = None
            # Only a description may have a line that looks like a field.
            if stray := next(filter(None, map(_TAG.match, field.lines[1:])), None):
                raise ValueError(f"{shown(stray[1])} is not known here, and could change what moves")
            if field.tag == "61":
                described = _entry(field)
                statement.entries += [described] if described else []
                # The totals may count what is only expected.
                lists_all &= described is not None
            elif field.tag == "34F":
                lists_all &= not _floor(statement, field)
            elif field.tag in ("90C", "90D"):
                _check_total(statement, field, lists_all)
            else:
                _read_header(statement, field)
        except ValueError as error:
            problems.append(Problem(f"{name}, line {field.row}", f":{field.tag}:", str(error)))
            if len(problems) >= limits.PROBLEMS_SHOWN:
                break
    if problems:
        raise MalformedInput(problems)
    if not statements:
        raise malformed(name, "the message does not begin with a field")
    for statement in statements:
        statement.is_intraday &= statement.opening is None and statement.closing is None
        if not statement.is_intraday and (statement.opening is None or statement.closing is None):
            lacking = "opening balance (:60F:)" if statement.opening is None else "closing balance (:62F:)"
            raise malformed(statement.place, f"the statement has no {lacking}: is it cut short?")
    _mark_training(statements, text, name)
    return statements


def _mark_training(statements: list[BankStatement], text: str, name: str) -> None:
    found = [(row, standing) for row, _, standing in envelopes(text, name)]
    for statement in statements:
        index = bisect_right(found, statement.row, key=itemgetter(0))
        statement.is_training = index > 0 and found[index - 1][1] == "training"


def _floor(statement: BankStatement, field: Field) -> Decimal:
    """Only a report has one. It leaves out the entries below it."""
    match = _FLOOR.fullmatch(field.lines[0].strip())
    if match is None:
        raise ValueError(f"{shown(field.lines[0])} is not an amount such as CNY1200,50")
    statement.is_intraday, statement.currency = True, statement.currency or parse_currency(match["currency"])
    return swift_amount(match["amount"])


def _check_total(statement: BankStatement, field: Field, lists_all: bool) -> None:
    match = _TOTAL.fullmatch(field.lines[0].strip().removesuffix("-}"))
    if match is None:
        raise ValueError(f"{shown(field.lines[0])} is not a total such as 2CNY1200,50")
    amounts = [abs(entry.amount) for entry in statement.entries if (entry.amount > 0) == (field.tag == "90C")]
    if lists_all and sum(amounts) != (total := swift_amount(match["amount"])):
        raise ValueError(f"says {total}, but the entries come to {sum(amounts)}")


def _starts_another(statement: BankStatement, tag: str) -> bool:
    """Some banks leave out field 20 between statements."""
    return statement.closing is not None and tag[:2] in ("25", "60")


def _read_header(statement: BankStatement, field: Field) -> None:
    if field.tag in ("25", "25P"):
        statement.account = field.lines[0].strip() or None
    elif field.tag == "13D":
        statement.date = statement.date or swift_date(field.lines[0].strip()[:6])
    elif field.tag.startswith("60"):
        if statement.opening is not None:
            raise ValueError("the statement before this opening balance has no closing balance (:62F:)")
        statement.opening_date, statement.opening = _balance(statement, field)
        statement.continues = field.tag == "60M"
    elif field.tag.startswith("62"):
        if statement.closing is not None:
            raise ValueError("the statement has two closing balances")
        statement.date, statement.closing = _balance(statement, field)
        statement.is_continued = field.tag == "62M"


def _balance(statement: BankStatement, field: Field) -> tuple[date, Decimal]:
    match = _BALANCE.fullmatch(field.lines[0].strip().removesuffix("-}"))
    if match is None:
        raise ValueError(f"{shown(field.lines[0])} is not a balance such as C260302CNY1200,50")
    if match["currency"]:
        currency = parse_currency(match["currency"])
        if statement.currency not in (None, currency):
            raise ValueError(f"the balance is in {currency}, but the statement is in {statement.currency}")
        statement.currency = currency
    amount = swift_amount(match["amount"])
    return swift_date(match["date"]), _signed(amount, match["mark"].upper() == "C")


def _signed(amount: Decimal, is_credit: bool) -> Decimal:
    return amount if is_credit or not amount else amount.copy_negate()


def _entry(field: Field) -> BankEntry | None:
    """None for one that is only expected."""
    match = _ENTRY.fullmatch(field.lines[0].strip())
    if match is None:
        raise ValueError(f"{shown(field.lines[0])} is not an entry such as 2603020302D100,00NTRFREF1")
    day, booked = swift_date(match["value"]), (match["booked"] or "").strip(" 0") and match["booked"]
    if (way := tables()["entry_mark"][match["mark"].upper()]) == "unbooked":
        return None
    amount = _signed(swift_amount(match["amount"]), way == "in")
    rest = match["rest"]
    # A four-letter type code leads, though some banks leave it out.
    references = rest if rest.startswith(("NONREF", "//")) else rest[4:]
    # The owner's reference has 16 places. Some banks pad it, and write a name after it.
    owners, _, banks = (re.split(r"\s{2,}", part.strip())[0] for part in references.partition("//"))
    ref, *others = real_references((owners, banks)) or (None,)
    text = " ".join(" ".join(field.lines[1:]).split()) or None
    return BankEntry(_nearest(booked, day) if booked else day, amount, ref, text, bool(booked), real_references(others))


def _nearest(month_and_day: str, value_date: date) -> date:
    """The booking date has no year, and may lie across New Year from the value date."""
    candidates = []
    for year in range(value_date.year - 1, value_date.year + 2):
        with suppress(ValueError):
            candidates.append(calendar_day(year, int(month_and_day[:2]), int(month_and_day[2:])))
    if not candidates:
        raise ValueError(f"{month_and_day} is not a booking date written MMDD")
    return min(candidates, key=lambda day: abs(day - value_date))
