"""A seeded month of 30 funds against the made-up bank. Each day takes one import, one run and one close."""

from collections import Counter
from datetime import date, timedelta
from decimal import Decimal
from itertools import count, pairwise
from random import Random

from tests.bank import Bank, payments
from tests.desks import number_of, open_funds, payment, sheet, write, zipped

# March 2026 has no holiday, and 1 April brings its last statements.
DAYS = [day for day in (date(2026, 3, 2) + timedelta(n) for n in range(31)) if day.weekday() < 5]
# The bank has caught up by the last day.
BUSY = DAYS[:-5]
OPENING = "1000000.00"


def figure(amount):
    return f'<Amt Ccy="CNY">{abs(amount):.2f}</Amt><CdtDbtInd>{"DBIT" if amount < 0 else "CRDT"}</CdtDbtInd>'


def entry(line):
    def detail(ref, amount=None):
        return f"<TxDtls><Refs><EndToEndId>{ref}</EndToEndId></Refs>{'' if amount is None else figure(amount)}</TxDtls>"

    parts = [detail(each["ref"], each["amount"]) for each in line.get("parts", ())]
    details = "".join(parts or map(detail, line.get("refs") or filter(None, [line["ref"]])))
    own = f"<AcctSvcrRef>{line['ref']}</AcctSvcrRef>" if parts or "refs" in line else ""
    day = f"<BookgDt><Dt>{line['date']}</Dt></BookgDt>"
    return f"<Ntry>{figure(line['amount'])}<Sts><Cd>BOOK</Cd></Sts>{day}{own}<NtryDtls>{details}</NtryDtls></Ntry>"


def camt053(statements):
    """One file for all accounts."""

    def statement(number, told):
        balances = "".join(
            f"<Bal><Tp><CdOrPrtry><Cd>{code}</Cd></CdOrPrtry></Tp>{figure(amount)}<Dt><Dt>{told['date']}</Dt></Dt></Bal>"
            for code, amount in (("OPBD", told["opening"]), ("CLBD", told["closing"]))
        )
        account = f"<Acct><Id><Othr><Id>{number}</Id></Othr></Id><Ccy>CNY</Ccy></Acct>"
        return f"<Stmt><Id>{number}</Id>{account}{balances}{''.join(map(entry, told['entries']))}</Stmt>"

    body = "".join(statement(*each) for each in statements.items())
    space = "urn:iso:std:iso:20022:tech:xsd:camt.053.001.08"
    return f'<Document xmlns="{space}"><BkToCstmrStmt>{body}</BkToCstmrStmt></Document>'.encode()


def mt910(fund, paid):
    amount = f"{paid.amount:.2f}".replace(".", ",")
    fields = (
        f":20:{paid.ref}\n:21:{paid.ref}\n:25:{number_of(fund)}\n:32A:{paid.day:%y%m%d}CNY{amount}\n:52A:EXMPCNSH\n"
    )
    return f"{{1:F01CUSTCNSHAXXX0000000000}}{{2:I910CUSTCNSHXXXXN}}{{4:\n{fields}-}}\n".encode()


def mornings_files(made, statements):
    """The day's orders and credits, and the statements of the day before."""
    flat = [(fund, paid) for fund, own in made.items() for paid in own]
    orders = [
        payment(fund, paid.ref, number_of(fund), -paid.amount, paid.day) for fund, paid in flat if paid.amount < 0
    ]
    credits = b"".join(mt910(fund, paid) for fund, paid in flat if paid.amount > 0)
    files = {"bank/credits.fin": credits, "bank/statements.xml": statements and camt053(statements)}
    files["manager.zip"] = orders and zipped({"指令.csv": sheet(*orders)})
    return {name: data for name, data in files.items() if data}


def open_lines(books):
    return [row for row in books.view("breaks", open=True) if row["kind"] != "balance_differs"]


def test_only_true_errors_are_left_and_every_other_day_closes(ledger, custody, tmp_path):
    rng, funds = Random(15), {books.fund: books for books in open_funds(ledger, 30, cash=OPENING)}
    # Funds use the same references and amounts, so a row that went astray would pair with a stranger's.
    numbers = {fund: count(1) for fund in funds}
    banks = {fund: Bank(rng, OPENING, errors=0.06 if n % 3 == 0 else 0) for n, fund in enumerate(funds)}
    seen = Counter()
    for before, day in pairwise([None, *DAYS]):
        statements = {number_of(fund): bank.statement(before) for fund, bank in banks.items()} if before else {}
        made = {fund: payments(rng, day, rng.randint(0, 4) * (day in BUSY), numbers[fund]) for fund in funds}
        write(tmp_path / str(day), mornings_files(made, statements))

        imported = custody(f"import {day} --at {day}T09:00 --json")
        assert (imported.status, imported.json["unplaced"]) == (0, [])
        assert imported.json["recorded"] == len(statements) + sum(map(len, made.values()))
        assert {step["status"] for step in custody(f"run --at {day}T10:00 --json").json} <= {"executed"}
        closings = custody(f"close --date {before} --catch-up --at {day}T11:00 --json").json if before else []

        closed = {row["fund"] for row in closings if (row["date"], row["status"]) == (str(before), "closed")}
        for fund, bank in banks.items() if before else ():
            lines = open_lines(funds[fund])
            arrived = [row for row in lines if bank.booked_by.get(row["ref"], before) <= before]
            sides = ((row["kind"], *(row[x] and Decimal(row[x]) for x in ("ledger", "external"))) for row in arrived)
            assert Counter(sides) == bank.true_errors(before), (fund, before)
            assert (fund in closed) == (not bank.true_errors(before) and not bank.is_in_transit(before)), (fund, before)
            seen["late"] += len(lines) - len(arrived)
        for fund, bank in banks.items():
            bank.take(made[fund])

    erring = {fund for fund, bank in banks.items() if bank.true_errors(DAYS[-1])}
    for fund in funds.keys() - erring:
        assert funds[fund].pick("days", "date status") == [(str(day), "closed") for day in DAYS[:-1]]
    desk = custody(f"desk --date {DAYS[-2]} --json").json
    assert (
        {row["fund"] for row in desk if row["open_breaks"]}
        == {row["fund"] for row in desk if not row["closed"]}
        == erring
    )
    booked = [(fund, line) for fund, bank in banks.items() for lines in bank.entries.values() for line in lines]
    seen["batched"] = sum("parts" in line or "refs" in line for _, line in booked)
    seen["split"] = sum(n > 1 for n in Counter((fund, line["ref"]) for fund, line in booked if line["ref"]).values())
    assert min(seen.values()) > 50 and len(erring) >= 5
