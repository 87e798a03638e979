"""A made-up message of each kind, with «» around every code, qualifier and name that can change what moves."""

from tests.formats.files import block, fin, iso


def bare(marked):
    return marked.replace("«", "").replace("»", "")


def headed(document, sender="MNGRCNSHXXX", more=""):
    kind = document.partition("xsd:")[2].partition('"')[0]
    party = "<FIId><FinInstnId><BICFI>{}</BICFI></FinInstnId></FIId>".format
    header = (
        f"<Fr>{party(sender)}</Fr><To>{party('CUSTCNSHXXX')}</To><BizMsgIdr>H1</BizMsgIdr><MsgDefIdr>{kind}</MsgDefIdr>"
    )
    return f"<Envelope><AppHdr>{header}{more}</AppHdr>{document.partition('?>')[2]}</Envelope>"


def _agent(name, bic):
    return f"<{name}><FinInstnId><BICFI>{bic}</BICFI></FinInstnId></{name}>"


def _account(name, number):
    return f"<{name}><Id><Othr><Id>{number}</Id></Othr></Id></{name}>"


def _marked(name, *lines):
    return block(f"«{name}»", *lines)


CREATED = "<CreDtTm>2026-03-02T09:00:00</CreDtTm>"
MT103 = (
    fin(103, """:20:P1\n:13C:/«SNDTIME»/0900+0800\n:23B:«CRED»\n:23E:«SDVA»\n:32A:260302CNY100,\n:50K:/62000001\nFUND
:59:/000123\nPAYEE LTD\n:70:AUDIT\n:71A:«OUR»\n:72:/«ACC»/BY NOON""")
    .replace("{4:", "{3:{«108»:X}{119:«STP»}{433:/«AOK»/}}{4:").replace("-}", "-}{5:{«CHK»:0}{«PDE»:}}")
)  # fmt: skip
MT103_RETURN = fin(
    103, ":20:R1\n:23B:CRED\n:32A:260303CNY100,\n:50K:FUND\n:59:PAYEE\n:71A:OUR\n:72:/«RETN»/59\n/AC04/\n/«MREF»/P1"
)
MT202 = fin(202, ":20:P2\n:21:NONREF\n:32A:260302CNY200,\n:53B:/62000001\n:58A:/000124\nBANKCNSH\n:72:/«BNF»/FEES")
MT900 = fin(900, ":20:B2\n:21:P1\n:25:62000001\n:32«A»:260302CNY100,")
MT910 = fin(910, ":20:B1\n:21:SUB-7\n:25:62000001\n:32«A»:260302CNY250,\n:52A:PAYRCNSH")
MT942 = fin(942, """:20:I1\n:25:62000001\n:28C:1/1\n:34F:CNY0,\n:13D:2603021100+0800
:61:2603020302«C»250,NTRFSUB-7//B1\n:61:260302«D»9,NCHGNONREF//B9\n:90D:1CNY9,\n:90C:1CNY250,""")  # fmt: skip


def mt54x(type, reference="T1", function="«NEWM»", link="", kind="«TRAD»", quantity="«UNIT»/300,", amount="USD1000,", more=""):  # fmt: skip
    did, day = ("«ESTT»", "«ESET»") if type > 543 else ("«SETT»", "«SETT»")
    link = link or ("«RELA»//T1" if type > 543 else "«POOL»//X")
    roles = {"«DEAG»" if type % 4 < 2 else "«REAG»": "BRKRUS33", "«PSET»": "DEPOUS33"}
    parties = [_marked("SETPRTY", f":95P::{role}//{bic}") for role, bic in roles.items()]
    money = [_marked("AMT", f":19A::{did}//{amount}")] * (type % 2)
    blocks = (
        _marked("GENL", f":20C::«SEME»//{reference}", f":23G:{function}", _marked("LINK", f":20C::{link}")),
        _marked("TRADDET", f":98A::{day}//20260303", ":35B:ISIN US0000000002", ":22F::«TTCO»//«CDIV»"),
        _marked("FIAC", f":36B::{did}//{quantity}", ":97A::«SAFE»//B001", ":97A::«CASH»//62000002"),
        more,
        _marked("SETDET", f":22F::«SETR»//{kind}", ":22F::«STCO»//«NPAR»", *parties, *money),
    )
    return fin(type, "\n".join(filter(None, blocks)))


