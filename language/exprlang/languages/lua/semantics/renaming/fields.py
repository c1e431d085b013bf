"""Renames a field.

The tracer says which keys are the field's. The flow of their tables must then show that there are
no others: none that is computed, and none in code that a table is handed to.

Two things are assumed. The methods of an object that is handed on are looked up by names that the
project spells, whole or as in `object["on" .. event]`, or else in the form `object[name](object)`.
And a method's `self` is an object of its class, unless the flow shows another table going there.
"""

import re
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase
from functools import cached_property
from itertools import chain, filterfalse
from typing import Final

from exprlang.languages.lua.runtime.effects.uses import ANY_KEY
from exprlang.languages.lua.semantics.names.meanings import Names
from exprlang.languages.lua.semantics.renaming import doubts, keys
from exprlang.languages.lua.semantics.renaming.doubts import Doubt
from exprlang.languages.lua.semantics.renaming.flow import Flow
from exprlang.languages.lua.semantics.renaming.heap import Access, Heap, Mode, Special, Value
from exprlang.languages.lua.semantics.renaming.keys import Key
from exprlang.languages.lua.semantics.renaming.sources import Sources
from exprlang.semantics.symbols import Place
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.examples import PROMPT
from exprlang.syntax.text import Span

_DISPATCH: Final = re.compile(r"\b(\w+)\[[^\]\n]+\]\s*\(\s*\1\b")
_KEY_PART: Final = re.compile(r"""[\[=]\s*["'](\w\w+)["']\s*\.\.|\.\.\s*["'](\w+)["']\s*\]""")

_ANOTHERS: Final = "it may be another table's field"
_COMPUTED: Final = "a computed key may name it"
_HANDED_ON: Final = "its table is handed to code that may use any of its keys"


def renaming(names: Names, token: Cursor, new: str | None) -> list[Place] | str:
    """Without a new name, it says only whether any could do."""
    try:
        return _places(Sources(names), token, new)
    except Doubt as doubt:
        return str(doubt)


def _places(sources: Sources, token: Cursor, new: str | None) -> list[Place]:
    old, meaning = token.text, sources.asker.meaning(token)
    if not (meaning and meaning.is_defined):
        raise Doubt("it is a field of a table that cannot be traced to a definition of it")
    if old.startswith("__") or (new or "").startswith("__"):
        raise Doubt("a field that starts with `__` may mean something to Lua")
    doubts.check_all_is_read(sources.asker.neighbours, old)
    start = Place(sources.asker.table.file, token.span)
    in_code, in_examples = list(keys.spelling(sources, old)), list(keys.in_examples(sources, old))
    if sources.asker.table.parse.examples.at(token.start):
        start = _counterpart(start, in_examples, in_code)
    ours, others = _partition(in_code, start)
    field = _Field(sources, ours, old)
    field.check_keys()
    field.check_unrelated(others, old)
    field.check_tables()
    if new:
        field.check_free(new)
    ours = [*ours, *(key for key in in_examples if any(map(key.goes_with, ours)))]
    return sorted({place for key in ours for place in (key.place, *key.comments)})


def _counterpart(start: Place, in_examples: list[Key], in_code: list[Key]) -> Place:
    """Where the code has the field that an example has at `start`."""
    own = next((key for key in in_examples if key.place == start), None)
    if own is None:
        raise Doubt(_ANOTHERS)
    if found := next(filter(own.goes_with, in_code), None):
        return found.place
    raise Doubt("only an example gives its table that field")


def _partition(found: list[Key], start: Place) -> tuple[list[Key], list[Key]]:
    ours = [key for key in found if key.place == start]
    others = [key for key in found if key.place != start]
    for key in ours:
        ours += filter(key.goes_with, others)
        others = list(filterfalse(key.goes_with, others))
    return ours, others


