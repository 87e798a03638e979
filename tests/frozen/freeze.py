"""Freezes the story as a journal of the current format: `python -m tests.frozen.freeze`.

It may be run again until the format is released. Then raise `RELEASED`: those files must never change.
"""

import json
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from freezegun import freeze_time

from ledger import Ledger
from ledger.journal.store import FORMAT_VERSION
from projections.view import NAMES, View
from tests.books import view
from tests.frozen.story import tell

HERE = Path(__file__).parent
RELEASED = 1
POINTS = ({"as_of": "2026-03-02T10:30"}, {"as_of": "2026-03-31"})
# What the story gives a view for each argument that it requires, by the argument's name.
ARGUMENTS = {"fund": "F", "account": "custody"}
OPTIONS = {"diff": {"from_seq": 20}, "accruals": {"month": "2026-02"}}


def thaw(path, version):
    """The database as that format's release left it."""
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript((HERE / f"format-{version}.sql").read_text("utf-8"))
        connection.execute("PRAGMA journal_mode = WAL")
    return path


def arguments_of(name):
    required = [option.name for option in View(name).options() if option.required]
    if lacking := set(required) - ARGUMENTS.keys():
        sys.exit(f"the view {name} requires {', '.join(sorted(lacking))}: give the story's in ARGUMENTS")
    return [ARGUMENTS[each] for each in required]


def questions():
    for name in NAMES:
        for point in POINTS[-1:] if name in ("audit", "terms", "calendar") else POINTS:
            yield {"view": name, "arguments": arguments_of(name), "options": point | OPTIONS.get(name, {})}


def freeze():
    if FORMAT_VERSION <= RELEASED:
        sys.exit(f"format {FORMAT_VERSION} is released, so its files stay as they are: raise FORMAT_VERSION")
    with tempfile.TemporaryDirectory() as folder, freeze_time("2026-04-01T01:00Z"):
        with Ledger.open(f"{folder}/story.db") as ledger:
            tell(ledger)
            answers = [{**q, "rows": view(ledger, q["view"], *q["arguments"], **q["options"])} for q in questions()]
        with closing(sqlite3.connect(f"{folder}/story.db")) as connection:
            dump = "\n".join(connection.iterdump())
    (HERE / f"format-{FORMAT_VERSION}.sql").write_text(f"{dump}\n", "utf-8")
    lines = (json.dumps(answer, ensure_ascii=False) + "\n" for answer in answers)
    (HERE / f"format-{FORMAT_VERSION}.views.jsonl").write_text("".join(lines), "utf-8")


if __name__ == "__main__":
    freeze()
