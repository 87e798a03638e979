"""The terms of five public custody agreements, one TOML file each."""

from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path

from ledger.domain.kernel.terms import Terms
from ledger.formats.terms_file import parse_toml

_FOLDER = Path(__file__).parent


@cache
def _paths() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_FOLDER.glob("*.toml"))}


def profile_text(name: str) -> str:
    return _paths()[name].read_text(encoding="utf-8")


@cache
def _profile(name: str) -> Terms:
    return Terms.model_validate(parse_toml(profile_text(name), name))


class _Profiles(Mapping[str, Terms]):
    """Reads a profile when it is first used."""

    def __getitem__(self, name: str) -> Terms:
        return _profile(name)

    def __iter__(self) -> Iterator[str]:
        return iter(_paths())

    def __len__(self) -> int:
        return len(_paths())


PROFILES: Mapping[str, Terms] = _Profiles()