class _Field:
    """Each check raises Doubt."""

    def __init__(self, sources: Sources, ours: Sequence[Key], name: str) -> None:
        self._name = name
        self._sources = sources
        self._keys = ours
        self._is_method = all(key.is_method for key in ours)
        self._is_believed = any(key.is_believed for key in ours)
        self._homes = sorted({table for key in ours if key.is_store for table in key.tables})
        self._tables = {table for key in ours for table in key.tables}
        self._other_flows: dict[frozenset[Place], Flow] = {}

    @cached_property
    def _flow(self) -> Flow:
        return Flow(self._sources, self._tables, self._check_homes)

    @cached_property
    def _bearers(self) -> set[Value]:
        """The values that have the field, or may seem to."""
        return self._flow.heap.heirs(self._tables)

    @cached_property
    def _ancestors(self) -> set[Value]:
        """Those that would supply the field to a bearer that lacked it."""
        return {each for value in self._bearers for each in self._flow.heap.lineage(value)}

    @cached_property
    def _leaks(self) -> dict[Value, Place]:
        return {it: place for it, place in self._flow.heap.leaks().items() if it in self._bearers}

    @property
    def _is_out_of_sight(self) -> bool:
        """Whether code may have one of the tables where the flow does not show it."""
        return bool(self._leaks) or self._flow.has_detour or self._is_believed

    def check_keys(self) -> None:
        """That each is on one of the field's tables, and on no other."""
        for key in self._keys:
            doubts.check_is_ours(self._sources.neighbours, key.place.file)
            if key.is_provided:
                raise Doubt("Lua, the host or `module` has a say in it")
            if not (key.is_sure or (key.is_believed and self._is_method)):
                raise self._doubt(key.place, _ANOTHERS)
        for key in self._keys:
            if _is_mixed(key, self._flow):
                raise self._doubt(key.place, _ANOTHERS)

    def check_tables(self) -> None:
        """That no code uses the key without spelling it."""
        self._check_homes(self._flow.heap)
        if self._leaks and not self._is_method:
            raise self._doubt(min(self._leaks.values()), _HANDED_ON)
        self._check_not_computed(self._name)

    def _check_homes(self, heap: Heap) -> None:
        """Most refusals are for this, which shows long before the flow has ended."""
        leaks = heap.leaks()
        for home in self._homes:
            self._check_accesses(heap.accesses[home], self._name)
            if home in leaks:
                raise self._doubt(leaks[home], _HANDED_ON)

    def _check_accesses(self, accesses: Iterable[Access], name: str) -> None:
        for access in accesses:
            if access.key is ANY_KEY and fnmatchcase(name, access.pattern):
                raise self._doubt(access.place, _COMPUTED)

    def check_free(self, name: str) -> None:
        taken = list(keys.spelling(self._sources, name))
        for key in taken:
            if key.lineage & self._tables or self._is_reached(key):
                raise self._doubt(key.place, f"its table has `{name}` already")
        for key in keys.in_examples(self._sources, name):
            if key.is_store and key.lineage & self._tables:
                raise self._doubt(key.place, f"an example gives its table `{name}`")
        if self._is_out_of_sight:
            self.check_unrelated(taken, name)
        self._check_not_computed(name)

    def check_unrelated(self, others: Sequence[Key], name: str) -> None:
        """That none of these is on one of the field's tables."""
        is_contained = self._flow.is_contained and not self._is_out_of_sight
        for key in others:
            if key.is_string and not is_contained:
                raise self._doubt(
                    key.place, f"`{name}` is in a string, which may be used as its key"
                )
            if self._is_reached(key) or not (is_contained or self._is_elsewhere(key)):
                raise self._doubt(
                    key.place, f"`{name}` is a key of a table that may be the same one"
                )

    def _is_reached(self, key: Key) -> bool:
        relatives = self._ancestors if key.is_store else self._bearers
        return key.receiver is not None and not relatives.isdisjoint(
            self._flow.values[key.receiver]
        )

    def _is_elsewhere(self, key: Key) -> bool:
        """For one that the flow does not reach."""
        if not key.is_sure:
            return key.is_believed and key.is_method and self._is_method
        if key.is_on_field and self._is_out_of_sight and _is_mixed(key, self._flow_of(key)):
            return False
        # Its table may borrow one of our methods.
        selves = [ours.receiver for ours in self._keys if ours.is_on_self and ours.receiver]
        return not any(self._flow_of(key).values[each] & key.tables for each in selves)

    def _flow_of(self, key: Key) -> Flow:
        if key.tables not in self._other_flows:
            self._other_flows[key.tables] = Flow(self._sources, key.tables)
        return self._other_flows[key.tables]

    def _check_not_computed(self, name: str) -> None:
        for value, accesses in self._flow.heap.accesses.items():
            if value in self._bearers:
                self._check_accesses(accesses, name)
            elif value in self._ancestors:
                self._check_accesses((each for each in accesses if each.mode is Mode.STORE), name)
        neighbours = self._sources.neighbours
        for file in neighbours.summaries if self._leaks or self._is_believed else ():
            text = neighbours.text(file)
            parts = _KEY_PART.finditer(text)
            fitting = (
                m for m in parts if name.startswith(m[1] or " ") or name.endswith(m[2] or " ")
            )
            for found in chain(_DISPATCH.finditer(text), fitting):
                if PROMPT not in text or not neighbours.tree(file).examples.at(found.start()):
                    raise self._doubt(Place(file, Span(*found.span())), _COMPUTED)

    def _doubt(self, place: Place, clause: str) -> Doubt:
        return Doubt.at(self._sources.neighbours, place, clause)


def _is_mixed(key: Key, flow: Flow) -> bool:
    """Whether its receiver may be a value that the tracer has missed."""
    return key.receiver is not None and Special.STRANGER in flow.values[key.receiver]
