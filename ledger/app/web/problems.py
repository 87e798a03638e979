"""Errors as callers see them: RFC 9457 problem details."""

import json
from collections.abc import Mapping
from http import HTTPStatus
from traceback import format_exception
from typing import NamedTuple

from python_multipart.exceptions import FormParserError
from starlette.datastructures import QueryParams
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.responses import Response
from starlette.types import Scope

from ledger.app.access.grants import TooManySignIns
from ledger.app.access.roles import Forbidden
from ledger.errors import LedgerError, MalformedInput, NotFound, Problem, StorageError
from ledger.formats.language import Language

MEDIA_TYPE = "application/problem+json"
_AGAIN = "It is safe to send the same commands again: an id is recorded once."


class Failure(NamedTuple):
    status: int
    # What is said after the first of the problems, if there are any.
    detail: str
    problems: tuple[Problem, ...] = ()
    headers: Mapping[str, str] | None = None


def failure_of(error: Exception, scope: Scope) -> Failure:
    """What to tell the caller. The cause of a fault of ours goes only to the log, since it may name other funds."""
    match error:
        case HTTPException():
            return Failure(error.status_code, error.detail, headers=error.headers)
        case MalformedInput():
            more = f" (and {len(error.problems) - 1} more)" * (len(error.problems) > 1)
            return Failure(422, more, error.problems)
        case Forbidden():
            return Failure(403, str(error))
        case NotFound():
            return Failure(404, str(error))
        case TooManySignIns():
            return Failure(429, str(error))
        case ClientDisconnect() | FormParserError():
            return Failure(400, "the request was cut short, or is not the form that it claims to be")
        case StorageError():
            scope["custody.error"] = str(error)
            return Failure(503, f"The database cannot be used just now. {_AGAIN}", headers={"Retry-After": "5"})
        case LedgerError():
            return Failure(422, str(error))
    scope["custody.error"] = "".join(format_exception(error))
    return Failure(500, f"The server failed, and its log says why. {_AGAIN}")


def problem_response(failure: Failure, scope: Scope) -> Response:
    say = Language("zh" if QueryParams(scope.get("query_string", b"")).get("language") == "zh" else "en")
    first = say.problem(failure.problems[0]) if failure.problems else ""
    body = {
        "type": "about:blank",
        "title": HTTPStatus(failure.status).phrase,
        "status": failure.status,
        "detail": first + say.sentence(failure.detail),
        "errors": [problem._replace(message=say.sentence(problem.message))._asdict() for problem in failure.problems],
        "request_id": scope["custody.request"],
    }
    # The standard encoder, because a message may quote text that is not valid Unicode.
    return Response(json.dumps(body), failure.status, failure.headers, MEDIA_TYPE)
