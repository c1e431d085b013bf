"""What can be said about a LuaXP file without running it."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from exprlang.languages.luaxp.runtime.library import BUILTINS, CONSTANT_SIGNATURES
from exprlang.languages.luaxp.semantics.folding import Folder
from exprlang.languages.luaxp.semantics.lints.linter import Checker
from exprlang.languages.luaxp.semantics.names import Names, assignment_of
from exprlang.languages.luaxp.syntax.dialect import Dialect
from exprlang.languages.luaxp.syntax.embedded import embedded_in
from exprlang.languages.luaxp.syntax.kinds import QUOTED_MEMBER
from exprlang.languages.luaxp.syntax.lexer import is_name
from exprlang.languages.luaxp.syntax.scopes import (
    Mention,
    Role,
    changes_variables,
    loop_around,
    mentions,
    walk,
)
from exprlang.runtime.budget import Budget
from exprlang.runtime.host import Host
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Sandbox
from exprlang.semantics.model import Semantics
from exprlang.semantics.symbols import Candidates, Definition, Reference, Symbol, SymbolKind
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic
from exprlang.syntax.kinds import CALL, ENTRY, INDEX, LITERAL, MEMBER, NAME, UNARY
from exprlang.syntax.parse import Parse
from exprlang.syntax.text import Span


class LuaXPSemantics(Semantics):
    def __init__(self, dialect: Dialect, parse: Parse, host: Host) -> None:
        super().__init__(parse, host)
        self._dialect = dialect

    @cached_property
    def _names(self) -> Names:
        return Names(self.parse.root, self._dialect, self.host)

    @cached_property
    def _constants(self) -> set[str]:
        """The locals that are set once, from nothing but literals and operators."""
        names = self._names
        return {
            name
            for name in filter(None, names.setters.keys() - names.changed)
            if (value := names.definition(name, len(self.parse.text))) and _is_literal(value)
        }

    def fold(self, expression: Cursor, sandbox: Sandbox) -> Sequence[Raw]:
        return [self._folder(sandbox).evaluator().evaluate(expression)]

    def run_fragment(self, fragment: Cursor, place: Cursor, sandbox: Sandbox) -> Sequence[Raw]:
        return self._folder(sandbox).run_fragment(fragment, loop_around(place))

    def _folder(self, sandbox: Sandbox) -> Folder:
        sandbox.budget.admit(len(self.parse.text))  # finding the constants reads all of it
        return Folder(self._dialect, lambda: self._names, sandbox)

    def findings(self, budget: Budget) -> Iterator[Diagnostic]:
        checker = Checker(self._dialect, self._names, self.host, budget)
        for entry in self.parse.root.nodes:
            yield from checker.check(entry)

    def embedded(self, token: Cursor) -> Cursor | None:
        code = embedded_in(token.parent, self._dialect) if token.parent else None
        return code.root if code else None

    def is_top_level(self, place: Cursor) -> bool:
        around = list(place.ancestors())
        entries = [node for node in around if node.kind == ENTRY]
        if not entries:
            return True
        spans = {node.span for node in around}
        return loop_around(place) is None and all(
            # An assignment that the place is part of has not happened yet.
            mention.role is Role.READ or ((done := assignment_of(mention)) and done.span in spans)
            for mention in mentions(entries[-1], self._dialect)
        )

    def has_effects(self, expression: Cursor) -> bool:
        return changes_variables(expression, self._dialect)

    def may_use_unseen(self, name: str, token: Cursor) -> bool:
        return None in self._names.mentions

    # Symbols

    def symbol_at(self, token: Cursor) -> Symbol | None:
        node, name = token.parent, token.text
        if node is None:
            return None
        if node.kind == LITERAL:
            return _constant(name.lower())
        if node.kind == MEMBER:
            path = self._names.host_path(node)
            return Symbol(name, SymbolKind.HOST if path else SymbolKind.FIELD, host_path=path)
        if node.parent and node.parent.kind == CALL:
            return self._function(name)
        mention = self._names.at(node) if node.kind == NAME else None
        if mention is None:
            return None
        if self._names.is_local(mention):
            return self._local(name)
        return self._host_variable(name)

    def _function(self, name: str) -> Symbol | None:
        function = BUILTINS.get(name) or self.host.functions.get(name)
        signature = function.signature if function else None
        kind = SymbolKind.BUILTIN if name in BUILTINS else SymbolKind.HOST
        return Symbol(name, kind, signature=signature) if signature else None

    def _host_variable(self, name: str) -> Symbol:
        path = (name,) if name in (self.host.variables or ()) else None
        return Symbol(name, SymbolKind.HOST, host_path=path)

    def _local(self, name: str) -> Symbol:
        setters = self._names.setters.get(name)
        if not setters:
            return Symbol(name, SymbolKind.LOCAL)
        kind = SymbolKind.PARAMETER if setters[0].role is Role.BIND else SymbolKind.LOCAL
        kind = SymbolKind.CONSTANT if name in self._constants else kind
        return Symbol(name, kind, setters[0].span)

    def references(self, token: Cursor) -> Sequence[Reference]:
        node = token.parent
        if node and node.kind == NAME and (mention := self._names.at(node)):
            found = self._names.same_variable(mention)
            return sorted(Reference(m.span, m.role is not Role.READ) for m in found if m.span)
        symbol = self.symbol_at(token)
        if node is None or symbol is None:
            return ()
        alike = (
            other for other, _ in walk(self.parse.root, self._dialect) if other.kind == node.kind
        )
        return sorted(
            Reference(name.span, False)
            for other in alike
            if (name := other.child(-1)).text.lower() == token.text.lower()
            and self.symbol_at(name) == symbol
            and (symbol.kind is not SymbolKind.FIELD or _is_same_code(node, other))
        )

    def outline(self) -> Sequence[Definition]:
        firsts = (setters[0] for name, setters in self._names.setters.items() if name)
        return [_definition(setter) for setter in firsts if setter.role is not Role.BIND]

    def candidates(self, token: Cursor) -> Candidates:
        node = token.parent
        if node and node.kind == MEMBER:
            receiver = base = node.child(0)
            while base.kind in (MEMBER, QUOTED_MEMBER, INDEX, UNARY):  # `#a.` is meant as `#(a.`
                base = base.child(1 if base.kind == UNARY else 0)
            return Candidates(receiver=Span(base.start, receiver.end))
        return Candidates(self._in_scope(token))

    def _in_scope(self, token: Cursor) -> Iterator[Symbol]:
        names, loop = self._names, loop_around(token)
        locals_ = [
            name
            for name, setters in reversed(names.setters.items())
            if name and is_name(name) and names.is_set_by(name, token.start)
            if (loop and loop.binding(name)) or any(s.role is not Role.BIND for s in setters)
        ]
        element = loop.names[0] if loop else None
        yield from map(self._local, sorted(locals_, key=lambda name: name != element))
        hidden = set(locals_)
        yield from (self._host_variable(n) for n in self.host.variables or () if n not in hidden)
        yield from filter(None, map(self._function, {**self.host.functions, **BUILTINS}))
        yield from filter(None, map(_constant, CONSTANT_SIGNATURES))


def _constant(name: str) -> Symbol | None:
    signature = CONSTANT_SIGNATURES.get(name)
    return Symbol(name, SymbolKind.BUILTIN, signature=signature) if signature else None


def _is_literal(node: Cursor) -> bool:
    return all(part.kind != NAME for part in node.walk())


def _is_same_code(node: Cursor, other: Cursor) -> bool:
    return node.end - node.start == other.end - other.start and node.text == other.text


def _definition(setter: Mention) -> Definition:
    node = setter.node
    return Definition(node.text, node.span, (assignment_of(setter) or node).span)
