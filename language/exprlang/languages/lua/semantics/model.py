"""What can be said about a Lua file without running it."""

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property

from exprlang.languages.lua.runtime.effects.uses import ANY_KEY
from exprlang.languages.lua.runtime.library import in_any_version
from exprlang.languages.lua.semantics.example_calls import example_call
from exprlang.languages.lua.semantics.folding.computed import computed_constants
from exprlang.languages.lua.semantics.folding.constants import Constants
from exprlang.languages.lua.semantics.folding.imports import Member
from exprlang.languages.lua.semantics.impact import impact_of
from exprlang.languages.lua.semantics.index.exposure import Exposures
from exprlang.languages.lua.semantics.index.neighbours import Neighbours
from exprlang.languages.lua.semantics.lints import spelling
from exprlang.languages.lua.semantics.lints.headers import header_mistakes
from exprlang.languages.lua.semantics.lints.linter import Linter
from exprlang.languages.lua.semantics.lints.statements import lints
from exprlang.languages.lua.semantics.names import definitions, references
from exprlang.languages.lua.semantics.names.completion import candidates
from exprlang.languages.lua.semantics.names.meanings import Names
from exprlang.languages.lua.semantics.names.outline import outline
from exprlang.languages.lua.semantics.names.symbol_table import SymbolTable
from exprlang.languages.lua.semantics.own_symbols import OwnSymbols
from exprlang.languages.lua.semantics.renaming import fields, globals_
from exprlang.languages.lua.syntax import ast, declarations
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.version import Version
from exprlang.runtime.budget import Budget
from exprlang.runtime.host import Host
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Sandbox
from exprlang.semantics.dependencies import Impact, Inquiry
from exprlang.semantics.environment import Environment
from exprlang.semantics.model import Semantics
from exprlang.semantics.surroundings import Surroundings
from exprlang.semantics.symbols import (
    Candidates,
    Description,
    ExampleCall,
    OutlineItem,
    Place,
    Reference,
    Symbol,
    SymbolKind,
)
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic
from exprlang.syntax.parse import Parse
from exprlang.syntax.text import Span, TextEdit


