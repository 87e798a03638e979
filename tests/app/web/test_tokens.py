import json
import sqlite3
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import pytest
from eventsourcing.persistence import StoredEvent
from freezegun import freeze_time

from ledger import StorageError
from ledger.api import database_of
from ledger.app.access.grants import STREAM, Grants, TooManySignIns
from ledger.app.access.record import read_entry
from ledger.workflows.posting import login_name
from tests.app.web.serving import grant

# Version 1 of the record of access, with made-up secrets. It must be read for good: never edit the file.
FROZEN = [line.split(" ", 1) for line in Path(__file__).with_name("grants-1.txt").read_text("utf-8").splitlines()]


def grants_of(ledger):
    grants = Grants(database_of(ledger))
    grants.catch_up()
    return grants


def store(ledger, entries):
    stored = [StoredEvent(STREAM, n, topic, line.encode()) for n, (topic, line) in enumerate(entries, 1)]
    database_of(ledger).write([STREAM], lambda session: session.record("grants", stored))


def test_a_token_is_shown_once_and_only_its_hash_is_kept(custody, path):
    made = custody("token create 经办甲 --role manager --fund F1 --fund F2 --signer 甲 --days 2 --json")
    assert "has no fund F1, F2 yet" in made.err
    secret = made.json["token"]
    assert secret.encode() not in b"".join(file.read_bytes() for file in path.parent.iterdir())
    (listed,) = custody("token list --json").json
    assert listed | {"token": secret} == made.json
    assert (listed["funds"], listed["signer"], listed["granted_by"]) == (["F1", "F2"], "甲", login_name())
    assert custody("token create other --role admin").out.startswith("custody_")
    assert "(all)" in custody("token list").out


def test_revoking_takes_one_token_by_its_id_or_all_of_a_holder_s(custody, path):
    ids = [custody(f"token create {name} --role auditor --json").json["id"] for name in ("a", "a", "A", "b")]

    def statuses():
        return [row["status"] for row in custody("token list --json").json]

    custody(f"token revoke {ids[1]}")
    assert statuses() == ["live", "revoked", "live", "live"]
    assert [row["revoked_by"] for row in custody("token revoke a --json").json] == [login_name()] * 3
    assert statuses() == ["revoked", "revoked", "revoked", "live"]
    with closing(sqlite3.connect(path)) as connection, pytest.raises(sqlite3.IntegrityError, match="append-only"):
        connection.execute("DELETE FROM grants WHERE topic = 'TokenRevoked'")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("token", "must be followed by one of: create, list, revoke"),
        ("token create ' ' --role admin", "NAME must be"),
        ("token create a --role admin --fund ''", "--fund must be"),
        ("token create a --role manager --signer ''", "--signer must be"),
        ("token create a --role operator --signer 甲", "manager only"),
        ("token create a --role admin --days 0", "--days must be"),
        ("token create a --role admin --expires-at 2020-01-01", "in the future"),
        ("token create a --role admin --expires-at soon", "is not a time"),
        ("token revoke nobody", "no token has that"),
        ("serve --max-batch 0", "at least 1"),
        ("serve --port 70000", "--port from 0"),
        ("serve --key missing.key", "no such file"),
    ],
)
def test_a_mistake_gets_a_plain_message_and_grants_nothing(ledger, custody, line, message):
    run = custody(line)
    assert (run.status, message in run.err, grants_of(ledger).tokens()) == (2, True, []), run.err


@pytest.mark.both_stores
def test_version_1_of_the_record_reads_and_writes_as_it_did(ledger):
    store(ledger, FROZEN)
    grants = grants_of(ledger)
    with freeze_time("2026-03-02T03:00Z"):
        token = grants.bearer("made-up-1")
        assert (token.name, token.role, token.funds, token.signer) == ("经办甲", "manager", ("F1",), "甲")
        assert [grants.bearer(f"made-up-{n}") for n in (2, 3)] == [None, None]
        assert [grants.signed_in(f"made-up-{n}") for n in (1, 3, 4)] == [None, token, None]
    with freeze_time("2026-03-02T13:00Z"):
        assert (grants.bearer("made-up-1"), grants.signed_in("made-up-3")) == (token, None)
    with freeze_time("2026-06-01T00:00Z"):
        assert (grants.bearer("made-up-1"), grants.status(token)) == (None, "expired")
    assert [read_entry(1, topic, line).model_dump_json() for topic, line in FROZEN] == [line for _, line in FROZEN]


def test_an_entry_from_a_newer_release_lets_nobody_in(ledger):
    store(ledger, [FROZEN[0], ("TokenRevoked", json.dumps(json.loads(FROZEN[2][1]) | {"version": 2}))])
    with pytest.raises(StorageError, match=r"entry 2 .* a newer release"):
        grants_of(ledger)


def test_a_database_that_was_put_back_is_read_afresh(ledger, path):
    kept = grant(ledger, "auditor")
    ledger.backup(path.with_name("earlier.db"))
    lost = grant(ledger, "admin")
    watching = grants_of(ledger)
    with closing(sqlite3.connect(path.with_name("earlier.db"))) as earlier, closing(sqlite3.connect(path)) as live:
        earlier.backup(live)
    grants_of(ledger).revoke("auditor", "tests")
    watching.catch_up()
    assert (watching.bearer(kept), watching.bearer(lost)) == (None, None)


def test_one_token_cannot_sign_in_without_end(ledger, monkeypatch):
    monkeypatch.setattr("ledger.app.access.grants.MOST_SIGN_INS", 2)
    with freeze_time("2026-03-02") as clock:
        secret = grant(ledger, "auditor")
        grants = grants_of(ledger)
        for _ in range(2):
            grants.sign_in(grants.bearer(secret))
        with pytest.raises(TooManySignIns):
            grants.sign_in(grants.bearer(secret))
        clock.tick(timedelta(hours=13))
        assert grants.signed_in(grants.sign_in(grants.bearer(secret)))
