"""What became of each file of an import."""

from dataclasses import dataclass

from ledger.domain.decision import Result


@dataclass(frozen=True, slots=True)
class Placed:
    """What one file held for one fund, and the answer to each of its commands."""

    file: str
    fund: str
    format: str
    results: list[Result]


@dataclass(frozen=True, slots=True)
class Unplaced:
    """A row, or with no `row` a file, that was not recorded. `fund` is given if that much was known."""

    file: str
    row: int | None
    fund: str | None
    place: str
    field: str
    reason: str


@dataclass(frozen=True, slots=True)
class Note:
    file: str
    text: str


@dataclass(frozen=True, slots=True)
class ImportReport:
    """The counts are of commands, by outcome. `skipped` names the hidden and temporary files."""

    dry_run: bool
    recorded: int
    duplicate: int
    refused: int
    placed: list[Placed]
    unplaced: list[Unplaced]
    notes: list[Note]
    skipped: list[str]


def report_of(
    dry_run: bool, placed: list[Placed], unplaced: list[Unplaced], notes: list[Note], skipped: list[str]
) -> ImportReport:
    outcomes: list[str] = [result.outcome for part in placed for result in part.results]
    recorded, duplicate, refused = map(outcomes.count, ("recorded", "duplicate", "refused"))
    return ImportReport(dry_run, recorded, duplicate, refused, placed, unplaced, notes, skipped)
