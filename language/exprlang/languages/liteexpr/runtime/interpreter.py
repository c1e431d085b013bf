"""Runs a file's entries, with the host's samples behind its variables."""

from collections.abc import Sequence
from itertools import chain

from exprlang.languages.liteexpr.runtime.effects import variable_in
from exprlang.languages.liteexpr.runtime.evaluator import Call, Evaluator
from exprlang.languages.liteexpr.runtime.library import AUTOMATIC_VARIABLES, BUILTINS, host_function
from exprlang.languages.liteexpr.runtime.machine import Evaluated, Machine
from exprlang.languages.liteexpr.runtime.values import Array, Builtin, Function, Object, Scope, load
from exprlang.languages.liteexpr.runtime.variables import Variables
from exprlang.languages.liteexpr.syntax import ast
from exprlang.languages.liteexpr.syntax.lexer import is_name
from exprlang.runtime.checkpoint import Constants
from exprlang.runtime.host import why_unsampled
from exprlang.runtime.interpreter import Interpreter
from exprlang.runtime.interruption import Failure, UnknownValue
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Caveat, Sandbox
from exprlang.semantics.calls import as_failure, undefined_name
from exprlang.semantics.suggestions import suggest
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Fix
from exprlang.syntax.text import Span, abbreviate
from exprlang.syntax.tree import Element

_TRUTH_WORDS = {"true": "1", "false": "0"}
# After this much, it is cheaper to invalidate everything than to go on working out what to keep.
_MOST_INVALIDATION_WORK = 300_000


class HostVariables(Variables):
    def provided(self, name: str) -> Raw:
        host = self.sandbox.host
        if name in host.functions:
            return host_function(host.functions[name])
        sample = (host.variables or {}).get(name)
        return BUILTINS.get(name) if sample is None else load(sample)

    def undefined(self, name: str, scope: Scope, span: Span) -> UnknownValue:
        host, quoted = self.sandbox.host, f"`{abbreviate(name)}`"
        if name in AUTOMATIC_VARIABLES:
            raise Failure(f"{quoted} exists only inside a function", span)
        if name in host.declared and not host.has((name,)):
            return UnknownValue(why_unsampled(name), span)
        if host.variables is None or host.is_partial:
            return UnknownValue.without_context(name, span)
        if number := _TRUTH_WORDS.get(name.lower()):
            fixes = (Fix.replace(span, number),)
            raise Failure(f"{quoted} is not defined; liteexpr has {number} for it", span, fixes)
        if name in host.variables:
            raise Failure(f"{quoted} is null in the context, so it is not defined", span)
        own = chain.from_iterable(each.variables for each in scope.outwards())
        names = chain(BUILTINS, host.functions, own, filter(is_name, host.variables))
        meant = suggest(name, span, names, self.sandbox.budget)
        raise as_failure(undefined_name(name, span, meant))


class LiteexprInterpreter(Interpreter):
    constants = Constants((Builtin, Call, Evaluated), {Function: ("body",)}, (Array, Object))

    def __init__(self, sandbox: Sandbox) -> None:
        super().__init__(sandbox)
        self._variables = HostVariables(sandbox)
        self._machine = Machine(self._variables)
        self._evaluator = Evaluator(self._machine)
        self._invalidator = self._machine.invalidator
        self._finished: Cursor | None = None
        self._invalidation_work = 0
        self._caveats_on_all: frozenset[Caveat] = frozenset()

    def run(self, entry: Cursor) -> Sequence[Raw]:
        expression = ast.Item(entry).expression
        self.sandbox.note(*self._caveats_on_all)
        self._invalidator.register(entry.element)
        self._invalidator.missed_output = None
        value = self._evaluator.compile(expression)(self._variables.globals)
        self._finished = entry
        if self.sandbox.caveats:
            self._pass_on_caveats(entry.element)
        elif self._variables.caveats:
            self._drop_caveats(expression.element)
        return [self._machine.checked(value)]

    def invalidate(self, entry: Cursor, reason: str) -> None:
        # One that ran to its end has invalidated as it went, and only lacks a value.
        if entry is self._finished:
            return
        invalidator, before = self._invalidator, self._invalidator.work
        if self._invalidation_work > _MOST_INVALIDATION_WORK:
            invalidator.invalidate_everything(self._variables.globals, reason)
            return
        invalidator.register(entry.element)
        invalidator.skip([entry.element], self._variables.globals, reason)
        self._invalidation_work += invalidator.work - before

    def _pass_on_caveats(self, entry: Element) -> None:
        """Even a change that did not happen counts, since it might with other samples."""
        effects = [self._invalidator.effects_of(entry)]
        provided = BUILTINS.keys() | self.sandbox.host.functions.keys()
        if any(path[0] not in provided for path in effects[0].called):
            effects.append(self._invalidator.in_functions())
        if any(each.runs_unseen_code or each.renames_builtins for each in effects):
            self._caveats_on_all |= self.sandbox.caveats
        caveats = self._variables.caveats
        for name in {variable_in(path) for each in effects for path in each.written}:
            self.sandbox.budget.step()
            caveats[name] = self.sandbox.caveats.union(caveats.get(name, ()))

    def _drop_caveats(self, expression: Element) -> None:
        """A wholly new value has none. But they go by name, which a closure's local may share."""
        if not self._invalidator.has_closures:
            self._variables.caveats.pop(ast.assigned_name(expression), None)
