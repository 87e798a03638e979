"""Every code that a decision can give, in plain words."""

REFUSALS = {
    "unknown_fund": "no fund of this name has been opened",
    "id_reused": "this id was already used for a different command",
    "in_the_future": "it is dated more than five minutes ahead of the clock",
    "already_exists": "this fund or account is already open",
    "unknown_subject": "nothing of the right kind has this id",
    "wrong_status": "its subject's status does not allow this step",
    "out_of_order": "it is dated before its subject's last step",
    "before_value_date": "it is dated before the value or settle date",
    "invalid_quantity": "the quantity is not above zero, or is more than is left",
    "wrong_method": "a DVP or free trade settles with trade.settle, any other with trade.leg",
    "wrong_leg": "the trade's method has the other leg move next",
    "settle_date_required": "the terms set no lag, so the settle date must be given",
    "wrong_account_kind": "such money may not move to or from an account of this kind",
    "not_in_terms": "the fund's terms do not provide for this",
    "no_rollover": "the terms forbid extending a repo",
    "no_payee": "the manager has not said where this fee is paid: see fee.payee",
    "cannot_value": "a price or another fact that the valuation needs is missing",
    "same_person": "the terms set four eyes, so whoever entered it may not take this step",
    "account_closed": "the account has been closed",
    "account_in_use": "the account holds money, or something is still to move through it",
    "no_such_objection": "none of these objections stands",
    "accounts_differ": "lines can be paired only within one cash account",
    "already_entered": "the ledger has an entry for this money already: reconcile the statement again",
    "already_sent": "the order has already gone out to the bank or the depository",
    "does_not_fit": "the message cannot carry this order as it is",
    "time_zone_fixed": "a fund's time zone cannot be amended",
}

AUTHORITY = {
    "no_authorization": "no authorization notice was in force",
    "seal_mismatch": "the seal is missing or is not the one on the notice",
    "unknown_signer": "a signer is not on the notice",
    "too_few_signatures": "fewer people signed than the notice requires",
    "kind_not_permitted": "a signer may not sign this kind of payment",
    "over_limit": "the amount is over a signer's limit",
    "too_few_signers": "the notice names fewer signers than the terms, or the notice itself, require",
}

SCREENING = {
    "missing_element": "a required element is missing",
    "invalid_amount": "the amount is not above zero, or is finer than its currency",
    "words_mismatch": "the amount in words differs from the figures or cannot be read",
    "unknown_account": "the fund has no such account",
    "same_account": "it pays an account to itself",
    "transfer_to_payee": "a transfer goes to another account of the fund, and not to a payee",
    "currency_mismatch": "the currencies do not fit the accounts",
    "value_date_passed": "the value or settle date had already passed",
    "not_a_working_day": "the day is not a working day",
    "unlisted_counterparty": "the counterparty, or this method with it, is not on the list",
    "unlisted_bank": "the bank is not on the approved list",
    "invalid_term": "it does not end after it starts",
    "term_too_long": "the repo's term is longer than the terms allow",
}

OVERSIGHT = {
    "fee_mismatch": "the amount is not what accrued for that fee and month, or the month has not ended",
    "fee_already_paid": "another instruction for the same fee and month is open or executed",
    "limit_breached": "it causes or deepens a breach of an investment limit",
    "no_nav": "no NAV is recorded for this class on the base date",
    "below_par": "it would leave the NAV per unit below par",
    "over_distributable": "it is more than the lower of undistributed and realised profit",
    "below_least_share": "it is a smaller share of distributable profit than the terms ask",
    "too_many_distributions": "the year already has as many distributions as the terms allow",
    "paid_too_late": "the pay date is further from the base date than the terms allow",
    "no_approved_plan": "the dividend's plan is not approved",
    "distribution_mismatch": "it is more than its plan has left to pay, or is dated before the plan goes ex",
}

OBJECTIONS = {
    "authority_lapsed": "by all that is now known, the notice in force when it was signed does not allow it",
    "revocation_unconfirmed": "a notice that would have rejected it had come, and the custodian had not confirmed it",
    "possible_duplicate": "it may be the same as another order or entry",
    "over_obligation": "with the orders before it, it pays more than the net payable, fee or plan",
    "payee_not_designated": "the account is not one that the manager has named for such payments",
    "off_market": "its price or rate is far from the latest on record, or a loan is to repay less than it lent",
    "disputed_basis": "the fee rests on a NAV whose error must be reported or announced",
    "confirmation_differs": "the depository has confirmed it with other figures",
    "cancel_pending": "it has been cancelled or rejected outside the ledger, or its cancellation has been asked for",
}

