"""Bugs to plant in the product, each with the truth that it must break."""

from tests.simulation.business.truths import BLAMELESS, FORECAST, PAID_ONCE, REAL_CASH
from tests.simulation.faults import fault

BREAKS = {}
SETTLEMENT = "ledger.domain.settlement"
FAULTS = {}


def breaks(truth, target):
    def register(broken):
        BREAKS[broken.__name__] = truth
        return fault(target, FAULTS)(broken)

    return register


@breaks(PAID_ONCE, f"{SETTLEMENT}.order.Order.is_live")
def an_order_that_was_paid_has_no_twins(real):
    return property(lambda order: order.is_open)


@breaks(PAID_ONCE, f"{SETTLEMENT}.twins.folded")
def account_numbers_are_compared_as_typed(real, text):
    return text


@breaks(PAID_ONCE, f"{SETTLEMENT}.twins._is_like")
def twins_are_looked_for_only_in_one_kind(real, order, other):
    return order.kind == other.kind and real(order, other)


@breaks(PAID_ONCE, f"{SETTLEMENT}.clearing.ClearingLine.marks")
def a_clearing_notice_settles_as_often_as_it_comes(real, self):
    return set()


@breaks(PAID_ONCE, f"{SETTLEMENT}.objections.redemptions")
def a_redemption_is_not_held_against_its_net(real, fund, order):
    return ()


@breaks(PAID_ONCE, f"{SETTLEMENT}.waiting.WaiveObjections.second_person")
def a_clerk_can_waive_an_objection_to_her_own_order(real):
    return False


def _without(code, real, subject, point):
    return [found for found in real(subject, point) if found.code != code]


@breaks(BLAMELESS, "ledger.workflows.running.objections")
def a_run_goes_by_the_authority_that_an_order_came_with(*arguments):
    return _without("authority_lapsed", *arguments)


@breaks(BLAMELESS, "ledger.workflows.running.objections")
def a_run_overlooks_a_notice_that_awaits_confirmation(*arguments):
    return _without("revocation_unconfirmed", *arguments)


@breaks(REAL_CASH, f"{SETTLEMENT}.obligation.Obligation.is_paid_in")
def a_run_books_a_repayment_because_it_is_due(real):
    return True


@breaks(REAL_CASH, f"{SETTLEMENT}.obligation.Obligation.unconfirmed")
def a_credit_books_again_what_a_step_has_booked(real, self, account):
    return 0


@breaks(REAL_CASH, f"{SETTLEMENT}.review.Review.unsafe")
def a_run_spends_a_credit_that_is_in_doubt(real, self, fund, until_reviewed):
    return {}


@breaks(FORECAST, f"{SETTLEMENT}.agenda.unwaived")
def the_forecast_counts_copies(real, subject, point, checks):
    return []


@breaks(FORECAST, f"{SETTLEMENT}.agenda.redemptions")
def the_forecast_counts_a_net_and_its_instruction(real, fund):
    return ()
