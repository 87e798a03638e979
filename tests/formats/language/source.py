"""Finds the messages in the source. Whatever reads as English is one, unless its place shows that it is not."""

import ast
import re
from itertools import product
from pathlib import Path

ROOT = Path(__file__).parents[3]
# Made-up data, and what only a program or a log reads.
_SILENT_FILES = re.compile(
    r"demo\w*\.py$|web/(metrics|schema|logs|server)\.py$|cli/directory\.py$|language/titles\.py$"
)
# Calls that search text or look up an element, raise a programmer's error, or make the command line's help.
_SILENT_CALLS = {
    *("compile", "search", "match", "fullmatch", "findall", "finditer", "sub", "split", "partition", "rpartition"),
    *("startswith", "endswith", "removeprefix", "removesuffix", "strip", "rstrip", "lstrip", "strftime", "strptime"),
    *("TypeError", "AttributeError", "AssertionError", "NotImplementedError", "RuntimeError"),
    *("add_argument", "add_output", "Action", "_Parser", "Field", "model_construct", "Breakdown"),
}
# What the command line prints when all is well is in English only.
_PRINTING = {"print", "printable", "print_table", "progress", "format_map", "plural"}
_SQL = re.compile(r"\b(SELECT|INSERT|CREATE|PRAGMA|UPDATE|DELETE|WHERE|AND|ORDER|BEGIN|SET|ALTER|DROP|LOCK|NULL|KEY)\b")
_PATTERN = re.compile(r"\(\?|\\[dswb]|\[\^|\]\*|\]\+|[\u4e00-\u9fff].*\|")
_NAMES = re.compile(r"[\w./@{}*:-]+(\s+[\w./@{}*:-]+)*\s*")
_GLUE = re.compile(
    r"(?<![\w/-])(a|an|the|is|are|has|it|its|of|to|no|not|be|was|and|or|in|on|by|for|from|must)(?![\w/-])"
)
_LISTS = re.compile(r"COLUMNS|EXAMPLE|^example$|SUBJECTS|FIELDS|_MENU|_TONES|SECTIONS|__all__")
_MARK = "# not a message"


def _wordings(node):
    """Each way that an expression may read, with `{}` for what is not known until it runs."""
    match node:
        case ast.Constant(value=str() as text):
            return [text]
        case ast.JoinedStr(values=parts):
            return ["".join(each) for each in product(*map(_wordings, parts))]
        case ast.FormattedValue(value=ast.IfExp(body=ast.Constant() as one, orelse=ast.Constant() as other)):
            return _wordings(one) + _wordings(other)
    return ["{}"]


def _called(node):
    return ast.unparse(node.func).rpartition(".")[2] if isinstance(node, ast.Call) else ""


def _is_english(text, is_said):
    bare = text.replace("{}", " ")
    if not re.search(r"(?<![\w./-])[A-Za-z][a-z]+(?![\w/=-])", bare) or " " not in text.strip():
        return False
    if is_said:
        return True
    is_names = _NAMES.fullmatch(text) and not _GLUE.search(text) and re.search(r"_|/|[a-z][A-Z]|\w\.\w", text)
    return not (is_names or _SQL.search(text) or _PATTERN.search(text))


def _visit(node, lines, is_cli, is_said=False):
    match node:
        case ast.Expr(value=ast.Constant()) | ast.Compare() | ast.MatchValue() | ast.Assert() | ast.arg():
            return
        case ast.Assign(targets=[name]) | ast.AnnAssign(target=name) if _LISTS.search(ast.unparse(name)):
            return
        case ast.Subscript(value=ast.Name(id="Annotated" | "Literal")):
            return
        case ast.Call() if _called(node) in _SILENT_CALLS or (is_cli and _called(node) in _PRINTING):
            return
        case ast.Constant() | ast.JoinedStr():
            if _MARK not in lines[node.end_lineno - 1]:
                yield from ((text, node.lineno) for text in _wordings(node) if _is_english(text, is_said))
            for part in getattr(node, "values", ()):
                if isinstance(part, ast.FormattedValue) and _wordings(part) == ["{}"]:
                    yield from _visit(part.value, lines, is_cli)
            return
    for child in ast.iter_child_nodes(node):
        yield from _visit(child, lines, is_cli, is_said or isinstance(node, ast.Raise))


def sources():
    return [file for folder in ("ledger", "projections") for file in sorted((ROOT / folder).rglob("*.py"))]


def messages_in(file):
    """Each message with its line. One that is no message, though it reads as one, is marked on its line."""
    if _SILENT_FILES.search(file.as_posix()):
        return []
    text = file.read_text("utf-8")
    return list(_visit(ast.parse(text), text.split("\n"), "cli" in file.parts))


def statuses_in(file):
    """The words that are given as a `status`, in an assignment or an argument."""
    for node in ast.walk(ast.parse(file.read_text("utf-8"))) if {"domain", "projections"} & set(file.parts) else ():
        match node:
            case (
                ast.Assign(targets=[ast.Name(id="status")], value=value)
                | ast.AnnAssign(target=ast.Name(id="status"), value=value)
                | ast.keyword(arg="status", value=value)
            ):
                yield from _outcomes(value)


def _outcomes(node):
    match node:
        case ast.Constant(value=str() as word) if word:
            yield word
        case ast.IfExp(body=one, orelse=other):
            yield from (*_outcomes(one), *_outcomes(other))
