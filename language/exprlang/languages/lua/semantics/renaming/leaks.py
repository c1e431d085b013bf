"""Looks for a place where a table's keys may be used without being spelt.

One thing is assumed of an object that is handed on: its methods are not called by names that come
from outside the project, unless the call has the usual form, `object[name](object)`.
"""

import re
from collections.abc import Collection, Hashable
from typing import Final

from exprlang.languages.lua.semantics.index import stores
from exprlang.languages.lua.semantics.names import references
from exprlang.languages.lua.semantics.names.meanings import Names
from exprlang.languages.lua.semantics.names.symbol_table import Entity, key_of
from exprlang.languages.lua.semantics.renaming.doubts import Doubt
from exprlang.languages.lua.syntax import ast, scopes
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.declarations import ENVIRONMENT
from exprlang.runtime.modules import FileId
from exprlang.semantics.symbols import SymbolKind
from exprlang.syntax.cursor import Cursor

_MAY_BE_TABLES: Final = frozenset({k.NAME, k.MEMBER, k.INDEX, k.CALL, k.TABLE})
_HARMLESS: Final = frozenset({"type", "print", "tostring", "rawequal", "setmetatable", "assert"})
_DISPATCH = re.compile(r"\b(\w+)\[[^\]\n]+\]\s*\(\s*\1\b")
_KEY_PART = re.compile(r"""\[\s*["'](\w+)["']\s*\.\.|\.\.\s*["'](\w+)["']\s*\]""")


def check(
    asker: Names,
    tables: frozenset[Hashable],
    homes: Collection[FileId],
    key: str,
    *,
    is_method: bool,
) -> bool:
    """Raises Doubt. Otherwise says whether objects that inherit the key are handed on."""
    search = _Search(tables, is_method)
    size = -1
    while size != len(search.holders) + len(search.globals):
        size = len(search.holders) + len(search.globals)
        for file in _files_in_reach(asker, homes, search.globals):
            search.file(references.names_of(file, asker))
    for file in (asker.table.file, *asker.neighbours.modules) if search.objects_leak else ():
        text = asker.neighbours.text(file)
        parts = (
            m
            for m in _KEY_PART.finditer(text)
            if key.startswith(m[1] or " ") or key.endswith(m[2] or " ")
        )
        if found := _DISPATCH.search(text) or next(parts, None):
            raise Doubt.at(asker.neighbours, file, found.start(), "a computed key may name it")
    return search.objects_leak


def _files_in_reach(asker: Names, homes: Collection[FileId], globals_: set[str]) -> list[FileId]:
    """Those that define the table, or use a global that has it, and their importers."""
    neighbours = asker.neighbours.of(asker.table.file)
    importers: dict[FileId | None, list[FileId]] = {}
    for file, summary in neighbours.summaries.items():
        for name in summary.requires:
            importers.setdefault(neighbours.find(name, file), []).append(file)
    users = (f for f, it in neighbours.summaries.items() if not globals_.isdisjoint(it.free_names))
    files = list(dict.fromkeys((*sorted(homes), *users)))
    for file in files:
        files += (each for each in importers.get(file, ()) if each not in files)
    return files


