"""The answers that a frozen journal must give: those of its release, but for the ones that were wrong.

`format-N.corrections.toml`, beside the fixture, lists those:

    [[correction]]
    view = "forecast"
    as_of = "2026-03-31"    # Left out, it is every question of that view.
    reason = "An expected receipt was left out."
    row = 0                 # Counted from 0 in the frozen answer.
    was = { inflow = "0.00" }
    right = { inflow = "5.00" }

`was` has the frozen values of the fields in `right`. With no `right` the row goes. With no `was`, `right` is a row
that was missing, and comes before that one. TOML has no null, so write "null".
"""

import json
import tomllib

from tests.books import view
from tests.frozen.freeze import HERE


def _fields(given):
    return {name: None if value == "null" else value for name, value in given.items()}


def corrected(answers, corrections):
    for correction in sorted(corrections, key=lambda each: (each["row"], "was" in each), reverse=True):
        assert correction["reason"].strip(), correction
        at, was, right = correction["row"], *(_fields(correction.get(part, {})) for part in ("was", "right"))
        meant = [
            answer["rows"]
            for answer in answers
            if answer["view"] == correction["view"] and correction.get("as_of") in (None, answer["options"]["as_of"])
        ]
        assert meant and was != right, f"this corrects nothing: {correction}"
        for rows in meant:
            if was:
                assert was.items() <= rows[at].items() and right.keys() <= was.keys(), f"not so frozen: {correction}"
                rows[at : at + 1] = [rows[at] | right] if right else []
            else:
                rows.insert(at, right)
    return answers


def check_answers(ledger, version):
    frozen = [json.loads(line) for line in (HERE / f"format-{version}.views.jsonl").read_text("utf-8").splitlines()]
    listed = HERE / f"format-{version}.corrections.toml"
    corrections = tomllib.loads(listed.read_text("utf-8"))["correction"] if listed.exists() else []
    for answer in corrected(frozen, corrections):
        rows = view(ledger, answer["view"], *answer["arguments"], **answer["options"])
        assert len(rows) == len(answer["rows"]), (answer["view"], answer["options"], rows)
        # A later release may add fields, but not take one away.
        for number, (row, old) in enumerate(zip(rows, answer["rows"], strict=True)):
            kept = {name: row[name] for name in old}
            assert kept == old, (
                answer["view"],
                answer["options"],
                number,
                [(n, row[n]) for n in old if row[n] != old[n]],
            )
