"""The limits that Lua's compiler sets on a function's locals and upvalues.

Each node remembers its counts, so after an edit only the code that may be at fault is entered.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Final, NamedTuple

from exprlang.languages.lua.syntax import ast, declarations
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.declarations import DECLARING_STATEMENTS, ENVIRONMENT, SEQUENCES
from exprlang.languages.lua.syntax.free_names import free_names
from exprlang.languages.lua.syntax.version import LUA52, LUA54, LUA55, Version
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic
from exprlang.syntax.memo import memo_of
from exprlang.syntax.text import Span
from exprlang.syntax.tree import Element

MAX_LOCALS: Final = 200
MAX_UPVALUES: Final = 255
MAX_UPVALUES_51: Final = 60

_DECLARATIONS = frozenset({k.BINDING, k.PARAMETERS, "...", "for"})  # `for`: the loop's own state
_FOLDED = frozenset({"+", "-", "*", "/", "//", "%", "^", "&", "|", "~", "<<", ">>", "not"})


def check_program(root: Cursor, version: Version) -> list[Diagnostic]:
    return _Checker(version).check(ast.Root(root).body)


def check_entry(entry: Cursor, version: Version) -> Iterator[Diagnostic]:
    """A worksheet's top-level locals belong to no function, so they count towards nothing."""
    if entry.element.flags & k.HAS_LOCALS:
        for part in entry.flagged(k.HAS_LOCALS):
            yield from _Checker(version).check(part)


def _steps(node: Element, version: Version, *, in_segments: bool = False) -> Sequence[Element]:
    """Its code and its declarations, in the order in which the compiler meets them."""
    if node.kind in SEQUENCES:
        steps: list[Element] = []
        code = declarations.segments_in if in_segments else declarations.statements_in
        for statement in code(node):
            if statement.kind in DECLARING_STATEMENTS:
                early = declarations.within(statement)
                steps += (*early, statement, *declarations.after(statement)[len(early) :])
            elif statement.kind == k.FUNCTION_STATEMENT:  # its name is no part of the function
                steps += (ast.FunctionStatement.name.of(statement), statement)
            else:
                steps.append(statement)
        return steps
    if node.kind not in ast.WithBody.kinds:
        return [child for child in node.children if child.children and child.kind != k.BINDING]
    steps = [*declarations.for_body(node), ast.WithBody.body.of(node)]
    if node.kind in k.FUNCTIONS:
        # In Lua 5.5, the table of the extra arguments is a local even if it has no name.
        parts = ast.Function.parameter_list.of(node).children if version >= LUA55 else ()
        unnamed = [dots for dots, then in pairwise(parts) if (dots.kind, then.kind) == ("...", ")")]
        return [*steps[:-1], *unnamed, steps[-1]]
    state = 3 + (node.kind == k.GENERIC_FOR and version >= LUA54) - (version >= LUA55)
    return [ast.For.header.of(node), *[ast.For.keyword.of(node)] * state, *steps]


def _locate(step: Element, node: Cursor) -> Cursor:
    loop = ast.Repeat.cast(node)
    return ast.locate(step, loop.body if loop and step is not loop.condition.element else node)


class _LocalCounts(NamedTuple):
    """The most locals that are in scope at once in a node."""

    own: int  # of those that it adds to the function around it
    inner: int  # of any one function in it
    total: int  # of all that it declares


