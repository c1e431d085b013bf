"""What Lua's compiler rejects although it parses: misplaced jumps, `...` and assignments."""

from collections.abc import Iterator

from exprlang.languages.lua.syntax import ast, declarations, scopes
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.version import LUA54, LUAJIT, Version
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Related
from exprlang.syntax.text import Span


def check_function(function: ast.Function, version: Version) -> Iterator[Diagnostic]:
    yield from check_chunk(function.body, version)
    if not function.dots and not function.parameter_list.is_broken:
        for vararg in _flagged(function.body, k.HAS_VARARG, k.VARARG):
            yield Diagnostic(vararg.span, "`...` needs a function whose last parameter is `...`")


def check_chunk(body: Cursor, version: Version) -> Iterator[Diagnostic]:
    """Checks the jumps in a function's body, a program or an entry."""
    for stray in _flagged(body, k.HAS_BREAK, k.BREAK):
        yield Diagnostic(stray.span, "`break` is outside any loop")
    if body.element.flags & k.HAS_GOTO:
        found: list[Diagnostic] = []
        for goto in _check_jumps(body, {}, version, found):
            where = " in this entry" if body.kind == k.ENTRY else ""
            message = f"No label `{ast.Goto(goto).label.text}` is visible from here{where}"
            yield Diagnostic(goto.span, message)
        yield from found


def check_read_only(binding: Cursor, role: str) -> Iterator[Diagnostic]:
    """`role` says why it is."""
    name = ast.Binding(binding).identifier
    for target in scopes.assignments(binding):
        message = f"`{name.text}` is {role}, so it cannot be assigned to"
        yield Diagnostic(target.span, message, related=(Related(name.span, "Declared here"),))


def check_constants(root: Cursor) -> Iterator[Diagnostic]:
    closing = None
    for binding in _flagged(root, k.HAS_ATTRIBUTE, k.BINDING):
        attribute = ast.Binding(binding).attribute
        if attribute == "close" and binding.parent:
            if closing == binding.parent.span:
                yield Diagnostic(binding.span, "One `local` can have only one `<close>` variable")
            closing = binding.parent.span
        yield from check_read_only(binding, f"`<{attribute}>`")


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
    for statement in block.flagged(k.HAS_GOTO):
        if statement.kind == k.GOTO:
            gotos.append((statement.index, statement))
        elif statement.kind == k.LABEL:
            name = ast.Label(statement).identifier.text
            if first := labels.get(name) or (outer.get(name) if version >= LUA54 else None):
                related = (Related(first.span, "The first one"),)
                message = f"There is already a label `{name}`"
                found.append(Diagnostic(statement.span, message, related=related))
            labels.setdefault(name, statement)
        else:
            for inner in statement.flagged(k.HAS_GOTO):
                if inner.kind == k.BLOCK:
                    leaving = _check_jumps(inner, outer | labels, version, found)
                    gotos += [(statement.index, goto) for goto in leaving]
    unresolved = []
    for index, goto in gotos:
        label = labels.get(ast.Goto(goto).label.text)
        if label is None:
            unresolved.append(goto)
        elif jumped := _declaration_jumped_over(block, index, label.index, version):
            message = f"This jumps into the scope of {jumped[0]}"
            related = (Related(jumped[1], "Declared between the `goto` and its label"),)
            found.append(Diagnostic(goto.span, message, related=related))
    return unresolved


def _declaration_jumped_over(
    block: Cursor, source: int, target: int, version: Version
) -> tuple[str, Span] | None:
    statements = ast.statements_of(block.element)
    # Scopes end before the labels that close a block, unless an `until` can still see them.
    void = (k.LABEL,) if version == LUAJIT else (k.LABEL, k.EMPTY)
    is_last = all(statement.kind in void for statement in statements[target:])
    if is_last and not ast.Repeat.body.owner(block):
        return None
    for index in range(source + 1, target):
        if declared := declarations.after(statements[index]):
            binding = ast.locate(declared[0], block.children[index])
            name = ast.Binding(binding).identifier
            return f"the local `{name.text}`", name.span
        if names := ast.global_names(block.children[index]):
            return f"`global {names[0].name}`", names[0].span
    return None
