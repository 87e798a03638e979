"""What lacks its Chinese, ready to paste: `python -m tests.formats.language.missing [PATH...]`."""

import json
import re
import sys
import tomllib
from collections import defaultdict
from functools import cache
from pathlib import Path

from ledger.app.web.console.breakdowns import BREAKDOWNS
from ledger.domain.catalog import CATALOG, COMMANDS, EVENTS
from ledger.domain.kernel.reasons import GROUPS, MEANINGS
from ledger.domain.kernel.terms import Terms
from ledger.domain.values.schema import fields_of
from ledger.formats.language.catalogue import FOLDER, chinese, in_context
from ledger.formats.tables.vocabulary import KINDS
from projections.view import NAMES, View
from tests.formats.language.homes import home_of
from tests.formats.language.source import ROOT, messages_in, sources, statuses_in

# Lines of the source that read as English but are shown to nobody, or only in the command line's help and reports.
NOT_MESSAGES = {*Path(__file__).with_name("not_messages.txt").read_text("utf-8").splitlines(), *GROUPS}


def _file(thing):
    return Path(sys.modules[thing.__module__].__file__)


def _nested(specs):
    for spec in specs:
        yield spec
        yield from _nested(spec.parts)


def _of_source():
    for file in sources():
        for text, _ in messages_in(file):
            if text.strip() not in NOT_MESSAGES and text not in MEANINGS.values():
                yield file, text
        yield from ((file, status) for status in statuses_in(file))
    for file in sorted((ROOT / "ledger").rglob("*.html")):
        yield from ((file, found[1]) for found in re.findall(r"""say\((["'])(.+?)\1[) ]""", file.read_text("utf-8")))
    for file in sorted((ROOT / "ledger/profiles").glob("*.toml")):
        for limit in tomllib.loads(file.read_text("utf-8"))["supervision"]["limits"]:
            yield file, "limit." + limit["text"]
            yield from [(file, "lacks." + limit["needs"])] if "needs" in limit else ()


def _of_models():
    for name, model in COMMANDS.items():
        yield _file(model), name
        for spec in _nested(fields_of(model)):
            if spec.name != "terms" and spec not in _term_specs():
                yield _file(model), f"field.{spec.name}"
                yield from ((_file(model), c) for c in spec.choices if isinstance(c, str) and not c.isupper())
    yield from ((_file(model), name) for name, model in (*EVENTS.items(), *CATALOG.kinds.items()))
    yield from ((ROOT / "ledger/domain/kernel/reasons.py", f"code.{code}") for code in MEANINGS)
    yield from ((ROOT / "ledger/formats/tables/vocabulary.py", f"table.{kind}") for kind in KINDS)
    for view in views():
        yield _file(view.rows), f"view.{view.name}"
        yield from ((_file(view.rows), f"field.{name}") for name in (*view.fields, *(o.name for o in view.options())))
    for spec in _term_specs():
        yield from ((_file(Terms), phrase) for phrase in (f"term.{spec.name}", spec.help) if phrase)
    yield from ((_file(Terms), f"term.{choice}") for choice in _term_choices(fields_of(Terms)))


@cache
def _term_specs():
    return list(_nested(fields_of(Terms)))


def _term_choices(specs):
    """Those that the page of terms shows on their own."""
    for spec in specs:
        yield from spec.choices
        yield from () if spec.is_list else _term_choices(spec.parts)


def views():
    return [*map(View, NAMES), *BREAKDOWNS.values()]


@cache
def needed():
    """Each phrase that a user can meet, with the first file that has it."""
    return {phrase: file for file, phrase in reversed([*_of_source(), *_of_models()])}


def missing():
    known = {*chinese(), *(in_context(phrase)[1] for phrase in chinese())}

    def is_known(phrase):
        # The ten largest holders' share differs from limit to limit, and so may a rating.
        general = re.sub(r"(?<=hold over )\d+|(?<=ABS rated below )\S+$", "{}", phrase)
        return phrase.removeprefix("field.") in known or phrase in known or general in known

    return {phrase: file for phrase, file in reversed(needed().items()) if not is_known(phrase)}


def to_paste(lacking):
    homes = defaultdict(lambda: defaultdict(list))
    for phrase, file in lacking.items():
        source = file.relative_to(ROOT).as_posix()
        homes[home_of(source)][source].append(f'{json.dumps(phrase, ensure_ascii=False)} = ""')
    lines = []
    for home, files in sorted(homes.items()):
        lines.append(f"\n#### {(FOLDER / home).relative_to(ROOT)}")
        lines += [line for source, entries in files.items() for line in (f"# {source}", *entries)]
    return "\n".join(lines)


if __name__ == "__main__":
    within = [Path(name).resolve() for name in sys.argv[1:]] or [ROOT]
    lacking = {phrase: file for phrase, file in missing().items() if any(map(file.is_relative_to, within))}
    print(to_paste(lacking) or "Nothing lacks its Chinese.")
    sys.exit(bool(lacking))