class _Checker:
    def __init__(self, version: Version) -> None:
        self._found: dict[Element, Diagnostic] = {}  # by function
        self._most_upvalues = MAX_UPVALUES_51 if version < LUA52 else MAX_UPVALUES
        self._version = version

    def check(self, code: Cursor) -> list[Diagnostic]:
        counts, has_environment = self._counts(code.element), self._version >= LUA52
        if max(counts.own, counts.inner) > MAX_LOCALS:
            self._locals(code, code.element, 0)
        if counts.total + has_environment > self._most_upvalues:
            self._upvalues(code, {ENVIRONMENT: True} if has_environment else {})
        return list(self._found.values())

    # Locals

    def _counts(self, node: Element) -> _LocalCounts:
        memo = memo_of(node)
        counts: _LocalCounts | None = memo.get(_LocalCounts)
        if counts is not None:
            return counts
        active = own = inner = total = 0
        for step in _steps(node, self._version, in_segments=True):
            if step.kind in _DECLARATIONS:
                active += 1
            elif step.flags & k.HAS_LOCALS:
                counts = self._counts(step)
                own = max(own, active + counts.own)
                inner = max(inner, counts.inner)
                total = max(total, active + counts.total)
        own = max(own, active)
        if node.kind in k.FUNCTIONS:
            own, inner = 0, max(own, inner)
        counts = memo[_LocalCounts] = _LocalCounts(own, inner, max(total, active))
        return counts

    def _locals(self, node: Cursor, function: Element, active: int) -> None:
        """`active` locals of the function are in scope at the node."""
        if node.kind in k.FUNCTIONS:
            function, active = node.element, 0
        for step in _steps(node.element, self._version):
            if step.kind in _DECLARATIONS:
                active += 1
                if active > MAX_LOCALS and function not in self._found:
                    self._found[function] = _too_many_locals(_locate(step, node))
                    if self._counts(node.element).inner <= MAX_LOCALS:
                        return
            elif step.flags & k.HAS_LOCALS:
                counts = self._counts(step)
                overflows = active + counts.own > MAX_LOCALS and function not in self._found
                if overflows or counts.inner > MAX_LOCALS:
                    self._locals(_locate(step, node), function, active)

    # Upvalues

    def _upvalues(self, node: Cursor, outer: dict[str, bool]) -> bool:
        """Whether a function in the node has too many. If so, those around it are not blamed.

        `outer` has the locals in scope, each with whether it is a variable and not a constant.
        """
        scope, constant, overflows = dict(outer), None, False
        for step in _steps(node.element, self._version):
            if step.kind not in _DECLARATIONS:
                if self._most_captures(step) > self._most_upvalues:
                    overflows |= self._upvalues(_locate(step, node), scope)
                if step.kind == k.LOCAL:
                    constant = _compile_time_constant(step, scope)
            elif step.kind != "for":
                scope[declarations.name(step)] = step is not constant
        if overflows or node.kind not in k.FUNCTIONS:
            return overflows
        count = self._count_upvalues(node.element, outer)
        if count > self._most_upvalues:
            message = (
                f"This function uses {count} variables from outside it, and {self._version.title} "
                f"allows only {self._most_upvalues} such upvalues; keep some in a table"
            )
            span = Span(node.start, ast.Function(node).parameter_list.offset)
            self._found.setdefault(node.element, Diagnostic(span, message))
        return count > self._most_upvalues

    def _most_captures(self, node: Element) -> int:
        """The most free names of any function in it, where that may be too many."""
        # Each takes a name and a character after it, but for `_ENV`, which takes a global's.
        if not node.flags & k.HAS_LOCALS or node.width < 2 * self._most_upvalues:
            return 0
        memo = memo_of(node)
        most: int | None = memo.get(_captures)
        if most is None:
            most = len(_captures(node)) if node.kind in k.FUNCTIONS else 0
            for child in node.children:
                most = max(most, self._most_captures(child))
            memo[_captures] = most
        return most

    def _count_upvalues(self, function: Element, scope: Mapping[str, bool]) -> int:
        names = _captures(function)
        reached = scope.keys() & names
        if self._version >= LUA52 and self._uses_environment(function, names - reached):
            reached.add(ENVIRONMENT)
        return sum(scope[name] for name in reached)

    def _uses_environment(self, function: Element, globals_: frozenset[str]) -> bool:
        """Whether it uses one of the globals where no `_ENV` of its own is in scope."""
        pending = [(function, globals_)] if globals_ else []
        for node, names in pending:
            if node.kind == k.NAME and ast.name_of(node) in names:
                return True
            for step in _steps(node, self._version):
                if step.kind not in _DECLARATIONS:
                    pending.append((step, names))
                elif step.kind != "for":
                    name = declarations.name(step)
                    names = frozenset() if name == ENVIRONMENT else names - {name}
        return False


def _captures(function: Element) -> frozenset[str]:
    parameters = declarations.names(declarations.for_body(function))
    return free_names(ast.Function.body.of(function)).names.difference(parameters)


def _too_many_locals(declaration: Cursor) -> Diagnostic:
    message = f"Lua allows a function or a file only {MAX_LOCALS} local variables at a time"
    if declaration.kind == k.BINDING:
        message += ", and this is one more"
    else:
        message += f", and this `{declaration.text}` needs hidden ones"
    return Diagnostic(declaration.span, f"{message}; keep some in a table")


def _compile_time_constant(local: Element, is_variable: Mapping[str, bool]) -> Element | None:
    """The `<const>` that Lua 5.4 replaces with its value: the last name, if each has its own.

    This goes by form and computes nothing, so it also takes `1 / 0` and `"1" + 1` for constants,
    which the compiler does not. To err that way can only miss an upvalue, never invent one.
    """
    if not local.flags & k.HAS_ATTRIBUTE:
        return None
    bindings, values = ast.bindings_of(local), ast.values_of(local)
    if len(bindings) != len(values) or ast.attribute_of(bindings[-1]) != "const":
        return None
    return bindings[-1] if _is_constant(values[-1], is_variable) else None


def _is_constant(node: Element, is_variable: Mapping[str, bool], *, may_jump: bool = False) -> bool:
    """With `may_jump`, it is enough that it ends in a constant, as `x and nil` does."""
    node = ast.without_parentheses(node)
    symbol = ast.operator_of(node)
    if node.kind == k.NAME:
        return not is_variable.get(ast.name_of(node), True)
    if node.kind == k.UNARY and symbol in _FOLDED:
        return _is_constant(ast.Unary.operand.of(node), is_variable, may_jump=may_jump)
    if node.kind != k.BINARY:
        return node.kind == k.LITERAL
    left, right = ast.Binary.left.of(node), ast.Binary.right.of(node)
    if symbol in ("and", "or"):
        is_reached = may_jump or _is_constant(left, is_variable, may_jump=True)
        return is_reached and _is_constant(right, is_variable, may_jump=may_jump)
    is_folded = symbol in _FOLDED
    return is_folded and _is_constant(left, is_variable) and _is_constant(right, is_variable)
