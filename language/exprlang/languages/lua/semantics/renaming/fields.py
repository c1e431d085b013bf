"""Renames a field.

If the account of effects shows that its table goes nowhere unseen, the uses that lead to the table
are all that there are. Otherwise each key of that name in the project must be accounted for, and
`leaks` looks at what becomes of the table.
"""

from collections.abc import Hashable, Iterator
from typing import NamedTuple

from exprlang.languages.lua.runtime.effects.program import primitive
from exprlang.languages.lua.runtime.effects.sharing import Kind
from exprlang.languages.lua.runtime.effects.summary import uses_of_table
from exprlang.languages.lua.runtime.effects.uses import ANY_KEY, Action, Use
from exprlang.languages.lua.semantics.index.exposure import Exposures
from exprlang.languages.lua.semantics.names import references
from exprlang.languages.lua.semantics.names.meanings import Meaning, Names
from exprlang.languages.lua.semantics.names.references import Occurrence
from exprlang.languages.lua.semantics.names.symbol_table import Entity
from exprlang.languages.lua.semantics.renaming import doubts, leaks
from exprlang.languages.lua.semantics.renaming.doubts import Doubt
from exprlang.languages.lua.syntax import kinds as k
from exprlang.runtime.modules import FileId
from exprlang.semantics.symbols import Place, SymbolKind
from exprlang.syntax.cursor import Cursor


class _Key(NamedTuple):
    """What must be remembered of an occurrence once its file's tree is gone."""

    place: Place
    identities: frozenset[Hashable] = frozenset()  # of the field
    tables: frozenset[Hashable] = frozenset()  # all that the receiver is, or inherits from
    holders: frozenset[Hashable] = frozenset()  # those that have the field
    definitions: tuple[Place, ...] = ()
    comments: tuple[Place, ...] = ()
    is_string: bool = False  # and no key
    is_sure: bool = False
    is_sealed: bool = False
    is_provided: bool = False
    is_method: bool = False  # all its definitions are functions of named tables
    is_believed: bool = False  # only a comment says what the receiver is


def renaming(names: Names, token: Cursor, new: str | None) -> list[Place] | str:
    """Without a new name, it says only whether any could do."""
    try:
        return _places(names, token, new)
    except Doubt as doubt:
        return str(doubt)


def _places(names: Names, token: Cursor, new: str | None) -> list[Place]:
    neighbours, old, meaning = names.neighbours, token.text, names.meaning(token)
    if not (meaning and meaning.is_defined):
        raise Doubt("it is a field of a table that cannot be traced to a definition of it")
    if old.startswith("__") or (new or "").startswith("__"):
        raise Doubt("a field that starts with `__` may mean something to Lua")
    doubts.check_all_is_read(neighbours, old)
    ours, others = _partition(list(_keys(names, old)), references.identities_of(names, meaning))
    is_method = all(key.is_method for key in ours)
    for key in ours:
        doubts.check_is_ours(neighbours, key.place.file)
        if key.is_provided:
            raise Doubt("Lua, the host or `module` has a say in it")
        if not key.is_sure or (key.is_believed and not is_method):
            raise _doubt(names, key, "it may be another table's field")
    tables = frozenset[Hashable]().union(*(key.holders for key in ours))
    objects_leak = False
    if not all(key.is_sealed for key in ours):
        _check_accounted_for(names, others, old, is_method)
        homes = {place.file for key in ours for place in key.definitions}
        objects_leak = leaks.check(names, tables, homes, old, is_method=is_method)
    taken = list(_keys(names, new)) if new else []
    family = frozenset[Hashable]().union(*(key.tables for key in ours))
    for key in taken:
        if key.tables & tables or key.holders & family:
            raise _doubt(names, key, f"its table has `{new}` already")
    if objects_leak and new:
        _check_accounted_for(names, taken, new, is_method)
    return sorted({place for key in ours for place in (key.place, *key.comments)})


def _partition(keys: list[_Key], wanted: frozenset[Hashable]) -> tuple[list[_Key], list[_Key]]:
    """A method goes with those that it overrides, and with those that override it."""
    while (more := wanted.union(*(k.identities for k in keys if k.identities & wanted))) != wanted:
        wanted = more
    ours = [key for key in keys if key.identities & wanted]
    return ours, [key for key in keys if not key.identities & wanted]


