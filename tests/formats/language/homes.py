"""Which file of the catalogue is the home of a source file's messages. The first that fits is taken."""

import re

_HOMES = {
    "desk": r"/desk\b|/inbox|across|bundles|signing_off|/find\.|delivery",
    "terms": r"terms|profiles/",
    "console": r"app/(web|access)/",
    "settlement": r"/(standing|settlement)/|domain/kernel/|running",
    "books": r"/(books|supervision)/|supervising|oversight",
    "reconciliation": r"reconcil",
    "duties": r"/duties/|hypothetical",
    "bank_messages": r"swift|iso20022|holdings_pages",
    "tables": r"/tables/|formats/out/",
    "input": r"formats/|/values/|intake|importing|drafting|errors",
}


def home_of(path):
    return next((home for home, pattern in _HOMES.items() if re.search(pattern, str(path))), "journal") + ".toml"
