"""The OpenAPI schema, from the models that check commands and queries, and from the views' rows."""

from collections.abc import Iterable
from dataclasses import is_dataclass
from datetime import date, datetime, time
from decimal import Decimal
from importlib.metadata import version
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints, is_typeddict

from fastapi.openapi.utils import get_openapi
from pydantic.json_schema import GenerateJsonSchema, models_json_schema
from starlette.routing import BaseRoute

from ledger.app.web import across, problems, queries
from ledger.app.web.api import JSON_LINES
from ledger.app.web.queries import FUND_VIEWS, view_named, view_query
from ledger.app.web.sending import OneFile, SendQuery
from ledger.domain.catalog import COMMANDS
from ledger.domain.decision import Result
from ledger.errors import Problem
from ledger.workflows.inbox.report import ImportReport
from ledger.workflows.sending import SentOrder
from ledger.workflows.signing_off import DayClosing
from projections.duties.explain import Explanation
from projections.view import NAMES

Schema = dict[str, Any]
_REF = "#/components/schemas/"
_OPEN = ("/healthz", "/readyz")
_FILE = {"type": "string", "format": "binary"}
_PLAIN: dict[Any, Schema] = {
    str: {"type": "string"},
    int: {"type": "integer"},
    bool: {"type": "boolean"},
    NoneType: {"type": "null"},
    Decimal: {"type": "string", "pattern": r"^-?[0-9]+(\.[0-9]+)?$"},
    datetime: {"type": "string", "format": "date-time"},
    date: {"type": "string", "format": "date"},
    time: {"type": "string", "examples": ["14:00"]},
}
_ERRORS = {
    "401": "No token, or one that is unknown, expired or revoked.",
    "403": "The token lacks the role or the fund. Nothing was recorded.",
    "422": "Malformed. Nothing was recorded.",
    "default": "Not found (404), over a limit (413, 429), or the database is out of reach (503).",
}


class _Inputs(GenerateJsonSchema):
    """Our times are wider than JSON Schema's: they need no offset and no seconds."""

    def datetime_schema(self, schema: Any) -> Schema:
        return {"type": "string", "examples": ["2026-03-02T10:00", "2026-03-02T02:00:00Z"]}

    def time_schema(self, schema: Any) -> Schema:
        return dict(_PLAIN[time])

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def _output(kind: Any) -> Schema:
    """What `to_json` makes of a type. Pydantic does not take the standard TypedDict before Python 3.12."""
    origin, parts = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return {"anyOf": [_output(part) for part in parts]}
    if origin is Literal:
        return {"enum": list(parts)}
    if origin in (list, tuple):
        return _array(_output(parts[0]))
    if origin is dict:
        return {"type": "object", "additionalProperties": _output(parts[1])}
    if is_typeddict(kind) or is_dataclass(kind) or kind is Problem:
        return _object({name: _output(hint) for name, hint in get_type_hints(kind).items()})
    return dict(_PLAIN.get(kind, {}))


def _object(properties: Schema) -> Schema:
    return {"type": "object", "properties": properties, "required": list(properties)}


def _array(items: Schema) -> Schema:
    return {"type": "array", "items": items}


def _ref(name: str) -> Schema:
    return {"$ref": _REF + name}


def _content(schema: Schema, media_type: str = "application/json") -> Schema:
    return {"content": {media_type: {"schema": schema}}}


def _row_name(view: str) -> str:
    return f"{view.title()}Row"


def _components() -> Schema:
    _, found = models_json_schema(
        [(model, "validation") for model in COMMANDS.values()], ref_template=_REF + "{model}", schema_generator=_Inputs
    )
    schemas: Schema = found["$defs"]
    for name, model in COMMANDS.items():
        properties = schemas[model.__name__]["properties"]
        properties["type"] = {"type": "string", "const": name}
        properties["by"] = {"description": "Ignored: it is the token's holder."}
    mapping = {name: _REF + model.__name__ for name, model in sorted(COMMANDS.items())}
    problem = {"type": str, "title": str, "status": int, "detail": str, "errors": list[Problem], "request_id": str}
    return schemas | {
        "Command": {
            "oneOf": [{"$ref": target} for target in mapping.values()],
            "discriminator": {"propertyName": "type", "mapping": mapping},
        },
        "Result": _output(Result),
        "ImportReport": _output(ImportReport),
        "DayClosing": _output(DayClosing),
        "Explanation": _output(Explanation),
        "Problem": _object({name: _output(kind) for name, kind in problem.items()}),
        **{_row_name(view): _output(view_named(view).row) for view in NAMES},
    }


