"""Where a file gives values to its variables and their fields.

The answer is kept on each statement and block, so an edit leaves most of it standing.
"""

from collections.abc import Iterable, Iterator
from typing import Final, NamedTuple, TypeAlias

from exprlang.languages.lua.semantics.index.signatures import (
    parameters_of,
    signature_of,
    takes_self,
)
from exprlang.languages.lua.syntax import ast, declarations
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.free_names import free_names
from exprlang.runtime.signature import Signature
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.memo import memoised
from exprlang.syntax.text import Span
from exprlang.syntax.tree import Element, Node

LONGEST_PATH: Final = 24
ENVIRONMENTS: Final = frozenset({("_G",), ("_ENV",)})
METATABLE: Final = "(metatable)"  # as a key, what `setmetatable` stores to
_SETMETATABLE: Final = "setmetatable"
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


def from_globals(path: Path) -> Path:
    return path[1:] if path[:1] in ENVIRONMENTS else path


def to_globals(root: Cursor) -> list[Store]:
    return _summary(ast.Root(root).body.element).free


def free_in(statement: Cursor) -> list[Store]:
    """Those to what is declared outside it."""
    return _shifted(_summary(statement.element).free, statement.offset)


def to_local(declaration: Cursor) -> list[Store]:
    """To a BINDING and its fields, its first value included."""
    name, statement = declarations.name(declaration.element), declaration.parent
    assert statement
    if body := declarations.body_declared_for(declaration):
        return _shifted((s for s in _summary(body.element).free if s.path[0] == name), body.offset)
    stores = [store for store in made_by(statement) if store.start == declaration.start]
    scope = declarations.sequence_around(statement)
    while statement is not scope and (sequence := statement.parent):
        later = _summary(sequence.element).bound.get((name, statement.index), ())
        stores += _shifted(later, sequence.offset)
        statement = sequence
    return stores


def made_by(holder: Cursor, table: Path = ()) -> Iterator[Store]:
    """Those of a statement or a field itself, not of the functions in it."""
    for target, value in ast.given_by(holder):
        if found := _path_of(target):
            path, start = (*table, *found[0]), found[1]
            element, offset = (value.element, value.offset) if value else (None, start)
            signature = signature_of(".".join(path), element)
            yield Store(start, path, element, offset - start, signature)


def metatable_arguments(value: Cursor) -> list[Cursor]:
    """Nothing, unless it is a call of `setmetatable`."""
    return ast.Call(value).arguments if ast.callee_of(value.element) == _SETMETATABLE else []


def _path_of(target: Cursor) -> tuple[Path, int] | None:
    """The names that lead to a target, and where the last one starts."""
    keys: list[str | None] = []
    node = target.element
    while node.kind in k.ACCESSES and len(keys) < LONGEST_PATH:
        keys.append(ast.key_of(node))
        node = ast.Access.receiver.of(node)
    is_field = target.parent and target.parent.kind == k.KEYED_FIELD
    if is_field:
        keys = [ast.plain_string(target.element)]
    else:
        keys.append(ast.name_of(node) if node.kind in (k.NAME, k.BINDING) else ast.text_of(node))
    path = tuple(filter(None, reversed(keys)))
    if len(path) < len(keys):
        return None
    last = ast.Access(target).key if len(path) > 1 else target
    return path, last.start + (last.kind == k.LITERAL)


@memoised
def _summary(node: Element) -> _Summary:
    return _of_sequence(node) if node.kind in declarations.SEQUENCES else _Summary(_free(node), {})


def _of_sequence(sequence: Element) -> _Summary:
    summary = _Summary([], {})
    declared: dict[str, int] = {}
    offset = 0
    for index, statement in enumerate(sequence.children):
        for name in declarations.globals_after(statement):
            declared.pop(name, None)
        if statement.children and _has_stores(statement):
            for store in _shifted(_summary(statement).free, offset):
                name = store.path[0]
                if name in declared:
                    summary.bound.setdefault((name, declared[name]), []).append(store)
                else:
                    summary.free.append(store)
        for name in declarations.names(declarations.after(statement)):
            declared[name] = index
        offset += statement.width
    return summary


def _free(top: Element) -> list[Store]:
    found: list[Store] = []
    pending = [Cursor(top)]
    while pending:
        cursor = pending.pop()
        node = cursor.element
        if node.kind == k.BLOCK or (node.height and node is not top):
            if _has_stores(node):
                found += _shifted(_seen_outside(_summary(node).free, cursor), cursor.offset)
            continue
        if node.kind in (k.ASSIGNMENT, k.GLOBAL):
            found += made_by(cursor)
        elif node.kind == k.FUNCTION_STATEMENT:
            # It is its own value. Without a copy its memo would hold it in a cycle after an edit.
            found += made_by(Cursor(Node(node.kind, node.children), cursor.offset))
        elif node.kind == k.CALL:
            found += _metatable_store(cursor)
        pending += reversed(cursor.nodes)
    return found


def _metatable_store(call: Cursor) -> Iterator[Store]:
    table, *rest = metatable_arguments(call) or [call]
    if rest and (found := _path_of(table)):
        path, start = found
        yield Store(start, (*path, METATABLE), rest[0].element, rest[0].offset - start, None)


def has_self(function: Element) -> bool:
    """Whether it is a statement that gives a table a method, with `:` or with a first `self`."""
    is_field = function.kind == k.FUNCTION_STATEMENT and (
        ast.FunctionStatement.name.of(function).kind in ast.Member.kinds
    )
    return is_field and takes_self(parameters_of(function))


def _seen_outside(stores: list[Store], body: Cursor) -> Iterator[Store]:
    """Leaves out those to parameters and loop variables. `self` stands for its method's table."""
    if not (owner := ast.WithBody.body.owner(body)):
        yield from stores
        return
    construct = owner.syntax
    shadowed = declarations.names(declarations.inside(construct.element))
    is_method = has_self(construct.element)
    method = _path_of(ast.FunctionStatement(construct).name) if is_method else None
    for store in stores:
        name, *keys = store.path
        if name not in shadowed:
            yield store
        elif name == "self" and method and keys and keys != [METATABLE]:
            yield store._replace(path=(*method[0][:-1], *keys))


def _has_stores(code: Element) -> bool:
    free = free_names(code)
    return bool(free.assigned or free.stored) or _SETMETATABLE in free.names


def _shifted(stores: Iterable[Store], offset: int) -> list[Store]:
    return [Store(start + offset, path, value, to, call) for start, path, value, to, call in stores]
