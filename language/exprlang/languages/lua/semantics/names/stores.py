"""Where a file gives values to its variables and their fields.

The answer is kept on each statement and block, so an edit leaves most of it standing.
"""

from collections.abc import Iterable, Iterator
from itertools import zip_longest
from typing import Final, NamedTuple, TypeAlias

from exprlang.languages.lua.semantics.names.signatures import signature_of
from exprlang.languages.lua.syntax.free_names import (
    SEQUENCES,
    WITH_BODY,
    body_names,
    declared_names,
    is_method,
    memo_of,
    name_of,
    plain_string,
    text_of,
    usage_of,
)
from exprlang.languages.lua.syntax.kinds import (
    ASSIGNMENT,
    BINDING,
    BLOCK,
    EXPRESSIONS,
    FUNCTION_STATEMENT,
    KEYED_FIELD,
    LOCAL,
    LOCAL_FUNCTION,
    METHOD,
    NAMED_FIELD,
    PARAMETERS,
)
from exprlang.languages.lua.syntax.scopes import declared_name
from exprlang.runtime.signature import Signature
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import CALL, ENTRY, INDEX, LITERAL, MEMBER, NAME
from exprlang.syntax.text import Span
from exprlang.syntax.tree import Element, Node

LONGEST_PATH: Final = 24
Path: TypeAlias = tuple[str, ...]


class Store(NamedTuple):
    """`a.b = value`, or a declaration, a function statement or a field that does as much."""

    start: int  # of the path's last name
    path: Path
    value: Element | None
    distance: int  # from `start` to the value's offset
    signature: Signature | None

    @property
    def span(self) -> Span:
        return Span(self.start, self.start + len(self.path[-1]))


class _Summary(NamedTuple):
    """In offsets from that of its node."""

    free: list[Store]  # to what is declared outside
    bound: dict[tuple[str, int], list[Store]]  # by a local's name and its statement's index


def to_globals(root: Cursor) -> list[Store]:
    holder = root.find(BLOCK) or root
    return _summary(holder.element).free


def to_local(declaration: Cursor) -> list[Store]:
    """To a BINDING and its fields, its first value included."""
    name, holder = declared_name(declaration), declaration.parent
    assert holder and holder.parent
    if holder.kind not in (LOCAL, LOCAL_FUNCTION):
        body = (holder.parent if holder.kind == PARAMETERS else holder).child(-2)
        return _shifted((s for s in _summary(body.element).free if s.path[0] == name), body.offset)
    stores = [store for store in made_by(holder) if store.start == declaration.start]
    statement: Cursor = holder
    while (sequence := statement.parent) and (statement is holder or statement.kind == ENTRY):
        later = _summary(sequence.element).bound.get((name, statement.index), ())
        stores += _shifted(later, sequence.offset)
        statement = sequence
    return stores


def made_by(holder: Cursor, table: Path = ()) -> Iterator[Store]:
    """Those of a statement or a field itself, not of the functions in it."""
    for target, value in targets_of(holder):
        if found := _path_of(target):
            path, start = (*table, *found[0]), found[1]
            element, offset = (value.element, value.offset) if value else (None, start)
            signature = signature_of(".".join(path), element, holder.element)
            yield Store(start, path, element, offset - start, signature)


def targets_of(holder: Cursor) -> Iterator[tuple[Cursor, Cursor | None]]:
    """What a statement or a field gives values to, each with its value."""
    kind = holder.kind
    if kind in (FUNCTION_STATEMENT, LOCAL_FUNCTION):
        yield holder.child(-4), holder
    elif kind == NAMED_FIELD:
        yield holder.child(0), holder.child(2)
    elif kind == KEYED_FIELD:
        yield holder.child(1), holder.child(4)
    elif kind in (LOCAL, ASSIGNMENT):
        nodes = holder.nodes
        values = nodes.pop().nodes if nodes[-1].kind == EXPRESSIONS else []
        targets = nodes if kind == LOCAL else nodes[0].nodes
        yield from zip_longest(targets, values[: len(targets)])


def metatable_arguments(value: Cursor) -> list[Cursor]:
    """Nothing, unless it is a call of `setmetatable`."""
    callee = value.element.children[0] if value.kind == CALL else None
    is_call = callee and callee.kind == NAME and name_of(callee) == "setmetatable"
    return value.child(1).nodes if is_call else []


def _path_of(target: Cursor) -> tuple[Path, int] | None:
    """The names that lead to a target, and where the last one starts."""
    keys: list[str | None] = []
    node = target.element
    while node.kind in (MEMBER, METHOD, INDEX) and len(keys) < LONGEST_PATH:
        key = node.children[2]
        keys.append(plain_string(key) if node.kind == INDEX else text_of(key))
        node = node.children[0]
    is_field = target.parent and target.parent.kind == KEYED_FIELD
    if is_field:
        keys = [plain_string(target.element)]
    else:
        keys.append(name_of(node) if node.kind in (NAME, BINDING) else text_of(node))
    path = tuple(filter(None, reversed(keys)))
    if len(path) < len(keys):
        return None
    last = target.child(2) if len(path) > 1 else target
    return path, last.start + (last.kind == LITERAL)


def _summary(node: Element) -> _Summary:
    assert isinstance(node, Node)
    memo = memo_of(node)
    if memo.stores is None:
        memo.stores = _of_sequence(node) if node.kind in SEQUENCES else _Summary(_free(node), {})
    summary: _Summary = memo.stores
    return summary


def _of_sequence(sequence: Node) -> _Summary:
    summary = _Summary([], {})
    declared: dict[str, int] = {}
    offset = 0
    for index, statement in enumerate(sequence.children):
        usage = usage_of(statement)
        if usage.assigned or usage.stored:
            for store in _shifted(_summary(statement).free, offset):
                name = store.path[0]
                if name in declared:
                    summary.bound.setdefault((name, declared[name]), []).append(store)
                else:
                    summary.free.append(store)
        for name in declared_names(statement):
            declared[name] = index
        offset += statement.width
    return summary


def _free(top: Node) -> list[Store]:
    found: list[Store] = []
    pending = [Cursor(top)]
    while pending:
        cursor = pending.pop()
        node = cursor.element
        if node.kind == BLOCK or (node.height and node is not top):
            usage = usage_of(node)
            if usage.assigned or usage.stored:
                found += _shifted(_seen_outside(_summary(node).free, cursor), cursor.offset)
            continue
        if node.kind == ASSIGNMENT:
            found += made_by(cursor)
        elif node.kind == FUNCTION_STATEMENT:
            # It is its own value. Without a copy its memo would hold it in a cycle after an edit.
            found += made_by(Cursor(Node(node.kind, node.children), cursor.offset))
        pending += reversed(cursor.nodes)
    return found


def _seen_outside(stores: list[Store], body: Cursor) -> Iterator[Store]:
    """Leaves out those to parameters and loop variables. `self` stands for its method's table."""
    construct = body.parent
    if construct is None or body.kind != BLOCK or construct.kind not in WITH_BODY:
        yield from stores
        return
    has_self = is_method(construct.element)
    hidden = {*body_names(construct.element)[has_self:], *declared_names(construct.element)}
    method = _path_of(construct.child(1)) if has_self else None
    for store in stores:
        name, *keys = store.path
        if name in hidden:
            continue
        if not (has_self and name == "self"):
            yield store
        elif method and keys:
            yield store._replace(path=(*method[0][:-1], *keys))


def _shifted(stores: Iterable[Store], offset: int) -> list[Store]:
    return [Store(start + offset, path, value, to, call) for start, path, value, to, call in stores]
