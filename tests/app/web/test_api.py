import json
import socket
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from io import BytesIO

import openpyxl
import pytest
from jsonschema import Draft202012Validator, ValidationError

from ledger import verify_file
from ledger.api import database_of
from ledger.app.access.grants import Grants
from ledger.app.web.limits import Pace
from ledger.app.web.queries import FUND_VIEWS, view_named
from ledger.domain.catalog import COMMANDS
from ledger.proofs.keys import make_key
from tests.app.examples import prepare_examples
from tests.app.web.requests import TABLE, example_query, payment, post, problem
from tests.app.web.serving import credit, grant, lengths, serving
from tests.books import Books
from tests.waiting import until


@pytest.mark.both_stores
def test_commands_are_recorded_in_the_caller_s_name_and_once(books, site):
    clerk = site.caller("operator", name="经办乙")
    sent = [payment("I", by="someone else"), credit("C", by=7), credit("C", amount="2"), credit("C", fund="G")]
    assert post(clerk, *sent) == ["recorded accepted", "recorded posted", "refused id_reused", "refused unknown_fund"]
    assert post(clerk, *sent[:2]) == ["duplicate accepted", "duplicate posted"]
    assert post(clerk) == []
    assert books.pick("audit", "by at", id="I") == [("经办乙", "2026-03-02T09:00:00+08:00")]


def test_a_bare_number_keeps_its_digits(books, site):
    clerk, body = site.caller("operator"), json.dumps([credit("C", amount="@")])
    assert problem(clerk.post("/v1/commands", content=body.replace('"@"', "1.00000000000000001")))[0] == 422
    clerk.post("/v1/commands", content=body.replace('"@"', "1234567890123.45"))
    assert books.balance() == "1234567891123.45"


def test_a_manager_cannot_backdate_and_a_retry_is_still_a_duplicate(books, site):
    manager = site.caller("manager", "F")
    assert post(manager, payment("I")) == ["recorded rejected value_date_passed"]
    assert post(manager, payment("I")) == ["duplicate rejected value_date_passed"]
    ((at, recorded_at),) = books.pick("audit", "at recorded_at", id="I")
    assert at == recorded_at


def test_a_token_bound_to_a_signer_sends_in_no_other_name(books, site):
    bound, before = site.caller("manager", signer="甲"), lengths(books.ledger)
    cancel = {"type": "instruction.cancel", "fund": "F", "id": "X", "instruction": "I", "seal": "S1", "signers": ["乙"]}
    for other in (payment("J", signers=["乙"]), payment("J", signers=["甲", "乙"]), cancel):
        answer = bound.post("/v1/commands", json=[payment("I"), other])
        assert problem(answer) == (403, "command 2: this token signs only as 甲")
    assert bound.post("/v1/funds/F/files", content=TABLE.replace("甲".encode(), "乙".encode())).status_code == 403
    assert lengths(books.ledger) == before
    assert post(bound, payment("I", signers=[" 甲 "]))[0].startswith("recorded")


def test_four_eyes_hold_whatever_the_body_says(ledger, site):
    books = Books(ledger, {"four_eyes": True}, checker="checker")
    execute = {"type": "instruction.execute", "fund": "F", "instruction": "I", "by": "checker"}
    post(site.caller("operator", name="Maker"), payment("I"))
    assert post(site.caller("admin", name="maker"), execute | {"id": "X1"}) == ["refused same_person"]
    assert post(site.caller("operator", name="checker"), execute | {"id": "X2"}) == ["recorded executed"]
    assert books.balance() == "900.00"


@pytest.mark.both_stores
def test_a_grant_a_revocation_and_an_expiry_count_from_the_next_request(books, site):
    clerk = site.caller("operator")
    assert post(clerk, credit("C1")) == ["recorded posted"]
    Grants(database_of(books.ledger)).revoke("operator", "tests")
    for caller in (clerk, site.caller("admin", lasts=timedelta(0)), site.client("custody_unknown"), site.client()):
        answer = caller.post("/v1/commands", json=[credit("C2")])
        assert (problem(answer)[0], answer.headers["www-authenticate"][:6]) == (401, "Bearer")
    assert books.balance() == "1001.00"


