"""Plays seed after seed, against the model and in the careless office, until the time is up, or one fails."""

import argparse
import secrets
import sys
import time
import traceback
from collections import Counter
from itertools import count, islice

from tests.simulation.business.truths import play
from tests.simulation.world import simulate


def main(arguments=None):
    parser = argparse.ArgumentParser(prog="python -m tests.simulation", description=__doc__)
    parser.add_argument("--seed", type=int, default=secrets.randbelow(10**9), help="the first seed; default: any")
    parser.add_argument("--seeds", type=int, help="stop after so many seeds")
    parser.add_argument("--steps", type=int, default=300, help="the model's steps a seed, or 0; default: %(default)s")
    parser.add_argument("--minutes", type=float, default=10, help="start no seed after this; default: %(default)s")
    options = parser.parse_args(arguments)
    totals, deadline = Counter(), time.monotonic() + 60 * options.minutes
    for seed in islice(count(options.seed), options.seeds):
        print(f"seed {seed}", flush=True)
        try:
            totals += simulate(seed, options.steps).counts if options.steps else Counter()
            totals += play(seed) + Counter(seeds=1)
        except Exception:
            traceback.print_exc()
            return 1
        if time.monotonic() >= deadline:
            break
    for name in sorted(name for name in totals if isinstance(name, str)):
        print(f"{totals[name]:>10,} {name}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
