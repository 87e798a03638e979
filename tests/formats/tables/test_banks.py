"""Made-up statements with the headings and labels that the large Chinese banks' exports have."""

import pytest

from tests.formats.tables.sheets import Sheet, as_csv, as_html, rows_of

# Day, time, amount and balance.
ENTRIES = [("2026-03-02", "09:10:00", 50000, 150000), ("2026-03-03", "10:20:00", -1200, 148800), ("2026-03-04", "15:00:00", -300.5, 148499.5)]  # fmt: skip
# What is above the rows, one row, and what is below them.
BANKS = {
    "ICBC": ("[HISTORYDETAIL]\n凭证号,本方账号,对方账号,交易时间,借/贷,借方发生额,贷方发生额,对方行号,摘要,用途,对方单位名称,余额", "0,11110001,999,{day} {time},{way},{out},{in},1,转账,,示例公司,{balance}", ""),
    "ICBC, by transfers": ("[HISTORYDETAIL]\n凭证号,交易时间,对方单位,对方账号,转入金额,转出金额,余额,用途,摘要,附言", "0,{day} {time},示例公司,999,{in},{out},{balance},,转账,", ""),
    "ICBC, by booking": ("账号: 11110001\n交易日期,摘要,钞/汇,交易金额(收入),交易金额(支出),交易币种,记账金额(收入),记账金额(支出),记账币种,余额", "{day},转账,钞,-,-,-,{in},{out},人民币,{balance}", "人民币合计,,,,,,50000.00,1500.50"),
    "CCB": ("账号,账户名称,交易时间,借方发生额（支取）,贷方发生额（收入）,余额,币种,对方户名,对方账号,记账日期,摘要,备注,账户明细编号-交易流水号", "11110001,示例基金,{compact} {time},{out0},{in0},{balance},人民币元,示例公司,999,{compact},电子转账,,1-{compact}", ""),
    "Bank of China": ("查询账号[ Inquirer account number ],11110001\n总笔数[ Total number ],3\n借方发生总笔数[ Total Numbers of Debited Payments ],2\n借方发生总额[ Total Debit Amount of Payments ],1500.50\n贷方发生总笔数[ Total Numbers of Credited Payments ],1\n贷方发生总额[ Total Credit Amount of Payments ],50000.00\n查询时间范围[ Time Range ],20260301-20260331\n交易类型[ Transaction Type ],业务类型[ Business type ],付款人账号[ Debit Account No. ],收款人账号[ Payee's Account Number ],收款人名称[ Payee's Name ],交易日期[ Transaction Date ],交易时间[ Transaction time ],交易货币[ Trade Currency ],交易金额[ Trade Amount ],交易后余额[ After-transaction balance ],摘要[ Reference ]", "{coming},转账,1,2,示例公司,{compact},{time},CNY,{signed},{balance},转账", ""),
    "ABC": ("账户明细\n账号:11110001,户名:示例基金,币种:人民币\n交易时间,收入金额,支出金额,账户余额,对方账号,对方户名,摘要", "{day} {time},{in},{out},{balance},999,示例公司,转账", "总收入笔数,总收入金额,总支出笔数,总支出金额\n1,50000.00,2,1500.50"),
    "ABC, signed": ("交易日期,交易时间,交易摘要,交易金额,本次余额,对手信息", "{compact},{clock},转账,{plus},{balance},--", ""),
    "BoCom": ("查询账号:,11110001,户  名:,示例基金\n交易时间,摘要,借贷标志,发生额,币种,余额,对方账号", "{day} {time},转账,{way},{bare},CNY,{balance},999", "借方交易笔数:,2,借方交易金额:,1500.50,贷方交易笔数:,1,贷方交易金额:,50000.00"),
    "CMB": ("账号,11110001,币种,人民币\n对账单期初余额,100000.00,对账单余额,148499.50\n交易日,交易时间,起息日,交易类型,借方金额,贷方金额,余额,摘要,流水号,收(付)方名称,冲账标志", "{compact},{time},{compact},对公转账,{out},{in},{balance},转账,K{compact},示例公司,", ""),
    "CMB, signed": ("记账日期,货币,交易金额,联机余额,交易摘要,对手信息", "{day},CNY,{signed},{balance},转账,示例公司", ""),
    "Minsheng": ("账户名称:,示例基金\n账号:,11110001\n币种:,人民币\n起始日期:,2026-03-02\n截止日期:,2026-03-04\n借方累计笔数:,2\n借方累计发生额:,1500.50\n贷方累计笔数:,1\n贷方累计发生额:,50000.00\n交易时间,交易流水号,借方发生额,贷方发生额,账户余额,凭证号,客户附言", "{day} {time},M{compact},{out},{in},{balance},1,转账", ""),
    "Industrial": ("银行流水号,账号,借方金额(支出),贷方金额(收入),账户余额,摘要,记账日期,交易时间,用途", "X{compact},11110001,{out},{in},{balance},转账,{day},{day} {time},", ""),
    "CITIC": ("交易日期,交易时间,对方账号,借方发生额,贷方发生额,账户余额,摘要,退汇标识,柜员交易号", "{day},{time},999,{out},{in},{balance},转账,非退汇,S{compact}", ""),
    "Ping An": ("交易时间,账号,收入,支出,账户余额,对方户名,交易流水号,核心唯一流水号,交易用途", "{day} {time},11110001,{in},{out},{balance},示例公司,P{compact},1,转账", ""),
    "Everbright": ("交易日期,交易时间,借方发生额（元）,贷方发生额（元）,账户余额（元）,对方名称,摘要,凭证号", "{day},{time},{out},{in},{balance},示例公司,转账,", ""),
    "MYbank": ("企业账号,11110001\n借方交易笔数,1笔,借方交易金额,￥50000.00\n贷方交易笔数,2笔,贷方交易金额,￥1500.50\n账务流水号,提交时间,交易时间,交易名称,借方金额(收),贷方金额(支),余额,对方户名", "1,{day} {time},{day} {time},转账,{in},{out},{balance},示例公司", ""),
    "by deposits": ("顺序号,交易日期,交易类型,存入金额,取出金额,余额,附言", "1,{day} {time},汇划,{in},{out},{balance},转账", ""),
}  # fmt: skip


