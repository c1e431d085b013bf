"""What may be written in place of an identifier."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from exprlang.languages.lua.semantics.names import members, metamethods
from exprlang.languages.lua.semantics.names.meanings import Names
from exprlang.languages.lua.syntax import ast, scopes, typed_headers
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.parser.expressions import LITERALS
from exprlang.languages.lua.syntax.version import LUA54, LUA55, LUAJIT, Version
from exprlang.semantics.symbols import Candidates, Symbol, SymbolKind
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.tree import MID_LINE, Token

_VALUES = ("nil", "true", "false", "not", "function")
_OPERATORS = ("and", "or")
_STATEMENTS = ("local", "function", "if", "for", "while", "repeat", "do", "return")
_VALUE_ENDS = LITERALS | {k.IDENTIFIER, ")", "]", "}", "...", "end"}
_BEFORE_STATEMENT = frozenset({"then", "else", "do", "repeat", "break", ";", "::"})
_BRACKETED = frozenset({k.ARGUMENTS, k.PARENTHESIZED, k.INDEX, k.TABLE})
_ENCLOSING = _BRACKETED | k.LOOPS | k.FUNCTIONS | {k.IF, k.DO}


def candidates(token: Cursor, names: Names, version: Version) -> Candidates:
    root = next(node for node in token.ancestors() if node.kind == k.ROOT)
    holder = token.parent or root
    # Recovery may have made up a dot, or a keyword, that the user has not typed.
    previous = _previous(token, root)
    before = previous.kind if previous else None
    if holder.kind == k.TYPE:
        return _types(names)
    if holder.kind == k.BINDING and not ast.Binding.identifier.owner(token):
        return Candidates(keywords=("const", "close") if version >= LUA54 else ())
    if holder.kind in (k.LOCAL, k.GLOBAL):
        return Candidates(keywords=("const", "close")[: 1 + (holder.kind == k.LOCAL)])
    if holder.parent and holder.parent.kind == k.GLOBAL:
        return Candidates(
            members.of_globals(token, names), ("function",) if before == "global" else ()
        )
    if holder.kind == k.NAME and _names_a_function(holder):
        return _types(names)
    if holder.kind == k.BINDING and holder.parent and holder.parent.kind == k.LOCAL:
        return Candidates(keywords=("function",) if before == "local" else ())
    if holder.kind == k.NAMED_FIELD and holder.parent:
        return Candidates(_keys(holder.parent, token, names, version))
    if holder.kind in (k.BINDING, k.LABEL):
        return Candidates()
    if holder.kind == k.GOTO:
        labels = (label for block in names.labels(holder) for label in block.values())
        return Candidates(list(map(names.symbol, labels)))
    if before == "." or before == ":":
        member = ast.Member.cast(holder)
        return _after_receiver(member, names, version) if member else Candidates()
    if _names_a_function(holder):
        return Candidates()
    keywords, takes_names = _expected_at(token, root, version)
    field = holder.parent if holder.parent and holder.parent.kind == k.POSITIONAL_FIELD else None
    keys = _keys(field.parent, token, names, version) if field and field.parent else ()
    return Candidates(chain(keys, _variables(token, names)) if takes_names else (), keywords)


def _previous(token: Cursor, root: Cursor) -> Cursor | None:
    """None at the start of a file or of an example."""
    previous = root.token_at(token.offset - 1) if token.offset else None
    return previous if previous and previous.kind != k.END_OF_FILE else None


def _names_a_function(holder: Cursor) -> bool:
    return bool(holder.parent and holder.parent.kind == k.FUNCTION_STATEMENT)


def _types(names: Names) -> Candidates:
    """None, unless the host has them."""
    fields = map(names.table.globals.field, typed_headers.TYPES)
    return Candidates([names.symbol(each) for each in fields if each.kind is SymbolKind.HOST])


def _variables(token: Cursor, names: Names) -> Iterator[Symbol]:
    for declaration in scopes.visible(token).values():
        local = names.table.local(declaration)
        yield names.symbol(local, is_documented=not local.function)
    for own in names.table.example_globals(token).values():
        if own.declaration and own.declaration.start < token.start:
            yield names.symbol(own)
    yield from members.of_globals(token, names)


def _after_receiver(member: ast.Member, names: Names, version: Version) -> Candidates:
    table, token = names.trace(member.receiver), member.key
    is_statement = member.syntax.parent and member.syntax.parent.kind not in k.EXPRESSION_KINDS
    is_defined = ast.is_assigned(member.syntax) or (is_statement and token.text.startswith("_"))
    events = list(metamethods.offered(table, token, names, version)) if is_defined else []
    if _names_a_function(member.syntax):
        return Candidates(events)
    found = members.after_receiver(member, names)
    return found._replace(unlikely=chain(found.unlikely, events))


def _keys(constructor: Cursor, token: Cursor, names: Names, version: Version) -> Iterator[Symbol]:
    """Those that a constructor could yet be given: its class's, or a metatable's."""
    table = names.of_constructor(constructor)
    own = next(iter(table.same))
    for owner in table.inherited:
        lacking = (key for key in owner.annotated if key == token.text or key not in own.fields)
        yield from (names.symbol(owner.field(key), is_documented=True) for key in lacking)
    yield from metamethods.offered(table, token, names, version)


# Keywords are judged by the token before, since what follows is seldom typed yet.


class _Expected(NamedTuple):
    keywords: tuple[str, ...]
    takes_names: bool = True


def _expected_at(token: Cursor, root: Cursor, version: Version) -> _Expected:
    """What may stand in place of an identifier."""
    previous = _previous(token, root)
    opened = list(_open_around(previous, token)) if previous else []
    statements = _statements(opened, root, version)
    if previous is None:
        return _Expected(statements)
    part = opened[0] if opened else None
    construct = part.parent.kind if part and part.parent else None
    is_mid_line = _indent(token) == MID_LINE
    if previous.kind == "return":
        return _Expected((*_VALUES, *_closers(opened)))
    if previous.kind not in _VALUE_ENDS:
        starts_statement = previous.kind in _BEFORE_STATEMENT and construct not in _BRACKETED
        return _Expected(statements if starts_statement else _VALUES)
    if part and not part.is_token and part.kind not in (k.BLOCK, k.PARAMETERS):
        if part.kind == k.BINDING:
            return _Expected(("in",), takes_names=False)
        if construct not in _BRACKETED:
            lead_in = "then" if construct == k.IF else "do"
            return _Expected((lead_in, *_OPERATORS), takes_names=False)
    if construct in _BRACKETED:
        return _Expected(_OPERATORS, takes_names=not is_mid_line)
    statement = next((node for node in previous.ancestors() if node.element.height), previous)
    ends_value = previous.parent and previous.parent.kind in k.EXPRESSION_KINDS | {k.ARGUMENTS}
    goes_on = is_mid_line or _indent(token) > _indent(statement.token_at(statement.start)) >= 0
    operators = _OPERATORS if ends_value and goes_on else ()
    if statement.kind == k.RETURN and is_mid_line:
        return _Expected((*operators, *_closers(opened)), takes_names=False)
    return _Expected((*operators, *statements))


def _indent(token: Cursor) -> int:
    return token.element.indent if isinstance(token.element, Token) else MID_LINE


def _open_around(previous: Cursor, token: Cursor) -> Iterator[Cursor]:
    """For each bracket or block that is open between two tokens, its child that holds the first."""
    for part in previous.ancestors():
        construct = part.parent
        if construct and construct.kind in _ENCLOSING:
            if construct.kind == k.REPEAT:
                is_open = part.kind in ("repeat", k.BLOCK)
            else:
                is_open = construct.end > token.start or not ast.last_child(construct.element).width
            if is_open and not ast.Index.receiver.owner(part):
                yield part


def _statements(opened: list[Cursor], root: Cursor, version: Version) -> tuple[str, ...]:
    keywords = [*_closers(opened), *_STATEMENTS, *["goto"] * (version >= LUAJIT)]
    keywords += ["global"] * (version >= LUA55)
    kinds = (part.parent.kind for part in opened if part.parent)
    if next((kind for kind in kinds if kind in k.LOOPS or kind in k.FUNCTIONS), None) in k.LOOPS:
        keywords.append("break")
    if not opened and not ast.Root(root).is_program:  # an entry may be an expression
        keywords += _VALUES
    return tuple(dict.fromkeys(keywords))


def _closers(opened: list[Cursor]) -> tuple[str, ...]:
    construct = opened[0].parent if opened else None
    if construct is None or construct.kind in _BRACKETED:
        return ()
    if construct.kind != k.IF:
        return ("until",) if construct.kind == k.REPEAT else ("end",)
    passed = (*ast.earlier_siblings(opened[0]), opened[0].element)
    return ("end",) if any(each.kind == "else" for each in passed) else ("end", "else", "elseif")
