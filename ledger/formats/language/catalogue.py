"""The catalogue: each English phrase with its Chinese, from the files in `zh`, and which fit a sentence."""

import re
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from pathlib import Path

FOLDER = Path(__file__).with_name("zh")
# A phrase that begins with one of these and a point is tried only where it is asked for: it would fit too much.
CONTEXTS = ("either", "finding", "lacks", "limit", "place", "report")
_WORD = re.compile(r"(?<![A-Za-z}])[A-Za-z]+(?![A-Za-z{])")


@cache
def chinese() -> dict[str, str]:
    files = (tomllib.loads(file.read_text("utf-8")) for file in sorted(FOLDER.glob("*.toml")))
    return {phrase: words for file in files for phrase, words in file.items()}


def in_context(phrase: str) -> tuple[str, str]:
    context, point, rest = phrase.partition(".")
    return (context, rest) if point and context in CONTEXTS else ("", phrase)


@cache
def _templates() -> dict[tuple[str, str], list[tuple[str, str]]]:
    """Each is filed under its longest word, so that a sentence is tried against few."""
    filed = defaultdict(list)
    for phrase, words in chinese().items():
        context, template = in_context(phrase)
        if context or " " in template:
            filed[context, max(_WORD.findall(template), key=len, default="")].append((template, words))
    return dict(filed)


def slots(template: str, text: str) -> list[str] | None:
    """What stands in the text for each `{}`, if it fits. It never goes back, so a long text is quick."""
    first, *pieces = template.split("{}")
    if not pieces or not text.startswith(first):
        return [] if text == template else None
    # Where slots touch, the last takes all.
    found, rest = [], text[len(first) :]
    for piece in pieces[:-1]:
        value, met, rest = rest.partition(piece) if piece else ("", "", rest)
        if met != piece:
            return None
        found.append(value)
    return [*found, rest.removesuffix(pieces[-1])] if rest.endswith(pieces[-1]) else None


def fitting(text: str, context: str) -> Iterator[tuple[str, list[str]]]:
    """The Chinese of each template that fits, with the values of its slots, the likeliest first."""
    words = {"", *re.findall("[A-Za-z]+", text)}
    near = [entry for word in words for entry in _templates().get((context, word), ())]
    # One that begins with its own words goes first, since what follows them may be a user's and read like another.
    near.sort(key=lambda entry: (entry[0].startswith("{}"), -len(entry[0].replace("{}", "")), entry[0]))
    return ((said, values) for template, said in near if (values := slots(template, text)) is not None)
