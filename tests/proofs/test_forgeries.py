import json
import stat
import threading
import zipfile
from hashlib import sha256
from pathlib import Path

import pytest

from ledger import Ledger
from tests.books import Books, view
from tests.journal.sqlite.test_sqlite import sql, tamper

SIGNED = "--checkpoint F.checkpoint --trust custodian.pub"


@pytest.fixture
def lines(books, custody):
    """The export of a fund whose checkpoint the custodian has signed."""
    books.submit("I", purpose="<script>alert(1)</script>", amount="1500.00")
    books.submit("UNRELATED", payee_name="另一收款人")
    books.execute("I")
    books.credit("500.00", "16:00")
    books.execute("I", "03-03T09:00")
    custody("keygen custodian")
    custody("checkpoint F --key custodian.key -o F.checkpoint")
    return list(books.ledger.export("F"))


def rechained(lines, change):
    """What a forger with the whole database can do: change events and compute every hash again."""
    previous, forged = "0" * 64, []
    for line in lines:
        body = b'{"previous":"%b",%b' % (previous.encode(), change(line.strip()[153:]))
        previous = sha256(body).hexdigest()
        forged.append(b'{"hash":"%b",%b\n' % (previous.encode(), body[1:]))
    return forged


def verify(custody, lines, more=""):
    Path("F.jsonl").write_bytes(b"".join(lines))
    run = custody(f"verify --journal F.jsonl {more}")
    return run.status, run.out + run.err


def test_a_true_export_verifies_however_it_was_saved(lines, custody):
    assert rechained(lines, bytes) == lines
    assert "it extends the signed checkpoint of 10 events" in verify(custody, lines, SIGNED)[1]
    text = b"".join(lines).decode().replace("\n", "\r\n")
    for encoding in ("utf-8-sig", "utf-16"):
        assert verify(custody, [text.encode(encoding)], SIGNED)[0] == 0


@pytest.mark.parametrize(
    ("forge", "found"),
    [
        (lambda lines, other: [line.replace(b"1500.00", b"1600.00") for line in lines], "seq 6: the event does not match its hash"),
        (lambda lines, other: lines[:3] + lines[4:], "seq 4: event 5 stands in its place"),
        (lambda lines, other: [*lines[:5], lines[6], lines[5], *lines[7:]], "seq 6: event 7 stands in its place"),
        (lambda lines, other: [*lines[:2], other[2], *lines[3:]], "seq 3: the event belongs to fund G"),
        (lambda lines, other: [*lines, other[0]], "seq 11: the event belongs to fund G"),
        (lambda lines, other: [*lines[:-1], lines[-1][:-40]], "seq 10: the event does not match its hash"),
        (lambda lines, other: rechained(lines, lambda rest: rest.replace(b'"-500.00"', b'"-5.00"')), "seq 9: its postings do not sum to zero"),
        (lambda lines, other: [], "seq 1: the file holds no event"),
    ],
    ids=["edit", "gap", "swap", "another fund's event", "another fund's first event", "torn line", "unbalanced", "empty"],
)  # fmt: skip
def test_the_chain_alone_catches(lines, ledger, custody, forge, found):
    forged = forge(lines, list(Books(ledger, fund="G").ledger.export("G")))
    status, said = verify(custody, forged)
    assert (status, found in said) == (1, True), said
    assert (custody("restore F.jsonl --db new.db").status, Path("new.db").exists()) == (1, False)


@pytest.mark.parametrize(
    ("forge", "found"),
    [
        (lambda lines: lines[:-2], "seq 9: the journal ends here, but the checkpoint has 10 events"),
        (lambda lines: rechained(lines, lambda rest: rest.replace(b"1500.00", b"1600.00")), "the chain was rewritten"),
        (
            lambda lines: rechained(lines, lambda rest: rest.replace(b'"fund":"F"', b'"fund":"G"')),
            "the checkpoint is of fund F",
        ),
    ],
    ids=["lost tail", "recomputed chain", "another fund"],
)
def test_only_a_checkpoint_catches(lines, custody, forge, found):
    assert verify(custody, forge(lines))[0] == 0
    status, said = verify(custody, forge(lines), SIGNED)
    assert (status, found in said) == (1, True), said
    custody("restore F.jsonl --db forged.db")
    assert custody(f"verify --db forged.db {SIGNED}").status == 1


