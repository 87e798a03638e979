"""English and Chinese. English is the source text, and the catalogue has the Chinese for each phrase."""

import re
from collections.abc import Mapping
from contextlib import suppress
from string import Formatter

from ledger.domain.catalog import COMMANDS
from ledger.domain.kernel.reasons import MEANINGS
from ledger.errors import Problem, malformed
from ledger.formats.language import titles
from ledger.formats.language.catalogue import chinese, fitting

LANGUAGES = ("en", "zh")
# Fields that hold the ledger's own words. Every other holds a user's text, which is never translated.
WORD_FIELDS = {"kind", "side", "cause", "fee", "method", "market", "section", "outcome", "of", "unit", "rule"}
# How deep one message may lie within another.
_DEEPEST = 8


def untranslated(phrase: str) -> str:
    """The tests replace this, to find the phrases that the catalogue lacks."""
    return phrase


class Language:
    def __init__(self, code: str, view: str = "") -> None:
        """A view may have its own word for a field."""
        if code not in LANGUAGES:
            raise malformed("", f"must be one of {', '.join(LANGUAGES)}", "language")
        self.code, self._view = code, view

    def __call__(self, phrase: str) -> str:
        """A phrase, a status or a field's name."""
        if self.code == "zh" and phrase:
            return self._own(phrase) or self._own(f"field.{phrase}") or untranslated(phrase)
        return phrase if " " in phrase else phrase.replace("_", " ")

    def _own(self, phrase: str) -> str:
        return chinese().get(phrase, "") if self.code == "zh" else ""

    def _named(self, kind: str, name: str, english: str) -> str:
        return self(f"{kind}.{name}") if self.code == "zh" else english

    def sentence(self, text: str, context: str = "", depth: int = 0) -> str:
        """A finished message, with figures and names in it. One that is not known stays in English."""
        for words, values in fitting(text, context) if self.code == "zh" and depth < _DEEPEST else ():
            with suppress(_Misfit):
                return _Filler(self, depth + 1).format(words, *values)
        return text

    def problem(self, problem: Problem) -> str:
        """Its field keeps its name, by which a file or a flag gives it."""
        if self.code == "en":
            return str(problem)
        field = problem.field and f"field {problem.field}"
        where = "，".join(self.sentence(part, "place") for part in (problem.place, field) if part)
        return "：".join(filter(None, (where, self.sentence(problem.message))))

    def code_meaning(self, code: str) -> str:
        return self._named("code", code, MEANINGS.get(code, code))

    def event(self, topic: str) -> str:
        return self(topic) if self.code == "zh" else re.sub(r"(?<!^)(?=[A-Z])", " ", topic).capitalize()

    def view(self, name: str) -> str:
        return self._named("view", name, titles.VIEWS.get(name, name.capitalize()))

    def table(self, kind: str) -> str:
        """A kind of table in a file."""
        return self._named("table", kind, kind)

    def term(self, name: str) -> str:
        """A term, or a section of the terms."""
        return self._named("term", name, name)

    def command(self, name: str) -> str:
        group, _, verb = name.partition(".")
        return self(name) if self.code == "zh" else titles.COMMANDS.get(name) or f"{verb.capitalize()} {group}"

    def button(self, name: str) -> str:
        """Beside its subject, a step needs only its verb."""
        is_short = self.code == "en" and COMMANDS[name].acts_on and name not in {*titles.COMMANDS, "chase.record"}
        return name.partition(".")[2].capitalize() if is_short else self.command(name)

    def label(self, field: str) -> str:
        if self.code == "zh":
            return self._own(f"field.{self._view}.{field}") or self._own(f"field.{field}") or self(field)
        text = titles.FIELDS.get(field) or self(field)
        return text[:1].upper() + text[1:]

    def heading(self, field: str) -> str:
        """Of a column in a download. In English it is the field's name, which programs rely on."""
        return self._own(f"heading.{field}") or self.label(field) if self.code == "zh" else field

    def part(self, command: str, field: str) -> str:
        """A field of an object in a command, where its name may mean something else than it does outside."""
        return self._own(f"field.{command}.{field}") or self.label(field)

    def path(self, field: str) -> str:
        """Where a fault is, such as `classes[2].units`."""
        if match := re.fullmatch(r"(\w+)\[(\d+)\](?:\.(\w+).*)?", field):
            return " ".join([self.label(match[1]), match[2], *([self.label(match[3])] if match[3] else [])])
        return self.label(field)

    def choice(self, word: str) -> str:
        """A rating reads the same in any language."""
        return word if word.isupper() else self(word)

    def facts(self, told: Mapping[str, str]) -> dict[str, str]:
        """An explanation's facts, as a page labels them."""
        choices = {self(name) for name in WORD_FIELDS}
        return {self.label(name): self(value) if name in choices else value for name, value in told.items()}

    def each(self, words: str) -> str:
        return ", ".join(map(self, words.split()))

    def hint(self, text: str) -> str:
        """A field's help, where this language has it."""
        return (text if self.code == "en" else self._own(text)).replace("`", "")


ENGLISH = Language("en")


class _Misfit(Exception):
    """A slot holds what its template does not expect, so the sentence is another."""


class _Filler(Formatter):
    """A plain `{}` may hold a user's text, and is left alone. One with a format holds words of the ledger's."""

    def __init__(self, say: Language, depth: int) -> None:
        self._say, self._depth = say, depth

    def format_field(self, value: str, format_spec: str) -> str:
        say, depth = self._say, self._depth
        match format_spec:
            case "":
                return value
            case "word":
                if " " in value and value not in chinese():
                    raise _Misfit
                return say(value)
            case "drop":
                return ""
            case "field":
                return say.part("securities.describe", value)
            case "codes":
                codes = value.split(", ")
                return "；".join(map(say.code_meaning, codes)) if set(codes) <= MEANINGS.keys() else value
            case "lacks":
                return "；".join(say.sentence(each, "lacks", depth) for each in value.split("; "))
            case "said" | "known":
                said = say.sentence(value, "", depth)
                if format_spec == "known" and said == value:
                    raise _Misfit
                return said
        return say.sentence(value, format_spec, depth)
