"""The limits that Lua's compiler sets on a function's locals and upvalues.

Each node remembers its demands, so after an edit only the code that may be at fault is entered.
"""

from collections.abc import Iterator
from typing import Final

from exprlang.languages.lua.syntax import declarations
from exprlang.languages.lua.syntax.compile_time import constant_binding
from exprlang.languages.lua.syntax.declarations import DECLARING, declared_name
from exprlang.languages.lua.syntax.demands import peaks_of, uses_of
from exprlang.languages.lua.syntax.free_names import ENVIRONMENT
from exprlang.languages.lua.syntax.kinds import BINDING, FUNCTIONS, HAS_LOCALS, LOCAL
from exprlang.languages.lua.syntax.version import LUA51, Version
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic
from exprlang.syntax.text import Span
from exprlang.syntax.tree import Element

MAX_LOCALS: Final = 200
MAX_UPVALUES: Final = 255
MAX_UPVALUES_51: Final = 60


def check_program(root: Cursor, version: Version) -> list[Diagnostic]:
    return _check(root.child(0), version)


def check_entry(entry: Cursor, version: Version) -> Iterator[Diagnostic]:
    """A worksheet's top-level locals belong to no function, so they count towards nothing."""
    if entry.element.flags & HAS_LOCALS:
        for part in entry.flagged(HAS_LOCALS):
            yield from _check(part, version)


def _check(code: Cursor, version: Version) -> list[Diagnostic]:
    checker = _Checker(version)
    peaks = peaks_of(code.element, version)
    if max(peaks.own, peaks.inner) > MAX_LOCALS:
        checker.locals(code.element, code.offset, code.element, 0)
    if peaks.total + (version > LUA51) > checker.most_upvalues:
        checker.upvalues(code.element, code.offset, {ENVIRONMENT: True} if version > LUA51 else {})
    return list(checker.found.values())


class _Checker:
    def __init__(self, version: Version) -> None:
        self.found: dict[Element, Diagnostic] = {}  # by function
        self.most_upvalues = MAX_UPVALUES_51 if version == LUA51 else MAX_UPVALUES
        self._version = version

    def locals(self, node: Element, start: int, function: Element, active: int) -> None:
        """`active` locals of the function are in scope at the node."""
        if node.kind in FUNCTIONS:
            function, active = node, 0
        for offset, step in declarations.steps(node, start, self._version):
            if step.kind in DECLARING:
                active += 1
                if active > MAX_LOCALS and function not in self.found:
                    self.found[function] = self._too_many_locals(Cursor(step, offset))
                    if peaks_of(node, self._version).inner <= MAX_LOCALS:
                        return
            elif step.flags & HAS_LOCALS:
                peaks = peaks_of(step, self._version)
                overflows = active + peaks.own > MAX_LOCALS and function not in self.found
                if overflows or peaks.inner > MAX_LOCALS:
                    self.locals(step, offset, function, active)

    def upvalues(self, node: Element, start: int, outer: dict[str, bool]) -> bool:
        """Whether a function in the node has too many. If so, those around it are not blamed.

        `outer` has the locals in scope, each with whether it is a variable and not a constant.
        """
        scope, constant, overflows = dict(outer), None, False
        for offset, step in declarations.steps(node, start, self._version):
            if step.kind in DECLARING:
                scope[declared_name(step)] = step is not constant
                continue
            if self._may_have_too_many_upvalues(step):
                overflows |= self.upvalues(step, offset, scope)
            if step.kind == LOCAL:
                constant = constant_binding(step, scope)
        if overflows or node.kind not in FUNCTIONS:
            return overflows
        count = self._count_upvalues(node, outer)
        if count > self.most_upvalues:
            self.found.setdefault(node, self._too_many_upvalues(Cursor(node, start), count))
        return count > self.most_upvalues

    def _may_have_too_many_upvalues(self, node: Element) -> bool:
        """Each takes a name and a character after it, but for `_ENV`, which takes a global's."""
        if not node.flags & HAS_LOCALS or node.width < 2 * self.most_upvalues:
            return False
        return uses_of(node, self._version).widest > self.most_upvalues

    def _count_upvalues(self, function: Element, scope: dict[str, bool]) -> int:
        reached = {
            name if name in scope else ENVIRONMENT
            for name, has_own_environment in uses_of(function, self._version).free
            if name in scope or (self._version > LUA51 and not has_own_environment)
        }
        return sum(scope[name] for name in reached)

    def _too_many_locals(self, declaration: Cursor) -> Diagnostic:
        message = f"Lua allows a function or a file only {MAX_LOCALS} local variables at a time"
        if declaration.kind == BINDING:
            message += ", and this is one more"
        else:
            message += f", and this `{declaration.text}` needs hidden ones"
        return Diagnostic(declaration.span, f"{message}; keep some in a table")

    def _too_many_upvalues(self, function: Cursor, count: int) -> Diagnostic:
        message = (
            f"This function uses {count} variables from outside it, and {self._version.title} "
            f"allows only {self.most_upvalues} such upvalues; keep some in a table"
        )
        return Diagnostic(Span(function.start, function.child(-3).offset), message)