def test_a_journal_may_grow_past_its_checkpoint(lines, books, custody):
    books.credit("1", "03-04T09:00")
    assert custody(f"verify {SIGNED} --json").json[0]["checkpoint"] == 10


def test_only_the_key_that_the_verifier_names_counts(lines, custody):
    custody("keygen forger")
    honest = json.loads(Path("F.checkpoint").read_text())
    forged = json.loads(custody("checkpoint F --key forger.key").out)
    forged["signatures"][0]["key"] = honest["signatures"][0]["key"]
    for checkpoint in (forged, honest | {"size": 9}):
        Path("F.checkpoint").write_text(json.dumps(checkpoint))
        assert "not signed by custodian.pub" in custody(f"verify {SIGNED}").out
    run = custody("verify --checkpoint F.checkpoint")
    assert (run.status, "proves nothing" in run.err) == (2, True)


def test_an_auditor_countersigns_what_they_have_checked(lines, custody):
    custody("keygen auditor")
    both, countersign = (
        f"verify {SIGNED} --trust auditor.pub",
        "countersign F.checkpoint --key auditor.key --trust custodian.pub",
    )
    verify(custody, lines[:-1])
    assert [custody(line).status for line in (f"{countersign} --journal F.jsonl", both, countersign, both)] == [
        1,
        1,
        0,
        0,
    ]


def test_a_private_key_is_its_owner_s_alone(lines, custody, path, monkeypatch):
    key = Path("custodian.key")
    assert stat.S_IMODE(key.stat().st_mode) == 0o600
    assert not any(key.read_bytes().splitlines()[1] in file.read_bytes() for file in path.parent.glob("custody.db*"))
    assert "never overwritten" in custody("keygen custodian").err
    key.chmod(0o640)
    assert "others can read this private key" in custody("checkpoint F --key custodian.key").err
    monkeypatch.setenv("CUSTODY_KEY_PASSPHRASE", "made up")
    custody("keygen locked")
    assert custody("checkpoint F --key locked.key").status == 0
    monkeypatch.delenv("CUSTODY_KEY_PASSPHRASE")
    assert "does not open it" in custody("checkpoint F --key locked.key").err


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE changes SET amounts = replace(amounts, '500.00', '900.00') WHERE seq = 9",
        "DELETE FROM tags WHERE tag = 'UNRELATED'",
        "INSERT INTO tags VALUES ('F', 'SPENT', 2)",
        "INSERT INTO snapshots VALUES ('F/cash/48/0', 3, 'Totals', '{}')",
    ],
)
def test_a_deep_check_catches_an_edited_projection_and_a_rebuild_mends_it(lines, custody, path, statement):
    sql(path, statement)
    assert [custody(line).status for line in ("verify", "verify --deep", "rebuild", "verify --deep")] == [0, 1, 0, 0]


def test_nothing_broken_is_vouched_for(lines, custody, path):
    tamper(path, "UPDATE events SET state = replace(state, '1500.00', '1600.00')")
    assert "fund F, seq 6" in custody("checkpoint F --key custodian.key").err


def test_restore_loads_unchanged_extends_and_never_forks(lines, books, custody):
    def restore(lines):
        run = custody("restore - --db copy.db", b"".join(lines))
        return run.status, run.out + run.err

    assert restore(lines[:6]) == (0, "F: restored 6 events; 0 were already there.\n")
    assert "restored 4 events; 6 were" in restore(lines)[1]
    assert "restored 0 events" in restore(lines[:3])[1]
    assert "differs from seq 6 on" in restore(rechained(lines, lambda rest: rest.replace(b"1500.00", b"1600.00")))[1]
    with Ledger.open("copy.db") as copy:
        assert list(copy.export("F")) == lines
        assert (view(copy, "audit", "F"), view(copy, "cash", "F")) == (books.view("audit"), books.view("cash"))
        assert copy.verify(deep=True)[0].whole


