"""What may follow a `.` or a `:`. What is certain comes first, and then what is used most."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Final, TypeAlias

from exprlang.languages.lua.semantics.annotations import comments
from exprlang.languages.lua.semantics.index.signatures import takes_self
from exprlang.languages.lua.semantics.index.stores import METATABLE
from exprlang.languages.lua.semantics.names.meanings import (
    Names,
    as_called_with_colon,
    may_be_string,
)
from exprlang.languages.lua.semantics.names.symbol_table import Entity
from exprlang.languages.lua.semantics.names.trace import Trace
from exprlang.languages.lua.semantics.names.usage import Usage
from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.runtime.modules import FileId
from exprlang.runtime.signature import Signature
from exprlang.semantics.surroundings import Definition
from exprlang.semantics.symbols import Candidates, Symbol, SymbolKind
from exprlang.syntax.cursor import Cursor

# Where a key comes from: a table's entity, another file's definition, or only its uses.
_Source: TypeAlias = Entity | tuple[FileId, Definition] | None

_TAKE_NO_STRING: Final = ("string.char", "string.dump")
_MOST_RANKED: Final = 2_000
_MOST_DESCRIBED: Final = 300


def after_receiver(member: ast.Member, names: Names) -> Candidates:
    token, is_method = member.key, member.syntax.kind == k.METHOD
    trace, usage = names.trace(member.receiver), Usage(names.neighbours, member)
    is_library = trace.is_sure and any(map(_is_library, trace.same))
    sources = _sources(trace, token, names)
    if _is_namespace(member.receiver, trace, names):
        sources |= dict.fromkeys(usage.used() - sources.keys())
    certain = _symbols(sources, names, usage.rank, is_method=is_method)
    strings: list[Symbol] = []
    if is_method and may_be_string(trace):
        library = _sources(names.tracer.string_library(), token, names)
        strings = list(_symbols(library, names, usage.rank, is_method=True))
    unlikely: list[Symbol] = []
    if not is_method and (trace.inherited or any(each.method for each in trace.same)):
        everything = list(certain)  # an object's methods and metamethods seldom follow a dot
        certain = iter([each for each in everything if not _is_method(each)])
        unlikely = list(filter(_is_method, everything))
    return Candidates(
        chain(certain, strings if trace.is_string else (), () if is_method else _samples(trace)),
        receiver=None if is_library or is_method else member.receiver.span,
        guesses=() if is_library else _guesses(trace, strings, names, usage, is_method),
        unlikely=unlikely,
    )


def of_globals(token: Cursor, names: Names) -> Iterator[Symbol]:
    trace = names.tracer.globals(names.table)
    yield from _symbols(_sources(trace, token, names), names, None, is_method=False)
    yield from _samples(trace)


def _is_library(entity: Entity) -> bool:
    return entity.kind is SymbolKind.BUILTIN and entity.path in entity.table.environment.namespaces


def _is_namespace(receiver: Cursor, trace: Trace, names: Names) -> bool:
    """A global like `vim` is one table everywhere, so each use shows a key that it has."""
    is_global = receiver.kind == k.NAME and not names.table.resolve(receiver.text, receiver)
    is_provided = any(each.is_provided or each.host_path is not None for each in trace.same)
    return (
        is_global and not is_provided and names.neighbours.surroundings.is_module(names.table.file)
    )


def _sources(trace: Trace, token: Cursor, names: Names) -> dict[str, _Source]:
    """Without what only the half-typed name itself has brought into being."""
    found: dict[str, _Source] = {}
    for owner in trace:
        provided = owner.table.environment.namespaces.get(owner.path, ()) if owner.is_global else ()
        for key in (*owner.fields, *provided):
            if key != METATABLE and not _is_being_typed(owner, key, token, names):
                found.setdefault(key, owner)
        for file, fields in names.neighbours.additions(owner.address) if owner.address else ():
            for key, definition in fields.items():
                found.setdefault(key, (file, definition))
    return found


def _is_being_typed(owner: Entity, key: str, token: Cursor, names: Names) -> bool:
    if key != token.text or owner.table is not names.table:
        return False
    field = owner.field(key)
    places = {field.declaration, *(store.span for store in field.values)}
    return field.kind not in (SymbolKind.BUILTIN, SymbolKind.HOST) and places <= {None, token.span}


def _symbols(
    sources: dict[str, _Source],
    names: Names,
    rank: Callable[[str], tuple[int, ...]] | None,
    *,
    is_method: bool,
) -> Iterator[Symbol]:
    keys = sorted(sources, key=rank) if rank and len(sources) < _MOST_RANKED else sources
    for position, key in enumerate(keys):
        source, is_early = sources[key], position < _MOST_DESCRIBED
        if source is None:
            yield Symbol(key, SymbolKind.FIELD)
            continue
        if isinstance(source, Entity):
            symbol = names.symbol(source.field(key), is_documented=is_early)
        else:
            symbol = _defined(names, *source, is_documented=is_early)
        if not is_method:
            yield symbol
        elif (form := symbol.signature) and form.parameters and form.name not in _TAKE_NO_STRING:
            yield as_called_with_colon(symbol)


def _samples(trace: Trace) -> Iterator[Symbol]:
    """These may be too many to make entities for."""
    for owner in trace:
        if owner.host_path is not None:
            yield from owner.table.environment.members(owner.host_path)


def _is_method(symbol: Symbol) -> bool:
    parameters = symbol.signature.parameters if symbol.signature else None
    return symbol.name.startswith("__") or takes_self(parameters)


def _guesses(
    trace: Trace, known: Iterable[Symbol], names: Names, usage: Usage, is_method: bool
) -> Iterator[Symbol]:
    """Any key at all, for a value that is not traced.

    Other code can add to a module or an object in ways that are not followed, so those get the keys
    of receivers that have the same name.
    """
    is_shared = any(each.address and each.host_path is None for each in trace)
    is_lost = trace.is_open or trace.may_inherit_more
    if not (is_lost or is_shared or trace.inherited or any(each.method for each in trace.same)):
        return
    symbols, alike = {symbol.name: symbol for symbol in known}, usage.alike()
    keys = {*symbols, *alike, *(usage.any() if is_lost else ())}
    for position, key in enumerate(sorted(sorted(keys), key=usage.rank)):
        is_likely = position < _MOST_DESCRIBED and key in alike
        function = symbols.get(key) or (
            _function_called(key, names, is_method) if is_likely else None
        )
        yield function or Symbol(key, SymbolKind.FIELD)


def _function_called(key: str, names: Names, is_method: bool) -> Symbol | None:
    """If all the fields with that key are functions, and agree on their parameters."""
    everything = names.neighbours.all_mentions()
    found = [(file, each) for file, mentions in everything for each in mentions.fields.get(key, ())]
    if len({each.parameters for _, each in found}) != 1 or found[0][1].parameters is None:
        return None
    symbol = _defined(names, *found[0], is_documented=True)
    return as_called_with_colon(symbol) if is_method else symbol


def _defined(names: Names, file: FileId, definition: Definition, *, is_documented: bool) -> Symbol:
    """Without opening its file's tree."""
    name, start, container, parameters = definition
    signature = None if parameters is None else Signature(definition.full_name, parameters)
    comment = comments.of_name(names.neighbours.text(file), start) if is_documented else ""
    kind = SymbolKind.FIELD if container else SymbolKind.GLOBAL
    return Symbol(name, kind, signature=signature, comment=comment)
