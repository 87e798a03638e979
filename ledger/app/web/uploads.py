"""An uploaded file as the caller's commands."""

from typing import NamedTuple

from starlette.exceptions import HTTPException

from ledger.app.access import roles
from ledger.app.access.record import TokenGranted
from ledger.app.web.queries import FileQuery
from ledger.app.web.service import Service
from ledger.domain.decision import Result
from ledger.domain.kernel.messages import Command
from ledger.errors import malformed
from ledger.formats.document import Document, read_document
from ledger.formats.options import FileOptions, hints_from, values_from
from ledger.journal.reading import Reading
from ledger.workflows.importing import commands_for
from ledger.workflows.posting import rehearse


class Upload(NamedTuple):
    format: str
    commands: list[Command]
    notes: list[str]


async def read_upload(service: Service, token: TokenGranted, fund: str, data: bytes, query: FileQuery) -> Upload:
    """Raises unless the caller may send all that the file holds."""

    def read() -> Upload:
        document = _document(data, query)
        require_batch(service, len(document.content.drafts) + len(document.content.statements))
        with service.database.read(fund, {}) as reading:
            # The caller's name goes on last. A row's id comes from what the row says, and must be the
            # same whoever brings the file, and by whichever door.
            commands = [sent_by(token, command, reading) for command in commands_for(reading, document, query.number)]
        roles.require_all(token, commands)
        return Upload(document.content.format, commands, document.content.notes)

    return await service.read(read)


async def preview(service: Service, fund: str, upload: Upload) -> list[Result]:
    return await service.write(lambda: rehearse(service.database, fund, upload.commands))


def require_batch(service: Service, count: int) -> None:
    if count > service.limits.batch:
        raise HTTPException(413, f"{count:,} commands are over the limit of {service.limits.batch:,}: split them")


def options_of(query: FileQuery) -> FileOptions:
    values = values_from(query.set)
    values |= query.model_dump(include={"account", "date", "at"}, exclude_none=True)
    return FileOptions(
        kind=query.kind,
        encoding=query.encoding,
        sheet=query.sheet,
        date_order=query.date_order,
        decimal=query.decimal,
        prefix=query.prefix,
        values=values,
    )


def _document(data: bytes, query: FileQuery) -> Document:
    document = read_document(data, query.name, hints_from(options_of(query)), reconciling=query.reconcile)
    types = (str(draft.fields.get("type")) for draft in document.content.drafts)
    if query.reconcile and not all(name.startswith("statement.") for name in types):
        raise malformed(query.name, "this is not a statement. To record what it holds, leave out `reconcile`")
    return document


def sent_by(token: TokenGranted, command: Command, fund: Reading) -> Command:
    sent = command.model_copy(update={"by": token.name})
    if command.at is None or roles.may_date(token):
        return sent
    earlier = fund.event(command.id)
    if earlier and earlier.command == command:
        # The row is already recorded, with this time, and will be answered as a duplicate.
        return sent
    undated = sent.model_copy(update={"at": None})
    undated.model_fields_set.discard("at")
    return undated