CLOSING_LEG = _marked("REPO", ":98A::«TERM»//20260310", ":19A::«TRTE»//USD1001,")


def mt548(status="«MTCH»//«MACH»", reference="S1", about="T1"):
    general = f":20C::SEME//{reference}", ":23G:«INST»", _marked("LINK", f":20C::«RELA»//{about}")
    details = ":35B:ISIN US0000000002", ":36B::«SETT»//«UNIT»/300,", ":22H::REDE//«RECE»", ":22H::PAYM//«APMT»"
    return fin(548, _marked("GENL", *general, _marked("STAT", f":25D::{status}")) + "\n" + _marked("SETTRAN", *details))


_STATEMENT = (
    ":28E:1/«ONLY»\n:20C::SEME//H1\n:23G:«NEWM»\n:98A::«STAT»//20260302\n:22F::«CODE»//«COMP»\n:22F::STTY//«CUST»"
)
MT535 = fin(535, _marked("GENL", _STATEMENT, ":22F::«STBA»//«SETT»", ":97A::«SAFE»//B001", ":17B::ACTI//«Y»") + "\n"
    + _marked("SUBSAFE", _marked("FIN", ":35B:ISIN XS0000000009", ":93B::«AGGR»//«FAMT»/5000,")))  # fmt: skip


def mt56x(type, reference=None, function="«NEWM»", amount="USD45,", way="«CRED»"):
    general = [":20C::«CORP»//CA1", f":20C::SEME//{reference or type}", f":23G:{function}", ":22F::«CAEV»//«DVCA»"]
    general += [":22F::CAMV//«MAND»", ":25D::PROC//«COMP»"] * (type == 564)
    held = _marked("ACCTINFO", ":97A::«SAFE»//B001") if type == 564 else ":97A::«SAFE»//B001"
    paid, day = ("«ENTL»", "«PAYD»") if type == 564 else ("«PSTA»", "«POST»")
    cash = f":22H::«CRDB»//{way}", ":97A::«CASH»//62000002", f":19B::{paid}//{amount}", f":98A::{day}//20260310"
    option = _marked("CAOPTN" if type == 564 else "CACONF", ":22F::CAOP//«CASH»", _marked("CASHMOVE", *cash))
    return fin(type, "\n".join([_marked("GENL", *general), _marked("USECU", ":35B:ISIN US0000000002", held), option]))


def pain001(*payments, message="M1"):
    """Each payment is a reference and an amount."""
    transfers = "\n".join(
        f"""<CdtTrfTxInf><PmtId><EndToEndId>{reference}</EndToEndId></PmtId><Amt><«InstdAmt» Ccy="CNY">{amount}</«InstdAmt»></Amt>
<Cdtr><Nm>Payee</Nm></Cdtr>{_account("«CdtrAcct»", "000123")}<InstrForCdtrAgt><Cd>«PHOB»</Cd></InstrForCdtrAgt>
<RmtInf><Ustrd>audit</Ustrd></RmtInf></CdtTrfTxInf>"""
        for reference, amount in payments
    )
    return iso("pain.001.001.09", f"""<CstmrCdtTrfInitn><GrpHdr><MsgId>{message}</MsgId>{CREATED}<NbOfTxs>{len(payments)}</NbOfTxs>
<InitgPty><Nm>MNGRCNSH</Nm></InitgPty></GrpHdr><PmtInf><PmtInfId>B</PmtInfId><PmtMtd>«TRF»</PmtMtd>
<«ReqdExctnDt»><Dt>2026-03-02</Dt></«ReqdExctnDt»><Dbtr/>{_account("«DbtrAcct»", "62000001")}{_agent("DbtrAgt", "CUSTCNSH")}
<ChrgBr>«DEBT»</ChrgBr>{transfers}</PmtInf></CstmrCdtTrfInitn>""")  # fmt: skip


