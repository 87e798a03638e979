"""The words by which a limit picks out holdings. docs/limits.md explains them."""

from typing import Literal, get_args

SecurityType = Literal[
    "government_bond",
    "local_government_bond",
    "central_bank_bill",
    "policy_bank_bond",
    "agency_bond",
    "financial_bond",
    "corporate_bond",
    "convertible_bond",
    "exchangeable_bond",
    "abs",
    "ncd",
    "stock",
    "depositary_receipt",
    "warrant",
    "equity_fund",
    "mixed_fund",
    "bond_fund",
    "money_fund",
    "fund_of_funds",
    "qdii_fund",
    "reit",
    "derivative",
    "commodity",
    "real_estate",
    "other",
]
Market = Literal["interbank", "exchange", "overseas"]
Rating = Literal[
    "AAA", "AA+", "AA", "AA-", "A+", "A", "A-", "BBB+", "BBB", "BBB-", "BB+", "BB", "BB-", "B+", "B", "B-",
    "CCC", "CC", "C", "D", "unrated",
]  # fmt: skip
FundTrait = Literal["open_ended", "periodic_open", "money_market", "fund_of_funds", "index"]

TYPES: tuple[str, ...] = get_args(SecurityType)
# From the best down.
RATINGS: tuple[str, ...] = get_args(Rating)

_BONDS = {name for name in TYPES if name.endswith(("_bond", "_bill"))}
_STATE = {"government_bond", "central_bank_bill", "policy_bank_bond"}
_SHARES = {"stock", "depositary_receipt"}
GROUPS = {
    "bond": _BONDS,
    "debt": _BONDS | {"abs", "ncd"},
    "state": _STATE,
    "government": {"government_bond", "local_government_bond"},
    "share": _SHARES,
    "fund": {name for name in TYPES if "fund" in name} | {"reit"},
    "company_security": (_BONDS - _STATE - {"local_government_bond"}) | _SHARES | {"ncd", "warrant"},
}

# What the ledger knows of a holding without being told.
OWN_LABELS = frozenset(
    {"security", "cash", "reserve", "deposit", "callable", "repo", "reverse_repo", "advance", "settlement"}
)
MARKETS = frozenset(get_args(Market))
SECURITY_TRAITS = frozenset(
    {
        "restricted",
        "consented",
        "underwritten_by_related",
        "deposit_rate_floater",
        "equity_heavy",
        "hk_connect",
        "hk_recognised",
        "hk_small_mid_china",
        "outside_mou",
        "otc",
    }
)
ISSUER_TRAITS = frozenset({"bank", "custodian_bank", "eligible", "private_product", "public_body"})
KNOWN = frozenset({*TYPES, *GROUPS, *OWN_LABELS, *MARKETS, *SECURITY_TRAITS, *ISSUER_TRAITS, "related"})

LABELS_OF_TYPE = {name: frozenset({name, *(g for g, members in GROUPS.items() if name in members)}) for name in TYPES}
