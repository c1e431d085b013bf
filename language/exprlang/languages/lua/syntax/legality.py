"""What Lua's compiler rejects although it parses: misplaced jumps, `...` and assignments."""

from collections.abc import Iterator

from exprlang.languages.lua.syntax import scopes
from exprlang.languages.lua.syntax.kinds import (
    BINDING,
    BLOCK,
    BREAK,
    EMPTY,
    GOTO,
    HAS_ATTRIBUTE,
    HAS_BREAK,
    HAS_GOTO,
    HAS_VARARG,
    LABEL,
    LOCAL,
    LOCAL_FUNCTION,
    REPEAT,
    VARARG,
)
from exprlang.languages.lua.syntax.version import LUA54, Version
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Related
from exprlang.syntax.kinds import ENTRY


def check_function(function: Cursor, version: Version) -> Iterator[Diagnostic]:
    parameters, body = function.child(-3), function.child(-2)
    yield from check_chunk(body, version)
    if not parameters.find("...") and not parameters.is_broken:
        for vararg in _flagged(body, HAS_VARARG, VARARG):
            yield Diagnostic(vararg.span, "`...` needs a function whose last parameter is `...`")


def check_chunk(body: Cursor, version: Version) -> Iterator[Diagnostic]:
    """Checks the jumps in a function's body, a program or an entry."""
    for stray in _flagged(body, HAS_BREAK, BREAK):
        yield Diagnostic(stray.span, "`break` is outside any loop")
    if body.element.flags & HAS_GOTO:
        found: list[Diagnostic] = []
        for goto in _check_jumps(body, {}, version, found):
            where = " in this entry" if body.kind == ENTRY else ""
            message = f"No label `{goto.child(1).text}` is visible from here{where}"
            yield Diagnostic(goto.span, message)
        yield from found


def check_constants(root: Cursor) -> Iterator[Diagnostic]:
    closing = None
    for binding in _flagged(root, HAS_ATTRIBUTE, BINDING):
        name, attribute = binding.child(0), binding.child(2).text
        if attribute == "close" and binding.parent:
            if closing == binding.parent.span:
                yield Diagnostic(binding.span, "One `local` can have only one `<close>` variable")
            closing = binding.parent.span
        for target in scopes.assignments(binding):
            message = f"`{name.text}` is `<{attribute}>`, so it cannot be assigned to"
            yield Diagnostic(target.span, message, related=(Related(name.span, "Declared here"),))


def _flagged(root: Cursor, flag: int, kind: str) -> list[Cursor]:
    if not root.element.flags & flag:
        return []
    return [cursor for cursor in root.walk(flag) if cursor.kind == kind]


def _check_jumps(
    block: Cursor, outer: dict[str, Cursor], version: Version, found: list[Diagnostic]
) -> list[Cursor]:
    """Adds the block's faults to `found`, and returns the gotos whose label is not in it."""
    labels: dict[str, Cursor] = {}
    gotos: list[tuple[int, Cursor]] = []
    for statement in block.flagged(HAS_GOTO):
        if statement.kind == GOTO:
            gotos.append((statement.index, statement))
        elif statement.kind == LABEL:
            name = statement.child(1).text
            if first := labels.get(name) or (outer.get(name) if version >= LUA54 else None):
                related = (Related(first.span, "The first one"),)
                message = f"There is already a label `{name}`"
                found.append(Diagnostic(statement.span, message, related=related))
            labels.setdefault(name, statement)
        else:
            for inner in statement.flagged(HAS_GOTO):
                if inner.kind == BLOCK:
                    leaving = _check_jumps(inner, outer | labels, version, found)
                    gotos += [(statement.index, goto) for goto in leaving]
    unresolved = []
    for index, goto in gotos:
        label = labels.get(goto.child(1).text)
        if label is None:
            unresolved.append(goto)
        elif local := _local_jumped_over(block, index, label.index):
            message = f"This jumps into the scope of the local `{local.text}`"
            related = (Related(local.span, "Declared between the `goto` and its label"),)
            found.append(Diagnostic(goto.span, message, related=related))
    return unresolved


def _local_jumped_over(block: Cursor, source: int, target: int) -> Cursor | None:
    statements = block.element.children
    # Scopes end before the labels that close a block, unless an `until` can still see them.
    is_last = all(statement.kind in (LABEL, EMPTY) for statement in statements[target:])
    if is_last and not (block.parent and block.parent.kind == REPEAT):
        return None
    for index in range(source + 1, target):
        if statements[index].kind in (LOCAL, LOCAL_FUNCTION):
            return block.child(index).nodes[0].child(0)
    return None
