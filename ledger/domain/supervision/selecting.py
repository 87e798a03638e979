"""Whether a holding fits a limit's selectors. The answer may be that a fact is missing."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta

from ledger.domain.books.facts import Facts
from ledger.domain.books.portfolio import Line
from ledger.domain.kernel.labels import ISSUER_TRAITS, MARKETS, OWN_LABELS, RATINGS
from ledger.domain.kernel.limit_terms import Selector, Span
from ledger.domain.standing.standpoint import Standpoint
from ledger.domain.values.times import DAY, add_months

# Yes, no, or the words for what is missing.
Answer = bool | str


def _any(answers: Iterable[Answer]) -> Answer:
    found: Answer = False
    for answer in answers:
        if answer is True:
            return True
        found = found or answer
    return found


def _not(answer: Answer) -> Answer:
    return answer if isinstance(answer, str) else not answer


def _all(answers: Iterable[Answer]) -> Answer:
    return _not(_any(map(_not, answers)))


class Sieve:
    def __init__(self, point: Standpoint, facts: Facts, day: date) -> None:
        self._point, self._facts, self._day = point, facts, day
        self._ends: dict[tuple[date, Span], date | str] = {}
        self._labelled: dict[tuple[object, ...], bool] = {}

    def end_of(self, span: Span, since: date) -> date | str:
        if (since, span) not in self._ends:
            self._ends[since, span] = self._end_of(span, since)
        return self._ends[since, span]

    def _end_of(self, span: Span, since: date) -> date | str:
        match span.unit:
            case "days":
                return since + timedelta(span.count)
            case "months":
                return add_months(since, span.count)
            case "trading_days":
                return self._point.trading_day(since, span.count)
        coming = [period.first for period in self._facts.of_fund.open_periods or () if period.first > since]
        return min(coming) - DAY if coming else "the fund's next open period"

    def fits(self, line: Line, selectors: Iterable[Selector]) -> Answer:
        found: Answer = False
        for selector in selectors:
            if labelled := self._is_labelled(line, selector):
                fit = _all((labelled, _all(self._tests(line, selector))))
                if fit is True:
                    return True
                found = found or fit
        return found

    def _is_labelled(self, line: Line, selector: Selector) -> Answer:
        """Most holdings are ruled out here, and those of one sort and party all alike."""
        key = (selector.any_of, selector.all_of, selector.none_of, line.labels, line.kind, line.party)
        answer: Answer | None = self._labelled.get(key)
        if answer is None:
            answer = _all(self._label_tests(line, selector))
            # What is missing is named for each holding.
            if isinstance(answer, bool):
                self._labelled[key] = answer
        return answer

    def _label_tests(self, line: Line, selector: Selector) -> Iterator[Answer]:
        if selector.any_of:
            yield _any(self._has(line, label) for label in selector.any_of)
        for label in selector.all_of or ():
            yield self._has(line, label)
        for label in selector.none_of or ():
            yield _not(self._has(line, label))

    def _tests(self, line: Line, selector: Selector) -> Iterator[Answer]:
        if selector.due_within:
            yield _not(self._is_due_after(line, selector.due_within, self._day))
        if selector.due_after:
            yield self._is_due_after(line, selector.due_after, self._day)
        if selector.term_over:
            yield self._is_due_after(line, selector.term_over, line.start) if line.start else f"start_date of {line.id}"
        if selector.age_under:
            of_age = self.end_of(selector.age_under, line.start) if line.start else f"start_date of {line.id}"
            yield of_age if isinstance(of_age, str) else self._day < of_age
        if selector.size_under is not None:
            size = line.facts and line.facts.size
            yield size < selector.size_under if size else f"size of {line.id}"
        if selector.rated_below:
            own = line.facts and line.facts.rating
            # An originator's rating says nothing of the securities that its assets back.
            rating = own or (None if "abs" in line.labels else self._issuer_rating(line))
            yield _is_below(rating, selector.rated_below, line.id)
        if selector.issuer_rated_below:
            yield _is_below(self._issuer_rating(line), selector.issuer_rated_below, line.party or f"{line.id}'s issuer")

    def _is_due_after(self, line: Line, span: Span, since: date) -> Answer:
        end = self.end_of(span, since)
        return end if isinstance(end, str) else line.due > end if line.due else f"maturity_date of {line.id}"

    def _issuer_rating(self, line: Line) -> str | None:
        issuer = self._facts.issuer(line.party) if line.party else None
        return issuer.rating if issuer else None

    def _has(self, line: Line, label: str) -> Answer:
        if label in line.labels:
            return True
        if label == "related" or label in ISSUER_TRAITS:
            return self._party_has(line, label)
        if line.kind != "security" or label in OWN_LABELS:
            return False
        if line.facts is None or line.facts.type is None:
            return f"type of {line.id}"
        return f"market of {line.id}" if label in MARKETS and line.facts.market is None else False

    def _party_has(self, line: Line, label: str) -> Answer:
        related = self._facts.of_fund.related_parties
        if label == "related" and not related:
            return "the list of related parties" if related is None else False
        if line.party is None:
            return line.kind == "security" and f"issuer of {line.id}"
        if label == "related":
            return line.party in (related or ())
        issuer = self._facts.issuer(line.party)
        return label in (issuer.traits or ()) if issuer else f"description of issuer {line.party}"


def _is_below(rating: str | None, floor: str, rated: str) -> Answer:
    return RATINGS.index(rating) > RATINGS.index(floor) if rating else f"rating of {rated}"