def export(bank, entries=ENTRIES):
    above, row, below = BANKS[bank]
    lines = []
    for day, time, amount, balance in entries:
        bare, is_out = f"{abs(amount):.2f}", amount < 0
        cells = {
            "day": day,
            "compact": day.replace("-", ""),
            "time": time,
            "clock": time.replace(":", ""),
            "bare": bare,
        }
        cells |= {"out": bare * is_out, "in": bare * (not is_out), "signed": f"{amount:.2f}", "plus": f"{amount:+.2f}"}
        cells |= {"out0": cells["out"] or "0", "in0": cells["in"] or "0", "balance": f"{balance:.2f}"}
        lines.append(row.format_map(cells | {"way": "贷借"[is_out], "coming": ("来账", "往账")[is_out]}))
    return "\n".join([above, *lines, below]) + "\n"


@pytest.mark.parametrize("saved", [as_csv, as_html])
@pytest.mark.parametrize("entries", [ENTRIES, ENTRIES[::-1]], ids=["oldest first", "newest first"])
@pytest.mark.parametrize("bank", BANKS)
def test_it_reads_with_no_mapping(read, bank, entries, saved):
    found = read(saved(Sheet(rows_of(export(bank, entries)))))
    assert isinstance(found, dict), found
    (statement,) = found["statements"]
    assert [(entry["date"], float(entry["amount"])) for entry in statement["entries"]] == [
        (e[0], e[2]) for e in ENTRIES
    ]
    assert (statement["opening"], statement["closing"]) == ("100000.00", "148499.50")
    assert statement["account"] == ("11110001" if "11110001" in export(bank) else None)


@pytest.mark.parametrize("bank", ["ICBC, by booking", "Bank of China", "ABC", "BoCom", "Minsheng", "MYbank"])
def test_one_that_states_its_totals_misses_a_last_row(read, bank):
    assert "missing or added?" in read(export(bank, ENTRIES[:2]))
