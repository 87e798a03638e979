import pytest

from tests.books import Books, said
from tests.formats import files
from tests.formats.files import mt535, mt548, settlement

AT = {"at": "2026-03-02T10:00"}


@pytest.fixture
def books(ledger):
    books = Books(ledger, {"name": "plain"}, cash=None)
    books.do("account.open", "01-05T09:00", account="main", currency="CNY", number="6200 0001", kind="dvp")
    books.credit("5000", "01-05T09:00")
    books.do("authorization.issue", "01-06T09:00", id="N2", signers=[{"name": "MNGRCNSH", "electronic": True}])
    books.do("authorization.confirm", "01-06T09:00", authorization="N2")
    books.do("securities.describe", "01-06T09:00", securities=[{"security": "260001", "face": "1"}])
    return books


@pytest.fixture
def load(books, save):
    return lambda text, **values: [
        f"{r.id} {said(r)}" for r in books.ledger.import_file("F", save(text), values=values)
    ]


def test_the_sender_signs_and_the_account_is_found_by_its_number(books, load):
    assert load(files.MT103 + "$" + files.MT202, **AT) == ["PAY-1 accepted", "PAY2 accepted"]
    assert load(files.PAIN001, **AT) == [f"{id} accepted +possible_duplicate" for id in ("E1", "M1~5b3c8884")]
    assert books.pick("instructions", "account amount payee_name payee_account purpose")[:3] == [
        ("main", "100.50", "PAYEE LTD", "000123", "AUDIT FEE"),
        ("main", "200.00", "BANKCNSH", "000124", "PAY2"),
        ("main", "100.50", "示例事务所", "000123", "审计费"),
    ]


@pytest.mark.parametrize(
    ("old", "new", "answer"),
    [("MNGRCNSH", "EVILCNSH", "rejected seal_mismatch unknown_signer"), ("62000001", "62000002", "rejected unknown_account"), ("CNY", "USD", "rejected currency_mismatch")],
)  # fmt: skip
def test_trap_3_a_message_is_screened_like_any_other_instruction(load, old, new, answer):
    assert load(files.MT103.replace(old, new), **AT) == [f"PAY-1 {answer}"]


def test_a_message_that_comes_again_is_a_duplicate_whenever_it_comes(books, load, save):
    load(files.MT103, **AT)
    again = books.ledger.import_file("F", save(files.MT103.replace("\n", "\r\n") * 2))
    assert [result.outcome for result in again] == ["duplicate"] * 2
    assert load(files.MT103.replace("100,5", "900,")) == ["PAY-1 refused id_reused"]


def test_a_trade_s_life_in_swift_and_iso_messages(books, load):
    assert load(settlement(541, "T1"), **AT) == ["T1 unmatched"]
    assert load(mt548("S1", "MTCH//NMAT", "NMAT//CMIS"), **AT) == ["S1 unmatched"]
    assert books.pick("dvp", "account counterparty advice") == [("custody", "OTHRCNSH", "MTCH//NMAT NMAT//CMIS")]
    assert load(mt548("S2", "MTCH//MACH") + mt548("S3", "SETT//PENF", "PENF//CLAC"), **AT) == [
        "S2 matched",
        "S3 failing",
    ]
    assert load(files.SESE025)[0].endswith("partial")
    confirmation = {"link": "RELA//T1", "qualifier": "ESTT", "quantity": "100,"}
    assert load(settlement(545, "C1", amount="CNY333,33", **confirmation)) == ["C1 refused amount_differs"]
    assert load(settlement(547, "C2", amount="CNY333,34", **confirmation)) == ["C2 refused side_differs"]
    assert load(settlement(545, "C3", amount="CNY333,34", **confirmation)) == ["C3 settled +confirmation_differs"]
    assert (books.balance(as_of="03-03"), books.pick("holdings", "quantity")) == ("4000.00", [("300",)])


def test_a_confirmation_implies_the_match_and_a_free_trade_moves_no_cash(books, load):
    load(settlement(540, "T1"), **AT)
    assert load(settlement(544, "C1", link="RELA//T1", qualifier="ESTT")) == ["C1-matched matched", "C1 settled"]
    assert (books.balance(), books.pick("holdings", "quantity")) == ("5000.00", [("300",)])


