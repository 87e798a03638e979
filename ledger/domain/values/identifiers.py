"""IBANs, ISINs and BICs: telling what is plainly meant as one, and whether it can be right.

`stdnum` is loaded only for what has such a shape, so domestic numbers and codes cost nothing.
"""

import re
import unicodedata
from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from hashlib import sha256

from pydantic import BaseModel

_IBAN = re.compile(r"(?:IBAN:?)?([A-Z]{2}[0-9]{2}[A-Z0-9]{10,32})")
# A FIGI, and a Chinese option such as CU2603C70000, have an ISIN's shape by chance.
_ISIN = re.compile(r"(?!BBG|[A-Z]{2}[0-9]{4}[CP][0-9]+$)[A-Z]{2}[A-Z0-9]{9}[0-9]")
# So have CITIBANK, BARCLAYS and BROKER01 that of a BIC.
_BIC = re.compile(r"(?!.{4,}BANK$|BARCLAYS$)[A-Z]{6}[A-Z2-9][A-Z0-9](?:[A-Z0-9]{3})?")
# No name ends in the head office's XXX, or has digits just where a BIC has its place or its branch.
_SURELY_BIC = re.compile(r"[A-Z]{4}[A-Z0-9]{2,5}XXX|[A-Z]{6}(?:[2-9][A-Z0-9](?:[A-Z0-9]{1,4})?|[A-Z]{2}[0-9]{3})")
# SWIFT's basic characters, which every bank passes on unchanged. Banks use the two words for "none".
_REFERENCE = re.compile(r"(?!(?i:NOTPROVIDED|NONREF)$)(?! )(?!.*  )[A-Za-z0-9?:().,'+ -]{1,35}(?<! )")


def reference_of(fund: str, order: str) -> str:
    """The order's id if the standard can carry it, else one that is made from it."""
    return order if _REFERENCE.fullmatch(order) else f"REF{sha256(f'{fund}/{order}'.encode()).hexdigest()[:20].upper()}"


def _bare(text: str) -> str:
    return re.sub(r"[\s.-]", "", unicodedata.normalize("NFKC", text)).upper()


def _meant_as_iban(text: str) -> str | None:
    if text[:1].isdigit() or not (found := _IBAN.fullmatch(_bare(text))):
        return None
    from stdnum import numdb

    return found[1] if numdb.get("iban").info(found[1])[0][1] else None


def as_iban(text: str) -> str | None:
    """In its electronic form, if it is a right one."""
    if not (number := _meant_as_iban(text)):
        return None
    from stdnum import iban

    # The national checks rest on lists of banks, which age.
    return number if iban.is_valid(number, check_country=False) else None


def is_wrong_iban(text: str) -> bool:
    return bool(_meant_as_iban(text)) and not as_iban(text)


@lru_cache(maxsize=4096)
def _isin_verdict(text: str) -> bool | None:
    """None if it is not meant as one."""
    if not _ISIN.fullmatch(text.upper()):
        return None
    from stdnum import exceptions, isin

    try:
        return bool(isin.validate(text))
    except exceptions.ValidationError as error:
        return False if isinstance(error, exceptions.InvalidChecksum) else None


def as_isin(text: str) -> str | None:
    return text.upper() if _isin_verdict(text) else None


def is_wrong_isin(text: str) -> bool:
    return _isin_verdict(text) is False


def is_bic(text: str) -> bool:
    """For a field that holds nothing else."""
    from stdnum import bic

    return text == bic.compact(text) and bic.is_valid(text)


def as_bic(text: str) -> str | None:
    """For a field that may hold a name."""
    return text if _BIC.fullmatch(text) and is_bic(text) else None


def is_wrong_bic(text: str) -> bool:
    return bool(_SURELY_BIC.fullmatch(text)) and not is_bic(text)


def wrong_iban(text: str) -> Iterator[tuple[str, str]]:
    if is_wrong_iban(text):
        yield "invalid_iban", f"{text} is not a valid IBAN: its check digits or its length are wrong"


def wrong_isin(text: str) -> Iterator[tuple[str, str]]:
    if len(text) == 12 and is_wrong_isin(text):
        yield "invalid_isin", f"{text} is not a valid ISIN: its check digit is wrong"


def wrong_bic(text: str) -> Iterator[tuple[str, str]]:
    if is_wrong_bic(text):
        yield "invalid_bic", f"{text} is not a valid BIC: its country or its length is wrong"


# By the name of a field, in whichever command it stands.
_CHECKS: dict[str, Callable[[str], Iterator[tuple[str, str]]]] = {
    **dict.fromkeys(("payee_account", "number"), wrong_iban),
    **dict.fromkeys(("payee_bank", "bank", "counterparty"), wrong_bic),
    "security": wrong_isin,
}
# The lists in which one enters the books. Prices and statements only repeat it, day after day.
_LISTS = ("accounts", "securities", "collateral")


@cache
def _checked(model: type[BaseModel]) -> tuple[str, ...]:
    return tuple(name for name in model.model_fields if name in _CHECKS or name in _LISTS)


def mistyped(given: BaseModel) -> Iterator[tuple[str, str]]:
    """A flag, and the same in words, for each identifier in a command that cannot be right."""
    for name in _checked(type(given)):
        value = getattr(given, name)
        if isinstance(value, str) and name in _CHECKS:
            yield from _CHECKS[name](value)
        elif isinstance(value, tuple):
            yield from (fault for part in value if isinstance(part, BaseModel) for fault in mistyped(part))
