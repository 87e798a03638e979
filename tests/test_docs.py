"""The docs' examples run as written: `console` blocks in a shell, `python` blocks in Python."""

import os
import re
import subprocess
import sys
from doctest import ELLIPSIS, NORMALIZE_WHITESPACE, OutputChecker
from pathlib import Path

import pytest

from ledger.domain.catalog import EVENTS
from ledger.domain.kernel.reasons import MEANINGS
from ledger.formats.language import Language
from projections.duties.findings import WORDS
from tests import reference

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n)?^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
STEP = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)


def examples(page):
    return [block for block in BLOCK.findall(page.read_text("utf-8")) if block[0] or block[1] in ("console", "python")]


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_a_page_s_examples_print_what_it_shows(page, tmp_path):
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    environment.pop("CUSTODY_DB", None)

    def run(*command):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
        return subprocess.run(command, cwd=tmp_path, env=environment, **options)

    for file, language, text in examples(page):
        if file:
            (tmp_path / file).write_text(text, "utf-8")
        elif language == "python":
            done = run(sys.executable, "-c", text)
            assert done.returncode == 0, done.stdout
        else:
            for line, shown in STEP.findall(text):
                done = run("sh", "-c", line)
                # A step that shows no output need only succeed.
                same = OutputChecker().check_output(shown, done.stdout, ELLIPSIS | NORMALIZE_WHITESPACE)
                assert same if shown else done.returncode == 0, f"$ {line}\n{done.stdout}"


@pytest.mark.parametrize("name", reference.PAGES)
def test_the_reference_is_up_to_date(name):
    assert (reference.DOCS / name).read_text("utf-8") == reference.page(name), "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_code_that_a_decision_gives_is_explained():
    source = "".join(file.read_text("utf-8") for file in (ROOT / "ledger" / "domain").rglob("*.py"))
    given = set(re.findall(r'(?:Refusal\(|(?:reasons|flags)(?:=\[| = \[|\.append\())"(\w+)"', source))
    assert len(given) > 20
    assert given - MEANINGS.keys() == set()


def test_every_code_event_and_finding_has_its_chinese(no_english):
    say = Language("zh")
    said = [*map(say.code_meaning, MEANINGS), *map(say.event, EVENTS), *map(say, WORDS.values())]
    assert not any(text.isascii() for text in said)
    assert [say(words).count("{}") for words in WORDS.values()] == [1] * len(WORDS)