_GROUP = f"<MsgId>M2</MsgId>{CREATED}<NbOfTxs>1</NbOfTxs><SttlmInf><SttlmMtd>«INDA»</SttlmMtd></SttlmInf>"
_TRANSFER = """<PmtId><EndToEndId>P1</EndToEndId></PmtId><«IntrBkSttlmAmt» Ccy="CNY">100</«IntrBkSttlmAmt»>
<IntrBkSttlmDt>2026-03-02</IntrBkSttlmDt>"""
PACS008 = iso("pacs.008.001.08", f"""<FIToFICstmrCdtTrf><GrpHdr>{_GROUP}</GrpHdr><CdtTrfTxInf>{_TRANSFER}
<InstdAmt Ccy="USD">14</InstdAmt><ChrgBr>«SHAR»</ChrgBr>{_agent("InstgAgt", "MNGRCNSH")}<Dbtr/>{_account("«DbtrAcct»", "62000001")}
{_agent("DbtrAgt", "CUSTCNSH")}{_agent("CdtrAgt", "BANKCNSH")}<Cdtr><Nm>Payee</Nm></Cdtr>{_account("CdtrAcct", "000123")}
</CdtTrfTxInf></FIToFICstmrCdtTrf>""")  # fmt: skip
PACS009 = iso("pacs.009.001.08", f"""<FICdtTrf><GrpHdr>{_GROUP}</GrpHdr><CdtTrfTxInf>{_TRANSFER}
{_agent("InstgAgt", "MNGRCNSH")}{_agent("Dbtr", "MNGRCNSH")}{_account("DbtrAcct", "62000001")}{_agent("Cdtr", "BANKCNSH")}
{_account("CdtrAcct", "000123")}<InstrForNxtAgt><Cd>«TELA»</Cd></InstrForNxtAgt></CdtTrfTxInf></FICdtTrf>""")  # fmt: skip
_ORIGINAL = "<OrgnlMsgId>M1</OrgnlMsgId><OrgnlMsgNmId>«pacs.008».001.08</OrgnlMsgNmId>"
_QUOTED = f"<OrgnlGrpInf>{_ORIGINAL}</OrgnlGrpInf><«OrgnlEndToEndId»>P1</«OrgnlEndToEndId»>"
_PAID = '<OrgnlIntrBkSttlmAmt Ccy="CNY">100</OrgnlIntrBkSttlmAmt>'
PACS004 = iso("pacs.004.001.09", f"""<PmtRtr><GrpHdr>{_GROUP}</GrpHdr><TxInf><RtrId>R1</RtrId>{_QUOTED}{_PAID}
<«RtrdIntrBkSttlmAmt» Ccy="CNY">100.00</«RtrdIntrBkSttlmAmt»><IntrBkSttlmDt>2026-03-03</IntrBkSttlmDt>
<RtrRsnInf><Rsn><Cd>AC04</Cd></Rsn></RtrRsnInf></TxInf></PmtRtr>""")  # fmt: skip
PACS002 = iso("pacs.002.001.10", f"""<FIToFIPmtStsRpt><GrpHdr><MsgId>S1</MsgId>{CREATED}</GrpHdr>
<TxInfAndSts>{_QUOTED}<TxSts>«RJCT»</TxSts><StsRsnInf><Rsn><Cd>AC04</Cd></Rsn></StsRsnInf></TxInfAndSts></FIToFIPmtStsRpt>""")  # fmt: skip


