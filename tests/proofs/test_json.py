"""With --json, the commands that write keys and proofs print JSON alone."""


def test_keygen_countersign_and_evidence_name_their_files_in_json(books, custody):
    books.submit("I1")
    assert custody("keygen k --json").json == {"private_key": "k.key", "public_key": "k.pub"}
    assert custody("checkpoint F --key k.key -o F.checkpoint").status == 0
    assert custody("countersign F.checkpoint --key k.key --trust k.pub --json").json == {"file": "F.checkpoint"}
    assert custody("evidence F I1 --key k.key --json").json == {"file": "F-I1.zip", "signed": True}
