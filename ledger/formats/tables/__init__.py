"""Readers of spreadsheets and delimited text. They may touch the modules of `formats` itself."""
