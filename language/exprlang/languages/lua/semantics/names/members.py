"""What may follow a `.` or a `:`. What is certain comes first, and then what is used most."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Final

from exprlang.languages.lua.semantics.annotations import comments
from exprlang.languages.lua.semantics.index.mentions import receiver_name
from exprlang.languages.lua.semantics.index.stores import METATABLE
from exprlang.languages.lua.semantics.names.meanings import (
    Names,
    as_called_with_colon,
    may_be_string,
)
from exprlang.languages.lua.semantics.names.symbol_table import Entity
from exprlang.languages.lua.semantics.names.trace import Trace
from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.runtime.modules import FileId
from exprlang.runtime.signature import Signature
from exprlang.semantics.surroundings import Definition
from exprlang.semantics.symbols import Candidates, Symbol, SymbolKind
from exprlang.syntax.cursor import Cursor

_TAKE_NO_STRING: Final = ("string.char", "string.dump")
_MOST_RANKED: Final = 2_000  # a context may have far more fields
_MOST_DESCRIBED: Final = 300
_NEARBY: Final = 1_500  # characters


def after_receiver(member: ast.Member, names: Names) -> Candidates:
    token, is_method = member.key, member.syntax.kind == k.METHOD
    trace = names.trace(member.receiver)
    is_library = trace.is_sure and any(each.kind is SymbolKind.BUILTIN for each in trace.same)
    usage = _Usage(names, member)
    certain = of(trace, token, names, usage)
    if is_method:
        strings = _methods(of(names.tracer.string_library(), token, names, usage))
        certain = chain(_methods(certain), strings if trace.is_string else ())
    unlikely: Iterable[Symbol] = ()
    if not is_method and (trace.inherited or any(each.method for each in trace.same)):
        everything = list(certain)  # an object's methods and metamethods seldom follow a dot
        certain = iter([each for each in everything if not _is_method(each)])
        unlikely = filter(_is_method, everything)
    guesses: Iterable[Symbol] = ()
    if not is_library and _may_have_more(trace):
        known = list(strings) if is_method and may_be_string(trace) else []
        guesses = usage.guesses(known, is_any=trace.is_open or trace.may_inherit_more)
    receiver = None if is_library or is_method else member.receiver.span
    return Candidates(certain, receiver=receiver, guesses=guesses, unlikely=unlikely)


def of(
    trace: Trace, token: Cursor, names: Names, usage: "_Usage | None" = None
) -> Iterator[Symbol]:
    """Without what only the half-typed name itself has brought into being."""
    found: dict[str, Entity | tuple[FileId, Definition]] = {}
    for owner in trace:
        environment = owner.table.environment
        provided = environment.namespaces.get(owner.path, ()) if owner.is_global else ()
        for key in (*owner.fields, *provided):
            if (
                key not in found
                and key != METATABLE
                and not _is_being_typed(owner, key, token, names)
            ):
                found[key] = owner
        for file, fields in names.neighbours.additions(owner.address) if owner.address else ():
            found |= {key: (file, each) for key, each in fields.items() if key not in found}
    keys = sorted(found, key=usage.rank) if usage and len(found) < _MOST_RANKED else list(found)
    for rank, key in enumerate(keys):
        source = found[key]
        if not isinstance(source, Entity):
            yield _symbol_of(names, *source, SymbolKind.FIELD if usage else SymbolKind.GLOBAL)
        elif not _is_sample(source, key):
            yield names.symbol(source.field(key), is_documented=rank < _MOST_DESCRIBED)
    for owner in trace:
        if owner.host_path is not None:  # these may be too many to make entities for
            yield from owner.table.environment.members(owner.host_path)


def _is_sample(owner: Entity, key: str) -> bool:
    return key not in owner.fields and isinstance(owner.sample, dict) and key in owner.sample


def _is_being_typed(owner: Entity, key: str, token: Cursor, names: Names) -> bool:
    if key != token.text or owner.table is not names.table:
        return False
    field = owner.field(key)
    is_provided = field.kind in (SymbolKind.BUILTIN, SymbolKind.HOST)
    return (
        not is_provided
        and all(store.span == token.span for store in field.values)
        and (field.declaration in (None, token.span))
    )


def _may_have_more(trace: Trace) -> bool:
    """Other files can add to a module or to a class in ways that cannot be followed."""
    is_shared = any(each.address and each.host_path is None for each in trace)
    return (
        trace.is_open
        or trace.may_inherit_more
        or is_shared
        or any(each.method for each in trace.same)
    )


def _is_method(symbol: Symbol) -> bool:
    parameters = symbol.signature.parameters if symbol.signature else None
    return symbol.name.startswith("__") or (parameters or ())[:1] == ("self",)


def _methods(symbols: Iterable[Symbol]) -> Iterator[Symbol]:
    for symbol in symbols:
        signature = symbol.signature
        if signature and signature.parameters and signature.name not in _TAKE_NO_STRING:
            yield as_called_with_colon(symbol)


def _symbol_of(names: Names, file: FileId, definition: Definition, kind: SymbolKind) -> Symbol:
    name = ".".join(filter(None, (definition.container, definition.name)))
    signature = None if definition.parameters is None else Signature(name, definition.parameters)
    comment = comments.of_name(names.neighbours.text(file), definition.start)
    return Symbol(definition.name, kind, signature=signature, comment=comment)


class _Usage:
    """How often each key is used: on receivers of this name, and on any; here, and anywhere."""

    def __init__(self, names: Names, member: ast.Member) -> None:
        self._names = names
        self._is_method = member.syntax.kind == k.METHOD
        self._receiver = receiver_name(member.receiver.element)
        self._separator = ".:"[self._is_method]
        self._typed = member.name
        self._alike_here, self._alike = self._counts(self._receiver + self._separator)
        self._here, self._anywhere = self._counts(self._separator)
        at, access = member.key.start, re.escape(self._receiver + self._separator)
        nearby = re.compile(rf"\b{access}(\w+)").finditer(
            names.table.text, max(at - _NEARBY, 0), at + _NEARBY
        )
        self._nearby = {found[1] for found in nearby if found.start(1) != at}

    def _counts(self, receiver: str) -> tuple[Counter[str], Counter[str]]:
        here, anywhere = Counter[str](), Counter[str]()
        for file, mentions in self._names.neighbours.all_mentions():
            counts = mentions.uses.get(receiver, {})
            (here if file == self._names.table.file else anywhere).update(counts)
        here[self._typed] -= 1  # which is no use yet
        return +here, anywhere

    def rank(self, key: str) -> tuple[int, ...]:
        alike = 3 * self._alike_here[key] + self._alike[key]
        return (
            key not in self._nearby,
            -alike,
            -self._here[key],
            -self._anywhere[key],
            key[:2] == "__",
        )

    def guesses(self, known: list[Symbol], *, is_any: bool) -> Iterator[Symbol]:
        """`known` may apply too. Without `is_any`, only what receivers of this name have."""
        symbols = {symbol.name: symbol for symbol in known}
        given = self._given()
        keys = {*self._alike_here, *self._alike, *symbols, *(key for key in given if given[key])}
        keys |= {*self._here, *self._anywhere, *given} if is_any else set()

        def rank(key: str) -> tuple[object, ...]:
            is_far, alike, *others = self.rank(key)
            return is_far, alike, not given.get(key), *others, key

        for position, key in enumerate(sorted(keys - {""}, key=rank)):
            is_likely = position < _MOST_DESCRIBED and (
                key in self._alike or key in self._alike_here
            )
            described = symbols.get(key) or (self._described(key) if is_likely else None)
            yield described or Symbol(key, SymbolKind.FIELD)

    def _given(self) -> dict[str, bool]:
        """The keys that the project defines, and whether it does so for a table of this name."""
        given: dict[str, bool] = {}
        for _, mentions in self._names.neighbours.all_mentions():
            for key, definitions in mentions.fields.items():
                for each in definitions:
                    if each.parameters or not self._is_method:
                        given[key] = given.get(key) or each.container == self._receiver
        return {key: it for key, it in given.items() if key != self._typed and key.isidentifier()}

    def _described(self, key: str) -> Symbol | None:
        """As a function, if all that have that name agree on its parameters."""
        everything = self._names.neighbours.all_mentions()
        found = [(file, each) for file, m in everything for each in m.fields.get(key, ())]
        if len({each.parameters for _, each in found}) != 1 or found[0][1].parameters is None:
            return None
        symbol = _symbol_of(self._names, *found[0], SymbolKind.FIELD)
        return as_called_with_colon(symbol) if self._is_method else symbol
