"""Assignments that change another variable than they seem to."""

from bisect import bisect_left
from collections.abc import Iterator
from functools import cache

from exprlang.languages.liteexpr.runtime.library import BUILTINS
from exprlang.languages.liteexpr.semantics.lints import codes
from exprlang.languages.liteexpr.semantics.names import Names
from exprlang.languages.liteexpr.syntax.ast import callee_of
from exprlang.languages.liteexpr.syntax.kinds import ASSIGNMENT
from exprlang.languages.liteexpr.syntax.scopes import Frame, Mention, Role, Variable
from exprlang.syntax.diagnostic import Diagnostic, Fix, Severity
from exprlang.syntax.kinds import ARGUMENTS, NAME
from exprlang.syntax.text import TextEdit, abbreviate


def scope_traps(names: Names) -> Iterator[Diagnostic]:
    reads_of = cache(_read_offsets)
    for frame in names.mentions.frames:
        for name, mentions in frame.mentions.items():
            writes = [mention for mention in mentions if mention.role is not Role.READ]
            bare = [write for write in writes if write.node.kind == NAME]
            if name in BUILTINS and writes:
                yield _overwritten(name, writes[0])
            elif frame.body and bare and not _is_loop_variable(bare[0]):
                reads = reads_of(names.mentions.variable_at[bare[0].node.end])
                after = (bare[0].node.parent or bare[0].node).end
                is_read_later = bisect_left(reads, after) < bisect_left(reads, frame.body.end)
                if trap := _made_local(names, name, bare, is_read_later):
                    yield trap


def _overwritten(name: str, write: Mention) -> Diagnostic:
    parent = write.node.parent
    is_replacement = parent and callee_of(parent.element.children[-1]) == "FUNCTION"
    where = "in this function" if write.frame.parent else "from here on"
    message = f"`{name}` is an ordinary variable, so this takes the built-in away {where}"
    severity = Severity.HINT if is_replacement else Severity.WARNING
    return Diagnostic(write.span, message, codes.OVERWRITTEN_BUILTIN, severity)


def _made_local(
    names: Names, name: str, writes: list[Mention], is_read_later: bool
) -> Diagnostic | None:
    first = writes[0]
    is_update = first.role is Role.UPDATE and first is first.frame.mentions[name][0]
    outer: list[Frame] = list(first.frame.outwards())[1:]
    depth = next((n for n, frame in enumerate(outer, 1) if name in frame.variables), 0)
    if not depth and not names.provided(name):
        return None
    prefix = "UPSCOPE." * depth if 0 < depth < len(outer) else "GLOBAL."
    edits = tuple(TextEdit.insert(write.node.start, prefix) for write in writes)
    meant = f"`{prefix}{abbreviate(name)}`"
    message = (
        f"This makes a local `{abbreviate(name)}`, and the one outside the function keeps its "
        f"value; to change that one, assign to {meant}"
    )
    severity = Severity.WARNING if is_update or not is_read_later else Severity.HINT
    fixes = (Fix(f"Assign to {meant}", edits),)
    return Diagnostic(first.span, message, codes.ASSIGNMENT_MAKES_LOCAL, severity, fixes)


def _is_loop_variable(write: Mention) -> bool:
    start = write.node.parent
    holder = start.parent if start and start.kind == ASSIGNMENT and start.index == 1 else None
    call = holder.parent if holder and holder.kind == ARGUMENTS else None
    return write.role is Role.LOOP or bool(call and callee_of(call.element) == "FOR")


def _read_offsets(variable: Variable) -> list[int]:
    reads = (it for it in variable.mentions if it.role in (Role.READ, Role.UPDATE))
    return sorted(mention.node.start for mention in reads)
