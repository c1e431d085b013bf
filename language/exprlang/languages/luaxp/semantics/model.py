"""What can be said about a LuaXP file without running it."""

from collections.abc import Hashable, Iterator, Sequence

from exprlang.languages.luaxp.runtime.effects import changed_by_host, changes_variables
from exprlang.languages.luaxp.semantics.folding import Folder
from exprlang.languages.luaxp.semantics.lints.linter import Linter
from exprlang.languages.luaxp.semantics.lints.passes import pass_traps
from exprlang.languages.luaxp.semantics.names import LuaXPNames
from exprlang.languages.luaxp.syntax.ast import entry_of
from exprlang.languages.luaxp.syntax.dialect import SITESENSOR
from exprlang.languages.luaxp.syntax.embedded import embedded_in
from exprlang.languages.luaxp.syntax.scopes import loops_around, occurrences
from exprlang.runtime.budget import Budget
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Sandbox
from exprlang.semantics.entry_lints import by_entry
from exprlang.semantics.expression_model import ExpressionSemantics
from exprlang.semantics.variables import ASSIGNED, COMPUTED, Access
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic


class LuaXPSemantics(ExpressionSemantics[LuaXPNames]):
    def fold(self, expression: Cursor, sandbox: Sandbox) -> Sequence[Raw]:
        return [self._folder(sandbox).evaluator().evaluate(expression)]

    def run_fragment(self, fragment: Cursor, place: Cursor, sandbox: Sandbox) -> Sequence[Raw]:
        return self._folder(sandbox).run_fragment(fragment, loops_around(place))

    def _folder(self, sandbox: Sandbox) -> Folder:
        sandbox.budget.extend_for(len(self.parse.text))  # finding the constants reads all of it
        return Folder(self.names, sandbox)

    def lints(self, budget: Budget) -> Iterator[Diagnostic]:
        names, index = self.names, self.names.bindings.index
        index.read(budget.refuel)

        def facts_about(name: str) -> Hashable:
            return index.count((ASSIGNED, name)), names.is_mutated(name)

        # With this option, an undefined name is reported only if it is close to a local's.
        locals_ = index.names(ASSIGNED) if "undefinedvarnull" in self.host.options else ()
        premises = names.dialect, self.premises(), names.mutates_shared_tables, hash(tuple(locals_))
        check = Linter(names, budget).check
        yield from by_entry(names, check, facts_about, premises, budget, folds_variables=True)
        if self.names.dialect is SITESENSOR:
            yield from pass_traps(self.parse, self.names, budget)

    def embedded(self, token: Cursor) -> Cursor | None:
        code = embedded_in(token.parent, self.names.dialect) if token.parent else None
        return code.root if code else None

    def is_top_level(self, place: Cursor) -> bool:
        if (entry := entry_of(place)) is None:
            return True
        if any(changed_by_host(entry, self.names.dialect, self.host)):
            return False
        spans = {node.span for node in place.ancestors()}
        return not loops_around(place) and all(
            # An assignment that the place is part of has not happened yet.
            it.value and (it.node.start, it.value.end) in spans
            for it in occurrences(entry, self.names.dialect)
            if it.access is not Access.READ
        )

    def has_effects(self, expression: Cursor) -> bool:
        dialect = self.names.dialect
        changed = changed_by_host(expression, dialect, self.host)
        return any(changed) or changes_variables(expression, dialect)

    def may_use_dynamically(self, name: str, token: Cursor) -> bool:
        return COMPUTED in self.names.bindings.index
