"""`exprls tree`"""

import sys
from argparse import Namespace

from exprlang.ide.markup import printable
from exprlang.syntax.tree import Token
from exprls.cli import sources, terminal
from exprls.cli.status import Status

_DEEPEST_INDENT = 60  # a long chain of operators is a tree as deep as it is long


def main(arguments: Namespace) -> Status:
    source = sources.read(arguments.path, arguments)
    pending = [(0, source.analysis.root)]
    while pending:
        depth, cursor = pending.pop()
        indent = "  " * min(depth, _DEEPEST_INDENT)
        element = cursor.element
        if isinstance(element, Token):
            if element.trivia:
                print(f"{indent}trivia@{cursor.offset}..{cursor.start} {_quoted(element.trivia)}")
            is_missing = cursor.is_broken and not element.width
            print(f"{indent}{cursor!r} {'(missing)' if is_missing else _quoted(element.text)}")
        else:
            print(f"{indent}{cursor!r}")
            pending += ((depth + 1, child) for child in reversed(cursor.children))
    errors = source.analysis.parse.errors
    terminal.report(source.name, source.analysis.lines, errors, sys.stderr)
    return Status.of(errors)


def _quoted(text: str) -> str:
    escaped = text.replace("\\", "\\\\").replace('"', '\\"').replace("\t", "\\t")
    return f'"{printable(escaped)}"'
