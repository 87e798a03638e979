"""Spoils each seed file in one way after another, until the time is up or a reader fails."""

import argparse
import secrets
import sys
import tempfile
import time
import traceback
from collections import Counter
from itertools import count, islice
from pathlib import Path

from ledger import Ledger
from tests.books import Books
from tests.formats.fuzz.seeds import SEEDS
from tests.formats.fuzz.trial import trial


def main(arguments=None):
    parser = argparse.ArgumentParser(prog="python -m tests.formats.fuzz", description=__doc__)
    parser.add_argument("--seed", type=int, default=secrets.randbelow(10**9), help="the first seed; default: any")
    parser.add_argument("--seeds", type=int, help="stop after so many seeds")
    parser.add_argument(
        "--only", nargs="+", choices=SEEDS, default=list(SEEDS), metavar="NAME", help="of the seed files"
    )
    parser.add_argument("--minutes", type=float, default=10, help="start no seed after this; default: %(default)s")
    options = parser.parse_args(arguments)
    outcomes, failed, deadline = Counter(), set(), time.monotonic() + 60 * options.minutes
    with tempfile.TemporaryDirectory() as scratch, Ledger.open(Path(scratch) / "fuzz.db") as ledger:
        Books(ledger)
        for seed in islice(count(options.seed), options.seeds):
            # A workbook takes a process of its own, and so a hundred times as long.
            names = [name for name in options.only if isinstance(SEEDS[name], str) or (seed - options.seed) % 50 == 0]
            for name in (name for name in names or options.only if name not in failed):
                try:
                    outcomes[trial(name, seed, Path(scratch), ledger)] += 1
                except Exception:
                    traceback.print_exc()
                    failed.add(name)
            if time.monotonic() >= deadline:
                break
    print(f"From seed {options.seed}: {outcomes[True]:,} files read, {outcomes[False]:,} refused, {len(failed)} failed")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
