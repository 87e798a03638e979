"""Reading a file of ISO 20022 messages, each with or without a business header."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ledger.errors import malformed
from ledger.formats.codes import check_layout
from ledger.formats.content import BankStatement, Content, Draft, PassedOver, only_informs
from ledger.formats.holdings_pages import Page, joined_holdings
from ledger.formats.iso20022 import accounts, answers, income, payments, securities
from ledger.formats.iso20022.elements import Message, Node, parse_xml
from ledger.formats.settlements import pre_advice


class Reader(NamedTuple):
    format: str
    # How the name of its root begins. The first versions of some add a number, or spell it out.
    roots: tuple[str, ...]
    layout: str | None
    # Text is a note for the user.
    read: Callable[[Message], Iterable[Draft | Page | BankStatement | str]]


READERS = (
    Reader("camt.052", ("BkToCstmrAcctRpt",), "camt.053", accounts.read_report),
    Reader("camt.053", ("BkToCstmrStmt",), "camt.053", accounts.read_statement),
    Reader("camt.054", ("BkToCstmrDbtCdtNtfctn",), "camt.054", accounts.read_notification),
    Reader("camt.056", ("FIToFIPmtCxlReq",), "camt.056", answers.read_cancellation),
    Reader("pacs.002", ("FIToFIPmtStsRpt",), "pacs.002", answers.read_status),
    Reader("pacs.004", ("PmtRtr",), "pacs.004", answers.read_return),
    Reader("pacs.008", ("FIToFICstmrCdtTrf",), "pacs.008", payments.read_transfer),
    Reader("pacs.009", ("FICdtTrf", "FinInstnCdtTrf"), "pacs.008", payments.read_transfer),
    Reader("pain.001", ("CstmrCdtTrfInitn", "pain.001"), "pain.001", payments.read_initiation),
    Reader("pain.002", ("CstmrPmtStsRpt",), "pacs.002", answers.read_status),
    Reader("seev.031", ("CorpActnNtfctn",), "seev.031", income.read_notice),
    Reader("seev.036", ("CorpActnMvmntConf",), "seev.036", income.read_payment),
    Reader("semt.002", ("SctiesBalCtdyRpt",), "semt.002", securities.read_holdings),
    Reader("semt.002", ("SecuritiesBalanceCustodyReport", "CtdyStmtOfHldgs"), None, securities.read_holdings),
    Reader("sese.023", ("SctiesSttlmTxInstr",), "sese.023", securities.read_instruction),
    Reader("sese.024", ("SctiesSttlmTxStsAdvc",), "sese.024", securities.read_status),
    Reader("sese.025", ("SctiesSttlmTxConf",), "sese.025", securities.read_confirmation),
)
# A copy of a statement is as true as the original, and neither moves anything.
_STATEMENTS = ("camt.052", "camt.053", "semt.002")
_VERSION = r"(?:\.[0-9]+)*(?:V[0-9]+)?"
_TEST_BIC = re.compile(r"[A-Z0-9]{7}0(?:[A-Z0-9]{3})?")


def read_messages(text: str, name: str) -> Content:
    content, pages, formats = Content(""), list[Page](), set()
    for header, body in _with_headers(parse_xml(text, name)):
        reader = next((r for r in READERS if any(re.fullmatch(root + _VERSION, body.tag) for root in r.roots)), None)
        if reader is None:
            known = ", ".join(dict.fromkeys(each.format for each in READERS))
            raise body.fault(f"this message is not read; these are: {known}")
        formats.add(reader.format)
        try:
            message = _headed(header, body, reader.format) if header else Message(body)
            if reader.layout:
                check_layout("iso20022", reader.layout, body)
            read = list(reader.read(message))
        except PassedOver as why:
            content.pass_over(body.place, why)
            continue
        pages += (each for each in read if isinstance(each, Page))
        content.drafts += (each for each in read if isinstance(each, Draft))
        content.statements += (each for each in read if isinstance(each, BankStatement))
        content.notes += (each for each in read if isinstance(each, str))
    if not formats:
        raise malformed(name, "the XML holds no ISO 20022 Document")
    content.format = "+".join(sorted(formats))
    content.drafts += joined_holdings(pages)
    return content


def _with_headers(root: Node) -> Iterator[tuple[Node | None, Node]]:
    """A header belongs to the one document that follows it, whatever envelope holds the two."""
    header = None
    for node in _outermost(root):
        if node.tag == "Document":
            yield from ((header, body) for _, body in node.parts())
            header = None
        elif header is None:
            header = node
        else:
            break
    if header:
        raise header.fault("no Document follows this header")


def _outermost(holder: Node) -> Iterator[Node]:
    for tag, node in holder.parts():
        is_wrapper = tag == "Document" and node.one("AppHdr Document")
        yield from [node] if tag in ("AppHdr", "Document") and not is_wrapper else _outermost(node)


def _headed(header: Node, body: Node, format: str) -> Message:
    check_layout("iso20022", "header", header)
    if (named := header.one("MsgDefIdr")) and not named.code().startswith(format):
        raise named.fault(f"says {named.code()[:40]}, but the document is a {format}")
    sender = header.text("Fr//BICFI Fr//AnyBIC")
    if format not in _STATEMENTS and (mark := header.meaning("CpyDplct", "copy")):
        raise only_informs(mark)
    if any(_TEST_BIC.fullmatch(bic or "") for bic in (sender, header.text("To//BICFI To//AnyBIC"))):
        raise only_informs("training")
    if ".adv." in (header.text("BizSvc") or ""):
        raise pre_advice()
    return Message(body, sender, header.text("BizMsgIdr"))
