"""The short run of the careless office. `python -m tests.simulation` is the long one."""

from collections import Counter

import pytest

from tests.simulation.business.faults import BREAKS, FAULTS
from tests.simulation.business.truths import TRUTHS, Untrue, play
from tests.simulation.faults import planted

SEEDS = range(4)
MOVES = ("instruction.execute", "trade.settle", "repo.open", "repo.close", "deposit.place", "deposit.mature", "clearing.settle")  # fmt: skip
WORDS = (
    "possible_duplicate", "over_obligation", "payee_not_designated", "fee_already_paid", "already_booked",
    "ambiguous_match", "unreviewed", "same_person",
)  # fmt: skip


def test_the_truths_hold_whatever_careless_people_key():
    counts = sum(map(play, SEEDS), Counter())
    wanted = [*((type, "moved") for type in MOVES), *(("word", word) for word in WORDS), "tables sent"]
    wanted += [(type, "recorded") for type in ("fee.agree", "order.waive", "order.reject", "entry.reverse")]
    assert [name for name in wanted if not counts[name]] == []


@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_breaks_its_truth(fault):
    with planted(fault, FAULTS), pytest.raises(Untrue, match=BREAKS[fault]):
        for seed in SEEDS:
            play(seed, [BREAKS[fault]])


def test_each_truth_has_a_fault_that_breaks_it():
    assert set(BREAKS.values()) == set(TRUTHS)