def _check_accounted_for(names: Names, keys: list[_Key], name: str, is_method: bool) -> None:
    for key in keys:
        if key.is_string:
            raise _doubt(names, key, f"`{name}` is in a string, which may be used as its key")
        is_other_class = is_method and key.is_method
        if not (key.is_sure and (key.is_sealed or key.is_provided or is_other_class)):
            raise _doubt(names, key, f"`{name}` is a key of a table that may be the same one")


def _doubt(names: Names, key: _Key, clause: str) -> Doubt:
    return Doubt.at(names.neighbours, key.place.file, key.place.span.start, clause)


def _keys(asker: Names, name: str) -> Iterator[_Key]:
    for file in references.files_spelling(asker, name):
        names, seals = references.names_of(file, asker), _Seals(asker)
        for each in references.occurrences(names, name):
            place, meaning = Place(file, each.span), each.meaning
            if meaning and (meaning.owner or any(map(_is_old_modules, meaning.entities))):
                yield _key(names, seals, place, each, meaning)
            elif meaning is None or each.node.kind == k.ERROR:
                is_string = names.table.text[each.span.start - 1] in "\"'"
                if is_string or each.node.kind == k.ERROR:
                    yield _Key(place, is_string=is_string)


def _key(
    names: Names, seals: "_Seals", place: Place, occurrence: Occurrence, meaning: Meaning
) -> _Key:
    owner, fields = meaning.owner, meaning.entities if meaning.is_defined else ()
    if owner is None:
        return _Key(place, occurrence.identities, is_provided=True)
    makers = list(owner.makers.values())
    definitions = [
        (each, Place(each.table.file, each.declaration)) for each in fields if each.declaration
    ]
    holders = [each.owner for each in fields if each.owner]
    aliases = [alias for each in holders for alias in names.tracer.of_entity(each).same]
    is_provided = any(each.kind is not SymbolKind.FIELD or _is_old_modules(each) for each in fields)
    return _Key(
        place,
        occurrence.identities if fields else frozenset(),
        frozenset(map(names.identity, owner)),
        frozenset(map(names.identity, (*holders, *aliases))),
        tuple(place for _, place in definitions),
        tuple(place for each, place in definitions if each.tag),
        is_sure=owner.is_sure and bool(makers or owner.is_string),
        is_sealed=not owner.inherited
        and bool(makers)
        and all(m and seals.holds(m) for m in makers),
        is_provided=is_provided or any(each.is_provided for each in holders),
        is_method=bool(fields) and all(names.function_of(each) and each.path[0] for each in fields),
        is_believed=None in makers,
    )


def _is_old_modules(entity: Entity) -> bool:
    return entity.is_global and entity.table.is_old_module


class _Seals:
    """Which tables are used by spelt keys alone, on names that lead to them."""

    def __init__(self, asker: Names) -> None:
        self._asker = asker
        self._exposures: dict[FileId, Exposures] = {}

    def holds(self, table: Entity) -> bool:
        root = table
        while root.owner:
            root = root.owner
        if root.is_global or len(root.values) != 1:
            return False
        constructor, file, keys = (
            root.table.value_of(root.values[0]),
            root.table.file,
            table.path[1:],
        )
        if file not in self._exposures:
            self._exposures[file] = Exposures(self._asker.neighbours.of(file))
        exposures = self._exposures[file]
        top_level = exposures.neighbours.top_level(file)
        if (number := top_level.numbers.get(constructor.offset)) is not None:
            is_linked = any(t.kind is Kind.LINK for t in top_level.sharing.touches.get(number, ()))
            if is_linked and not exposures.neighbours.surroundings.is_module(file):
                return False
            holders = [(number, *keys[:n]) for n in range(len(keys) + 1)]
            is_replaced = any(
                (holder[-1],) in exposures.of(file, holder[:-1]).changes for holder in holders[1:]
            )
            return exposures.of(file, holders[-1]).is_sealed and not is_replaced
        statement = root.binding.parent if root.binding else None
        if not statement or constructor.kind != k.TABLE or len(table.values) != 1:
            return False
        return all(
            _is_harmless(use, keys) for use in uses_of_table(statement, constructor.element)[1]
        )


def _is_harmless(use: Use, keys: tuple[str, ...]) -> bool:
    """For the table at those keys from a local one."""
    use = primitive(use, None, True) if use.action is not Action.COMPARE else use
    path = (*use.path[1:], use.literal) if use.action is Action.STORE else use.path[1:]
    if not all(step in (key, ANY_KEY) for key, step in zip(keys, path, strict=False)):
        return True
    is_handed_on = use.action is Action.ESCAPE and len(path) <= len(keys)
    return not is_handed_on and ANY_KEY not in path[: len(keys) + 1]