def pain002(group="<GrpSts>«PART»</GrpSts>", **statuses):
    listed = "".join(
        f"\n<TxInfAndSts><OrgnlEndToEndId>{name}</OrgnlEndToEndId>{status and f'<TxSts>«{status}»</TxSts>'}</TxInfAndSts>"
        for name, status in statuses.items()
    )
    batch = listed and f"<OrgnlPmtInfAndSts><OrgnlPmtInfId>B</OrgnlPmtInfId>{listed}</OrgnlPmtInfAndSts>"
    header = f"<GrpHdr><MsgId>S2</MsgId>{CREATED}</GrpHdr><OrgnlGrpInfAndSts>{_ORIGINAL}{group}</OrgnlGrpInfAndSts>"
    return iso("pain.002.001.10", f"<CstmrPmtStsRpt>{header}{batch}</CstmrPmtStsRpt>")


CAMT056 = iso("camt.056.001.08", f"""<FIToFIPmtCxlReq><Assgnmt><Id>X1</Id><Assgnr>{_agent("Agt", "MNGRCNSH")}</Assgnr></Assgnmt>
<Undrlyg><TxInf>{_QUOTED}{_PAID}<CxlRsnInf><Rsn><Cd>CUST</Cd></Rsn></CxlRsnInf></TxInf></Undrlyg></FIToFIPmtCxlReq>""")  # fmt: skip


def entry(amount, banks="B1", *details, status="«BOOK»", family="DMCT", reversal="«false»", day="2026-03-02"):
    """Each detail is an end-to-end reference and its amount."""
    told = "".join(
        f'<TxDtls><Refs><EndToEndId>{name}</EndToEndId></Refs><Amt Ccy="CNY">{part}</Amt></TxDtls>'
        for name, part in details
    )
    return f"""<Ntry><Amt Ccy="CNY">{abs(amount)}</Amt><CdtDbtInd>«{"CRDT" if amount > 0 else "DBIT"}»</CdtDbtInd>
<RvslInd>{reversal}</RvslInd><Sts><Cd>{status}</Cd></Sts><BookgDt><Dt>{day}</Dt></BookgDt>{banks and f"<AcctSvcrRef>{banks}</AcctSvcrRef>"}
<BkTxCd><Domn><Cd>PMNT</Cd><Fmly><Cd>RCDT</Cd><SubFmlyCd>{family}</SubFmlyCd></Fmly></Domn></BkTxCd><NtryDtls>{told}</NtryDtls></Ntry>"""


def camt(number, *entries, balances=(), more=""):
    root, part = {52: ("AcctRpt", "Rpt"), 53: ("Stmt", "Stmt"), 54: ("DbtCdtNtfctn", "Ntfctn")}[number]
    stated = "".join(
        f"""<Bal><Tp><CdOrPrtry><Cd>«{code}»</Cd></CdOrPrtry></Tp><Amt Ccy="CNY">{amount}</Amt><CdtDbtInd>CRDT</CdtDbtInd>
<Dt><Dt>2026-03-02</Dt></Dt></Bal>"""
        for code, amount in balances
    )
    inside = f"<{part}><Id>N1</Id>{_account('Acct', '62000001')}{stated}{more}{''.join(entries)}</{part}>"
    header = f"<GrpHdr><MsgId>M3</MsgId>{CREATED}</GrpHdr>"
    return iso(f"camt.0{number}.001.08", f"<BkToCstmr{root}>{header}{inside}</BkToCstmr{root}>")