def _parameters(query: type[queries.Query]) -> list[Schema]:
    schema = query.model_json_schema(schema_generator=_Inputs)
    parameters = []
    for name, field in schema.get("properties", {}).items():
        # A query has no null: what is not wanted is left out.
        field = {key: value for key, value in {**field.pop("anyOf", [{}])[0], **field}.items() if value is not None}
        about = {"required": name in schema.get("required", ()), "description": field.pop("description", "")}
        parameters.append({"name": name, "in": "query", **about, "schema": field})
    return parameters


def _describe(operation: Schema, query: type[queries.Query], answer: Schema, body: Schema | None = None) -> Schema:
    failures = {"content": {problems.MEDIA_TYPE: {"schema": _ref("Problem")}}}
    return {
        **operation,
        "parameters": [*operation.get("parameters", ()), *_parameters(query)],
        **({"requestBody": {"required": True, **body}} if body else {}),
        "responses": {
            "200": {"description": "The answer.", **answer},
            **{status: {"description": text, **failures} for status, text in _ERRORS.items()},
        },
    }


def openapi(routes: Iterable[BaseRoute]) -> Schema:
    document = get_openapi(title="custody-ledger", version=version("custody-ledger"), routes=list(routes))
    paths, results, lines = document["paths"], _array(_ref("Result")), _content({"type": "string"}, JSON_LINES)
    uploaded = {"format": _output(str), "dry_run": _output(bool), "results": results, "notes": _output(list[str])}
    fund, file = "/v1/funds/{fund}/", _content(_FILE, "application/octet-stream")
    any_view = paths[fund + "{view}"]["get"]
    for view in FUND_VIEWS:
        text = view_named(view).help
        own = {"operationId": f"view_{view}", "summary": view, "description": text}
        operation = own | {"parameters": any_view["parameters"][:1]}
        paths[fund + view] = {
            "get": _describe(operation, view_query(view_named(view)), _content(_array(_ref(_row_name(view)))))
        }
    any_view["parameters"][1]["schema"]["enum"] = list(FUND_VIEWS)
    for path, query, answer, body in (
        ("/v1/commands", queries.Query, _content(results), _content(_array(_ref("Command")))),
        ("/v1/funds", queries.Clocks, _content(_array(_ref(_row_name("funds")))), None),
        ("/v1/today", queries.AllFundsToday, _content(_array(_ref(_row_name("today")))), None),
        ("/v1/desk", across.DeskQuery, _content(_array(_ref(_row_name("desk")))), None),
        ("/v1/find", across.FindQuery, _content(_array(_ref(_row_name("find")))), None),
        ("/v1/close", across.CloseQuery, _content(_array(_ref("DayClosing"))), None),
        ("/v1/files", queries.FileQuery, _content(_ref("ImportReport")), file),
        ("/metrics", queries.Query, _content({"type": "string"}, "text/plain"), None),
        (fund + "files", queries.FileQuery, _content({"anyOf": [_object(uploaded), _ref("ImportReport")]}), file),
        (fund + "send", SendQuery, _content(_array(_output(SentOrder))), None),
        (fund + "sent-file", OneFile, _content(_FILE, "application/xml"), None),
        (fund + "explain", queries.OneSubject, _content(_ref("Explanation")), None),
        (fund + "evidence", queries.OneSubject, _content(_FILE, "application/zip"), None),
        (fund + "events", queries.Feed, lines, None),
        (fund + "export", queries.Export, lines, None),
        (fund + "{view}", queries.Paged, _content(_array({"type": "object"})), None),
    ):
        paths[path] = {method: _describe(operation, query, answer, body) for method, operation in paths[path].items()}
    for path in _OPEN:
        paths[path]["get"]["security"] = []
    document["security"] = [{"token": []}]
    document["components"] = {
        "schemas": _components(),
        "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
    }
    return document
