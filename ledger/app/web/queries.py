"""Each route's query string as a model, which checks it and describes it in the schema."""

import re
from collections.abc import Iterable
from functools import cache
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, create_model

from ledger.app.web.limits import LONGEST_PAGE, LONGEST_WAIT_SECONDS, PAGE
from ledger.domain.values.fields import Text
from ledger.errors import MalformedInput, Problem, malformed
from ledger.journal.reading import Point
from ledger.workflows.intake import suggestion
from projections.view import NAMES, View

AnyQuery = TypeVar("AnyQuery", bound="Query")
FUND_VIEWS = tuple(name for name in NAMES if name not in ("funds", "desk", "find"))
view_named = cache(View)

# An offset's "+" that was not escaped arrives as a space.
_LOST_PLUS = re.compile(r"(:\d\d(?:\.\d+)?) (\d\d:?\d\d)$")
Time = Annotated[Text, AfterValidator(lambda text: _LOST_PLUS.sub(r"\1+\2", text))]
Count = Annotated[int, Field(ge=0, lt=1 << 62)]
Limit = Annotated[int, Field(ge=1, le=LONGEST_PAGE, description="The most rows in one answer.")]


class Query(BaseModel):
    # A misspelt `as_of` must not give today's figures.
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class Clocks(Query):
    as_of: Time | None = Field(None, description="Only what had happened by then. A date means its end.")
    known_at: Time | None = Field(None, description="Only what had been recorded by then.")

    def point(self) -> Point:
        return Point(as_of=self.as_of, known_at=self.known_at)


class AllFundsToday(Clocks):
    days: int = Field(0, description="Also what falls due in so many banking days after today.")


class AtPoint(Clocks):
    seq: Count | None = Field(None, description="Only the first so many events.")

    def point(self) -> Point:
        return Point(as_of=self.as_of, known_at=self.known_at, seq=self.seq)


class Paged(AtPoint):
    limit: Limit = PAGE
    cursor: Count = Field(0, description="Where a page starts. Take it from the `Link` header.")
    format: Literal["json", "csv", "xlsx"] = Field("json", description="A csv or xlsx file has every row.")
    language: Literal["en", "zh"] = Field("en", description="Of a csv or xlsx file's headings, and of errors.")

    def options(self) -> dict[str, Any]:
        """Those of the view itself."""
        return self.model_dump(exclude=set(Paged.model_fields), exclude_none=True)


class OneSubject(AtPoint):
    id: Text = Field(description="An instruction, a trade, a break, a day of netting, or any other id.")
    language: Literal["en", "zh"] = "en"


class Feed(Query):
    after: Count = Field(0, description="The last `seq` that you have.")
    limit: Limit = PAGE
    wait: int = Field(0, ge=0, le=LONGEST_WAIT_SECONDS, description="If there is nothing new, wait so many seconds.")


class Export(Query):
    seq: Count | None = Field(None, description="Only the first so many events.")


class FileQuery(Query):
    """As the flags of `custody import` and `custody reconcile`."""

    name: Text = Field("upload", description="The file's name, which is recorded as each command's origin.")
    dry_run: bool = Field(False, description="Answer what would be decided, and record nothing.")
    reconcile: bool = Field(False, description="Take only statements, and read a table of trades as one.")
    account: Text | None = Field(None, description="The cash account, if the file does not say.")
    number: Text | None = Field(None, description="The account as a statement names it.")
    date: Text | None = Field(None, description="The day that it is for, if the file does not say.")
    at: Time | None = Field(None, description="When it arrived, if the file does not say. Default: now.")
    kind: Text | None = Field(None, description="The kind of table. Default: by its headings.")
    sheet: Text | None = Field(None, description="The one sheet to read.")
    encoding: Text | None = Field(None, description="If it is not UTF-8, UTF-16 or GB18030.")
    date_order: Literal["ymd", "dmy", "mdy"] | None = Field(None, description="For dates that can be read two ways.")
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark.")
    prefix: Text | None = Field(None, description="Put before each id, if the sender uses its references again.")
    set: list[Text] = Field([], description="FIELD=VALUE, for any field that the file lacks. Repeat it for more.")
    language: Literal["en", "zh"] = Field("en", description="Of notes and errors.")


@cache
def view_query(view: View) -> type[Paged]:
    fields: dict[str, Any] = {}
    for option in view.options():
        kind: Any = {bool: bool, int: int}.get(option.kind, Text)
        kind = Time if option.name.endswith(("_as_of", "_known_at")) else kind
        if option.name != "fund":
            field = Field(... if option.required else None, description=option.help)
            fields[option.name] = (kind if option.required else kind | None, field)
    return create_model(f"{view.name}_query", __base__=Paged, **fields)


def asked(pairs: Iterable[tuple[str, str]], model: type[AnyQuery]) -> AnyQuery:
    """A blank value counts as absent."""
    given: dict[str, Any] = {}
    for name, value in pairs:
        if name not in model.model_fields:
            raise malformed("query", f"is not a known parameter{suggestion(name, model.model_fields)}", name[:60])
        if not (value := value.strip()):
            continue
        if isinstance(model.model_fields[name].default, list):
            given.setdefault(name, []).append(value)
        elif given.setdefault(name, value) != value:
            raise malformed("query", "is given twice", name)
    try:
        return model.model_validate(given)
    except ValidationError as error:
        words = {"missing": "is required", "string_pattern_mismatch": "must hold no NUL character"}
        raise MalformedInput(
            [
                Problem(
                    "query",
                    str(fault["loc"][0]),
                    words.get(fault["type"]) or fault["msg"].replace("Input should", "must"),
                )
                for fault in error.errors()
            ]
        ) from None