_SECURITY = "<FinInstrmId><ISIN>US0000000002</ISIN></FinInstrmId>"
_WAY = "<SctiesMvmntTp>«RECE»</SctiesMvmntTp><Pmt>«APMT»</Pmt>"
_UNITS = "<Qty><«Unit»>300</«Unit»></Qty>"
_ACCOUNTS = "<SfkpgAcct><Id>B001</Id></SfkpgAcct><«CshAcct»><Prtry>62000002</Prtry></«CshAcct»>"
_TERMS = "<SctiesTxTp><Cd>«TRAD»</Cd></SctiesTxTp><SttlmTxCond><Cd>«CLEN»</Cd></SttlmTxCond>"
_CASH = '<Amt Ccy="USD">1000</Amt><CdtDbtInd>«DBIT»</CdtDbtInd>'
_DAY = "<Dt><Dt>2026-03-03</Dt></Dt>"
SESE023 = iso("sese.023.001.11", f"""<SctiesSttlmTxInstr><TxId>T1</TxId><SttlmTpAndAddtlParams>{_WAY}</SttlmTpAndAddtlParams>
<TradDtls><«SttlmDt»>{_DAY}</«SttlmDt»></TradDtls>{_SECURITY}<QtyAndAcctDtls><SttlmQty>{_UNITS}</SttlmQty>{_ACCOUNTS}</QtyAndAcctDtls>
<SttlmParams><HldInd><Ind>«false»</Ind></HldInd>{_TERMS}</SttlmParams>
<DlvrgSttlmPties><Dpstry><Id><AnyBIC>DEPOUS33</AnyBIC></Id></Dpstry><Pty1><Id><AnyBIC>BRKRUS33</AnyBIC></Id></Pty1></DlvrgSttlmPties>
<«SttlmAmt»>{_CASH}</«SttlmAmt»></SctiesSttlmTxInstr>""")  # fmt: skip
SESE025 = iso("sese.025.001.11", f"""<SctiesSttlmTxConf><TxIdDtls><AcctOwnrTxId>T1</AcctOwnrTxId>{_WAY}</TxIdDtls>
<AddtlParams><PrtlSttlm>«PARC»</PrtlSttlm></AddtlParams><TradDtls><«FctvSttlmDt»>{_DAY}</«FctvSttlmDt»></TradDtls>{_SECURITY}
<QtyAndAcctDtls><SttldQty>{_UNITS}</SttldQty>{_ACCOUNTS}</QtyAndAcctDtls><SttlmParams>{_TERMS}</SttlmParams>
<«SttldAmt»>{_CASH}</«SttldAmt»></SctiesSttlmTxConf>""")  # fmt: skip


def sese024(holder="MtchgSts", status="Mtchd"):
    inside = f"<TxId><AcctOwnrTxId>T1</AcctOwnrTxId></TxId><«{holder}»><«{status}»/></«{holder}»>"
    return iso("sese.024.001.12", f"<SctiesSttlmTxStsAdvc>{inside}</SctiesSttlmTxStsAdvc>")


