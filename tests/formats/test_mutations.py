"""However a valid file is mangled, its reader gives a result or a clear error."""

import random
import re
from contextlib import suppress

import pytest

from ledger import LedgerError
from tests.formats import files

VALID = {
    "mt940": files.MT940,
    "mt103": files.MT103 + files.MT202,
    "mt535": files.mt535("1/ONLY", ("/CN/019547", "FAMT/10,"), ("/CN/1", "AMOR/1,")),
    "mt54x": files.settlement(541, "T1") + files.mt548("S", "MTCH//MACH") + files.settlement(545, "C", link="RELA//T1", qualifier="ESTT"),
    "camt.053": files.CAMT053,
    "pain.001": files.PAIN001,
    "semt.002": files.SEMT002,
    "sese.025": files.SESE025,
    "statement": "账号：1,期初余额,1000.00\n" + files.delimited(files.STATEMENT_ROWS),
    "instructions": files.delimited(files.INSTRUCTION_ROWS),
    "clearing": "日期,方向,代码,数量,金额\n2026-03-02,买,019547,1,5.00\n2026-03-02,卖,019547,1,5.00\n",
    "jsonl": '{"type": "cash.credit", "id": "C", "account": "custody", "amount": "1.00"}\n',
    "xlsx": files.xlsx(files.INSTRUCTION_ROWS),
    "xls": files.xls(files.STATEMENT_ROWS),
}  # fmt: skip
ODD = [
    "",
    " ",
    "0",
    "-",
    ",",
    ".",
    '"',
    "/",
    ":",
    "\n",
    "\x00",
    "9" * 40,
    "1e999",
    "NaN",
    "²",
    "٣",
    "万",
    "<",
    "{",
    "00000000",
    "99999999",
    "(",
    "null",
    "[]",
]


def mutated(rng, data):
    if isinstance(data, bytes) or rng.random() < 0.15:
        data = bytearray(data if isinstance(data, bytes) else data.encode())
        for _ in range(rng.randint(1, 4)):
            data[rng.randrange(len(data))] = rng.randrange(256)
        return bytes(data[: rng.choice((len(data), len(data), rng.randrange(len(data))))])
    parts = re.findall(rng.choice((r"\w+|\W", r".*\n", r"<(?:\w+)[^<>]*>[^<>]*</\w+>|(?s:.)")), data)
    for _ in range(rng.randint(1, 3)):
        index = rng.choices(range(len(parts)), [len(part) + 0.1 for part in parts])[0]
        parts[index] = rng.choice((rng.choice(ODD), rng.choice(parts), parts[index] * 2, ""))
    return "".join(parts).encode()


@pytest.mark.parametrize("name", VALID)
def test_a_mangled_file_gives_a_result_or_a_clear_error(books, read, save, name):
    rng = random.Random(name)
    assert isinstance(read(VALID[name]), dict)
    answers = set()
    for _ in range(15 if name.startswith("xls") else 150):
        data = mutated(rng, VALID[name])
        answers.add(type(read(data)))
        with suppress(LedgerError):
            books.ledger.import_file("F", save(data), dry_run=True)
    assert str in answers
