"""What can be said about a Lua file without running it."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from exprlang.language import Definition, Offers, Reference, Semantics, Symbol
from exprlang.lua.findings.computed import computed_constants
from exprlang.lua.findings.statements import findings
from exprlang.lua.folding.constants import Constants
from exprlang.lua.kinds import BLOCK, PARAMETERS, REPEAT
from exprlang.lua.names.offers import offers
from exprlang.lua.names.outline import outline
from exprlang.lua.names.symbols import Names
from exprlang.lua.usage import declared_names
from exprlang.lua.version import Version
from exprlang.runtime.budget import Budget
from exprlang.runtime.host import Host
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Sandbox
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic
from exprlang.syntax.kinds import ENTRY
from exprlang.syntax.parse import Parse
from exprlang.syntax.text import Span


class LuaSemantics(Semantics):
    def __init__(self, parse: Parse, host: Host, version: Version, *, is_run: bool) -> None:
        super().__init__(parse, host)
        self.constants = Constants(parse, host, version)
        self.is_run = is_run

    @cached_property
    def names(self) -> Names:
        signatures = {name: builtin.signature for name, builtin in self.constants.library.items()}
        return Names(self.parse, self.host, signatures, self.constants.is_constant)

    def fold(self, expression: Cursor, sandbox: Sandbox) -> Sequence[Raw]:
        return self.constants.fold(expression, sandbox)

    def run_fragment(self, fragment: Cursor, place: Cursor, sandbox: Sandbox) -> Sequence[Raw]:
        return self.constants.run_fragment(fragment, place, sandbox)

    def findings(self, budget: Budget) -> Iterable[Diagnostic]:
        return findings(self.constants, budget, is_run=self.is_run)

    def computed_constants(self, span: Span) -> Iterable[Cursor]:
        return computed_constants(self.constants, span)

    def symbol_at(self, token: Cursor) -> Symbol | None:
        return self.names.symbol_at(token)

    def references(self, token: Cursor) -> Sequence[Reference]:
        return self.names.references(token)

    def outline(self) -> Sequence[Definition]:
        return outline(self.parse.root)

    def offers(self, token: Cursor) -> Offers:
        return offers(token, self.names, self.constants.version)

    def is_top_level(self, place: Cursor) -> bool:
        for node in place.ancestors():
            if node.kind in (BLOCK, PARAMETERS, REPEAT):
                return False
            if node.parent and node.parent.kind == ENTRY:
                return not any(map(declared_names, node.parent.element.children[: node.index]))
        return True
