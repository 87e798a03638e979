"""Appending to and reading the hash-chained journals, and the indexes that are derived from them."""
