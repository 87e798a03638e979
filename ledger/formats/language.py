"""English and Chinese. English is the source text, and zh.toml has the Chinese for each phrase."""

import re
import tomllib
from functools import cache
from pathlib import Path

from ledger.domain.kernel.reasons import MEANINGS
from ledger.errors import malformed

LANGUAGES = ("en", "zh")


@cache
def _chinese() -> dict[str, str]:
    sections = tomllib.loads((Path(__file__).parent / "zh.toml").read_text("utf-8"))
    return {phrase: words for section in sections.values() for phrase, words in section.items()}


def untranslated(phrase: str) -> str:
    """The tests replace this, to find the phrases that zh.toml lacks."""
    return phrase


class Language:
    def __init__(self, code: str) -> None:
        if code not in LANGUAGES:
            raise malformed("", f"must be one of {', '.join(LANGUAGES)}", "language")
        self.code = code

    def __call__(self, phrase: str) -> str:
        """A phrase, a status or a field's name."""
        if self.code == "zh" and phrase:
            return _chinese().get(phrase) or untranslated(phrase)
        return phrase if " " in phrase else phrase.replace("_", " ")

    def code_meaning(self, code: str) -> str:
        return self(f"code.{code}") if self.code == "zh" else MEANINGS.get(code, code)

    def event(self, topic: str) -> str:
        return self(topic) if self.code == "zh" else re.sub(r"(?<!^)(?=[A-Z])", " ", topic).capitalize()
