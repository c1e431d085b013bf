"""What completion offers in place of an identifier."""

from collections.abc import Iterable

from exprlang.language import Offers, Symbol, SymbolKind
from exprlang.lua import scopes
from exprlang.lua.keywords import fitting
from exprlang.lua.kinds import (
    BINDING,
    FUNCTION_STATEMENT,
    GOTO,
    LABEL,
    LOCAL,
    METHOD,
    NAMED_FIELD,
)
from exprlang.lua.names import Names
from exprlang.lua.referents import Referent
from exprlang.lua.version import LUA54, Version
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import MEMBER

_TAKE_NO_STRING = ("string.char", "string.dump")


def offers(token: Cursor, names: Names, version: Version) -> Offers:
    *_, root = token.ancestors()
    holder = token.parent or root
    # Recovery may have made up a dot, or a keyword, that the user has not typed.
    before = root.token_at(token.offset - 1).kind if token.offset else None
    if holder.kind == BINDING and token.index:
        return Offers(keywords=("const", "close") if version >= LUA54 else ())
    if holder.kind == BINDING and holder.parent and holder.parent.kind == LOCAL:
        return Offers(keywords=("function",) if before == "local" else ())
    if holder.kind in (BINDING, LABEL, NAMED_FIELD) or _names_a_function(holder):
        return Offers()
    if holder.kind == GOTO:
        labels = (label for block in names.labels(holder) for label in block.values())
        return Offers([names.referents.symbol(label) for label in labels])
    if before == "." or before == ":":
        if holder.kind == MEMBER:
            return _fields(holder.child(0), token, names)
        return _methods(holder.child(0), names) if holder.kind == METHOD else Offers()
    keywords, takes_names = fitting(token, root, version)
    return Offers(_variables(token, names) if takes_names else (), keywords)


def _names_a_function(holder: Cursor) -> bool:
    return bool(holder.parent and holder.parent.kind == FUNCTION_STATEMENT)


def _variables(token: Cursor, names: Names) -> list[Symbol]:
    referents = names.referents
    visible = scopes.visible(token)
    found = [referents.symbol(referents.local(binding)) for binding in visible.values()]
    keys = (key for key in referents.keys(referents.globals) if key not in visible)
    return found + _members(referents.globals, keys, token, names)


def _fields(receiver: Cursor, token: Cursor, names: Names) -> Offers:
    owner = names.referents.of(receiver)
    if owner is None:
        return Offers(receiver=receiver.span)
    symbols = _members(owner, names.referents.keys(owner), token, names)
    return Offers(symbols, receiver=None if owner.kind is SymbolKind.BUILTIN else receiver.span)


def _members(owner: Referent, keys: Iterable[str], token: Cursor, names: Names) -> list[Symbol]:
    """Without what only the half-typed name itself has brought into being."""
    fields = (names.referents.field(owner, key) for key in keys)
    span = token.span
    return [
        names.referents.symbol(field)
        for field in fields
        if field.declaration != span or len(field.stores) > 1 or field.host_path
    ]


def _methods(receiver: Cursor, names: Names) -> Offers:
    referents = names.referents
    library = names.string_library(receiver)
    owner = library or referents.of(receiver)
    if owner is None:
        return Offers()
    fields = (referents.field(owner, key) for key in referents.keys(owner))
    return Offers([names.method(field) for field in fields if _may_be_method(field, names)])


def _may_be_method(field: Referent, names: Names) -> bool:
    signature = names.referents.symbol(field).signature
    return bool(signature and signature.parameters and signature.name not in _TAKE_NO_STRING)