def test_what_is_malformed_is_named_and_nothing_is_recorded(books, site):
    clerk, before = site.caller("operator"), lengths(books.ledger)
    for body, message in [
        (b"", "not JSON"),
        (b"\xff", "not UTF-8"),
        (json.dumps(credit("C")), "a JSON array"),
        (b"[" * 100_000, "nested"),
        (b'[{"a": 1, "a": 2}]', "given twice"),
        (b"[" + b"9" * 9000 + b"]", "digits"),
        (b"[1]", "command 1: a command must be an object"),
        (json.dumps([credit("C") | {"\ud800": 1}]), "command 1"),
        (json.dumps([credit("C", text="\ud800")]), "command 1, field text"),
        (json.dumps([credit("C"), credit("D", amount="1,0")]), "command 2, field amount"),
        (json.dumps([credit("C", amount=float("nan"))]), "not a finite number"),
    ]:
        status, detail = problem(answer := clerk.post("/v1/commands", content=body))
        assert (status, message in detail) == (422, True), detail
    assert answer.json()["errors"] == [
        {"place": "command 1", "field": "amount", "message": "NaN is not a finite number"}
    ]
    for path, status, message in [
        ("F/cash?asof=2026-03-02", 422, "did you mean as_of?"),
        ("F/cash?as_of=soon", 422, "field as_of"),
        ("F/cash?as_of=2026-03-02&as_of=2026-03-03", 422, "given twice"),
        ("F/cash?seq=99", 422, "ends at seq 5"),
        ("F/cash?seq=-1", 422, "field seq"),
        ("F/cash?limit=0", 422, "field limit"),
        ("F/audit?id=%00", 422, "NUL"),
        ("F/calendar?year=0", 422, "year"),
        ("F/today?as_of=9026-03-02", 422, "within 5 years"),
        ("F/movements", 422, "field account: is required"),
        ("F/diff", 422, "the point to compare with"),
        ("F/events?after=6", 422, "ends at seq 5"),
        ("F/movements?account=other", 404, "no account other"),
        ("F/explain?id=other", 404, "nothing called other"),
        ("F/csah", 404, "did you mean cash?"),
        ("%00/cash", 404, "no fund"),
        ("F/cash/more", 404, "Not Found"),
    ]:
        found = problem(clerk.get(f"/v1/funds/{path}"))
        assert (found[0], message in found[1]) == (status, True), (path, found)
    assert problem(clerk.get("/v1/commands"))[0] == 405
    assert lengths(books.ledger) == before


def test_the_limits_on_size_batch_and_rate(books):
    with serving(books.ledger, body_bytes=1 << 20, batch=1) as site:
        token = grant(books.ledger, "operator")
        clerk = site.client(token)
        for body in (b" " * (8 << 20), iter([b" " * (1 << 19)] * 3)):
            answer = clerk.post("/v1/commands", content=body, headers={"Connection": "close"})
            assert problem(answer) == (413, "the request is over the limit of 1 MB: split it")
        # It is refused on its word, before any of it is sent.
        with socket.create_connection(("127.0.0.1", clerk.base_url.port), timeout=30) as line:
            line.sendall(
                f"POST /v1/commands HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer {token}\r\nContent-Length: {1 << 40}\r\n\r\n".encode()
            )
            assert line.recv(12) == b"HTTP/1.1 413"
        assert problem(clerk.post("/v1/commands", json=[credit("A"), credit("B")]))[0] == 413
        assert problem(clerk.post("/v1/funds/F/files", content=TABLE))[0] == 413
    assert books.balance() == "1000.00"
    with serving(books.ledger, rate=1) as site:
        hasty = site.caller("auditor")
        answer = until(lambda: (answer := hasty.get("/v1/funds")).status_code != 200 and answer)
        assert (problem(answer)[0], answer.headers["retry-after"]) == (429, "1")
        assert site.caller("auditor").get("/v1/funds").status_code == 200


