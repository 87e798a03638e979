"""Timing, and printing a figure beside its peer."""

import gc
import time
from statistics import median


def seconds(work):
    gc.collect()
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def side_by_side(rounds, *measures):
    """The median of each measure. They take turns, so that a busy spell falls on all alike."""
    return [
        median(column) for column in zip(*([measure() for measure in measures] for _ in range(rounds)), strict=True)
    ]


def report(work, ours, peer, ratio, *, at_least=None, at_most=None):
    if at_least is not None:
        verdict = f"target {at_least}x or more: {'met' if ratio >= at_least else 'MISSED'}"
    elif at_most is not None:
        verdict = f"target {at_most}x or less: {'met' if ratio <= at_most else 'MISSED'}"
    else:
        verdict = "no target"
    print(f"{work}\n    {ours}, beside {peer}: {ratio:.2f}x ({verdict})", flush=True)
