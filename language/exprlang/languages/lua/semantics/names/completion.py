"""What may be written in place of an identifier."""

from collections.abc import Iterator

from exprlang.languages.lua.semantics.names.keywords import expected_at
from exprlang.languages.lua.semantics.names.referents import Referent
from exprlang.languages.lua.semantics.names.symbols import Names, as_called_with_colon
from exprlang.languages.lua.syntax import ast, scopes
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.version import LUA54, Version
from exprlang.semantics.symbols import Candidates, Symbol, SymbolKind
from exprlang.syntax.cursor import Cursor

_TAKE_NO_STRING = ("string.char", "string.dump")


def candidates(token: Cursor, names: Names, version: Version) -> Candidates:
    *_, root = token.ancestors()
    holder = token.parent or root
    # Recovery may have made up a dot, or a keyword, that the user has not typed.
    before = root.token_at(token.offset - 1).kind if token.offset else None
    if holder.kind == k.BINDING and not ast.Binding.identifier.owner(token):
        return Candidates(keywords=("const", "close") if version >= LUA54 else ())
    if holder.kind == k.BINDING and holder.parent and holder.parent.kind == k.LOCAL:
        return Candidates(keywords=("function",) if before == "local" else ())
    if holder.kind in (k.BINDING, k.LABEL, k.NAMED_FIELD) or _names_a_function(holder):
        return Candidates()
    if holder.kind == k.GOTO:
        labels = (label for block in names.labels(holder) for label in block.values())
        return Candidates([names.referents.symbol(label) for label in labels])
    if before == "." or before == ":":
        if holder.kind == k.MEMBER:
            return _fields(ast.Member(holder).receiver, token, names)
        return (
            _methods(ast.Member(holder).receiver, names)
            if holder.kind == k.METHOD
            else Candidates()
        )
    keywords, takes_names = expected_at(token, root, version)
    return Candidates(_variables(token, names) if takes_names else (), keywords)


def _names_a_function(holder: Cursor) -> bool:
    return bool(holder.parent and holder.parent.kind == k.FUNCTION_STATEMENT)


def _variables(token: Cursor, names: Names) -> Iterator[Symbol]:
    referents = names.referents
    yield from (referents.symbol(referents.local(each)) for each in scopes.visible(token).values())
    yield from _members(referents.globals, token, names)


def _fields(receiver: Cursor, token: Cursor, names: Names) -> Candidates:
    owner = names.referents.of(receiver)
    is_library = owner and owner.kind is SymbolKind.BUILTIN
    symbols = _members(owner, token, names) if owner else ()
    return Candidates(symbols, receiver=None if is_library else receiver.span)


def _members(owner: Referent, token: Cursor, names: Names) -> Iterator[Symbol]:
    """Without what only the half-typed name itself has brought into being."""
    for member in names.referents.members(owner):
        is_new = member.name == token.text and member.declaration in (None, token.span)
        if not is_new or member.kind in (SymbolKind.BUILTIN, SymbolKind.HOST):
            yield member


def _methods(receiver: Cursor, names: Names) -> Candidates:
    owner = names.string_library(receiver) or names.referents.of(receiver)
    members = names.referents.members(owner) if owner else ()
    return Candidates(map(as_called_with_colon, filter(_may_be_method, members)))


def _may_be_method(member: Symbol) -> bool:
    signature = member.signature
    return bool(signature and signature.parameters and signature.name not in _TAKE_NO_STRING)
