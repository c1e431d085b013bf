"""Brings a program's variables to how they stand at a place that its run has not come to.

In a function, that is as if it were called with unknown arguments just after the top level.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Final, TypeAlias

from exprlang.languages.lua.runtime.effects import changes
from exprlang.languages.lua.runtime.effects.footprint import Footprint, Source
from exprlang.languages.lua.runtime.effects.summary import Summary, summary_of_call
from exprlang.languages.lua.runtime.effects.uses import Action, Use
from exprlang.languages.lua.runtime.evaluator.variables import Outer
from exprlang.languages.lua.runtime.invalidation import Variables
from exprlang.languages.lua.runtime.library import in_any_version
from exprlang.languages.lua.runtime.library.builtin import Purity
from exprlang.languages.lua.runtime.program.entries import as_entry, closes
from exprlang.languages.lua.runtime.vm.machine import Native
from exprlang.languages.lua.syntax import ast, declarations, scopes, typed_headers
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.declarations import ENVIRONMENT
from exprlang.languages.lua.syntax.version import LUA52
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import abbreviate

# The entries that have run, each with the locals that it has declared.
TopLevel: TypeAlias = list[tuple[Cursor, dict[str, Outer]]]

_DO_NOT_RUN: Final = (k.BINDING, k.BLOCK, k.NAME, k.LITERAL)


class Approach:
    def __init__(
        self, variables: Variables, run: Callable[[Cursor], None], skip: Callable[[Cursor], None]
    ) -> None:
        """`run` takes an entry. `skip` makes unknown what some code might change."""
        self._variables = variables
        self._run = run
        self._skip = skip

    def go_to(self, place: Cursor, top_level: TopLevel) -> None:
        """For a place in a function, all the top level has run; else, the entries before it."""
        path = [*place.ancestors()][::-1][1:]  # from the file's block
        outermost = next((n for n, node in enumerate(path[:-1]) if node.kind in k.FUNCTIONS), None)
        if outermost is None:
            since = top_level[-1][0].end if top_level else 0
        else:
            self._forget_state(top_level)
            self._rewind_scope(ast.Function(path[outermost]).body, top_level)
            path, since = path[outermost:], 0
        for depth, (holder, inner) in enumerate(pairwise(path), start=1):
            if holder.kind == k.BLOCK:
                runs_later = any(node.kind in k.FUNCTIONS for node in path[depth:-1])
                self._pass_statements(holder, inner, since, runs_later=runs_later)
            else:
                self._pass_parts(holder, inner)

    def _forget_state(self, top_level: TopLevel) -> None:
        """What the file's functions assign depends on the calls that came before."""
        variables, footprint = self._variables, None
        scope: dict[str, Outer] = {}
        for entry, declared in top_level:
            scope |= declared
            for function in _outermost_functions(entry):
                summary = summary_of_call(function.element)
                uses = (_as_store(use, scope) for use in summary.uses)
                stores = Summary(frozenset(filter(None, uses)), summary.assigned)
                names = stores.assigned.union(use.path[0] for use in stores.uses)
                cells = {name: scope[name].cell for name in names & scope.keys()}
                source = Source(stores, cells, variables.environment.cell)
                footprint = footprint or Footprint(variables.vm, source)
                footprint.extend([source])
        if footprint:
            changes.invalidate(variables.vm, footprint, "an earlier call")

    def _rewind_scope(self, body: Cursor, top_level: TopLevel) -> None:
        """To the locals that a function's body sees."""
        variables, reasons = self._variables, {}
        by_statement = {entry.span: declared for entry, declared in top_level}
        variables.locals = {}
        for name, declaration in scopes.visible(body).items():
            statement = declaration.parent or declaration
            if outer := by_statement.get(statement.span, {}).get(name):
                variables.locals[name] = outer
            else:
                reasons[name] = f"`{name}` is not one of the file's top-level locals"
        if variables.vm.version >= LUA52:
            variables.environment = variables.locals.get(ENVIRONMENT, Outer([variables.vm.globals]))
        variables.declare_all_unknown(reasons)

    def _pass_statements(
        self, block: Cursor, inner: Cursor, since: int, *, runs_later: bool
    ) -> None:
        earlier = [each for each in block.nodes if since <= each.offset < inner.offset]
        for statement in earlier:
            (self._skip if closes(statement) else self._run)(as_entry([statement]))
        if runs_later or any(statement.kind == k.LABEL for statement in earlier):
            for statement in block.nodes:
                if statement.offset >= inner.offset:
                    self._skip(as_entry([statement]))

    def _pass_parts(self, holder: Cursor, inner: Cursor) -> None:
        if holder.kind in k.LOOPS and not (holder.kind in k.FOR_LOOPS and inner.kind != k.BLOCK):
            self._skip(holder)
        elif holder.kind not in k.FUNCTIONS:
            for part in holder.nodes:
                if part.offset < inner.offset and part.kind not in _DO_NOT_RUN:
                    self._skip(part)
        if holder.kind == k.REPEAT and inner.kind != k.BLOCK:
            self._skip(ast.Repeat(holder).body)
        elif holder.kind in ast.WithBody.kinds:
            is_header = holder.kind in k.FOR_LOOPS and inner.kind != k.BLOCK
            self._variables.declare_all_unknown({} if is_header else dict(_own_locals(holder)))


def _as_store(use: Use, scope: dict[str, Outer]) -> Use | None:
    """Also for a table that is handed to `table.insert` or the like."""
    if use.action is Action.PASS and use.callee and all(type(s) is str for s in use.callee):
        local = scope.get(use.callee[0]) if len(use.callee) == 1 else None
        callee = local.cell[0] if local else None
        builtin = in_any_version().get(
            callee.name if type(callee) is Native else ".".join(use.callee)
        )
        if builtin and builtin.purity is Purity.MUTATES and not use.position:
            return Use(Action.STORE, use.path)
    return use if use.action is Action.STORE else None


def _outermost_functions(node: Cursor) -> Iterator[Cursor]:
    for child in node.flagged(k.HAS_LOCALS):
        yield from [child] if child.kind in k.FUNCTIONS else _outermost_functions(child)


def _own_locals(construct: Cursor) -> Iterator[tuple[str, str]]:
    """Of a function or a `for`, with why each is not known."""
    function = ast.Function.cast(construct)
    types = {
        declarations.name(each.element): typed_headers.declared_type(each)
        for each in (function.declarations if function else ())
    }
    for name in declarations.names(declarations.for_body(construct.element)):
        role = "a parameter" if function else "a loop variable"
        typed = f" of the type `{abbreviate(types[name])}`" if types.get(name) else ""
        yield name, f"`{name}` is {role}{typed}"