SETTLEMENT = {
    "insufficient_funds": "the account does not cover it, then or at some later moment",
    "lack_of_cash": "the account does not cover the cash leg",
    "lack_of_securities": "the free holding does not cover the delivery",
    "awaiting_funding": "it waits for the cash that exchange clearing needs, which comes first",
    "awaiting_review": "it rests on an entry that is in doubt, or that a second person has yet to review",
    "not_yet_sent": "its account sends trades in files, and the depository has not been sent this one",
    "market_closed": "the fund has recorded this day as closed",
    "security_differs": "the two sides name different securities",
    "side_differs": "the confirmation is for the other side of a trade",
    "currency_differs": "the confirmation is in another currency",
    "quantity_differs": "the two sides have different quantities",
    "amount_differs": "the two sides have different amounts",
    "settle_date_differs": "the two sides have different settle dates",
}

BREAKS = {
    "missing_in_ledger": "it is on the statement but not in the ledger",
    "missing_in_statement": "it is in the ledger but not on the statement",
    "price_differs": "the manager's table has another price",
    "value_differs": "the manager's table has another value",
    "not_valued": "the ledger lacks a price or another fact, so it cannot compare this",
    "net_assets_differs": "the manager's table has other net assets",
    "per_unit_differs": "the manager's table has another NAV per unit",
    "balance_differs": "the closing balance is not the ledger's",
}

CLOSING = {
    "unsettled_items": "something that was due by this day is still open",
    "unreviewed_entries": "an entry of this day or before awaits review, and the terms let no day close over one",
    "open_breaks": "a break of this day or before is still open",
    "cash_not_reconciled": "an account has no statement for the day that adds up, or has changed since",
    "holdings_not_reconciled": "the holdings have no statement for the day, or have changed since",
    "trades_not_reconciled": "the day's trades were not compared with the manager's, or have changed since",
}

FLAGS = {
    "late": "it came after the cut-off or its own deadline, or with less than the agreed lead",
    "unreviewed": "the terms set four eyes, so a second person is to review it",
    "ambiguous_match": "the credit fits more than one thing that is awaited, so it is tied to none",
    "already_booked": "a step of an order had booked this money, so it is not booked again",
    "no_list": "the terms ask for a list of counterparties or banks, and there is none",
    "original_missing": "the paper original of the first notice was due, and had not come",
    "netting_differs": "the amount is not what the registrar's netting lacks for its day",
    "not_callable": "the deposit's contract does not provide for early withdrawal",
    "still_replaces": "the revoked notice still ends the one before it on its date, so a new one is needed",
    "overdrawn": "it leaves the account below zero",
    "oversold": "it leaves the free holding below zero",
    "before_account_opened": "it is dated before the account was opened",
    "does_not_add_up": "the statement's own lines do not give its closing balance or its net assets",
    "short_warning": "the change of notice takes effect sooner than the agreed warning",
    "interest_differs": "the bank paid other interest than was agreed",
    "original_late": "the paper original came after it was due",
    "unmatched_receipt": "nothing is expected on this account under that name; the money is recorded",
    "retained_fees_ignored": "the terms do not take retained fees off the payable",
    "restatement": "it changes a day that has been closed",
    "closed_with_exceptions": "the day was closed although something stood in the way",
    "limits_not_checked": "an investment limit could not be checked, for want of some fact",
    "stale_price": "a price or rate is older than the terms allow, or a bond is held although it is being repaid",
    "unlikely_date": "the NAV is for a day that had not come, or long before the fund was opened",
    "unlikely_class": "a class is named almost, but not quite, like one that bears a sales service fee",
    "instructed_ahead": "a dividend that was instructed before there was a plan counts against this one",
    "after_pay_date": "the dividend is dated after its plan's pay date",
    "invalid_iban": "an account number has the form of an IBAN, but its check digits or its length are wrong",
    "invalid_isin": "a security's code has the form of an ISIN, but its check digit is wrong",
    "invalid_bic": "a bank or a counterparty is given as a BIC, but no BIC has that country or that length",
    "calendar_provisional": "it relies on a year whose holidays are not yet published",
}

GROUPS = {
    "Refusals": REFUSALS,
    "Authority": AUTHORITY,
    "Screening": SCREENING,
    "Objections": OBJECTIONS,
    "Fees, limits and distributions": OVERSIGHT,
    "Matching and settlement": SETTLEMENT,
    "Breaks": BREAKS,
    "Closing a day": CLOSING,
    "Flags": FLAGS,
}

MEANINGS = {code: words for group in GROUPS.values() for code, words in group.items()}
