"""Assignments that change another variable than they seem to."""

from bisect import bisect_left, insort
from collections.abc import Iterator

from exprlang.languages.liteexpr.runtime.library import BUILTINS
from exprlang.languages.liteexpr.semantics.lints import codes
from exprlang.languages.liteexpr.semantics.names import LiteexprNames
from exprlang.languages.liteexpr.syntax import ast
from exprlang.languages.liteexpr.syntax.scopes import Reading
from exprlang.semantics.variables import Access, Frame, Occurrence, Variable
from exprlang.syntax.diagnostic import Diagnostic, Fix, hint, warning
from exprlang.syntax.kinds import NAME
from exprlang.syntax.text import TextEdit, abbreviate


def scope_traps(reading: Reading, names: LiteexprNames) -> Iterator[Diagnostic]:
    bindings = names.bindings
    for it in reading.occurrences:
        is_global = it.may_assign and it.name in BUILTINS and it.frame is bindings.top
        if it.name and is_global and it is bindings.variable(it.name).writes[0]:
            yield _overwritten(it.name, it, bindings.top)
    reads = _read_offsets(reading, names) if reading.frames else {}
    for frame in reading.frames:
        for name, occurrences in frame.occurrences.items():
            writes = [it for it in occurrences if it.access is not Access.READ]
            bare = [write for write in writes if write.node.kind == NAME]
            if name in BUILTINS and writes:
                yield _overwritten(name, writes[0], frame)
            elif frame.body and bare and not _is_loop_variable(first := bare[0]):
                own, after = (
                    reads.get(bindings.bind(first), []),
                    (first.node.parent or first.node).end,
                )
                is_read_later = bisect_left(own, after) < bisect_left(own, frame.body.end)
                is_update = first.access is Access.UPDATE and first is occurrences[0]
                if prefix := _prefix_of_outer(name, frame, names):
                    yield _made_local(name, bare, prefix, is_update or not is_read_later)


def _overwritten(name: str, write: Occurrence, frame: Frame) -> Diagnostic:
    assignment = ast.Assignment.left.owner(write.node)
    is_replacement = assignment and ast.callee_of(assignment.right.element) == "FUNCTION"
    where = "in this function" if frame.parent else "from here on"
    message = f"`{name}` is an ordinary variable, so this takes the built-in away {where}"
    span = ast.Named(write.node).identifier.span
    return (hint if is_replacement else warning)(span, message, codes.OVERWRITTEN_BUILTIN)


def _prefix_of_outer(name: str, frame: Frame, names: LiteexprNames) -> str:
    """What reaches the variable of this name outside the function; empty if there is none."""
    _, *outer = frame.outwards()
    depth = next((n for n, each in enumerate(outer, 1) if names.bindings.has_own(each, name)), 0)
    if not depth and not names.environment.lookup(name):
        return ""
    return "UPSCOPE." * depth if 0 < depth < len(outer) else "GLOBAL."


def _made_local(name: str, writes: list[Occurrence], prefix: str, is_slip: bool) -> Diagnostic:
    meant = f"`{prefix}{abbreviate(name)}`"
    message = (
        f"This makes a local `{abbreviate(name)}`, and the one outside the function keeps its "
        f"value; to change that one, assign to {meant}"
    )
    fix = Fix(f"Assign to {meant}", tuple(TextEdit.insert(it.node.start, prefix) for it in writes))
    report = warning if is_slip else hint
    return report(writes[0].node.span, message, codes.ASSIGNMENT_MAKES_LOCAL, fix)


def _is_loop_variable(write: Occurrence) -> bool:
    start = ast.Assignment.cast(write.node.parent)
    return write.access is Access.BIND or bool(start and ast.call_around(start.syntax, "FOR"))


def _read_offsets(reading: Reading, names: LiteexprNames) -> dict[Variable, list[int]]:
    offsets: dict[Variable, list[int]] = {}
    for it in reading.occurrences:
        if it.access in (Access.READ, Access.UPDATE):
            insort(offsets.setdefault(names.bindings.bind(it), []), it.node.start)
    return offsets
