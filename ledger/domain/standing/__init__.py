"""The fund, its accounts, authorizations, lists and payees. It may touch `kernel` and below."""
