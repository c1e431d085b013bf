"""The files that one rename reads. What it finds is kept as places, which outlast the trees."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Final

from exprlang.languages.lua.semantics.names import references
from exprlang.languages.lua.semantics.names.meanings import Names
from exprlang.languages.lua.semantics.names.symbol_table import Entity
from exprlang.languages.lua.semantics.names.trace import Trace
from exprlang.languages.lua.syntax import kinds as k
from exprlang.runtime.modules import FileId
from exprlang.semantics.symbols import Place
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.search import tokens_spelling

_FILES_KEPT: Final = 16
_VALUE_KINDS: Final = k.EXPRESSION_KINDS | k.FUNCTIONS | {k.METHOD}


class Sources:
    def __init__(self, asker: Names) -> None:
        self.asker = asker
        self.neighbours = asker.neighbours.of(asker.table.file)  # these include the asker's file
        self.names = lru_cache(_FILES_KEPT)(lambda file: references.names_of(file, asker))

    def node(self, place: Place) -> Cursor:
        """An expression, or a function statement."""
        nodes = self.names(place.file).table.token_at(place.span.start).ancestors()
        return next(n for n in nodes if n.span == place.span and n.kind in _VALUE_KINDS)

    def tokens(self, file: FileId, name: str) -> Iterator[Cursor]:
        table = self.names(file).table
        return tokens_spelling(name, table.root, table.text)

    def files_using(self, name: str) -> list[FileId]:
        """For a global's bare name."""
        return [file for file, it in self.neighbours.summaries.items() if name in it.free_names]


def makers_of(trace: Trace) -> frozenset[Place]:
    """The constructors and the functions that a value is known to come from."""
    found = (_maker(holder, key) for key, holder in trace.makers.items() if holder)
    return frozenset(filter(None, found))


def is_closed(trace: Trace) -> bool:
    """Whether it comes from `makers_of` alone."""
    is_made = all(holder and _maker(holder, key) for key, holder in trace.makers.items())
    return bool(trace.makers) and is_made and not (trace.is_open or trace.is_string)


def _maker(holder: Entity, key: object) -> Place | None:
    if not isinstance(key, tuple):
        return None  # the library's, or the host's
    table, (file, start) = holder.table, key
    stored = (table.value_of(store) for store in holder.values if store.start == start)
    return Place(file, (next(stored, None) or table.token_at(start).parent or table.root).span)