class _Search:
    def __init__(self, tables: frozenset[Hashable], is_method: bool) -> None:
        self.holders: set[Hashable] = set()  # of one of the tables, in a field
        self.globals: set[str] = set()  # that lead to one
        self.objects_leak = False
        self._tables = tables
        self._is_method = is_method

    def file(self, names: Names) -> None:
        for node in names.table.root.walk():
            if node.kind in _MAY_BE_TABLES and not ast.is_assigned(node):
                names.neighbours.surroundings.poll()
                if clause := self._why_unsafe(names, node):
                    raise Doubt.at(names.neighbours, names.table.file, node.start, clause)

    def _why_unsafe(self, names: Names, node: Cursor) -> str | None:
        place = _outermost(node)
        access = ast.Access.receiver.owner(place)
        if access and access.syntax.kind == k.MEMBER:
            return None
        trace = names.trace(node)
        own = [each for each in trace.same if names.identity(each) in self._tables]
        is_object = any(each.method for each in trace.same) or not own
        is_holder = not self.holders.isdisjoint(map(names.identity, trace.same))
        if not (own or is_holder or not self._tables.isdisjoint(map(names.identity, trace))):
            return None
        for each in own:
            self._note_holders(names, each)
        if access and access.syntax.kind == k.INDEX:
            is_plain = key_of(access.syntax.element) or _is_number(access.key)
            return None if is_plain else "a computed key may name it"
        if not self._is_method and node.kind == k.CALL and _is_adopted(names, node):
            return "its table comes from somewhere that cannot be traced"
        if self._is_followed(names, place, is_object and not is_holder):
            return None
        if self._is_method and is_object and not is_holder:
            self.objects_leak = True
            return None
        return "its table is handed to code that may use any of its keys"

    def _note_holders(self, names: Names, entity: Entity) -> None:
        if entity.is_global and entity.path:
            self.globals |= {entity.path[0], "_G"}
        while (owner := entity.owner) and owner.path:
            self.holders.update(map(names.identity, names.tracer.of_entity(owner).same))
            entity = owner

    def _is_followed(self, names: Names, place: Cursor, is_object: bool) -> bool:
        """Whether the tracer finds a value again wherever it goes from here."""
        holder = place.parent
        if holder is None or holder.parent is None:
            return True
        if holder.kind == k.METHOD:
            functions = list(names.tracer.functions(names.trace(holder)))
            return bool(functions) and all(stores.has_self(f.syntax.element) for _, f in functions)
        if holder.kind == k.ARGUMENTS:
            callee = names.trace(ast.Call(holder.parent).callee)
            return callee.is_sure and any(
                each.kind is SymbolKind.BUILTIN and ".".join(each.path) in _HARMLESS
                for each in callee.same
            )
        if holder.kind in ast.Field.kinds:
            is_named = holder.kind == k.NAMED_FIELD
            target = (
                names.table.holder_of(holder.parent).field(ast.Field(holder).key.text)
                if is_named
                else None
            )
            return self._is_kept(names, target, holder, is_object)
        if holder.kind != k.EXPRESSIONS:
            return holder.kind != k.ERROR and ast.operator_of(holder.element) in (
                "",
                "not",
                "#",
                "==",
                "~=",
            )
        statement = holder.parent
        if statement.kind == k.RETURN:
            function = next(
                (each for each in statement.ancestors() if each.kind in k.FUNCTIONS), None
            )
            if function is None:
                return names.neighbours.surroundings.is_module(names.table.file)
            return is_object and function.kind != k.FUNCTION
        targets = (
            target
            for target, value in ast.given_by(statement)
            if value and value.span == place.span
        )
        given = next(targets, None)
        if given is None:
            return statement.kind == k.ENTRY
        return self._is_kept(names, names.table.spelt(given), statement, is_object)

    def _is_kept(self, names: Names, target: Entity | None, code: Cursor, is_object: bool) -> bool:
        if target is None or target.binding or target.name == "__index":
            return target is not None and target.name != ENVIRONMENT
        if any(each.kind in k.FUNCTIONS for each in code.ancestors()) or (
            is_object and self._is_method
        ):
            return False
        if target.owner and target.owner.path:
            holder = names.tracer.of_entity(target.owner)
            if not (holder.is_sure and all(holder.makers.values())):
                return False
        self._note_holders(names, target)
        return True


def _outermost(node: Cursor) -> Cursor:
    """The largest expression around it that may have the same value."""
    while (holder := node.parent) and (
        holder.kind == k.PARENTHESIZED or ast.operator_of(holder.element) in ("and", "or")
    ):
        node = holder
    return node


def _is_adopted(names: Names, call: Cursor) -> bool:
    """Whether it is a `setmetatable` that makes an object of a table from anywhere."""
    return any(not names.trace(table).is_sure for table in stores.metatable_arguments(call)[:1])


def _is_number(key: Cursor) -> bool:
    declaration = scopes.resolve(key.text, key) if key.kind == k.NAME else None
    is_counter = declaration and declaration.parent and declaration.parent.kind == k.NUMERIC_FOR
    return bool(is_counter) or ast.operator_of(key.element) in ("#", "+", "-", "*")
