"""The state that all the code of one run shares."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from exprlang.languages.liteexpr.runtime.invalidation import Invalidator
from exprlang.languages.liteexpr.runtime.values import Code, Scope, known
from exprlang.languages.liteexpr.runtime.variables import Variables
from exprlang.languages.liteexpr.syntax.ast import Path
from exprlang.runtime.interruption import Limit
from exprlang.runtime.observer import Raw
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import abbreviate
from exprlang.syntax.tree import Element, tokens_of

_DEEPEST_CALL = 10_000
_LONGEST_QUOTED = 200


class Evaluated(NamedTuple):
    source: str
    code: Code


class Machine:
    def __init__(self, variables: Variables) -> None:
        self.variables = variables
        self.sandbox = variables.sandbox
        self.invalidator = Invalidator(variables)
        self.evaluated: dict[object, Evaluated] = {}  # the last code that each `EVAL` has run
        self._depth = 0

    def run(self, code: Code, scope: Scope) -> Raw:
        """Runs an entry or a selection. Its result counts only if its output is known too."""
        self.invalidator.missed_output = None
        return self.checked(code(scope))

    def checked(self, value: Raw) -> Raw:
        known(value)
        known(self.invalidator.missed_output)
        return value

    def run_nested(self, code: Code, scope: Scope) -> Raw:
        """Runs the body of a function, or what `EVAL` was given."""
        if self._depth >= _DEEPEST_CALL:
            raise Limit(f"Stopped at a depth of {_DEEPEST_CALL:,} calls")
        self._depth += 1
        try:
            return code(scope)
        finally:
            self._depth -= 1

    def skip(self, parts: Sequence[Cursor], scope: Scope, cause: Cursor) -> None:
        """Passes over code whose running depends on the unknown value of `cause`."""
        with self.invalidating(cause) as reason:
            self.invalidator.skip([part.element for part in parts], scope, reason)

    def invalidate(self, path: Path, scope: Scope, cause: Cursor) -> None:
        self.invalidator.invalidate(path, scope, f"assigning to {_quoted(cause.element)}")

    @contextmanager
    def invalidating(self, cause: Cursor) -> Iterator[str]:
        """Gives the words to blame `cause` with, and pays for the invalidator's work."""
        before = self.invalidator.work
        yield f"code that depends on {_quoted(cause.element)}"
        self.sandbox.budget.step(self.invalidator.work - before)


def _quoted(code: Element) -> str:
    if code.width - code.lead > _LONGEST_QUOTED:
        return "a long expression"
    spaced = "".join(" " * bool(token.lead) + token.text for token in tokens_of(code))
    return f"`{abbreviate(spaced.strip())}`"
