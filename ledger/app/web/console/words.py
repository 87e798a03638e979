"""The console's words in English and Chinese. zh.toml has those that `ledger.formats` lacks."""

import re
import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from string import Formatter

from ledger.domain.catalog import COMMANDS
from ledger.domain.kernel.reasons import MEANINGS
from ledger.formats.language import Language

# Fields that hold the ledger's own words. Every other holds a user's text, which is never translated.
WORD_FIELDS = {"kind", "side", "cause", "fee", "method", "market", "section", "outcome", "of", "unit"}
# Where a name's own words would not do.
_TITLES = {
    "audit": "Journal",
    "days": "Day closes",
    "diff": "Compare two points",
    "dvp": "DVP board",
    "lists": "Approved lists",
    "nav": "NAV",
    "report": "Period report",
    "revalued": "NAV revalued",
    "shadow": "Shadow price",
    "today": "To do",
}
_COMMANDS = {
    "account.minimum": "Set minimum",
    "authorization.original": "Receive original",
    "breach.reply": "Record reply",
    "fee.payee": "Name fee payee",
    "instruction.submit": "New instruction",
    "nav.compute": "Compute NAV",
    "nav.report": "Report NAV",
    "trade.leg": "Move leg",
}
# These sections are read only where they are asked for by name.
_APART = ("findings", "lacks", "limits", "report")
_LABELS = {
    "at": "time",
    "by": "entered by",
    "chased_at": "chased",
    "error_percent": "error %",
    "first_shortfall": "first short day",
    "id": "ID",
    "per_10k": "income per 10,000",
    "rate_percent": "rate %",
    "seven_day": "7-day yield %",
}


@cache
def _sections() -> dict[str, dict[str, str]]:
    return tomllib.loads(Path(__file__).with_name("zh.toml").read_text("utf-8"))


@cache
def _chinese() -> dict[str, str]:
    sections = (section for name, section in _sections().items() if name not in _APART)
    return {phrase: words for section in sections for phrase, words in section.items()}


@cache
def _patterns(section: str) -> list[tuple[re.Pattern[str], str]]:
    return [
        (re.compile(re.escape(phrase).replace(r"\{\}", "(.*?)"), re.DOTALL), words)
        for phrase, words in _sections()[section].items()
    ]


class Words(Language):
    def __call__(self, phrase: str) -> str:
        return (self.code == "zh" and _chinese().get(phrase)) or super().__call__(phrase)

    def label(self, field: str) -> str:
        if self.code == "zh":
            return _chinese().get(f"field.{field}") or self(field)
        text = _LABELS.get(field) or self(field)
        return text[:1].upper() + text[1:]

    def part(self, command: str, field: str) -> str:
        """A field of an object in a command, where its name may mean something else than it does outside."""
        return (self.code == "zh" and _chinese().get(f"field.{command}.{field}")) or self.label(field)

    def path(self, field: str) -> str:
        """Where a fault is, such as `classes[2].units`."""
        if match := re.fullmatch(r"(\w+)\[(\d+)\](?:\.(\w+).*)?", field):
            return " ".join([self.label(match[1]), match[2], *([self.label(match[3])] if match[3] else [])])
        return self.label(field)

    def table(self, kind: str) -> str:
        """A kind of table in a file."""
        return self(f"table.{kind}") if self.code == "zh" else kind

    def choice(self, word: str) -> str:
        """A rating reads the same in any language."""
        return word if word.isupper() else self(word)

    def facts(self, told: Mapping[str, str]) -> dict[str, str]:
        """An explanation's facts, with the labels and the choices that only the console has words for."""
        choices = {self(name) for name in WORD_FIELDS}
        return {self.label(name): self(value) if name in choices else value for name, value in told.items()}

    def view(self, name: str) -> str:
        return self(f"view.{name}") if self.code == "zh" else _TITLES.get(name, name.capitalize())

    def command(self, name: str) -> str:
        if self.code == "zh":
            return self(name)
        group, _, verb = name.partition(".")
        return _COMMANDS.get(name) or f"{verb.capitalize()} {group}"

    def button(self, name: str) -> str:
        """Beside its subject, a step needs only its verb."""
        is_short = self.code == "en" and COMMANDS[name].acts_on and name not in {*_COMMANDS, "chase.record"}
        return name.partition(".")[2].capitalize() if is_short else self.command(name)

    def sentence(self, text: str, section: str = "sentences") -> str:
        """Words of the ledger's with figures and names in them. Any that are not known stay in English."""
        for pattern, words in _patterns(section) if self.code == "zh" else ():
            if match := pattern.fullmatch(text):
                return _Filler(self).format(words, *match.groups())
        return text

    def hint(self, text: str) -> str:
        """A field's help, where this language has it."""
        return text.replace("`", "") if self.code == "en" else _chinese().get(text, "")

    def each(self, words: str) -> str:
        return ", ".join(map(self, words.split()))


class _Filler(Formatter):
    """A plain `{}` may hold a user's text, and is left alone. One with a format holds words of the ledger's."""

    def __init__(self, say: Words) -> None:
        self._say = say

    def format_field(self, value: str, format_spec: str) -> str:
        say = self._say
        match format_spec:
            case "":
                return value
            case "word":
                return say(value)
            case "field":
                return say.part("securities.describe", value)
            case "lacks":
                return "；".join(say.sentence(each, "lacks") for each in value.split("; "))
            case "codes":
                codes = value.split(", ")
                return "".join(map(say.code_meaning, codes)) if set(codes) <= MEANINGS.keys() else value
        return say.sentence(value, format_spec)
