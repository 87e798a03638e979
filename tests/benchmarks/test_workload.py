"""The benchmarks are to time ordinary work, not refusals, holds and objections."""

from collections import Counter
from itertools import islice

from tests.benchmarks.workload import PROFILES, year


def test_the_made_up_year_is_honest_business_but_for_a_few_forged_and_late_instructions(ledger):
    commands = list(islice(year(50_000, len(PROFILES)), 2000))
    results = ledger.post(commands)
    assert {result.outcome for result in results} == {"recorded"}
    words = Counter(word for result in results for word in (*result.reasons, *result.flags))
    assert set(words) == {"seal_mismatch", "late"}
    assert words.total() < len(commands) / 50
    assert "redemption" in {command.get("kind") for command in commands}
