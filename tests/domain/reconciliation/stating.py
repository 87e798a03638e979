"""Statements and breaks, in brief."""

from tests.books import said


def state(books, id, day, closing, *lines, at=None, account="custody", **fields):
    """A statement of a day in March. A line is "AMOUNT REF", with "@DAY" after it if that is another."""
    entries = []
    for line in lines:
        words, _, own_day = line.partition("@") if isinstance(line, str) else ("", "", "")
        brief = dict(zip(("amount", "ref"), words.split(), strict=False))
        entries.append({"date": f"2026-03-{int(own_day or day):02}", **(brief or line)})
    at, date = at or f"03-{day:02}T18:00", f"2026-03-{day:02}"
    return said(books.do("statement.cash", at, id=id, account=account, date=date, closing=closing, entries=entries, **fields))  # fmt: skip


def step(books, name, subject, at="03-10T10:00", **fields):
    return said(books.do(f"break.{name}", at, **{"break": subject}, **fields))


def statuses(books, **options):
    return dict(books.pick("breaks", "id status", **options))


def left(books, **options):
    """The open lines, as their kinds' last words and their figures."""
    rows = books.pick("breaks", "kind ledger external", open=True, **options)
    return [" ".join(filter(None, (kind.split("_")[-1], *sides))) for kind, *sides in rows if kind != "balance_differs"]
