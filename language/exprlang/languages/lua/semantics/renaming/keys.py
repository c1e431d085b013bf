"""Each place in the project that spells a field's name, with what the tracer says of its table."""

import re
from collections.abc import Hashable, Iterator
from typing import Final, NamedTuple

from exprlang.languages.lua.semantics.names import references
from exprlang.languages.lua.semantics.names.meanings import Meaning, Names
from exprlang.languages.lua.semantics.names.references import Occurrence
from exprlang.languages.lua.semantics.names.symbol_table import Entity
from exprlang.languages.lua.semantics.names.trace import Trace
from exprlang.languages.lua.semantics.renaming.sources import Sources, is_closed, makers_of
from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.semantics.symbols import Place, SymbolKind
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.examples import PROMPT

_COMPILERS: Final = frozenset({"load", "loadstring"})


class Key(NamedTuple):
    place: Place
    receiver: Place | None = None  # the expression or the constructor that it is a key of
    tables: frozenset[Place] = frozenset()  # that the receiver may be
    lineage: frozenset[Place] = frozenset()  # those, and all that they inherit from
    identities: frozenset[Hashable] = frozenset()  # of the field, if something defines it
    comments: tuple[Place, ...] = ()  # that declare it
    is_string: bool = False  # and no key
    is_store: bool = False
    is_method: bool = False  # it is a function, which is no single object's own
    is_sure: bool = False  # the receiver is one of `tables`, or is what provides the field
    is_believed: bool = False  # only a comment says what the receiver is
    is_provided: bool = False  # by Lua, the host or `module`
    is_on_self: bool = False
    is_on_field: bool = False  # the receiver has been in a field, which other code may store to

    def goes_with(self, other: "Key") -> bool:
        """As a method does with those that it overrides, and with those that override it."""
        is_same = not self.identities.isdisjoint(other.identities)
        return is_same or self._may_supply(other) or other._may_supply(self)

    def _may_supply(self, other: "Key") -> bool:
        """A class may call a method that only its subclasses have."""
        is_home = self.is_store or not self.identities
        return is_home and not self.tables.isdisjoint(other.lineage)


def spelling(sources: Sources, name: str) -> Iterator[Key]:
    for file in references.files_spelling(sources.asker, name):
        names = sources.names(file)
        if any(file in sources.files_using(each) for each in _COMPILERS):
            yield from _in_code_strings(names, name)
        for each in references.occurrences(names, name):
            place, meaning = Place(file, each.span), each.meaning
            if each.node.kind == k.ERROR:
                yield Key(place)
            elif meaning is None:
                if names.table.text[each.span.start - 1] in "\"'":
                    yield Key(place, is_string=True)
            elif meaning.owner:
                yield _of_field(names, each, meaning, meaning.owner)
            elif any(map(_is_old_modules, meaning.entities)):
                yield Key(place, identities=each.identities, is_provided=True)


def in_examples(sources: Sources, name: str) -> Iterator[Key]:
    """Only those whose table is traced: an example is no reason for doubt."""
    surroundings = sources.neighbours.surroundings
    for file in references.files_spelling(sources.asker, name):
        if PROMPT not in sources.neighbours.text(file) or not surroundings.is_member(file):
            continue
        names = sources.names(file)
        for each in references.in_examples(names, name):
            if each.meaning and each.meaning.owner:
                key = _of_field(names, each, each.meaning, each.meaning.owner)
                if key.is_sure or key.is_believed:
                    yield key


def _in_code_strings(names: Names, name: str) -> Iterator[Key]:
    for found in re.finditer(rf"[.:]{re.escape(name)}\b", names.table.text):
        token = names.table.token_at(found.end() - 1)
        is_code = not names.table.parse.examples.at(token.start)
        if token.kind == k.STRING and token.start < found.start() and is_code:
            yield Key(Place(names.table.file, token.span), is_string=True)


def _of_field(names: Names, occurrence: Occurrence, meaning: Meaning, owner: Trace) -> Key:
    file, node = names.table.file, occurrence.node
    fields = meaning.entities if meaning.is_defined else ()
    access = ast.Access.cast(node)
    receiver = access.receiver if access else node.parent or node
    is_store = not access or ast.is_assigned(node)
    tagged = (Place(e.table.file, e.declaration) for e in fields if e.tag and e.declaration)
    relatives = (makers_of(names.tracer.of_entity(each)) for each in owner.inherited)
    is_function = all(names.function_of(each) for each in fields)
    is_provided = any(map(_is_provided, fields))
    return Key(
        Place(file, occurrence.span),
        Place(file, receiver.span),
        makers_of(owner),
        makers_of(owner).union(*relatives),
        occurrence.identities if fields else frozenset(),
        tuple(tagged),
        is_store=is_store,
        is_method=is_function and not (is_store and _is_in_function(node)),
        is_sure=is_closed(owner) or (is_provided and owner.is_sure),
        is_believed=owner.is_sure and None in owner.makers.values() and not owner.is_string,
        is_provided=is_provided,
        is_on_self=any(each.method for each in owner.same),
        is_on_field=any(each.owner for each in owner.same),
    )


def _is_in_function(target: Cursor) -> bool:
    statement = target.parent
    around = statement.parent.ancestors() if statement and statement.parent else ()
    return any(each.kind in k.FUNCTIONS for each in around)


def _is_provided(field: Entity) -> bool:
    is_in_library = field.owner is not None and field.owner.is_provided
    return field.kind is not SymbolKind.FIELD or is_in_library or _is_old_modules(field)


def _is_old_modules(entity: Entity) -> bool:
    return entity.is_global and entity.table.is_old_module
