"""Where a file gives values to its variables and their fields.

The answer is kept on each statement, block and segment, so an edit leaves most of it standing.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from operator import itemgetter
from typing import Final, NamedTuple, TypeAlias

from exprlang.languages.lua.semantics.index.signatures import (
    parameters_of,
    signature_of,
    takes_self,
)
from exprlang.languages.lua.syntax import ast, declarations
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.declarations import SEGMENTS, SEQUENCES
from exprlang.languages.lua.syntax.free_names import free_names
from exprlang.runtime.signature import Signature
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.memo import memoised
from exprlang.syntax.text import Span
from exprlang.syntax.tree import Element, Node

LONGEST_PATH: Final = 24
ENVIRONMENTS: Final = frozenset({("_G",), ("_ENV",)})
METATABLE: Final = "(metatable)"  # as a key, what `setmetatable` stores to
START: Final = itemgetter(0)  # of a store
_ENVIRONMENT_NAMES: Final = [name for (name,) in ENVIRONMENTS]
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


class Batch(NamedTuple):
    """The stores of a segment, which are moved as one."""

    start: int  # what their offsets count from
    by_name: Mapping[str, Sequence[Store]]  # by the first of their path

    @classmethod
    def of(cls, stores: Iterable[Store]) -> "Batch":
        by_name: dict[str, list[Store]] = {}
        for store in stores:
            by_name.setdefault(store.path[0], []).append(store)
        return cls(0, by_name)

    def named(self, name: str) -> list[Store]:
        return [_moved(store, self.start) for store in self.by_name.get(name, ())]

    def stores(self) -> list[Store]:
        return sorted((store for name in self.by_name for store in self.named(name)), key=START)

    def without(self, names: Iterable[str]) -> "Batch":
        rest = dict(self.by_name)
        for name in names:
            rest.pop(name, None)
        return Batch(self.start, rest)


Stores: TypeAlias = list[Store | Batch]  # in source order


class _Summary(NamedTuple):
    """In offsets from that of its node."""

    free: Stores  # to what is declared outside
    bound: dict[tuple[str, int], Stores]  # by a local's name and its statement's index


def from_globals(path: Path) -> Path:
    return path[1:] if path[:1] in ENVIRONMENTS else path


def to_globals(root: Cursor) -> Iterator[Store | Batch]:
    """With paths that start at a global."""
    for each in _summary(ast.Root(root).body.element).free:
        if type(each) is Batch and each.by_name.keys().isdisjoint(_ENVIRONMENT_NAMES):
            yield each
            continue
        for store in _unbatched([each]):
            if path := from_globals(store.path):
                yield store if path is store.path else store._replace(path=path)


def free_in(statement: Cursor) -> list[Store]:
    """Those to what is declared outside it."""
    return _unbatched(_shifted(_summary(statement.element).free, statement.offset))


def in_constructor(store: Store) -> Iterator[Store | Batch]:
    """Those of the constructor that it stores, if any. A batch's paths start at their keys."""
    if store.value:
        value = Cursor(store.value, store.start + store.distance)
        table = next(iter(metatable_arguments(value)), value)
        for part in SEGMENTS.cursors(table) if table.kind == k.TABLE else ():
            if part.kind == k.TABLE:
                yield _fields_in(part.element)._replace(start=part.offset)
            else:
                yield from made_by(part, store.path)


@memoised
def _fields_in(segment: Element) -> Batch:
    return Batch.of(store for field in Cursor(segment).nodes for store in made_by(field))


def to_local(declaration: Cursor) -> list[Store]:
    """To a BINDING and its fields, its first value included."""
    name, statement = declarations.name(declaration.element), declaration.parent
    assert statement
    if body := declarations.body_declared_for(declaration):
        return _unbatched(_shifted(_named(_summary(body.element).free, name), body.offset))
    stores = [store for store in made_by(statement) if store.start == declaration.start]
    scope = declarations.sequence_around(statement)
    while statement is not scope and (sequence := statement.parent):
        later = _summary(sequence.element).bound.get((name, statement.index), ())
        stores += _unbatched(_shifted(later, sequence.offset))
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
    summary = _of_sequence(node) if node.kind in SEQUENCES else _Summary(_free(node), {})
    is_segment = node.height and node.kind in (k.ROOT, k.BLOCK, k.TABLE)
    # One that holds a long list has few stores but for that list's.
    if is_segment and Batch not in map(type, summary.free):
        return _Summary([Batch.of(_unbatched(summary.free))], {})
    return summary


def _of_sequence(sequence: Element) -> _Summary:
    summary = _Summary([], {})
    declared: dict[str, int] = {}

    def keep(name: str, each: Store | Batch) -> None:
        summary.bound.setdefault((name, declared[name]), []).append(each)

    for part in SEGMENTS.cursors(Cursor(sequence)):
        statement = part.element
        for name in declarations.globals_after(statement):
            declared.pop(name, None)
        has_stores = _has_stores(statement)
        for each in _shifted(_summary(statement).free, part.offset) if has_stores else ():
            if isinstance(each, Batch):
                for name in (bound := each.by_name.keys() & declared.keys()):
                    keep(name, Batch(each.start, {name: each.by_name[name]}))
                summary.free.append(each.without(bound) if bound else each)
            elif each.path[0] in declared:
                keep(each.path[0], each)
            else:
                summary.free.append(each)
        for name in declarations.names(declarations.after(statement)):
            declared[name] = part.index
    return summary


def _free(top: Element) -> Stores:
    found: Stores = []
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
        pending += reversed(SEGMENTS.cursors(cursor) if node.kind == k.TABLE else cursor.nodes)
    return sorted(found, key=START)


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


def _seen_outside(stores: Stores, body: Cursor) -> Iterator[Store | Batch]:
    """Leaves out those to parameters and loop variables. `self` stands for its method's table."""
    if not (owner := ast.WithBody.body.owner(body)):
        yield from stores
        return
    construct = owner.syntax
    shadowed = declarations.names(declarations.inside(construct.element))
    is_method = has_self(construct.element)
    method = _path_of(ast.FunctionStatement(construct).name) if is_method else None
    for each in stores:
        if isinstance(each, Batch) and not (method and "self" in each.by_name):
            yield each.without(shadowed)
            continue
        for store in each.stores() if isinstance(each, Batch) else (each,):
            name, *keys = store.path
            if name not in shadowed:
                yield store
            elif name == "self" and method and keys and keys != [METATABLE]:
                yield store._replace(path=(*method[0][:-1], *keys))


def _has_stores(code: Element) -> bool:
    free = free_names(code)
    return bool(free.assigned or free.stored) or _SETMETATABLE in free.names


def _named(stores: Stores, name: str) -> Iterator[Store]:
    for each in stores:
        if isinstance(each, Batch):
            yield from each.named(name)
        elif each.path[0] == name:
            yield each


def _unbatched(stores: Stores) -> list[Store]:
    return [s for each in stores for s in (each.stores() if isinstance(each, Batch) else (each,))]


def _shifted(stores: Iterable[Store | Batch], offset: int) -> Stores:
    return [
        Batch(each.start + offset, each.by_name)
        if isinstance(each, Batch)
        else _moved(each, offset)
        for each in stores
    ]


def _moved(store: Store, offset: int) -> Store:
    start, path, value, distance, signature = store
    return Store(start + offset, path, value, distance, signature)
