"""The programs that people use: the only code that sees both the ledger and its projections."""
