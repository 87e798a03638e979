"""The rules of a web page's style sheets that hide an element, strike it out or raise it."""

import re
from collections import defaultdict
from typing import NamedTuple

from ledger.formats.tables.containers.sheet import Unreadable

HIDING = re.compile(r"display\s*:\s*none|visibility\s*:\s*(?:hidden|collapse)")
RAISING = re.compile(r"vertical-align\s*:\s*(?:super|sub)")
_TRAIT = re.compile(r"[.#]?[\w-]+|\*|\[[\w-]+(?:=[^\]]*)?\]|:nth-child\([0-9]+\)")
_MOST_RULES = 200
_MOST_STEPS = 10

# All that a selector can name an element by: td, .x, #r, [lang], [lang=en], :nth-child(2).
Traits = frozenset[str]


class _Rule(NamedTuple):
    # From the element itself outwards, each with whether it must be the parent of the one before.
    steps: list[tuple[Traits, bool]]
    body: str


def traits_of(tag: str, attributes: dict[str, str], place: int) -> Traits:
    classes = (f".{name}" for name in attributes.get("class", "").split())
    given = (trait for name, value in attributes.items() for trait in (f"[{name}]", f"[{name}={value}]"))
    return frozenset(("*", tag, f"#{attributes.get('id')}", f":nth-child({place})", *classes, *given))


def _steps(selector: str) -> list[tuple[Traits, bool]]:
    """None, if it depends on more than the element and those around it, as :hover does."""
    steps, is_parent = [], False
    selector = re.sub("[\"']", "", selector).replace(":first-child", ":nth-child(1)").replace(">", " > ")
    for part in reversed(selector.split()):
        traits = _TRAIT.findall(part)
        if part != ">" and "".join(traits) != part:
            return []
        # A browser adds a tbody that the page leaves out.
        if part not in (">", "tbody"):
            steps.append((frozenset(each.lower() if each[0].isalpha() else each for each in traits), is_parent))
        is_parent = part == ">" and bool(steps) and "tr" not in steps[-1][0]
    return steps if len(steps) <= _MOST_STEPS else []


class StyleRules:
    def __init__(self) -> None:
        # By one trait of the element that they style.
        self.rules: defaultdict[str, list[_Rule]] = defaultdict(list)

    def add(self, sheet: str) -> None:
        text = re.sub(r"/\*.*?(?:\*/|$)|<!--|-->", " ", sheet, flags=re.S)
        opened: list[str] = []
        words = ""
        for token in re.split("([{}])", text):
            if token == "{":
                opened.append(words.rpartition(";")[2].strip())
            elif token == "}" and opened:
                selectors, body = opened.pop(), words.lower()
                is_on_screen = not opened or re.fullmatch(r"@media\s+(?:screen|all)", opened[-1])
                if is_on_screen and (HIDING.search(body) or RAISING.search(body) or "line-through" in body):
                    for steps in filter(None, map(_steps, selectors.split(","))):
                        alike = self.rules[min(steps[0][0])]
                        alike.append(_Rule(steps, body))
                        if len(alike) > _MOST_RULES:
                            raise Unreadable("this web page has too many rules of style: save it as .xlsx")
            words = token

    def style_of(self, path: list[Traits]) -> str:
        """For the last of these elements, each of which is in the one before."""
        rules = (rule for trait in path[-1] for rule in self.rules.get(trait, ()))
        return ";".join(rule.body for rule in rules if _fits(rule, path))


def _fits(rule: _Rule, path: list[Traits]) -> bool:
    depth = len(path)
    for index, (traits, is_parent) in enumerate(rule.steps):
        depth -= 1
        while index and not is_parent and depth >= 0 and not traits <= path[depth]:
            depth -= 1
        if depth < 0 or not traits <= path[depth]:
            return False
    return True
