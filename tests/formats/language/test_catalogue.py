"""The catalogue is whole, and holds nothing that is wrong or idle."""

import ast
import re
import tomllib
from collections import Counter
from string import Formatter

import pytest

from ledger.formats.language import Language
from ledger.formats.language.catalogue import CONTEXTS, FOLDER, chinese, in_context, slots
from tests.formats.language.missing import missing, needed, to_paste, views
from tests.formats.language.source import ROOT, messages_in, sources

FORMATS = {"", "word", "field", "codes", "said", "known", "drop", *CONTEXTS}
# Said by pydantic, Starlette and the operating system, so they are not in our source.
OF_OTHERS = re.compile(
    r"must be (greater|less|a valid)|String should|Not Found|No such file|Permission denied|Is a dir"
)


def test_every_message_has_its_chinese():
    if lacking := missing():
        pytest.fail(f"Add the Chinese, or mark the line `# not a message`:\n{to_paste(lacking)}", pytrace=False)


def test_a_phrase_stands_once():
    counts = Counter(phrase for file in FOLDER.glob("*.toml") for phrase in tomllib.loads(file.read_text("utf-8")))
    assert [phrase for phrase, count in counts.items() if count > 1] == []


def fits(phrase, words):
    fields = [(name, spec) for _, name, spec, _ in Formatter().parse(words) if name is not None]
    used = {name or str(number) for number, (name, _) in enumerate(fields)}
    is_mixed = len({bool(name) for name, _ in fields}) > 1
    return used == set(map(str, range(phrase.count("{}")))) and not is_mixed and {s for _, s in fields} <= FORMATS


def test_each_entry_is_in_chinese_and_uses_each_of_its_slots():
    assert [phrase for phrase, words in chinese().items() if not fits(phrase, words)] == []
    assert [p for p, words in chinese().items() if words.isascii() and re.search("[a-z]", in_context(p)[1])] == []


@pytest.mark.parametrize("words", ["{}", "{} {} {}", "{1} {}", "{0} {2}", "{:wrod} {}"])
def test_slots_that_do_not_fit_are_seen(words):
    assert not fits("{} of {}", words)


def test_no_template_is_hidden_by_another():
    say, wrong = Language("zh"), []
    for phrase, words in chinese().items():
        context, template = in_context(phrase)
        if " " in template and "{}{}" not in template and not re.search(r":(word|field|known|drop)}", words):
            values = [f"<{number}>" for number in range(template.count("{}"))]
            text = "".join(piece + value for piece, value in zip(template.split("{}"), [*values, ""], strict=True))
            if say.sentence(text, context) != re.sub(r":\w+}", "}", words).format(*values):
                wrong.append(phrase)
    assert wrong == []


def test_nothing_in_the_catalogue_is_idle():
    """An entry is in use if it is needed, is one way that a needed one reads, or its words are in the source."""
    nodes = (node for file in sources() for node in ast.walk(ast.parse(file.read_text("utf-8"))))
    texts = [node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)]
    files = [*(ROOT / "ledger").rglob("*.html"), *(ROOT / "ledger/profiles").glob("*.toml")]
    prose = "\n".join([*texts, *(file.read_text("utf-8") for file in files)])
    names = set(re.findall(r"[\w-]+", prose + "".join(file.read_text("utf-8") for file in sources())))
    templates = [phrase for phrase in needed() if "{}" in phrase and len(phrase.replace("{}", "")) > 10]

    def is_used(phrase):
        template = in_context(phrase)[1]
        if " " not in template:
            return template in prose or template.rpartition(".")[2] in names
        pieces = [piece.strip() for piece in re.split(r"\{\}|[:,;()]| and ", template)]
        return all(piece in prose for piece in pieces) or any(slots(each, template) for each in templates)

    assert [p for p in chinese() if not (p in needed() or OF_OTHERS.match(p) or is_used(p))] == []


def test_no_two_columns_of_a_download_have_one_heading():
    say = Language("zh")
    pairs = Counter((view.name, say.heading(field)) for view in views() for field in view.fields)
    assert [pair for pair, count in pairs.items() if count > 1] == []


def test_a_message_is_found_wherever_it_stands(tmp_path):
    (file := tmp_path / "new.py").write_text(
        '''"""A docstring is no message."""
COLUMNS = "id status amount"
CAUSES = {1: "the disk is gone"}
def decide(fund, many):
    rows("SELECT seq FROM events WHERE fund = ?")
    log("it is not shown")  # not a message
    NewKindOfNote(f"{fund} lacks {'them' if many else 'it'}")
    raise Unheard(f"fund {fund!r} has {why('no cash')}")
'''
    )
    found = [text for text, _ in messages_in(file)]
    assert found == ["the disk is gone", "{} lacks them", "{} lacks it", "fund {} has {}", "no cash"]
