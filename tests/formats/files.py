"""One made-up, valid file of each format."""

from io import BytesIO

import xlsxwriter
import xlwt

MT940 = """\
:20:MADE-UP
:25:EXMPCNSH/6200-0001
:28C:1/1
:60F:C260227CNY1000,
:61:2603020302C250,00NTRFB77//BANK1
:86:申购款
second line
:61:260302D5,5NCHGNONREF//BANK2
:62F:C260302CNY1244,50
-
"""

STATEMENT_ROWS = [
    ["交易日期", "借方发生额", "贷方发生额", "余额", "流水号", "摘要"],
    ["2026-03-02", "", "1234.50", "2234.50", "00077", "申购款"],
    ["2026-03-02", "5.50", "", "2229.00", "00078", "手续费"],
    ["2026-03-13", "2000.00", "", "229.00", "00079", "赎回款"],
]
INSTRUCTION_ROWS = [
    ["指令时间", "支付日期", "收款户名", "收款账号", "金额", "用途", "预留印鉴", "签发人"],
    ["2026-03-02 09:00", "2026-03-02", "示例事务所", "000123", "100.00", "审计费", "S1", "甲"],
    ["2026-03-02 09:00", "2026-03-02", "示例事务所", "000123", "100.00", "审计费", "S1", "甲"],
    ["2026-03-02 09:10", "2026-03-13", "示例清算账户", "6222021234567890123", "1234.50", "赎回款", "S1", "甲、乙"],
]


def delimited(rows, separator=",", end="\n"):
    quoted = ([f'"{cell}"' if separator in cell or "\n" in cell else cell for cell in row] for row in rows)
    return "".join(separator.join(row) + end for row in quoted)


def xlsx(*sheets, number_format=None):
    file = BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            if number_format:
                sheet.set_column(0, 9, None, book.add_format({"num_format": number_format}))
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return file.getvalue()


def xls(rows):
    book, file = xlwt.Workbook("utf-8"), BytesIO()
    sheet = book.add_sheet("Sheet1")
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(
                number, column, cell, xlwt.easyxf(num_format_str="yyyy-mm-dd" if hasattr(cell, "year") else "General")
            )
    book.save(file)
    return file.getvalue()


def fin(type, body):
    return f"{{1:F01CUSTCNSHAXXX0000000000}}{{2:O{type}0900260302MNGRCNSHAXXX00000000002603020900N}}{{4:\n{body.strip()}\n-}}\n"


def block(name, *lines):
    return "\n".join([f":16R:{name}", *lines, f":16S:{name}"])


MT103 = fin(
    103,
    ":20:PAY/1\n:23B:CRED\n:32A:260302CNY100,5\n:50K:/62000001\nFUND\n:57A:BANKCNSH\n:59:/000123\nPAYEE LTD\n1 ROAD\n:70:AUDIT FEE",
)
MT202 = fin(202, ":20:PAY2\n:21:NONREF\n:32A:260302CNY200,\n:53B:/D/62000001\n:58A:/000124\nBANKCNSH")


def settlement(type, reference, function="NEWM", link=None, qualifier="SETT", quantity="300,", amount="CNY1000,"):
    general = block(
        "GENL", f":20C::SEME//{reference}", f":23G:{function}", *([block("LINK", f":20C::{link}")] if link else [])
    )
    dates = ":98A::TRAD//20260302", ":98A::SETT//20260303", *([":98A::ESET//20260303"] * (qualifier == "ESTT"))
    party = block("SETPRTY", f":95P::{'SELL' if type in (540, 541, 544, 545) else 'BUYR'}//OTHRCNSH")
    money = [block("AMT", f":19A::{qualifier}//{amount}")] * (type % 2)
    details = block("TRADDET", *dates, ":35B:/CN/260001\nA MADE-UP BOND")
    account = block("FIAC", f":36B::{qualifier}//AMOR/7,", f":36B::{qualifier}//FAMT/{quantity}", ":97A::SAFE//B001")
    return fin(type, "\n".join([general, details, account, block("SETDET", party, *money)]))


def mt548(reference, status, *reasons):
    reported = block("STAT", f":25D::{status}", *(block("REAS", f":24B::{reason}") for reason in reasons))
    return fin(548, block("GENL", f":20C::SEME//{reference}", ":23G:INST", block("LINK", ":20C::RELA//T1"), reported))


def mt535(page, *holdings):
    general = block("GENL", f":28E:{page}", ":20C::SEME//H1", ":23G:NEWM", ":98A::STAT//20260302", ":97A::SAFE//B001")
    lines = (
        block("FIN", f":35B:{name}", f":93B::AGGR//{total}", block("SUBBAL", ":93B::AGGR//FAMT/1,"))
        for name, total in holdings
    )
    return fin(535, f"{general}\n{block('SUBSAFE', *lines)}")


