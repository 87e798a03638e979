"""A fund that sends its orders. The IBANs are the registry's examples, and all else is made up."""

from pathlib import Path

from lxml import etree

from tests.books import OPENED, Books, moment

SCHEMAS = Path(__file__).parents[2] / "shared" / "samples" / "xsd"
OURS, THEIRS, SHARE, BOND = "DE89370400440532013000", "GB29NWBK60161331926819", "US0378331005", "XS0000000017"
ROUTE = {"payments": "pain.001", "bank": "COBADEFF", "safekeeping": "SAFE-1", "depository": "DAKVDEFF"}


class Sender(Books):
    def __init__(self, ledger, terms=None, **route):
        super().__init__(ledger, terms or {"name": "plain"}, cash="1000000.00", checker="checker")
        self.do("account.amend", OPENED, account="custody", number=OURS, reason="Left out")
        self.do("sending.set", OPENED, account="custody", **ROUTE | route)
        self.amount = 100

    def paid(self, id, at="10:00", **fields):
        """Each for another amount, so that none is a twin."""
        self.amount += 1
        assert self.submit(id, **{"amount": self.amount} | fields).status == "accepted"
        assert self.execute(id, at, id=f"{id[:100]}x", by="checker").status == "executed"

    def describe(self):
        self.do("securities.describe", OPENED, securities=[{"security": SHARE, "type": "stock"}, {"security": BOND, "type": "corporate_bond", "face": "1000"}])  # fmt: skip

    def send(self, *orders, at="11:00", **options):
        return self.ledger.send(self.fund, orders, at=moment(at), by="clerk", **options)

    def sends(self, *orders, **options):
        return [" ".join([row.order, row.status, *row.reasons]) for row in self.send(*orders, **options)]

    def xml(self, row):
        return Xml(self.ledger.sent_file(self.fund, row.file))

    def waiting(self, as_of=None):
        return [" ".join([row["id"], row["status"], *row["reasons"]]) for row in self.view("outgoing", open=True, as_of=as_of)]  # fmt: skip


class Xml:
    """A message, checked against its schema if that is at hand."""

    def __init__(self, data):
        self.root = etree.fromstring(data)
        self.kind = etree.QName(self.root).namespace.rpartition(":")[2]
        for schema in SCHEMAS.glob(f"*{self.kind}.xsd"):
            etree.XMLSchema(etree.parse(schema)).assertValid(self.root)

    def all(self, path):
        return [node.text for node in self.root.iterfind(".//" + "/".join(f"{{*}}{tag}" for tag in path.split("/")))]

    def has(self, expected):
        assert {path: " | ".join(self.all(path)) for path in expected} == expected
