"""The valid files that the fuzzer starts from, by name. A new reader adds one here, or to `messages.VALID`."""

from pathlib import Path

import ledger
from tests.formats import files, messages
from tests.formats.tables import sheets
from tests.formats.tables.kinds import TABLES

_DRESSED = sheets.Sheet(
    [
        ["交易日期", "发生额(元)", "", "余额", "摘要"],
        ["", "借方", "贷方", "", ""],
        ["2026-03-02", "", sheets.Shown(85000, '0\\.0,"万"', "8.5万"), 86000.25, "申购款"],
        ["", sheets.Shown(1200.5, "#,##0.00", "1,200.50"), "", 84799.75, "审计费"],
    ],
    merges=[(1, 1, 2, 1), (1, 2, 1, 3), (3, 1, 4, 1)],
    hidden_rows=[4],
)

SEEDS = {
    "mt940": files.MT940,
    "mt103": files.MT103 + files.MT202,
    "mt535": files.mt535("1/ONLY", ("/CN/019547", "FAMT/10,"), ("/CN/1", "AMOR/1,")),
    "mt54x": files.settlement(541, "T1") + files.mt548("S", "MTCH//MACH") + files.settlement(545, "C", link="RELA//T1", qualifier="ESTT"),
    "camt.053": files.CAMT053,
    "pain.001": files.PAIN001,
    "semt.002": files.SEMT002,
    "sese.025": files.SESE025,
    "debits and credits": "账号：1,期初余额,1000.00\n" + files.delimited(files.STATEMENT_ROWS),
    "rows with no ids": files.delimited(files.INSTRUCTION_ROWS),
    **{f"table of {kind}": text for kind, text in TABLES.items()},
    "jsonl": '{"type": "cash.credit", "id": "C", "account": "custody", "amount": "1234.50"}\n',
    "html": sheets.as_html(_DRESSED).decode("gb18030"),
    "xml spreadsheet": sheets.as_xml(_DRESSED).decode(),
    "xlsx": files.xlsx(files.INSTRUCTION_ROWS),
    "xls": files.xls(files.STATEMENT_ROWS),
    "xlsx with formats": sheets.as_xlsx(_DRESSED),
    "ods": sheets.as_ods(_DRESSED),
    "terms.toml": (Path(ledger.__file__).parent / "profiles" / "money-market.toml").read_text("utf-8"),
    "mapping.toml": 'kind = "statement"\ndecimal = "."\nnewest_first = false\nencoding = "utf-8"\n[columns]\ndate = "交易日期"\n[choices.direction]\n1 = "in"\n[values]\nclosing = 229.00\n',
    **{f"full {name}": text for name, text in messages.VALID.items()},
}  # fmt: skip
