"""Reports of NAV and income, and the fees that accrue on them."""

from datetime import date
from decimal import Decimal

from tests.simulation.model.book import DAY, ZERO, Book, Decision, Unpredictable, added, half_up, refuse_if, rule

VERDICTS = ["agreed", "unreviewed", "error", "report", "announce"]


def standing(entries, key):
    """For each key, the report that is dated last."""
    return {key(entry.command): entry.command for entry in sorted(entries, key=lambda entry: (entry.at, entry.seq))}


def _verdict(manager, custodian):
    if None in (manager, custodian):
        return "unreviewed"
    gap = abs(manager - custodian) / custodian * 100
    return "announce" if gap >= Decimal("0.5") else "report" if gap >= Decimal("0.25") else "error" if gap else "agreed"


def review(reports, day):
    """By class: the manager's figure, the custodian's, and the verdict."""
    figures = {
        (line["class"], source): half_up(line.per_unit or line.net_assets / line.units, 4)
        for source, report in standing([e for e in reports if e.command.date == day], lambda c: c.source).items()
        for line in report.classes
    }
    both = {name: (figures.get((name, "manager")), figures.get((name, "custodian"))) for name, _ in sorted(figures)}
    return {name: (*pair, _verdict(*pair)) for name, pair in both.items()}


def is_computed(book, day):
    """Whether the ledger valued the fund itself that day, which is taken on trust."""
    return any(entry.command.date == day for entry in book.standing("nav.compute"))


@rule("nav.report")
def report_nav(case, c):
    refuse_if(any(line.net_assets < 0 or line.units <= 0 for line in c.classes), "invalid_amount")
    if is_computed(case.book, c.date):
        raise Unpredictable
    this = case.book.entries[-1]._replace(seq=len(case.book.entries) + 1, at=case.at, command=c)
    verdicts = [verdict for *_, verdict in review([*case.book.standing("nav.report"), this], c.date).values()]
    return Decision(max(verdicts, key=VERDICTS.index))


@rule("income.report")
def report_income(case, c):
    refuse_if(c.units < 0 or abs(c.net_income) >= c.units, "invalid_amount")
    return Decision("reported")


def days_of(month):
    first = date.fromisoformat(f"{month}-01")
    return [day for count in range(31) if (day := first + count * DAY).month == first.month]


def rates(terms):
    fees = terms["fees"]
    by_class = {("sales_service", name): rate for name, rate in fees["sales_service_percent"].items()}
    return {("management", None): fees["management_percent"], ("custody", None): fees["custody_percent"], **by_class}


def accrued(book, month, now):
    """By fee and class, what has accrued in a month up to a moment's day."""
    charter = Book(book.zone, book.of("fund.open", "terms.amend"))
    reports = standing(
        [entry for entry in book.standing("nav.report") if entry.command.source == "manager"], lambda c: c.date
    )
    daily = []
    for day in days_of(month):
        before = [reported for reported in reports if reported < day]
        if before and day <= book.day(now):
            for (fee, name), rate in rates(charter.terms(book.moment(day))).items():
                lines = [line for line in reports[max(before)].classes if name in (None, line["class"])]
                base = sum((line.net_assets for line in lines), ZERO)
                daily.append(((fee, name), half_up(base * rate / 100 / 365, 2)))
    return added(daily)