def test_a_backup_of_a_ledger_in_use_is_consistent_and_overwrites_nothing(books, custody):
    stop = threading.Event()

    def keep_posting():
        while not stop.is_set():
            books.credit("1", "10:00")

    writer = threading.Thread(target=keep_posting)
    writer.start()
    try:
        statuses = [custody(f"backup copy{number}.db").status for number in range(3)]
    finally:
        stop.set()
        writer.join()
    assert statuses == [0] * 3
    assert custody("verify --deep --db copy2.db").status == 0
    assert "overwrites nothing" in custody("backup copy2.db").err


@pytest.fixture
def archive(lines, custody):
    assert custody("evidence F I --key custodian.key -o I.zip").status == 0
    with zipfile.ZipFile("I.zip") as packed:
        return {name: packed.read(name) for name in packed.namelist()}


def check(custody, files):
    with zipfile.ZipFile("I.zip", "w") as packed:
        for name, content in files.items():
            packed.writestr(name, content)
    run = custody("verify I.zip --trust custodian.pub --db none.db")
    return run.status, run.out + run.err


def test_evidence_holds_only_what_bears_on_the_matter_and_verifies_with_no_database(archive, custody):
    assert [json.loads(line)["seq"] for line in archive["events.jsonl"].splitlines()] == [1, 4, 5, 6, 8, 9, 10]
    assert not any("另一收款人".encode() in content for content in archive.values())
    report = archive["report.html"].decode()
    assert [
        text in report
        for text in ("They do not show that no others are", "<svg", "short_of_funds", "&lt;script", "<script")
    ] == [*[True] * 4, False]
    assert check(custody, archive) == (
        0,
        "F: 7 events proved to be in the signed checkpoint of 10 events. This does not show that no others are.\n",
    )


def middle_changed(proofs):
    paths = json.loads(proofs)
    paths["6"][1] = "0" * 64
    return json.dumps(paths)


@pytest.mark.parametrize(
    ("name", "forge", "found"),
    [
        ("proofs.json", middle_changed, "seq 6: its proof does not lead"),
        ("events.jsonl", lambda data: data.replace(b"1500.00", b"1600.00"), "seq 6: its proof does not lead"),
        ("events.jsonl", lambda data: data.partition(b"\n")[2], "events.jsonl was changed"),
        ("report.html", lambda data: data.replace(b"manager", b"custodian"), "report.html was changed"),
        ("proofs.json", lambda data: b"[]", "not in their format"),
    ],
)
def test_forged_evidence_is_caught_even_with_its_manifest_made_to_fit(archive, custody, name, forge, found):
    forged = archive | {name: forge(archive[name])}
    status, said = check(custody, forged)
    assert (status, found in said) == (1, True), said
    manifest = json.loads(archive["manifest.json"])
    manifest["files"][name] = sha256(
        forged[name] if isinstance(forged[name], bytes) else forged[name].encode()
    ).hexdigest()
    assert check(custody, forged | {"manifest.json": json.dumps(manifest)})[0] == 1


def test_evidence_is_unsigned_without_a_key_and_can_rest_on_an_earlier_checkpoint(lines, books, custody):
    assert "it is unsigned" in custody("evidence F I -o I.zip").err
    assert custody("verify I.zip --trust custodian.pub").status == 1
    books.credit("1", "03-09T09:00", id="LATER")
    custody("evidence F I --key custodian.key --checkpoint F.checkpoint --language zh -o I.zip")
    assert "checkpoint of 10 events" in custody("verify I.zip --trust custodian.pub").out
    assert "不能证明" in zipfile.ZipFile("I.zip").read("report.html").decode()
    assert "reach seq 11" in custody("evidence F LATER --checkpoint F.checkpoint").err
