"""What can be said about a Lua file without running it."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from exprlang.languages.lua.runtime.effects.uses import ANY_KEY
from exprlang.languages.lua.runtime.library import in_any_version
from exprlang.languages.lua.semantics.folding.computed import computed_constants
from exprlang.languages.lua.semantics.folding.constants import Constants
from exprlang.languages.lua.semantics.lints.headers import header_mistakes
from exprlang.languages.lua.semantics.lints.linter import Linter
from exprlang.languages.lua.semantics.lints.statements import lints
from exprlang.languages.lua.semantics.names.completion import candidates
from exprlang.languages.lua.semantics.names.outline import outline
from exprlang.languages.lua.semantics.names.references import Names
from exprlang.languages.lua.syntax import ast, declarations
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.version import Version
from exprlang.runtime.budget import Budget
from exprlang.runtime.host import Host
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Sandbox
from exprlang.semantics.environment import Environment
from exprlang.semantics.model import Semantics
from exprlang.semantics.symbols import Candidates, OutlineItem, Reference, Symbol, SymbolKind
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic
from exprlang.syntax.parse import Parse
from exprlang.syntax.text import Span


class LuaSemantics(Semantics):
    def __init__(
        self,
        parse: Parse,
        host: Host,
        version: Version,
        is_worksheet: bool,
        is_declared: bool,
        has_types: bool,
    ) -> None:
        super().__init__(parse, host)
        self.constants = Constants(parse, host, version)
        self.is_worksheet = is_worksheet
        self.is_declared = is_declared
        self.has_types = has_types

    @cached_property
    def names(self) -> Names:
        signatures = {name: builtin.signature for name, builtin in self.constants.library.items()}
        return Names(self.parse, Environment(self.host, signatures), self.constants.is_constant)

    def fold(self, expression: Cursor, sandbox: Sandbox) -> Sequence[Raw]:
        return self.constants.fold(expression, sandbox)

    def run_fragment(self, fragment: Cursor, place: Cursor, sandbox: Sandbox) -> Sequence[Raw]:
        return self.constants.run_fragment(fragment, place, sandbox)

    def lints(self, budget: Budget) -> Iterable[Diagnostic]:
        if self.has_types:
            yield from header_mistakes(self.parse.root, budget)
        yield from lints(Linter(self.constants, budget, self.is_worksheet, self.is_declared))

    def computed_constants(self, span: Span) -> Iterable[Cursor]:
        return computed_constants(self.constants, span)

    def symbol_at(self, token: Cursor) -> Symbol | None:
        return self.names.symbol_at(token)

    def references(self, token: Cursor) -> Sequence[Reference]:
        return self.names.references(token)

    def outline(self) -> Sequence[OutlineItem]:
        return outline(self.parse.root)

    def candidates(self, token: Cursor) -> Candidates:
        return candidates(token, self.names, self.constants.version)

    def why_not_renamable(self, token: Cursor) -> str | None:
        global_path = self.constants.effects.global_path
        for node in self.names.occurrences_of_global(token):
            if node.kind == k.NAME:
                is_global = global_path(node) is not None
            else:
                is_global = node.kind == k.ERROR or global_path(ast.Access(node).receiver) == ()
            if not is_global:
                line = self.constants.line_of(node.start) + 1
                return f"on line {line} it may be another table's field"
        return None

    def may_use_dynamically(self, name: str, token: Cursor) -> bool:
        symbol = self.symbol_at(token)
        if symbol is None or symbol.kind is not SymbolKind.GLOBAL:
            return False
        is_provided = name == "arg" or (name in in_any_version() and not self.is_declared)
        return is_provided or not self.constants.effects.globals.names.isdisjoint({name, ANY_KEY})

    def is_in_function(self, place: Cursor) -> bool:
        return any(node.kind in k.FUNCTIONS for node in (place.parent or place).ancestors())

    def is_top_level(self, place: Cursor) -> bool:
        for node in place.ancestors():
            if node.kind in (k.BLOCK, k.PARAMETERS, k.REPEAT):
                return False
            if node.parent and node.parent.kind == k.ENTRY:
                return not any(map(declarations.after, ast.earlier_siblings(node)))
        return True
