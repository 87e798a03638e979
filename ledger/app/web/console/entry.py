"""A form for each command, from its model."""

import inspect
import re
from collections.abc import Mapping, Sequence
from urllib.parse import quote

from fastapi import APIRouter, Request
from starlette.responses import RedirectResponse, Response

from ledger.app.access import roles
from ledger.app.web.console.cells import subject_url
from ledger.app.web.console.keying import rows_typed, value_of
from ledger.app.web.console.offers import subject_field
from ledger.app.web.console.visit import Visit, fresh_id, local_path
from ledger.app.web.service import commands_from
from ledger.domain.catalog import COMMANDS
from ledger.domain.decision import Result
from ledger.domain.values.schema import FieldSpec, fields_of
from ledger.errors import MalformedInput, NotFound, Problem
from ledger.workflows.posting import rehearse
from projections.duties.explain import Explanation, explanation
from projections.settlement.cash import cash_positions

_NOT_ASKED = ("type", "fund", "by", "origin")
_SECTIONS = {
    "Payee": "payee_name payee_account payee_bank",
    "Or the fund's own account": "to_account to_amount",
    "What it settles": "netting_date fee period distribution",
}
_LAST_SECTIONS = {"Authority": "seal signers", "Record": "id at"}

router = APIRouter()


async def _begin(request: Request, fund: str, name: str) -> Visit:
    visit = await Visit.begin(request, fund)
    if name not in COMMANDS:
        raise NotFound("There is no such page.")
    roles.require_type(visit.token, name)
    return visit


def _specs(visit: Visit, name: str) -> list[FieldSpec]:
    unasked = _NOT_ASKED if roles.may_date(visit.token) else (*_NOT_ASKED, "at")
    specs = [spec for spec in fields_of(COMMANDS[name]) if spec.name not in unasked]
    if visit.token.role == "manager":
        return [spec._replace(choices=("manager",)) if spec.name == "source" else spec for spec in specs]
    return specs


def _form_page(
    visit: Visit,
    name: str,
    values: Mapping[str, str],
    problems: Sequence[Problem] = (),
    trial: Result | None = None,
    status: int = 422,
) -> Response:
    layout = (_SECTIONS if name == "instruction.submit" else {}) | _LAST_SECTIONS
    homes = {field: heading for heading, fields in layout.items() for field in fields.split()}
    sections: dict[str, list[FieldSpec]] = {heading: [] for heading in ("Details", *layout)}
    for spec in _specs(visit, name):
        sections[homes.get(spec.name, "Details")].append(spec)
    return visit.page(
        "form.html",
        status if problems else 200,
        command=name,
        about=(inspect.getdoc(COMMANDS[name]) or "").partition("\n\n")[0],
        sections={heading: specs for heading, specs in sections.items() if specs},
        values=values,
        tables={spec.name: rows_typed(spec, values) for spec in _specs(visit, name) if spec.is_list and spec.parts},
        accounts=[row["account"] for row in cash_positions(visit.service.ledger, visit.fund)],
        problems=problems,
        faults={field for problem in problems for field in (problem.field, re.split(r"[.\[]", problem.field)[0])},
        trial=trial,
        subject=subject_field(name),
        story=_story(visit, values.get(subject_field(name) or "", "")),
    )


def _story(visit: Visit, subject: str) -> Explanation | None:
    """What the step is about, to be seen while it is keyed."""
    if not subject or "\0" in subject:
        return None
    try:
        return explanation(visit.service.ledger, visit.fund, subject, language=visit.say.code)
    except NotFound:
        return None


@router.get("/funds/{fund}/enter")
async def all_forms(request: Request, fund: str) -> Response:
    visit = await Visit.begin(request, fund)
    roles.require_writer(visit.token)
    names = [name for name in sorted(COMMANDS) if name != "fund.open" and roles.may_send(visit.token, name)]
    return visit.page("forms.html", names=names)


@router.get("/funds/{fund}/enter/{name}")
async def form(request: Request, fund: str, name: str) -> Response:
    visit = await _begin(request, fund, name)
    own = {"signers": visit.token.signer or "", "source": "manager"} if visit.token.role == "manager" else {}
    return await visit.service.read(lambda: _form_page(visit, name, {**own, **visit.query, "id": fresh_id()}))


@router.post("/funds/{fund}/enter/{name}")
async def send(request: Request, fund: str, name: str) -> Response:
    visit = await _begin(request, fund, name)
    service, token = visit.service, visit.token
    values = {field: value for field, value in (await visit.form()).items() if isinstance(value, str)}
    visit.require_present()
    if "_more" in values:
        return await service.read(lambda: _form_page(visit, name, values))
    try:
        given = {spec.name: value_of(spec, values) for spec in _specs(visit, name)}
        (command,) = commands = await service.read(
            lambda: commands_from(token, [("", given | {"type": name, "fund": fund})])
        )
        roles.require_all(token, commands)
    except roles.Forbidden as error:
        barred = Problem("", "", str(error).removeprefix("command 1: "))
        return await service.read(lambda: _form_page(visit, name, values, [barred], status=403))
    except MalformedInput as error:
        problems = error.problems
        return await service.read(lambda: _form_page(visit, name, values, problems))
    if "_check" in values:
        (trial,) = await service.write(lambda: rehearse(service.database, fund, commands))
        return await service.read(lambda: _form_page(visit, name, values, trial=trial))
    (result,) = await service.post(token, commands)
    if result.seq is None:
        spent = Problem("", "id", "was already used for something else, so this was not recorded")
        return await service.read(lambda: _form_page(visit, name, values, [spent]))
    own = visit.fund_url(f"events/{result.seq}") if result.outcome == "refused" else subject_url(visit, command.subject)
    target = local_path(values.get("_back"), own)
    return RedirectResponse(f"{target}{'&' if '?' in target else '?'}done={quote(f'{fund}/{command.id}')}", 303)
