"""Several funds, and the files that come for them. All names and figures are made up."""

import zipfile
from decimal import Decimal
from io import BytesIO

from tests.books import OPENED, Books

HEADINGS = "fund,id,account,value_date,payee_name,payee_account,amount,purpose,seal,signers"
AT = {"values": {"at": "2026-03-02T09:00"}}


def number_of(fund):
    return f"1111{int(fund[1:]):04}"


def open_funds(ledger, how_many=3, **more):
    """F1, F2..., each with a custody account that has a number."""
    funds = []
    for fund in (f"F{n}" for n in range(1, how_many + 1)):
        funds.append(books := Books(ledger, **{"terms": {"name": "plain"}, "fund": fund} | more))
        books.do("account.amend", OPENED, id="NUMBER", account="custody", number=number_of(fund), reason="Opened")
    return funds


def payment(fund="", id="", account="", amount="100.00", day="2026-03-02"):
    return f"{fund},{id},{account},{day},Example Payee,000123,{amount},audit,S1,甲"


def sheet(*rows):
    return "\n".join([HEADINGS, *rows, ""]).encode()


def mt940(number, opening="1000.00", *entries, day="260302"):
    """Each entry is an amount and a reference."""

    def figure(amount):
        return f"{'D' if amount < 0 else 'C'}{{}}{abs(amount):.2f}".replace(".", ",")

    start, moves = Decimal(opening), [(Decimal(amount), ref) for amount, ref in entries]
    lines = [f":20:S{day}", f":25:{number}", ":28C:1/1", f":60F:{figure(start).format(day + 'CNY')}"]
    lines += (f":61:{day}{day[2:]}{figure(amount).format('')}NTRF{ref}" for amount, ref in moves)
    lines.append(f":62F:{figure(start + sum(amount for amount, _ in moves)).format(day + 'CNY')}")
    return "\n".join(["{1:F01CUSTCNSHAXXX0000000000}{2:I940CUSTCNSHXXXXN}{4:", *lines, "-}\n"]).encode()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(held := BytesIO(), "w", method) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return held.getvalue()


def write(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return folder


def amounts(funds):
    """Each fund's instructions."""
    return [dict(books.pick("instructions", "id amount")) for books in funds]