@pytest.mark.parametrize("type", [540, 541, 542, 543])
def test_a_canc_is_a_cancellation_and_never_a_new_trade(books, load, type):
    assert load(settlement(type, "K0", "CANC", "PREV//T1"), **AT) == ["K0 refused unknown_subject"]
    load(settlement(type, "T1"), **AT)
    assert load(settlement(type, "T1", "CANC", "PREV//T1"), **AT) == ["T1-CANC cancelled"]
    assert books.pick("dvp", "id side") == [("T1", "buy" if type < 542 else "sell")]


def test_holdings_are_the_totals_of_all_pages(read):
    pages = mt535("2/LAST", ("ISIN CN0000000001\nA BOND", "UNIT/N3,")) + mt535("1/MORE", ("/CN/019547", "FAMT/10,"))
    for content in (pages, files.SEMT002):
        (command,) = read(content)["commands"]
        assert (command["date"], command["positions"]) == (
            "2026-03-02", [{"security": "019547", "face_amount": "10"}, {"security": "CN0000000001", "quantity": "-3"}],
        )  # fmt: skip


@pytest.mark.parametrize(
    "content",
    [
        files.CAMT053,
        files.CAMT053.encode("utf-16"),
        files.CAMT053.replace("UTF-8", "GBK").encode("gbk"),
        files.CAMT053.replace("001.02", "001.13").replace("<Sts>BOOK</Sts>", "<Sts><Cd>BOOK</Cd></Sts>"),
        f"<Envelope><AppHdr/>{files.CAMT053}</Envelope>",
        files.CAMT053.replace("<", "<c:").replace("<c:/", "</c:").replace("<c:?", "<?").replace("xmlns", "xmlns:c"),
    ],
    ids=range(6),
)
def test_camt053_counts_booked_entries_at_their_own_amount_and_sign(read, content):
    (statement,) = read(content)["statements"]
    assert (statement["opening"], statement["closing"]) == ("1000.00", "-5.50")
    assert statement["entries"] == [{"date": "2026-03-02", "amount": "-1005.50", "ref": "I-1", "text": "赎回款"}]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "DOCTYPE or entities"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'.encode("utf-16"), "DOCTYPE or entities"),
        ("<a>" * 70 + "</a>" * 70, "nested over 64"),
        ("<a>" * 100_000, "nested over 64"),
        (files.CAMT053[:-40], "damaged or cut short"),
        (files.CAMT053.replace("CLBD", "CLAV"), "no closing booked balance"),
        (files.CAMT053.replace('"CNY">1005', '"USD">1005'), "line 6, field Amt: the amount is in USD"),
        (files.CAMT053.replace("1005.50", "1.005,50"), "line 6, field Amt: '1.005,50' is not a plain decimal"),
        (files.CAMT053.replace("BkToCstmrStmt", "RctAck"), "this message is not read"),
        (files.PAIN001.replace(">201<", ">202<"), "field CtrlSum: says 202, but the payments come to 201.00"),
        (files.PAIN001.replace("<NbOfTxs>2", "<NbOfTxs>3"), "says 3 payments, but there are 2"),
        (files.MT103.replace("100,5", "1,000.5"), "line 4, field :32A:"),
        (files.MT103[:-10], "cut short"),
        (files.MT103.partition("{4:")[2], "no header"),
        ("{1:F21X}{4:{451:1}{405:T13}}" + files.MT103, "turned this message down (T13)"),
        (files.MT103.replace("O103", "O199"), "an MT199 is not read"),
        (files.MT103 + files.fin(940, files.MT940[:-2]), "an MT103 beside statements"),
        (
            settlement(541, "T1").replace(":16S:TRADDET", ":16S:FIAC"),
            "it closes block FIAC, but the open block is TRADDET",
        ),
        (settlement(545, "C1", "RVSL", "RELA//T1", "ESTT"), "has no GENL/LINK/20:PREV"),
        (mt535("1/MORE", ("/CN/1", "FAMT/1,")), "the file has only page 1"),
    ],
    ids=lambda value: value[-40:] if isinstance(value, str) else "bytes",
)
def test_a_faulty_message_is_refused_with_its_cause(read, content, message):
    assert message in read(content)


@pytest.mark.parametrize(
    ("payee", "to_account"),
    [("62000002", "reserve"), ("0062000002", None), ("DE18370400440062000002", None), ("reserve", None)],
)
def test_a_payee_is_the_fund_s_own_account_only_by_its_exact_number(books, load, payee, to_account):
    books.do("account.open", "01-05T09:00", account="reserve", currency="CNY", number="6200 0002")
    assert load(files.MT103.replace("000123", payee), **AT) == ["PAY-1 accepted"]
    assert books.pick("instructions", "to_account") == [(to_account,)]
