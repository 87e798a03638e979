"""Importing many files at once, each row to its own fund."""