def iso(message, body):
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<Document xmlns="urn:iso:std:iso:20022:tech:xsd:{message}">\n{body}\n</Document>\n'


CAMT053 = iso("camt.053.001.02", """<BkToCstmrStmt><Stmt><Acct><Id><Othr><Id>62000001</Id></Othr></Id></Acct>
<Bal><Tp><CdOrPrtry><Cd>PRCD</Cd></CdOrPrtry></Tp><Amt Ccy="CNY">1000</Amt><CdtDbtInd>CRDT</CdtDbtInd><Dt><Dt>2026-02-27</Dt></Dt></Bal>
<Bal><Tp><CdOrPrtry><Cd>CLBD</Cd></CdOrPrtry></Tp><Amt Ccy="CNY">5.50</Amt><CdtDbtInd>DBIT</CdtDbtInd><Dt><Dt>2026-03-02</Dt></Dt></Bal>
<Ntry><Amt Ccy="CNY">1005.50</Amt><CdtDbtInd>DBIT</CdtDbtInd><RvslInd>true</RvslInd><Sts>BOOK</Sts><BookgDt><Dt>2026-03-02</Dt></BookgDt>
<NtryDtls><TxDtls><Refs><EndToEndId>I-1</EndToEndId></Refs><Amt Ccy="CNY">1000</Amt><RmtInf><Ustrd>赎回款</Ustrd></RmtInf></TxDtls></NtryDtls></Ntry>
<Ntry><Amt Ccy="CNY">9</Amt><CdtDbtInd>CRDT</CdtDbtInd><Sts>PDNG</Sts></Ntry>
</Stmt></BkToCstmrStmt>""")  # fmt: skip

_TRANSFER = """<CdtTrfTxInf><PmtId><EndToEndId>%s</EndToEndId></PmtId><Amt><InstdAmt Ccy="CNY">100.50</InstdAmt></Amt>
<Cdtr><Nm>示例事务所</Nm></Cdtr><CdtrAcct><Id><Othr><Id>000123</Id></Othr></Id></CdtrAcct><RmtInf><Ustrd>审计费</Ustrd></RmtInf></CdtTrfTxInf>"""
PAIN001 = iso("pain.001.001.09", f"""<CstmrCdtTrfInitn><GrpHdr><MsgId>M1</MsgId><NbOfTxs>2</NbOfTxs><CtrlSum>201</CtrlSum>
<InitgPty><Nm>Manager</Nm><Id><OrgId><AnyBIC>MNGRCNSH</AnyBIC></OrgId></Id></InitgPty></GrpHdr>
<PmtInf><ReqdExctnDt><Dt>2026-03-02</Dt></ReqdExctnDt><DbtrAcct><Id><Othr><Id>62000001</Id></Othr></Id></DbtrAcct>
{_TRANSFER % "E1"}{_TRANSFER % "NOTPROVIDED"}</PmtInf></CstmrCdtTrfInitn>""")  # fmt: skip

SEMT002 = iso("semt.002.001.11", """<SctiesBalCtdyRpt><Pgntn><PgNb>1</PgNb><LastPgInd>true</LastPgInd></Pgntn>
<StmtGnlDtls><StmtDtTm><Dt>2026-03-02</Dt></StmtDtTm></StmtGnlDtls>
<BalForAcct><FinInstrmId><OthrId><Id>019547</Id></OthrId></FinInstrmId><AggtBal><ShrtLngInd>LONG</ShrtLngInd><Qty><Qty><Qty><FaceAmt>10</FaceAmt></Qty></Qty></Qty></AggtBal>
<AvlblBal><Qty><Qty><FaceAmt>4</FaceAmt></Qty></Qty></AvlblBal></BalForAcct>
<BalForAcct><FinInstrmId><ISIN>CN0000000001</ISIN></FinInstrmId><AggtBal><ShrtLngInd>SHOR</ShrtLngInd><Qty><Qty><Qty><Unit>3</Unit></Qty></Qty></Qty></AggtBal></BalForAcct>
</SctiesBalCtdyRpt>""")  # fmt: skip

SESE025 = iso("sese.025.001.11", """<SctiesSttlmTxConf><TxIdDtls><AcctOwnrTxId>T1</AcctOwnrTxId><SctiesMvmntTp>RECE</SctiesMvmntTp></TxIdDtls>
<TradDtls><FctvSttlmDt><Dt><Dt>2026-03-03</Dt></Dt></FctvSttlmDt></TradDtls><FinInstrmId><OthrId><Id>260001</Id></OthrId></FinInstrmId>
<QtyAndAcctDtls><SttldQty><Qty><FaceAmt>200</FaceAmt></Qty></SttldQty></QtyAndAcctDtls>
<SttldAmt><Amt Ccy="CNY">666.66</Amt><CdtDbtInd>DBIT</CdtDbtInd></SttldAmt></SctiesSttlmTxConf>""")  # fmt: skip
