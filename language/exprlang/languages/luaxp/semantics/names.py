"""What each name stands for: a local, a function, a constant, or a part of the context."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import Self

from exprlang.languages.luaxp.runtime import samples
from exprlang.languages.luaxp.runtime.effects import changed_by_host
from exprlang.languages.luaxp.runtime.library import CONSTANT_SIGNATURES, signatures_of
from exprlang.languages.luaxp.syntax import ast
from exprlang.languages.luaxp.syntax import kinds as k
from exprlang.languages.luaxp.syntax.dialect import SITESENSOR, Dialect
from exprlang.languages.luaxp.syntax.lexer import is_name
from exprlang.languages.luaxp.syntax.scopes import loops_around, occurrences, walk
from exprlang.runtime.host import Host, JsonPath
from exprlang.semantics.environment import Environment
from exprlang.semantics.names import Names
from exprlang.semantics.symbols import Candidates, OutlineItem, Reference, Symbol, SymbolKind
from exprlang.semantics.variables import (
    ASSIGNED,
    ASSIGNS_ANY,
    MUTATED,
    Access,
    Bindings,
    Occurrence,
    Variable,
)
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.entry_index import EntryIndex, Mark
from exprlang.syntax.text import Span

_LONGEST_SUBSCRIPT = 9
_LONGEST_DECLARED = 8  # parts of a name
_SHARES = "shares"  # the role of a name that is given what may be another's table
_CHANGED_BY_HOST = ("changed by the host", "")
_CONSTANTS = {
    name: Symbol(name, SymbolKind.BUILTIN, signature=signature)
    for name, signature in CONSTANT_SIGNATURES.items()
}


class LuaXPNames(Names):
    """Until a local is set, its name means the host's value. Functions have names of their own."""

    def __init__(self, root: Cursor, dialect: Dialect, host: Host) -> None:
        super().__init__(root, Environment(host, signatures_of(dialect)))
        self.dialect = dialect
        self._paths: dict[Span, JsonPath | None] = {}

    @cached_property
    def bindings(self) -> Bindings:
        return Bindings(self.root, self._occurrences_in, self.dialect)

    def afresh(self) -> Self:
        names = super().afresh()
        names._paths = {}
        return names

    def _occurrences_in(self, entry: Cursor) -> Iterator[Occurrence]:
        found = occurrences(entry, self.dialect)
        return map(self._in_place, found) if self.dialect is SITESENSOR else found

    def _in_place(self, occurrence: Occurrence) -> Occurrence:
        """`push` makes no local where SiteSensor already has a table."""
        is_there = occurrence.access is Access.EXTEND and self.is_hosts_array(occurrence.name or "")
        return occurrence._replace(access=Access.MUTATE) if is_there else occurrence

    def is_hosts_array(self, name: str) -> bool:
        """Whether `push` and its kin would change the host's variable, if there is no local."""
        is_hosts = self.dialect is SITESENSOR and samples.is_variable(name, self.environment.host)
        return is_hosts or self.is_results(name)

    def is_results(self, name: str) -> bool:
        return self.dialect is SITESENSOR and name == ast.RESULTS

    # Symbols

    def function(self, name: str) -> Symbol | None:
        return self.environment.builtin(name) or self.environment.host_function(name)

    def symbol_at(self, token: Cursor) -> Symbol | None:
        node = token.parent or token
        if node.kind == k.LITERAL:
            return _CONSTANTS.get(token.text.lower())
        if node.kind == k.MEMBER:
            if path := self.host_path(node):
                return self.environment.sample(path)
            declared = self.environment.declared(".".join(self._declared_path(node)))
            return declared or Symbol(token.text, SymbolKind.FIELD)
        if node.parent and node.parent.kind == k.CALL:
            return self.function(token.text)
        return super().symbol_at(token)

    def symbol_of(self, variable: Variable) -> Symbol:
        name, writes = variable.name, variable.writes
        if variable.frame is None or (not writes and self.is_hosts_array(name)):
            known = self.environment.sample((name,)) or self.environment.declared(name)
            return known or Symbol(name, SymbolKind.HOST)
        if not writes:
            return Symbol(name, SymbolKind.LOCAL)
        kind = SymbolKind.PARAMETER if writes[0].access is Access.BIND else SymbolKind.LOCAL
        value = None if self.is_mutated(name) else self.only_value(name, self.root.end)
        is_constant = value and all(part.kind != k.NAME for part in value.walk())
        return Symbol(name, SymbolKind.CONSTANT if is_constant else kind, writes[0].span)

    def other_references(self, token: Cursor) -> Iterator[Reference]:
        node, symbol = token.parent, self.symbol_at(token)
        if node is None or symbol is None:
            return
        alike = (other for other, _ in walk(self.root, self.dialect) if other.kind == node.kind)
        for other in alike:
            name = ast.Word(other).token
            is_same = name.text.lower() == token.text.lower() and self.symbol_at(name) == symbol
            if is_same and (symbol.kind is not SymbolKind.FIELD or _is_same_code(node, other)):
                yield Reference(name.span, False)

    def outline_item(self, variable: Variable) -> OutlineItem | None:
        return None if variable.writes[0].access is Access.BIND else super().outline_item(variable)

    def candidates(self, token: Cursor) -> Candidates:
        if (member := ast.Member.cast(token.parent)) is None:
            return Candidates(self._in_scope(token))
        base = member.receiver
        while base.kind == k.UNARY or base.kind in ast.Postfix.kinds:  # `#a.` is meant as `#(a.`
            base = ast.Unary(base).operand if base.kind == k.UNARY else ast.Postfix(base).receiver
        path = self._declared_path(member.receiver)
        declared = self.declared_in(path) if path else ()
        return Candidates(declared, receiver=Span(base.start, member.receiver.end))

    def declared_in(self, path: tuple[str, ...]) -> Iterator[Symbol]:
        """The fields that are declared there, or that hold a declared one."""
        environment = self.environment
        for keys in (tuple(name.split(".")) for name in environment.host.declared):
            if keys[: len(path)] == path != keys:
                field = keys[: len(path) + 1]
                known = environment.sample(field) or environment.declared(".".join(field))
                yield known or Symbol(field[-1], SymbolKind.HOST)

    def _in_scope(self, token: Cursor) -> Iterator[Symbol]:
        """The loop's element comes first, and then the newest local."""
        bindings, environment = self.bindings, self.environment
        bound = [name for loop in loops_around(token) for name in loop.names]
        assigned = reversed(bindings.index.names(ASSIGNED, until=token.start))
        visible = set()
        for name in dict.fromkeys(filter(None, chain(bound[:1], assigned))):
            variable = bindings.variable(name)
            is_kept = name in bound or any(it.access is not Access.BIND for it in variable.writes)
            if is_kept and is_name(name) and self.is_visible(variable, token):
                visible.add(name)
                yield self.symbol_of(variable)
        provided = chain(environment.members(), self.declared_in(()))
        yield from (symbol for symbol in provided if symbol.name not in visible)
        functions = {**environment.host.functions, **environment.builtins}
        yield from filter(None, map(self.function, functions))
        yield from _CONSTANTS.values()

    # What a variable may hold

    def writes(self, name: str) -> Sequence[Occurrence]:
        return self.bindings.variable(name).writes

    def may_be_set(self, name: str) -> bool:
        return (ASSIGNED, name) in self.bindings.index or self._sets_any_name

    @cached_property
    def _sets_any_name(self) -> bool:
        return ASSIGNS_ANY in self.bindings.index

    def is_mutated(self, name: str) -> bool:
        return (MUTATED, name) in self.bindings.index

    @cached_property
    def mutates_shared_tables(self) -> bool:
        """Whether a table may be changed through a name other than the one that it was made for."""
        mutated = self.bindings.index.names(MUTATED)
        if any(map(self.is_hosts_array, mutated)):
            return True
        if not (mutated or self.environment.host.functions):
            return False
        index = EntryIndex(self.root, self._hazards_in, (LuaXPNames, self.dialect))
        return _CHANGED_BY_HOST in index or any((_SHARES, name) in index for name in mutated)

    def _hazards_in(self, entry: Cursor) -> Iterator[Mark]:
        if any(changed_by_host(entry, self.dialect, self.environment.host)):
            yield _CHANGED_BY_HOST
        for it in self.bindings.occurrences_in(entry):
            if it.name is not None and it.may_assign and not _makes_table(it):
                yield _SHARES, it.name

    def only_value(self, name: str, offset: int) -> Cursor | None:
        """The expression whose value the name has at `offset`, if it never gets another."""
        write = self.bindings.variable(name).only_write
        value = write.value if write and not self._sets_any_name else None
        entry = value.parent.parent if value and value.parent and value.end <= offset else None
        is_entry = entry and entry.kind == k.ENTRY and entry.parent and not entry.parent.parent
        return value if entry and is_entry and not entry.is_broken else None

    def host_path(self, node: Cursor) -> JsonPath | None:
        """Where in the context a value comes from. For any element of an array, the first."""
        node = ast.without_empty_index(ast.unparenthesized(node))
        if node.span not in self._paths:
            self._paths[node.span] = self._find_path(node)
        return self._paths[node.span]

    def _declared_path(self, node: Cursor) -> tuple[str, ...]:
        """The parts of the name that the host would declare it by; none if it is a local's."""
        keys: list[str] = []
        while len(keys) < _LONGEST_DECLARED and not (path := self.host_path(node)):
            node = ast.without_empty_index(ast.unparenthesized(node))
            if node.kind != k.MEMBER:
                variable = self.bindings.variable_at(node.span) if node.kind == k.NAME else None
                is_hosts = variable and self.cached_symbol(variable).kind is SymbolKind.HOST
                return (node.text, *keys) if is_hosts else ()
            keys.insert(0, ast.Member(node).key.text)
            node = ast.Member(node).receiver
        return (*map(str, path), *keys) if path else ()

    def _find_path(self, node: Cursor) -> JsonPath | None:
        if node.kind in (k.NAME, k.QUOTED_NAME):
            return self._path_of_variable(ast.name_span(node))
        if member := ast.Member.cast(node):
            return self._step(member.receiver, member.key.text)
        if subscript := ast.Subscript.cast(node):
            key = subscript.key
            text = key.text if key.end - key.start <= _LONGEST_SUBSCRIPT else ""
            index = int(text) - 1 if text.isascii() and text.isdigit() else 0
            return self._step(subscript.receiver, ast.string_of(key) or index)
        callee = ast.callee_of(node.element)
        if callee in ("first", "last", "select") and (arguments := ast.Call(node).arguments):
            array = self.environment.host.sample(self.host_path(arguments[0]) or ())
            index = len(array) - 1 if callee == "last" and isinstance(array, list) else 0
            return self._step(arguments[0], index)
        return None

    def _path_of_variable(self, span: Span | None) -> JsonPath | None:
        if (occurrence := self.bindings.occurrence_at(span)) is None:
            return None
        variable = self.bindings.bind(occurrence)
        if loop := ast.Loop.cast(occurrence.loop):
            return self._step(loop.arguments[0], 0) if variable.name == loop.names[0] else None
        if variable.frame is None:
            return self.symbol_of(variable).host_path
        value = self.only_value(variable.name, occurrence.node.start)
        return self.host_path(value) if value else None

    def _step(self, base: Cursor, key: str | int) -> JsonPath | None:
        """A field that is null is there, but an element that is null is not."""
        host, path = self.environment.host, (*(self.host_path(base) or ()), key)
        is_there = host.has(path) if isinstance(key, str) else host.sample(path) is not None
        return path if path[1:] and is_there else None


def _makes_table(write: Occurrence) -> bool:
    if write.value is None:
        return write.access is Access.EXTEND
    value = ast.unparenthesized(write.value).element
    return value.kind == k.TABLE or ast.callee_of(value) in ("list", "split", "slice", "iterate")


def _is_same_code(node: Cursor, other: Cursor) -> bool:
    return node.end - node.start == other.end - other.start and node.text == other.text
