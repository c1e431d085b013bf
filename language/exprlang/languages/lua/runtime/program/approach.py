"""Brings a program's variables to how they stand at a place that its run has not come to.

In a function, that is as if it were called with unknown arguments just after the top level.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, Final, NamedTuple, TypeAlias

from exprlang.languages.lua.runtime.effects import changes
from exprlang.languages.lua.runtime.effects.builtins import SET_ENVIRONMENTS, YIELD
from exprlang.languages.lua.runtime.effects.footprint import Footprint, Source
from exprlang.languages.lua.runtime.effects.summary import Summary, summary_of, summary_of_call
from exprlang.languages.lua.runtime.effects.uses import Action, Use
from exprlang.languages.lua.runtime.evaluator.variables import Outer
from exprlang.languages.lua.runtime.invalidation import Variables
from exprlang.languages.lua.runtime.library import in_any_version
from exprlang.languages.lua.runtime.library.builtin import Purity
from exprlang.languages.lua.runtime.program.callers import Exposed
from exprlang.languages.lua.runtime.program.entries import as_entry, closes
from exprlang.languages.lua.runtime.values import Closure, Values
from exprlang.languages.lua.runtime.vm.machine import Machine, Native
from exprlang.languages.lua.syntax import ast, declarations, scopes, typed_headers
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.declarations import ENVIRONMENT
from exprlang.languages.lua.syntax.free_names import free_names
from exprlang.languages.lua.syntax.version import LUA52
from exprlang.runtime.interruption import UnknownValue
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import abbreviate

# The entries that have run, each with the locals that it has declared.
TopLevel: TypeAlias = list[tuple[Cursor, dict[str, Outer]]]

_DO_NOT_RUN: Final = (k.BINDING, k.BLOCK, k.NAME, k.LITERAL)


class _Later(NamedTuple):
    """Code that may run between the making of a function and a call of it."""

    code: Cursor
    locals: dict[str, Outer]
    environment: Outer


class Approach:
    def __init__(
        self, variables: Variables, run: Callable[[Cursor], None], skip: Callable[[Cursor], None]
    ) -> None:
        """`run` takes an entry. `skip` makes unknown what some code might change."""
        self._variables = variables
        self._run = run
        self._skip = skip
        self._later: list[_Later] = []
        self._exposed: Exposed | None = None
        self._hidden: set[str] = set()  # outer locals, for which we have only stand-ins

    def go_to(self, place: Cursor, top_level: TopLevel, results: Values) -> None:
        """For a place in a function, all the top level has run; else, the entries before it.

        `results` are what it has returned.
        """
        path = [*place.ancestors()][::-1][1:]  # from the file's block
        outermost = next((n for n, node in enumerate(path[:-1]) if node.kind in k.FUNCTIONS), None)
        if outermost is None:
            since = top_level[-1][0].end if top_level else 0
        else:
            self._start_call(path[outermost], top_level, results)
            path, since = path[outermost:], 0
        for holder, inner in pairwise(path):
            if holder.kind == k.BLOCK:
                self._pass_statements(holder, inner, since)
            else:
                self._pass_parts(holder, inner)

    def give_up(self, code: Cursor, cause: str) -> None:
        """Call it before what some code might change is made unknown."""
        if self._exposed:
            footprint = self._variables.footprint(code)
            uses_unknown = footprint.meets_unknown and (footprint.calls or footprint.has_stores)
            if uses_unknown or YIELD in footprint.natives or self._assigns_hidden(code):
                self._exposed.forget(cause)

    def _start_call(self, function: Cursor, top_level: TopLevel, results: Values) -> None:
        vm = self._variables.vm
        held = (outer.cell[0] for _, declared in top_level for outer in declared.values())
        own = [value for value in held if type(value) is Closure]
        functions = [each for entry, _ in top_level for each in _outermost_functions(entry)]
        self._exposed = Exposed(vm, [*results, *own], functions)
        closures = [it for it in self._exposed.closures() if it.node is function.element]
        self._forget_state(top_level)
        self._rewind_scope(ast.Function(function).body, top_level)
        if vm.version < LUA52:
            self._variables.environment = Outer([_old_environment(vm, function, closures)])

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
            variables.environment = variables.locals.get(ENVIRONMENT, variables.first_environment)
        self._hidden = set(reasons)
        variables.declare_all_unknown(reasons)

    def _pass_statements(self, block: Cursor, inner: Cursor, since: int) -> None:
        statements = [each for each in block.nodes if since <= each.offset]
        earlier = [each for each in statements if each.offset < inner.offset]
        # From the first jump to the last label, any statement may be left out or repeated.
        labels = [n for n, each in enumerate(earlier) if each.kind == k.LABEL]
        jumps = (n for n, each in enumerate(earlier) if each.element.flags & k.HAS_GOTO)
        tangled = range(min([*jumps, *labels]), labels[-1] + 1) if labels else range(0)
        for index, statement in enumerate(earlier):
            if index in tangled[:1]:
                self._skip_in_scope(self._note_later(as_entry(statements[index:])))
            is_run = not (index in tangled or closes(statement) or self._assigns_hidden(statement))
            (self._run if is_run else self._skip)(as_entry([statement]))
        self._note_later(as_entry(statements[len(earlier) :]))

    def _assigns_hidden(self, code: Cursor) -> bool:
        return not self._hidden.isdisjoint(summary_of(code.element).assigned)

    def _note_later(self, code: Cursor) -> _Later:
        self._later.append(_Later(code, self._variables.locals.copy(), self._variables.environment))
        return self._later[-1]

    def _skip_in_scope(self, later: _Later) -> None:
        """What it declares is not in scope at the place."""
        variables = self._variables
        present = variables.locals, variables.environment
        variables.locals, variables.environment = later.locals.copy(), later.environment
        self._skip(later.code)
        variables.locals, variables.environment = present

    def _pass_parts(self, holder: Cursor, inner: Cursor) -> None:
        if holder.kind in k.FUNCTIONS:
            for later in self._later:
                self._skip_in_scope(later)
            if self._later and holder.kind != k.FUNCTION:  # it may call itself
                self._variables.declare_unknown(holder, "the function around this place")
        elif holder.kind in k.LOOPS and not (holder.kind in k.FOR_LOOPS and inner.kind != k.BLOCK):
            self._skip(holder)
        else:
            for part in holder.nodes:
                if part.offset < inner.offset and part.kind not in _DO_NOT_RUN:
                    self._skip(part)
        if holder.kind == k.REPEAT and inner.kind != k.BLOCK:
            self._skip(ast.Repeat(holder).body)
        elif holder.kind in ast.WithBody.kinds:
            is_header = holder.kind in k.FOR_LOOPS and inner.kind != k.BLOCK
            self._variables.declare_all_unknown({} if is_header else dict(_own_locals(holder)))


def _old_environment(vm: Machine, function: Cursor, closures: list[Closure]) -> Any:
    """In Lua 5.1 each function has its own, from when it was made or from `setfenv`."""
    *_, root = function.ancestors()
    if SET_ENVIRONMENTS.isdisjoint(free_names(ast.Root(root).body.element).names):
        return vm.globals
    if len(closures) == 1:
        return closures[0].cells[0][0]
    return UnknownValue("this function's globals depend on `setfenv` or `module`")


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
