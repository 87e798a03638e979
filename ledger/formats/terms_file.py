"""A fund's terms as a TOML file."""

import tomllib
from decimal import Decimal
from typing import Any

from ledger.errors import malformed


def parse_toml(text: str, name: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except ValueError as error:
        raise malformed(name, f"this is not valid TOML: {error}") from None
    except RecursionError:
        raise malformed(name, "it is nested too deeply") from None
