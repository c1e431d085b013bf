"""What a file does with modules: its own, and those that it requires.

A path here starts from the number of a table that the top level makes, or from what `require` has
`Returned`. Handing a table on is an escape, unless the top level returns it, or makes it a field of
another of its tables: those are links, which the project can follow.
"""

from collections.abc import Iterator, Mapping, Sequence
from enum import Enum, auto
from typing import Any, Final, NamedTuple

from exprlang.languages.lua.runtime.effects import builtins
from exprlang.languages.lua.runtime.effects.builtins import GLOBALS, REQUIRE
from exprlang.languages.lua.runtime.effects.program import from_globals, is_changed, primitive
from exprlang.languages.lua.runtime.effects.summary import (
    Origin,
    Reader,
    Summary,
    summary_of,
    summary_of_call,
)
from exprlang.languages.lua.runtime.effects.uses import ANY_KEY, Action, Path, Returned, Use
from exprlang.languages.lua.syntax import ast, declarations
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.declarations import ENVIRONMENT
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.parse import Parse
from exprlang.syntax.tree import Element

EXPORT: Final = -1  # in place of a table's number: what the file returns
ANY_MODULE: Final = Returned(None)

_LOADERS: Final = frozenset(name for name in builtins.REACH_GLOBALS if "." not in name)
_WAYS_TO_MODULES: Final = _LOADERS | {REQUIRE, GLOBALS, ENVIRONMENT, "package"}
_TABLES_OF_MODULES: Final = ("loaded", "preload")


class Kind(Enum):
    GIVE = auto()  # a statement of the top level itself assigns the field
    STORE = auto()  # any other does
    LOOK_UP = auto()  # a key on the way is computed
    ESCAPE = auto()
    COMPARE = auto()  # the other side's `__eq` may get it
    LINK = auto()
    DETOUR = auto()  # the module is got at by a computed name, or through `package`


# With a metatable, a table may seem to have any field.
_ON_ANY_KEY: Final = {"setmetatable": Kind.STORE, "rawget": Kind.LOOK_UP, "rawset": Kind.LOOK_UP}


class Touch(NamedTuple):
    kind: Kind
    keys: Path
    target: Path = ()  # of a LINK: where the value can be found too


class Sharing(NamedTuple):
    touches: Mapping[Any, frozenset[Touch]]  # by the start of their paths


class TopLevel(NamedTuple):
    """What goes with a Sharing, but lasts only as long as the tree."""

    sharing: Sharing
    numbers: Mapping[int, int]  # of the tables, by the offset of each constructor
    # For each GIVE's whole path, the statement and its value.
    gifts: Mapping[Path, tuple[Cursor, Cursor]]
    export: Cursor | None  # the expression, if the file has just one way to end
    whole: Summary  # of the file


def top_level_of(parse: Parse) -> TopLevel:
    reader = _TopLevelReader()
    reader.file(ast.Root(parse.root))
    by_root: dict[Any, set[Touch]] = {}
    for path, kind, target in reader.touches():
        by_root.setdefault(path[0], set()).add(Touch(kind, path[1:], target))
    sharing = Sharing({root: frozenset(touches) for root, touches in by_root.items()})
    return TopLevel(sharing, reader.numbers, reader.gifts, reader.export, reader.summary())