def test_a_rate_refills_steadily_and_saves_up_only_a_second(monkeypatch):
    times = [0, 0, 0, 0.25, 0.5, 100, 100, 100]
    monkeypatch.setattr("ledger.app.web.limits.time", type("Clock", (), {"monotonic": iter(times).__next__}))
    pace = Pace(2)
    assert [int(pace.allows("t")) for _ in times] == [1, 1, 0, 0, 1, 1, 1, 0]


def test_every_view_answers_as_the_command_line_does_and_as_the_schema_says(ledger, site, custody):
    prepare_examples(ledger)
    auditor, document = site.caller("auditor"), site.client().get("/openapi.json").json()

    def check(value, described):
        Draft202012Validator({**described["content"]["application/json"]["schema"], **document}).validate(value)

    for name in FUND_VIEWS:
        query = {"as_of": "2026-03-04T10:00+08:00"} | example_query(name)
        # The offset's plus sign is sent as people type it, unescaped.
        rows = auditor.get(f"/v1/funds/F1/{name}?" + "&".join(f"{k}={v}" for k, v in query.items())).json()
        assert rows == custody(f"{name} --as-of 2026-03-04T10:00 {view_named(name).example} --json").json, name
        check(rows, document["paths"][f"/v1/funds/{{fund}}/{name}"]["get"]["responses"]["200"])
    story = auditor.get("/v1/funds/F1/explain?id=R-1/1&language=zh&as_of=2026-03-04").json()
    assert story == custody("explain F1 R-1/1 --language zh --as-of 2026-03-04 --json").json
    check(story, document["paths"]["/v1/funds/{fund}/explain"]["get"]["responses"]["200"])

    posting = document["paths"]["/v1/commands"]["post"]
    sent = [row["command"] for row in auditor.get("/v1/funds/F1/audit").json()]
    check(sent, posting["requestBody"])
    check(site.caller("admin").post("/v1/commands", json=sent).json(), posting["responses"]["200"])
    with pytest.raises(ValidationError):
        check([credit("C", amont="1")], posting["requestBody"])
    assert document["components"]["schemas"]["Command"]["discriminator"]["mapping"].keys() == COMMANDS.keys()


@pytest.mark.parametrize("view", ["audit", "instructions"])
def test_pages_skip_and_repeat_nothing_while_the_journal_grows(ledger, site, view, monkeypatch):
    monkeypatch.setattr("ledger.app.web.rows._LONG", 4)
    books = Books(ledger, fund="基金 A?#%")
    for number in range(9):
        books.submit(f"I-{number}", "11:00" if number == 4 else "09:00")
    auditor, whole, found = site.caller("auditor"), books.view(view, as_of="10:00"), []
    url = f"/v1/funds/基金 A%3F%23%25/{view}?limit=4&as_of=2026-03-02T10:00%2B08:00"
    while url:
        answer = auditor.get(url)
        assert 0 < len(answer.json()) <= 4
        found += answer.json()
        url = answer.links.get("next", {}).get("url")
        books.submit(f"J-{len(found)}")
        books.execute("I-8")
    assert found == whole


def test_a_download_keeps_a_user_s_text_as_text(ledger, site):
    Books(ledger, fund='基金";x=').submit("I", purpose="=1+1")
    answer = site.caller("auditor").get('/v1/funds/基金";x=/instructions?format=xlsx')
    assert answer.headers["content-disposition"].startswith(
        'attachment; filename="____x_-instructions.xlsx"; filename*='
    )
    cells = openpyxl.load_workbook(BytesIO(answer.content)).active[2]
    assert [cell.data_type for cell in cells if cell.value == "=1+1"] == ["s"]


