"""However a valid file is mangled, its reader gives a clear error, or amounts that are in the file."""

import pytest

from tests.formats.fuzz import trial as trials
from tests.formats.fuzz.__main__ import main
from tests.formats.fuzz.seeds import SEEDS
from tests.formats.fuzz.trial import read, trial


@pytest.mark.parametrize("name", SEEDS)
def test_a_mangled_file_gives_a_result_or_a_clear_error(books, tmp_path, name):
    seed = SEEDS[name]
    assert read(name, seed if isinstance(seed, bytes) else seed.encode(), tmp_path) is not None
    # A workbook takes a process of its own. The readers of the many tables and messages share most of their code.
    count = 6 if isinstance(seed, bytes) else 30 if name.startswith(("table of", "full")) else 150
    assert False in {trial(name, number, tmp_path, books.ledger) for number in range(count)}


@pytest.mark.parametrize(
    ("reader", "words"),
    [
        (lambda _: {"format": "csv", "commands": [{"amount": "123450"}]}, "is not in the file"),
        (lambda _: [][0], "IndexError"),
        (lambda _: sum(1 for _ in iter(int, 1)), "the reader hangs"),
    ],
)
def test_the_fuzzer_finds_a_reader_that_is_wrong(monkeypatch, capsys, reader, words):
    monkeypatch.setattr(trials, "inspect_file", reader)
    monkeypatch.setattr(trials, "CPU_SECONDS", 0.5)
    assert main(["--only", "mt940", "--seed", "1", "--seeds", "1"])
    assert words in capsys.readouterr().err
