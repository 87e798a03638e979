"""The manager's valuation table (估值表): a tree of accounts, with totals below it."""
