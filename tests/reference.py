"""Writes the reference pages from the models: `make docs`. A test fails while they are out of date."""

import inspect
from pathlib import Path

import ledger
import projections
from ledger.domain.catalog import COMMANDS
from ledger.domain.kernel import reasons
from ledger.domain.kernel.labels import ISSUER_TRAITS, SECURITY_TRAITS
from ledger.domain.kernel.limit_terms import FACT_BASES, Span
from ledger.domain.kernel.messages import Command
from ledger.domain.kernel.terms import Terms
from ledger.domain.values.schema import fields_of
from ledger.formats.out.table import cell
from ledger.profiles import PROFILES
from projections.view import NAMES, View
from tests.frozen.surface import signature_of

DOCS = Path(__file__).parent.parent / "docs"
MARK = "<!-- The rest of this page is written by `make docs`. -->\n"


def table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def field_rows(specs, prefix=""):
    for spec in specs:
        kind = ", ".join(f"`{choice}`" for choice in spec.choices) or spec.kind
        default = "" if spec.default is None else f" Default: `{cell(spec.default)}`."
        name = f"`{prefix}{spec.name}{'' if spec.required else '?'}`"
        yield [name, f"list of {kind}" if spec.is_list else kind, spec.help + default]
        if spec.name not in ("terms", "origin", "selection") and spec.parts != fields_of(Span):
            yield from field_rows(spec.parts, f"{prefix}{spec.name}.")


def commands():
    common = fields_of(Command)
    yield "## Fields of every command\n\n" + table(["Field", "Value", "Meaning"], field_rows(common[1:]))
    for name, model in sorted(COMMANDS.items()):
        own = [spec for spec in fields_of(model) if spec not in common]
        yield f"## {name}\n\n{inspect.getdoc(model)}\n\n" + table(["Field", "Value", "Meaning"], field_rows(own))
        yield f"```sh\ncustody {name.replace('.', ' ')} {model.example}\n```\n"


def views():
    for view in map(View, NAMES):
        arguments = ", ".join(option.name + "?" * (not option.required) for option in view.options())
        yield f"## {view.name}\n\n{view.help}\n\n```sh\ncustody {view.name} {view.example}".rstrip() + "\n```\n"
        yield (
            f"- Python: `{view.rows.__name__}(ledger{arguments and ', '}{arguments})`\n"
            + "".join(f"- `--{o.name.replace('_', '-')}`: {o.help}\n" for o in view.options() if not o.positional)
            + f"- Fields: {', '.join(f'`{field}`' for field in view.fields)}\n"
        )


def codes():
    for title, group in reasons.GROUPS.items():
        yield f"## {title}\n\n" + table(["Code", "Meaning"], ([f"`{code}`", words] for code, words in group.items()))


def terms():
    specs = fields_of(Terms)
    yield "## General\n\n" + table(["Term", "Value", "Meaning"], field_rows(s for s in specs if not s.parts))
    for section in (spec for spec in specs if spec.parts):
        yield f"## [{section.name}]\n\n" + table(["Term", "Value", "Meaning"], field_rows(section.parts))


def _data_of(limit):
    """What a limit is checked from, besides the ledger's holdings and each security's type."""
    selectors = [*limit.holdings, *(limit.selection or ())]
    labels = {label for selector in selectors for label in selector.labels()}
    tests = {name for selector in selectors for name in selector.model_fields_set}
    wanted = {
        "prices": limit.measure not in ("count", "quantity", "face"),
        "`issuer`": limit.per == "issuer" or "related" in labels,
        "`country`": limit.per == "country",
        "`market`": "overseas" in labels,
        f"`{limit.of}`": limit.of in FACT_BASES,
        "`rating`": tests & {"rated_below", "issuer_rated_below"},
        "dates": tests & {"due_within", "due_after", "term_over", "age_under"} or limit.measure in ("maturity", "life"),
        "`size`": "size_under" in tests or limit.of == "size",
        **{f"trait `{trait}`": True for trait in sorted(labels & (SECURITY_TRAITS | ISSUER_TRAITS))},
        "collateral": limit.as_collateral or "collateral" in (limit.measure, limit.of),
        "`related_parties`": "related" in labels,
        "`open_periods`": limit.during or limit.lapses_months,
        "`top_ten_percent`": limit.top_ten_over,
        "the manager's funds here": limit.across,
        "and elsewhere": limit.across and limit.across.elsewhere,
    }
    return ", ".join(name for name, is_wanted in wanted.items() if is_wanted)


def _limit_row(limit, terms):
    if limit.needs:
        return [limit.number, limit.text, "", "", f"**Not checked.** It needs {limit.needs}."]
    sign = {(True, False): "≥", (True, True): ">", (False, False): "≤", (False, True): "<"}
    bound = f"{sign[limit.most is None, bool(limit.exclusive)]} {limit.bound}"
    bound += f"% of {limit.of.replace('_', ' ')}" if limit.of else "%" * limit.measure.startswith("deviation")
    cure = limit.cure or Span(count=terms.cure_days)
    time = (
        "may stand" if limit.may_stand else f"{cure.count} {cure.unit.replace('_', ' ')}" if cure.count else "at once"
    )
    return [limit.number, limit.text, "none" if limit.measure == "count" else bound, time, _data_of(limit)]


def limits():
    for name in PROFILES:
        terms = PROFILES[name].supervision
        yield f"## {name}\n\nBefore a trade: {terms.before_trade}.\n"
        yield table(
            ["Limit", "What", "Bound", "Cure", "Checked from"], (_limit_row(each, terms) for each in terms.limits)
        )


def library():
    def row(name, thing):
        summary = " ".join((inspect.getdoc(thing) or "").split()).replace("|", "\\|")
        return [f"`{name}{'' if inspect.isclass(thing) else signature_of(thing)}`", summary]

    yield "## ledger\n\n" + table(["Name", "What"], (row(name, getattr(ledger, name)) for name in ledger.__all__))
    methods = [each for each in inspect.getmembers(ledger.Ledger, inspect.isroutine) if not each[0].startswith("_")]
    methods.sort(key=lambda each: each[1].__code__.co_firstlineno)
    yield "## Ledger\n\n" + table(["Method", "Does"], (row(*method) for method in methods))
    views = {View(name).rows.__name__: name for name in NAMES}
    others = (row(name, getattr(projections, name)) for name in projections.__all__ if name not in views)
    links = ", ".join(f"[`{function}`](views.md#{name})" for function, name in sorted(views.items()))
    yield f"## projections\n\nThe views: {links}.\n\n" + table(["Besides those", "Gives"], others)


PAGES = {
    "library.md": library,
    "limits.md": limits,
    "commands.md": commands,
    "views.md": views,
    "reasons.md": codes,
    "terms.md": terms,
}


def page(name):
    introduction = (DOCS / name).read_text("utf-8").partition(MARK)[0]
    return f"{introduction}{MARK}\n" + "\n".join(PAGES[name]())


if __name__ == "__main__":
    for name in PAGES:
        (DOCS / name).write_text(page(name), "utf-8")
