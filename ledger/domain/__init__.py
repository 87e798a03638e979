"""The rules of custody, as pure code. It touches `ledger.errors` alone: no I/O, no clock, no SQL."""
