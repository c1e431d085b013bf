"""Constant expressions that are sure to fail, in code that may not run."""

from collections.abc import Iterator
from typing import Final

from exprlang.languages.luaxp.semantics.folding import without_variables
from exprlang.languages.luaxp.syntax.ast import LOOPS, Entry
from exprlang.languages.luaxp.syntax.dialect import Dialect
from exprlang.languages.luaxp.syntax.operators import AND, OR
from exprlang.runtime.interruption import Failure, Unknown
from exprlang.runtime.sandbox import Sandbox
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import ALWAYS_FAILS, Diagnostic, warning
from exprlang.syntax.kinds import LITERAL, NAME

BRANCHING: Final = frozenset({*AND, *OR, "??", "if", *LOOPS})


def sure_failures(entry: Cursor, dialect: Dialect, sandbox: Sandbox) -> Iterator[Diagnostic]:
    """In the branches that a run may pass by. What is sure to run, the run itself reports."""
    pending, is_branch = [Entry(entry).expression], False
    while pending:
        evaluator = without_variables(dialect, sandbox)
        try:
            evaluator.evaluate(pending.pop())
        except (Failure, Unknown) as stop:
            if is_branch and isinstance(stop, Failure) and stop.span:
                message = f"This fails whenever it runs. {stop.message}"
                yield warning(stop.span, message, ALWAYS_FAILS)
        pending += (node for node in evaluator.skipped if node.kind not in (NAME, LITERAL))
        is_branch = True
