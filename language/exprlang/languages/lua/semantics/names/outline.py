"""A file's functions, the variables that it sets outside them, and their tables' fields."""

from collections.abc import Iterator

from exprlang.languages.lua.semantics.index.signatures import as_method, signature_of
from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.scopes import resolve
from exprlang.semantics.symbols import OutlineItem
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span, abbreviate


def outline(root: Cursor) -> list[OutlineItem]:
    return list(_definitions(root, is_in_function=False))


def _definitions(top: Cursor, *, is_in_function: bool) -> Iterator[OutlineItem]:
    """Those below a node that no other one below it holds."""
    assigned: set[str] = set()
    is_in_function = is_in_function or top.kind in k.FUNCTIONS
    pending = list(reversed(top.nodes))
    while pending:
        node = pending.pop()
        targets = ast.given_by(node)
        if not targets and node.kind in k.FUNCTIONS:
            yield from _definitions(node, is_in_function=True)
        elif not targets:
            pending += reversed(node.nodes)
        for target, value in targets:
            children = tuple(_definitions(value, is_in_function=is_in_function)) if value else ()
            found = _definition(node, target, value, is_alone=len(targets) == 1)
            is_repeat = node.kind == k.ASSIGNMENT and found.name in assigned
            if found.signature or not (is_in_function or is_repeat or _is_incidental(node, target)):
                assigned.add(found.name if node.kind == k.ASSIGNMENT else "")
                yield found._replace(children=children)
            else:
                yield from children


def _definition(
    holder: Cursor, target: Cursor, value: Cursor | None, *, is_alone: bool
) -> OutlineItem:
    name = ast.Binding(target).identifier if target.kind == k.BINDING else target
    label = abbreviate(f"[{name.text}]" if holder.kind == k.KEYED_FIELD else name.text, 80)
    signature = signature_of(label, value.element if value else None)
    if signature and target.kind == k.METHOD:
        signature = as_method(signature)
    span = holder.span if is_alone else Span(target.start, (value or target).end)
    return OutlineItem(label, name.span, span, signature)


def _is_incidental(holder: Cursor, target: Cursor) -> bool:
    """Whether it is a local that is given another value, or a key that is computed."""
    if holder.kind == k.KEYED_FIELD:
        return target.kind != k.LITERAL
    return target.kind == k.INDEX or (target.kind == k.NAME and bool(resolve(target.text, target)))