class _TopLevelReader(Reader):
    """To the Reader, each of the tables is a global with a name like `#0`."""

    def __init__(self) -> None:
        super().__init__()
        self.numbers: dict[int, int] = {}
        self.gifts: dict[Path, tuple[Cursor, Cursor]] = {}
        self.export: Cursor | None = None
        self._links: list[tuple[Path, Path]] = []
        self._statements: Sequence[Cursor] = ()
        self._is_straight = False

    def file(self, root: ast.Root) -> None:
        body = root.body
        self._statements = declarations.statements_in(body)
        returns = list(ast.returns_in(body)) if root.is_program else []
        is_last = all(each.syntax.parent is body for each in returns)
        self._is_straight = root.is_program and is_last and not _jumps(body.element)
        self.sequence([statement.element for statement in self._statements])

    def statement(
        self, position: int, statement: Element, locals_: dict[str, Origin]
    ) -> Sequence[Origin]:
        node = self._statements[position]
        is_plain = self._is_straight and not node.is_broken and ENVIRONMENT not in locals_
        if not is_plain or statement.flags & k.HAS_GLOBAL:
            return super().statement(position, statement, locals_)
        if statement.kind == k.RETURN and (values := ast.Return(node).values):
            self.export = values[0]
            if own := self._new_table(values[0], locals_):
                self._link(own, (EXPORT,))
            else:
                self._hold(values[0], (EXPORT,), locals_)
            for value in values[1:]:
                self._escape(value.element, locals_)
            return ()
        is_giving = statement.kind in (k.LOCAL, k.ASSIGNMENT, k.FUNCTION_STATEMENT)
        given = ast.given_by(node) if is_giving else ()
        if len(given) == 1 and (source := given[0][1]) and len(ast.values_of(statement)) <= 1:
            target = given[0][0]
            if statement.kind == k.LOCAL:
                is_named = ast.name_of(target.element) != ENVIRONMENT
                if is_named and (own := self._new_table(source, locals_)):
                    return [Origin([own], is_sure=True)]
            elif path := self._own_field(target.element, locals_):
                self._give(path, node, source, locals_)
                return ()
        return super().statement(position, statement, locals_)

    def _new_table(self, value: Cursor, locals_: dict[str, Origin]) -> Path | None:
        if value.kind != k.TABLE:
            return None
        number = self.numbers[value.offset] = len(self.numbers)
        self._hold(value, (number,), locals_)
        return (f"#{number}",)

    def _own_field(self, target: Element, locals_: dict[str, Origin]) -> Path | None:
        """For `M.a.b`, where `M` is sure to be one of the tables."""
        keys: Path = ()
        while target.kind in k.ACCESSES:
            keys, target = (ast.key_of(target), *keys), ast.Access.receiver.of(target)
        origin = locals_.get(ast.name_of(target)) if target.kind == k.NAME else None
        if not (origin and origin.is_sure and keys) or ANY_KEY in keys:
            return None
        path = _rooted((*origin.paths[0], *keys))
        is_own = path and type(path[0]) is int and ANY_KEY not in path
        return path if is_own and path not in self.gifts else None

    def _give(
        self, path: Path, statement: Cursor, value: Cursor, locals_: dict[str, Origin]
    ) -> None:
        self.gifts[path] = statement, value
        if statement.kind == k.FUNCTION_STATEMENT:
            self.add(summary_of_call(statement.element), locals_)
            if ast.is_method(statement.element):  # its `self` may well be the table
                uses = summary_of(ast.Function.body.of(statement.element)).uses
                of_self = Summary(frozenset(use for use in uses if use.path[0] == "self"))
                self.add(of_self, locals_ | {"self": Origin([(f"#{path[0]}", *path[1:-1])])})
        elif len(path) == 2:
            self._hold(value, path, locals_)
        else:  # its holder may be anybody's
            self._escape(value.element, locals_)

    def _hold(self, value: Cursor, place: Path, locals_: dict[str, Origin]) -> None:
        if value.kind == k.TABLE:
            for field in ast.nodes_in(value.element.children):
                key, item = ast.field_parts(field)
                if item.kind == k.LITERAL and field.kind != k.KEYED_FIELD:
                    continue
                if key and field.kind == k.NAMED_FIELD and item.kind not in k.FUNCTIONS:
                    self._hold(Cursor(item), (*place, ast.text_of(key)), locals_)
                else:
                    self.add(summary_of(field), locals_)
            return
        reader = Reader()
        paths = reader.paths(value.element)
        self.add(reader.summary(), locals_)
        for path in paths:
            for outer in self.outside(path, locals_):
                self._link(outer, place)

    def _link(self, path: Path, place: Path) -> None:
        rooted = _rooted(path) if type(path[0]) is str else None
        if rooted:
            self._links.append((rooted, place))
        self.keep(Use(Action.READ if rooted else Action.ESCAPE, path))

    def _escape(self, value: Element, locals_: dict[str, Origin]) -> None:
        reader = Reader()
        reader.read(value)
        self.add(reader.summary(), locals_)

    def touches(self) -> Iterator[tuple[Path, Kind, Path]]:
        summary = self.summary()
        yield from ((path, Kind.LINK, place) for path, place in self._links)
        yield from ((path, Kind.GIVE, ()) for path in self.gifts)
        if REQUIRE in summary.assigned:
            yield (ANY_MODULE,), Kind.ESCAPE, ()
        stores = (use for use in summary.uses if use.action is Action.STORE)
        replaced = {from_globals((*use.path, use.literal)) for use in stores}
        replaced.update((name,) for name in summary.assigned)
        for use in summary.uses:
            if not (use.path[0] in _WAYS_TO_MODULES or use.path[0].startswith("#")):
                continue
            callee = from_globals(use.callee)
            is_builtin = callee and not is_changed(callee, replaced)
            name = ".".join(map(str, callee)) if is_builtin else None
            for path, kind in _touches_by(primitive(use, name, has_equality=False)):
                yield path, kind, ()
            if use.action is Action.COMPARE and (compared := _rooted(use.path)):
                yield compared, Kind.COMPARE, ()
            if name in _ON_ANY_KEY and not use.position and (table := _rooted(use.path)):
                yield (*table, ANY_KEY), _ON_ANY_KEY[name], ()