SEMT002 = iso("semt.002.001.11", f"""<SctiesBalCtdyRpt><Pgntn><PgNb>1</PgNb><LastPgInd>«true»</LastPgInd></Pgntn>
<StmtGnlDtls><StmtDtTm><Dt>2026-03-02</Dt></StmtDtTm><Frqcy><Cd>DAIL</Cd></Frqcy><UpdTp><Cd>«COMP»</Cd></UpdTp>
<StmtBsis><Cd>«TRAD»</Cd></StmtBsis><ActvtyInd>true</ActvtyInd><SubAcctInd>false</SubAcctInd></StmtGnlDtls>
<«BalForAcct»>{_SECURITY}<AggtBal><ShrtLngInd>«LONG»</ShrtLngInd><Qty><Qty>{_UNITS}</Qty></Qty></AggtBal></«BalForAcct»>
</SctiesBalCtdyRpt>""")  # fmt: skip
_EVENT = "<CorpActnEvtId>CA1</CorpActnEvtId><EvtTp><Cd>«DVCA»</Cd></EvtTp>"
SEEV031 = iso("seev.031.001.14", f"""<CorpActnNtfctn><NtfctnGnlInf><NtfctnId>A1</NtfctnId><NtfctnTp>«NEWM»</NtfctnTp>
<PrcgSts><Cd><EvtCmpltnsSts>COMP</EvtCmpltnsSts><EvtConfSts>«CONF»</EvtConfSts></Cd></PrcgSts></NtfctnGnlInf>
<CorpActnGnlInf>{_EVENT}<MndtryVlntryEvtTp><Cd>«MAND»</Cd></MndtryVlntryEvtTp><UndrlygScty>{_SECURITY}</UndrlygScty></CorpActnGnlInf>
<AcctDtls><AcctsListAndBalDtls><SfkpgAcct>B001</SfkpgAcct></AcctsListAndBalDtls></AcctDtls>
<CorpActnOptnDtls><OptnNb>001</OptnNb><OptnTp><Cd>«CASH»</Cd></OptnTp><DfltPrcgOrStgInstr><DfltOptnInd>true</DfltOptnInd></DfltPrcgOrStgInstr>
<CshMvmntDtls><CdtDbtInd>«CRDT»</CdtDbtInd><«CshAcctId»><Prtry>62000002</Prtry></«CshAcctId»>
<AmtDtls><GrssCshAmt Ccy="USD">50</GrssCshAmt><EntitldAmt Ccy="USD">45</EntitldAmt></AmtDtls>
<DtDtls><PmtDt><Dt>2026-03-10</Dt></PmtDt></DtDtls></CshMvmntDtls></CorpActnOptnDtls></CorpActnNtfctn>""")  # fmt: skip
SEEV036 = iso("seev.036.001.15", f"""<CorpActnMvmntConf><MvmntConfId>K1</MvmntConfId><CorpActnGnlInf>{_EVENT}{_SECURITY}</CorpActnGnlInf>
<AcctDtls><SfkpgAcct>B001</SfkpgAcct><Bal><ConfdBal><Bal><ShrtLngPos>LONG</ShrtLngPos><QtyChc><Qty><Unit>1</Unit></Qty></QtyChc></Bal></ConfdBal></Bal></AcctDtls>
<CorpActnConfDtls><OptnNb><Nb>001</Nb></OptnNb><OptnTp><Cd>«CASH»</Cd></OptnTp><CshMvmntDtls><CdtDbtInd>«CRDT»</CdtDbtInd>
<Acct><CshAcct><Prtry>62000002</Prtry></CshAcct></Acct><AmtDtls><«PstngAmt» Ccy="USD">45</«PstngAmt»></AmtDtls>
<DtDtls><PstngDt><Dt>2026-03-10</Dt></PstngDt></DtDtls></CshMvmntDtls></CorpActnConfDtls></CorpActnMvmntConf>""")  # fmt: skip

MARKED = {
    "mt103": MT103,
    "mt103 return": MT103_RETURN,
    "mt202": MT202,
    "mt535": MT535,
    **{f"mt{type}": mt54x(type) for type in range(540, 548)},
    "mt541 repo": mt54x(541, kind="«RVPO»", more=CLOSING_LEG),
    "mt548": mt548(),
    "mt564": mt56x(564),
    "mt566": mt56x(566),
    "mt900": MT900,
    "mt910": MT910,
    "mt940": fin(940, ":20:S\n:25:62000001\n:60«F»:«C»260302CNY1,\n:61:260302«D»1,NTRFX\n:62«F»:C260302CNY0,"),
    "mt942": MT942,
    "camt.052": camt(52, entry(250), balances=[("ITBD", 5250)]),
    "camt.053": camt(53, entry(250), balances=[("OPBD", 5000), ("CLBD", 5250), ("CLAV", 1)]),
    "camt.054": camt(54, entry(250, "B1", ("SUB-7", 250))),
    "camt.056": CAMT056,
    "pacs.002": PACS002,
    "pacs.004": PACS004,
    "pacs.008": PACS008,
    "pacs.008 headed": headed(PACS008, more="<«PssblDplct»>«true»</«PssblDplct»>"),
    "pacs.009": PACS009,
    "pain.001": pain001(("P1", 100)),
    "pain.002": pain002(P1="RJCT", P2="ACCP"),
    "seev.031": SEEV031,
    "seev.036": SEEV036,
    "semt.002": SEMT002,
    "sese.023": SESE023,
    "sese.024": sese024(),
    "sese.025": SESE025,
}
VALID = {name: bare(text) for name, text in MARKED.items()}