@pytest.mark.both_stores
def test_the_feed_resumes_waits_and_adds_up_to_the_export(books, site):
    reader = site.caller("auditor")
    first = reader.get("/v1/funds/F/events?limit=3&wait=30")
    second = reader.get(first.links["next"]["url"])
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(reader.get, second.links["next"]["url"])
        assert reader.get("/v1/funds/F/events?after=5").content == b""
        books.credit("1.00", "09:00")
        pages = [first.content, second.content, waiting.result().content]
        assert [page.count(b"\n") for page in pages] == [3, 2, 1]
        assert b"".join(pages) == reader.get("/v1/funds/F/export").content == b"".join(books.ledger.export("F"))

        waiting = pool.submit(reader.get, "/v1/funds/F/events?after=6&wait=30")
        assert reader.get("/v1/funds/F/events?after=6").content == b""
        Grants(database_of(books.ledger)).revoke("auditor", "tests")
        books.credit("1.00", "09:00")
        assert waiting.result().status_code == 401


def test_evidence_is_signed_with_the_server_s_key(books, tmp_path):
    books.submit("I")
    private, public = make_key(str(tmp_path / "custodian"))
    with serving(books.ledger, key=str(private)) as site:
        (tmp_path / "I.zip").write_bytes(site.caller("auditor").get("/v1/funds/F/evidence?id=I").content)
    assert verify_file(tmp_path / "I.zip", trust=[public]).whole


def upload(caller, data=TABLE, query=""):
    answer = caller.post(f"/v1/funds/F/files?name=指令.csv{query}", content=data)
    assert answer.status_code == 200, answer.text
    return [f"{result['outcome']} {result['status']}" for result in answer.json()["results"]]


def test_a_file_is_rehearsed_then_recorded_once_by_whichever_door(books, site, tmp_path):
    clerk, before = site.caller("operator"), lengths(books.ledger)
    assert (upload(clerk, query="&dry_run=true"), lengths(books.ledger)) == (["recorded accepted"] * 2, before)
    assert upload(clerk, query="&set=by=other") == ["recorded accepted"] * 2
    assert upload(clerk) == upload(site.caller("manager")) == ["duplicate accepted"] * 2
    (tmp_path / "again.csv").write_bytes(TABLE + b"\n")
    assert [result.outcome for result in books.ledger.import_file("F", tmp_path / "again.csv")] == ["duplicate"] * 2
    ((by, command),) = books.pick("audit", "by command", id="U-1")
    assert (by, command["origin"]["file"]) == ("operator", "指令.csv")
    assert problem(clerk.post("/v1/funds/F/files", content=b"%PDF"))[0] == 422
    assert problem(clerk.post("/v1/funds/F/files?mapping=layout.toml", content=TABLE))[0] == 422
    assert problem(clerk.post("/v1/funds/F/files", files={"file": TABLE}))[0] == 415


def test_a_manager_s_file_takes_the_server_s_clock_and_the_manager_s_role(books, site):
    manager, lines = site.caller("manager"), json.dumps(payment("J", by="other")).encode()
    assert upload(manager, query="&at=2026-03-02T08:00") + upload(manager, lines) == ["recorded rejected"] * 3
    assert upload(manager) + upload(manager, lines) == ["duplicate rejected"] * 3
    assert post(manager, payment("J"))[0].startswith("duplicate")
    assert {(by, at == recorded) for by, at, recorded in books.pick("audit", "by at recorded_at")[5:]} == {
        ("manager", True)
    }
    assert manager.post("/v1/funds/F/files?dry_run=1", content=json.dumps(credit("C"))).status_code == 403


def test_a_parameter_that_a_route_does_not_know_stops_it_recording(books, site):
    answer = site.caller("operator").post("/v1/commands?dry_run=true", json=[credit("C")])
    assert (answer.status_code, answer.json()["errors"][0]["field"], books.balance()) == (422, "dry_run", "1000.00")
