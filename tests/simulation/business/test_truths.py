"""The short run of the careless office. `python -m tests.simulation` is the long one."""

from collections import Counter

import pytest

from tests.simulation.business.faults import BREAKS, FAULTS
from tests.simulation.business.truths import TRUTHS, Untrue, play
from tests.simulation.faults import planted

SEEDS = range(4)
# To save time, the seed to try first for a fault that the early ones miss.
LIKELIEST = {
    "a_run_goes_by_the_authority_that_an_order_came_with": 3,
    "a_run_spends_a_credit_that_is_in_doubt": 2,
    "the_forecast_counts_a_net_and_its_instruction": 1,
}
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
        for seed in sorted(SEEDS, key=lambda seed: seed != LIKELIEST.get(fault)):
            play(seed, [BREAKS[fault]])


def test_each_truth_has_a_fault_that_breaks_it():
    assert set(BREAKS.values()) == set(TRUTHS)