class LuaSemantics(Semantics):
    def __init__(
        self,
        surroundings: Surroundings,
        parse: Parse,
        host: Host,
        version: Version,
        is_worksheet: bool,
        is_declared: bool,
        has_types: bool,
    ) -> None:
        super().__init__(parse, host)
        # Lints and colours rest on these, so that they are kept while other files change.
        self.constants = Constants(parse, host, version)
        self._surroundings = surroundings
        self.is_worksheet = is_worksheet
        self.is_declared = is_declared
        self.has_types = has_types

    @cached_property
    def _neighbours(self) -> Neighbours:
        return Neighbours(self._surroundings, self.parse)

    @cached_property
    def _exposures(self) -> Exposures:
        return Exposures(self._neighbours)

    @cached_property
    def _project_constants(self) -> Constants:
        member = Member(self._neighbours.file, self._exposures)
        return Constants(self.parse, self.host, self.constants.version, member)

    @cached_property
    def _table(self) -> SymbolTable:
        signatures = {name: builtin.signature for name, builtin in self.constants.library.items()}
        return SymbolTable(self._surroundings.file, self.parse, Environment(self.host, signatures))

    @cached_property
    def names(self) -> Names:
        return Names(self._table, self._neighbours, follows_calls=True)

    @cached_property
    def _own_symbols(self) -> OwnSymbols:
        """These are asked about every name of the file, so they look no further."""
        alone = Neighbours(Surroundings(), self.parse, self._surroundings.file)
        return OwnSymbols(Names(self._table, alone, follows_calls=False), self.constants)

    def fold(self, expression: Cursor, sandbox: Sandbox) -> Sequence[Raw]:
        return self._project_constants.fold(expression, sandbox)

    def run_fragment(self, fragment: Cursor, place: Cursor, sandbox: Sandbox) -> Sequence[Raw]:
        return self._project_constants.run_fragment(fragment, place, sandbox)

    def lints(self, budget: Budget) -> Iterable[Diagnostic]:
        if self.has_types:
            yield from header_mistakes(self.parse.root, budget)
        linter = Linter(self.constants, budget, self.is_worksheet, self.is_declared)
        yield from lints(linter)
        reported = {finding.diagnostic.span for finding in linter.found}
        slips = spelling.slips(self.names, self._exposures, self.constants.effects, budget)
        yield from (slip for slip in slips if slip.span not in reported)

    def computed_constants(self, span: Span) -> Iterable[Cursor]:
        return computed_constants(self._project_constants, span)

    def symbol_at(self, token: Cursor) -> Symbol | None:
        return self._own_symbols.at(token)

    def inquiry(self) -> Inquiry:
        symbols = self._own_symbols.recording()
        return Inquiry(symbols.at, symbols.dependencies)

    def premises(self) -> Hashable:
        table, effects = self._table, self.constants.effects
        on_globals = effects.globals
        reach = on_globals.changes_metatables, on_globals.loads_modules, on_globals.reaches_locals
        environment = table.has_own_environment, table.is_old_module
        return environment, reach, frozenset(on_globals.changes), effects.has_equality

    def impact(self, earlier: Parse, edit: TextEdit) -> Impact | None:
        return impact_of(earlier, self.parse, edit)

    def describe(self, token: Cursor) -> Description | None:
        return definitions.describe(self.names, token)

    def definitions(self, token: Cursor) -> Sequence[Place]:
        return definitions.definitions(self.names, token)

    def references(self, token: Cursor) -> Sequence[Reference]:
        return list(map(references.as_reference, references.in_file(self.names, token)))

    def references_elsewhere(self, token: Cursor) -> Iterable[Place]:
        return references.in_other_files(self.names, token)

    def is_shared(self, token: Cursor) -> bool:
        meaning = self.names.meaning(token)
        return meaning is not None and not any(each.owner is None for each in meaning.entities)

    def field_renaming(self, token: Cursor, name: str | None) -> Sequence[Place] | str:
        return fields.renaming(self.names, token, name)

    def renaming_elsewhere(self, token: Cursor, name: str | None) -> Sequence[Place] | str:
        if self.is_shared(token):
            return globals_.renaming(self.names, token, name, self.constants.version)
        return [Place(self._table.file, span) for span in references.in_comments(self.names, token)]

    def module_names(self, string: Cursor) -> Iterable[str] | None:
        return self._surroundings.module_names() if definitions.is_required(string) else None

    def outline(self) -> Sequence[OutlineItem]:
        return outline(self.parse.root)

    def candidates(self, token: Cursor) -> Candidates:
        return candidates(token, self.names, self.constants.version)

    def why_not_renamable(self, token: Cursor) -> str | None:
        symbol = self.symbol_at(token)
        is_global = symbol is not None and symbol.kind is SymbolKind.GLOBAL
        for each in references.in_file(self.names, token) if is_global else ():
            is_code = not self.parse.examples.at(each.span.start)
            if is_code and not globals_.is_global(each.node, self.constants.effects):
                line = self.constants.line_of(each.node.start) + 1
                return f"on line {line} it may be another table's field"
        return None

    def may_use_dynamically(self, name: str, token: Cursor) -> bool:
        symbol = self.symbol_at(token)
        if symbol is None or symbol.kind is not SymbolKind.GLOBAL:
            return False
        is_provided = name == "arg" or (name in in_any_version() and not self.is_declared)
        return is_provided or not self.constants.effects.all_globals.names.isdisjoint(
            {name, ANY_KEY}
        )

    def is_in_function(self, place: Cursor) -> bool:
        return any(node.kind in k.FUNCTIONS for node in (place.parent or place).ancestors())

    def example_for(self, place: Cursor) -> ExampleCall | None:
        return example_call(place, self.parse.root, self._surroundings.own_name())

    def is_top_level(self, place: Cursor) -> bool:
        for node in place.ancestors():
            if node.kind in (k.BLOCK, k.PARAMETERS, k.REPEAT):
                return False
            if node.parent and node.parent.kind == k.ENTRY:
                return not any(map(declarations.after, ast.earlier_siblings(node)))
        return True