def _touches_by(use: Use) -> Iterator[tuple[Path, Kind]]:
    whole = (*use.path, use.literal) if use.action is Action.STORE else use.path
    if path := _rooted(whole):
        if use.action is Action.STORE:
            yield path, Kind.STORE
        elif use.action is Action.ESCAPE:
            yield path, Kind.ESCAPE
        if ANY_KEY in path:
            yield path, Kind.LOOK_UP
        if type(path[0]) is Returned and _is_detour(whole, path[0]):
            yield path[:1], Kind.DETOUR
        return
    spelt = from_globals(use.path)
    if spelt == (REQUIRE,) and use.action is Action.CALL:  # under another name, or by `pcall`
        yield (Returned(use.literal),), Kind.ESCAPE
    elif use.action is not Action.READ and _may_reach_modules(spelt, use.action):
        yield (ANY_MODULE,), Kind.ESCAPE


def _is_detour(path: Path, module: Returned) -> bool:
    return from_globals(path)[:2] != (REQUIRE, module) or "*" in (module.literal or "*")


def _may_reach_modules(path: Path, action: Action) -> bool:
    if path and (path[0] in _LOADERS or path[0] is ANY_KEY):
        return True
    holders = ((), (REQUIRE,), ("package",), *(("package", name) for name in _TABLES_OF_MODULES))
    return action is Action.ESCAPE and path in holders


def _rooted(path: Path) -> Path | None:
    """From a table's number or from a module, if the path leads through one."""
    if type(path[0]) is str and path[0].startswith("#"):
        return int(path[0][1:]), *path[1:]
    path = from_globals(path)
    if path[:1] == (REQUIRE,) and path[1:] and type(path[1]) is Returned:
        is_library = path[1].literal in builtins.LIBRARIES
        return _rooted((path[1].literal, *path[2:])) if is_library else path[1:]
    if path[:1] == ("package",) and path[2:] and path[1] in _TABLES_OF_MODULES:
        name = path[2] if type(path[2]) is str else None
        return None if name == GLOBALS else (Returned(name), *path[3:])
    return None


def _jumps(block: Element) -> bool:
    return any(statement.kind == k.LABEL for statement in ast.statements_of(block))
