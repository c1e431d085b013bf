"""Renames a global in the files besides the one that asks."""

from collections.abc import Hashable, Iterator
from typing import Final

from exprlang.languages.lua.runtime.effects import builtins
from exprlang.languages.lua.runtime.effects.program import Effects
from exprlang.languages.lua.runtime.effects.uses import ANY_KEY
from exprlang.languages.lua.semantics.names import references
from exprlang.languages.lua.semantics.names.meanings import Names
from exprlang.languages.lua.semantics.renaming import doubts
from exprlang.languages.lua.semantics.renaming.doubts import Doubt
from exprlang.languages.lua.syntax import ast, scopes
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.version import Version
from exprlang.semantics.symbols import Place
from exprlang.syntax.cursor import Cursor

# A file that has none of these names uses only the globals that it spells.
_WAYS_IN: Final = {name.partition(".")[0] for name in builtins.REACH_GLOBALS} | {"_G", "_ENV"}


def renaming(names: Names, token: Cursor, new: str | None, version: Version) -> list[Place] | str:
    try:
        return list(_places(names, token, new, version))
    except Doubt as doubt:
        return str(doubt)


def is_global(node: Cursor, effects: Effects) -> bool:
    """For a NAME, or for what looks like a field of `_G`."""
    if node.kind == k.NAME:
        return effects.global_path(node) is not None
    if node.kind in k.ACCESSES:
        return effects.global_path(ast.Access(node).receiver) == ()
    return node.kind == k.ERROR


def _places(asker: Names, token: Cursor, new: str | None, version: Version) -> Iterator[Place]:
    neighbours, old, meaning = asker.neighbours, token.text, asker.meaning(token)
    defining = [each for each in meaning.entities if each.declaration] if meaning else []
    if not defining:
        raise Doubt("this file does not declare it, nor does any other")
    if not any(neighbours.surroundings.is_module(each.table.file) for each in defining):
        return
    doubts.check_all_is_read(neighbours, old)
    wanted = references.identities_of(asker, meaning)
    spelling = {
        *references.files_spelling(asker, old),
        *references.files_spelling(asker, new or old),
    }
    for file, summary in neighbours.summaries.items():
        if file not in spelling and _WAYS_IN.isdisjoint(summary.free_names):
            continue
        names, name = references.names_of(file, asker), neighbours.surroundings.name(file)
        if neighbours.surroundings.is_member(file):
            yield from _in_examples(names, old, new, wanted)
        host, trusted = names.table.environment.host, frozenset({builtins.REQUIRE})
        effects = Effects(names.neighbours.tree(file), host, version, trusted)
        found = list(references.occurrences(names, old))
        own = [each for each in found if each.identities & wanted]
        is_module = neighbours.surroundings.is_module(file)
        if not (own or is_module):
            continue
        if ANY_KEY in effects.all_globals.names and neighbours.surroundings.is_member(file):
            raise Doubt(f"`{name}` may use any global, in a way that cannot be traced")
        if new and new in effects.all_globals.names:
            raise Doubt(f"`{name}` already uses the global `{new}`")
        for each in found:
            if each.meaning is None and old in effects.all_globals.names:
                raise Doubt.at(neighbours, Place(file, each.span), "its name is in a string")
        for each in own:
            doubts.check_is_ours(neighbours, file)
            if each.node.kind == k.ERROR or not is_global(each.node, effects):
                raise Doubt.at(
                    neighbours, Place(file, each.span), "it may be another table's field"
                )
            if new and each.node.kind == k.NAME and scopes.resolve(new, each.node):
                raise Doubt.at(neighbours, Place(file, each.span), f"a local is called `{new}`")
            yield Place(file, each.span)


def _in_examples(
    names: Names, old: str, new: str | None, wanted: frozenset[Hashable]
) -> Iterator[Place]:
    """An example stands in the way only where a name in it would change its meaning."""
    file = names.table.file
    own = [each for each in references.in_examples(names, old) if each.identities & wanted]
    for each in own:
        if new and each.node.kind == k.NAME and scopes.resolve(new, each.node):
            raise Doubt.at(names.neighbours, Place(file, each.span), f"a local is called `{new}`")
        yield Place(file, each.span)
    for each in references.in_examples(names, new) if new and own else ():
        if each.node.kind == k.NAME and not scopes.resolve(each.node.text, each.node):
            clause = f"an example already uses the global `{new}`"
            raise Doubt.at(names.neighbours, Place(file, each.span), clause)
