"""Where else the thing occurs that a name stands for, in its file and in the project."""

import re
from collections.abc import Hashable, Iterator
from heapq import merge
from itertools import chain
from typing import NamedTuple

from exprlang.languages.lua.semantics.annotations import comments, tags
from exprlang.languages.lua.semantics.names.meanings import Meaning, Names
from exprlang.languages.lua.semantics.names.symbol_table import SymbolTable
from exprlang.languages.lua.syntax import ast, declarations
from exprlang.languages.lua.syntax import kinds as k
from exprlang.runtime.modules import FileId
from exprlang.semantics.symbols import Place, Reference, SymbolKind
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.search import tokens_spelling
from exprlang.syntax.text import Span


class Occurrence(NamedTuple):
    span: Span
    node: Cursor  # that of `t["name"]` is the whole access
    meaning: Meaning | None  # None for a mere string
    identities: frozenset[Hashable]


def occurrences(names: Names, name: str, extent: Cursor | None = None) -> Iterator[Occurrence]:
    """Wherever a file's own code spells a name, bare or in quotes."""
    for token in tokens_spelling(name, extent or names.table.root, names.table.text):
        names.neighbours.surroundings.poll()
        node, span, meaning = token.parent or token, token.span, names.meaning(token)
        if token.kind == k.STRING:
            node, span = node.parent or node, Span(token.start + 1, token.end - 1)
        yield Occurrence(span, node, meaning, identities_of(names, meaning))


def in_examples(names: Names, name: str) -> Iterator[Occurrence]:
    examples = names.table.parse.examples
    return occurrences(names, name, examples.root) if examples.all else iter(())


def identities_of(names: Names, meaning: Meaning | None) -> frozenset[Hashable]:
    return frozenset(map(names.identity, meaning.entities if meaning else ()))


def in_file(names: Names, token: Cursor) -> list[Occurrence]:
    meaning = names.meaning(token)
    if meaning is None:
        return []
    wanted = identities_of(names, meaning)
    binding = meaning.entities[0].binding if meaning.entities else None
    extent = declarations.sequence_around(binding) if binding else None
    found = occurrences(names, token.text, extent)
    if extent is None or extent.element is ast.Root(names.table.root).body.element:
        found = chain(found, in_examples(names, token.text))
    return [each for each in found if each.identities & wanted or each.span == token.span]


def as_reference(occurrence: Occurrence) -> Reference:
    node = occurrence.node
    is_given = node.kind in (k.BINDING, k.NAMED_FIELD, k.KEYED_FIELD, k.LABEL)
    return Reference(occurrence.span, is_given or ast.is_assigned(node))


def in_other_files(names: Names, token: Cursor) -> Iterator[Place]:
    meaning = names.meaning(token)
    if meaning is None or not any(each.owner for each in meaning.entities):
        return
    wanted = identities_of(names, meaning)
    for file in files_spelling(names, token.text):
        if file != names.table.file:
            other = names_of(file, names)
            found = merge(occurrences(other, token.text), in_examples(other, token.text))
            yield from (Place(file, each.span) for each in found if each.identities & wanted)


def files_spelling(names: Names, name: str) -> list[FileId]:
    """This one first."""
    neighbours, word = names.neighbours, re.compile(rf"\b{re.escape(name)}\b")
    texts = ((file, neighbours.text(file)) for file in (neighbours.file, *neighbours.summaries))
    return [file for file, text in texts if name in text and word.search(text)]


def names_of(file: FileId, asker: Names) -> Names:
    """Made anew for each file of a search, so that the trees of a whole project do not pile up."""
    if file == asker.table.file:
        return asker
    neighbours = asker.neighbours.of(file)
    table = SymbolTable(file, neighbours.tree(file), asker.table.environment)
    return Names(table, neighbours, follows_calls=True)


def in_comments(names: Names, token: Cursor) -> list[Span]:
    """Where `@param` names a parameter."""
    meaning = names.meaning(token)
    entity = meaning.entities[0] if meaning and meaning.entities else None
    if not (entity and entity.kind is SymbolKind.PARAMETER and entity.function):
        return []
    comment = comments.of_function(names.table.text, entity.function.start)
    described = tags.read(comment.of(names.table.text)).all(tags.PARAM)
    own = (tag for tag in described if tag.name.partition(".")[0] == entity.name)
    return [Span(tag.start, tag.start + len(entity.name)).shifted(comment.start) for tag in own]
