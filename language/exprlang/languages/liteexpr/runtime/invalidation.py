"""Makes unknown what code might have changed, when it is not known whether or how far it ran."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache

from exprlang.languages.liteexpr.runtime.effects import (
    READ_BY_NAME,
    Effects,
    effects_of,
    variable_in,
)
from exprlang.languages.liteexpr.runtime.values import Array, Builtin, Function, Object, Scope, load
from exprlang.languages.liteexpr.runtime.variables import Variables
from exprlang.languages.liteexpr.syntax.ast import SCOPE_NAMES, Path
from exprlang.runtime.interruption import UnknownValue
from exprlang.runtime.observer import Raw
from exprlang.syntax.tree import Element

_ANYTHING = UnknownValue("it may be anything")


class Invalidator:
    """A `reason` completes the clause "`x` may have been changed by …"."""

    def __init__(self, variables: Variables) -> None:
        self.work = 0  # in steps
        self.missed_output: UnknownValue | None = None  # if something might have been printed
        self.effects_of = cache(effects_of)
        self._variables = variables
        self._closed_over = {variables.globals}  # the scopes that a function can reach
        self._unread: list[Element] = []
        self._in_functions = Effects()

    def register(self, code: Element) -> None:
        """From now on, an unknown function may be one that this code makes."""
        self._unread.append(code)

    def close_over(self, scope: Scope) -> None:
        self._closed_over.add(scope)

    @property
    def has_closures(self) -> bool:
        return len(self._closed_over) > 1

    def in_functions(self) -> Effects:
        """All that the functions registered so far might do outside their own scope."""
        total = self._in_functions
        pending = [self.effects_of(code) for code in self._unread]
        self._unread.clear()
        while pending:
            outer = pending.pop()
            total.renames_builtins |= outer.renames_builtins
            for body in outer.bodies:
                inner = self.effects_of(body, is_body=True)
                outward = (path for path in inner.written if path[1:] and path[0] != "ARG")
                total.written.update((variable_in(path),) for path in outward)
                total.called |= inner.called
                total.runs_unseen_code |= inner.runs_unseen_code
                pending.append(inner)
        return total

    def skip(self, parts: Iterable[Element], scope: Scope, reason: str) -> None:
        """The parts may have run in `scope`, in any order and any number of times."""
        own = [self.effects_of(part) for part in parts]
        if any(effects.bodies for effects in own):
            self.close_over(scope)
        reached = []
        for effects, where in self._reach(own, scope):
            reached.append((effects, where))
            for path in effects.written:
                self.invalidate(path, where, reason)
        # Only now is it settled which of the callees are still known.
        if any(self._runs_unseen_code(*each) for each in reached):
            self.invalidate_everything(scope, reason)
        elif any(self._calls_unknown_function(*each) for each in reached):
            self.call_unknown(scope, reason)
        if any(("PRINT",) in effects.called for effects, _ in reached):
            self._miss_output(reason)

    def may_have_effects(self, code: Element, scope: Scope) -> bool:
        """Whether running it now may do more than give a value."""
        for effects, where in self._reach([self.effects_of(code)], scope):
            # A function's plain assignments are to its own locals.
            if any(where is scope or path[1:] for path in effects.written):
                return True
            for path in effects.called:
                callee = self._value_at(path, where)
                is_builtin = type(callee) is Builtin and not callee.is_hosts
                is_quiet = is_builtin and callee.signature.name != "PRINT"
                is_local = where is not scope and path[:1] in effects.written
                if is_local or not (is_quiet or type(callee) is Function):
                    return True
            if self._runs_unseen_code(effects, where):
                return True
        return False

    def _reach(self, own: Iterable[Effects], scope: Scope) -> Iterator[tuple[Effects, Scope]]:
        """With those of the functions that it calls, each in a scope like that of a call."""
        reached = [(effects, scope) for effects in own]
        followed = set()
        for effects, where in reached:
            self.work += effects.size
            yield effects, where
            for path in effects.called:
                callee = self._value_at(path, where)
                if type(callee) is Function and callee not in followed:
                    followed.add(callee)
                    inner = self._variables.enter(callee.scope, _ANYTHING)
                    reached.append((self.effects_of(callee.source, is_body=True), inner))

    def call_unknown(self, scope: Scope, reason: str) -> None:
        """Any function registered so far may have been called."""
        effects = self.in_functions()
        if effects.runs_unseen_code or effects.renames_builtins:
            self.invalidate_everything(scope, reason)
            return
        self.work += len(self._closed_over) * (1 + len(effects.written))
        for reachable in self._closed_over:
            for path in effects.written:
                self.invalidate(path, reachable, reason)
        if ("PRINT",) in effects.called:
            self._miss_output(reason)

    def invalidate_everything(self, scope: Scope, reason: str) -> None:
        self._in_functions.runs_unseen_code = True
        self._miss_output(reason)
        self.close_over(scope)
        for reachable in self._closed_over:
            self.work += 1 + len(reachable.variables)
            reachable.why_unknown = reason
            kept: dict[str, Raw] = {}
            for name, value in reachable.variables.items():
                if type(value) is Scope:
                    kept[name] = value
                elif type(first := self._variables.provided(name)) is Builtin:
                    kept[name] = value if value is first else UnknownValue.changed(name, reason)
            reachable.variables = kept

    def invalidate(self, path: Path, scope: Scope, reason: str) -> None:
        """The place at `path` may have been assigned."""
        while path[0] in SCOPE_NAMES and path[1:] and isinstance(path[1], str):
            named = self._variables.find(str(path[0]), scope)
            if type(named) is not Scope:
                break
            scope, path = named, path[1:]
        name = str(path[0])
        unknown = UnknownValue.changed(name, reason)
        if not path[1:]:
            if name not in scope.variables:
                scope.maybe_absent.add(name)
            scope.variables[name] = unknown
            return
        self._variables.find(name, self._variables.globals)  # fetches the host's
        for holder in scope.outwards():
            if name in holder.variables:
                value = holder.variables[name]
                holder.variables[name] = _with_unknown_part(value, path[1:], unknown)
                if name not in holder.maybe_absent:
                    return
        host = self._variables.sandbox.host
        if not host.has_context or name in host.declared:
            self._variables.globals.variables[name] = unknown

    def _miss_output(self, reason: str) -> None:
        self.missed_output = UnknownValue(f"something may have been printed by {reason}")

    def _runs_unseen_code(self, effects: Effects, scope: Scope) -> bool:
        for path in effects.called:
            callee = self._value_at(path, scope)
            actual = callee.signature.name if type(callee) is Builtin else None
            is_misread = path[0] == "FUNCTION" or actual in READ_BY_NAME
            if is_misread and path != (actual,):
                return True
        return effects.runs_unseen_code

    def _calls_unknown_function(self, effects: Effects, scope: Scope) -> bool:
        callees = [self._value_at(path, scope) for path in effects.called]
        if any(type(callee) is UnknownValue for callee in callees):
            return True
        # The host may call what it is given.
        return any(it is None or (type(it) is Builtin and it.is_hosts) for it in callees) and (
            bool(effects.bodies)
            or any(type(self._value_at(path, scope)) is Function for path in effects.passed)
        )

    def _value_at(self, path: Path, scope: Scope) -> Raw:
        """None if there is none."""
        value: Raw = scope
        for key in path:
            if type(value) is Scope and isinstance(key, str):
                value = self._variables.find(key, value)
            elif (holder := _holder_of(value, key)) is not None:
                value = load(holder[key])
            elif value is not None:
                return _ANYTHING
        return value


def _holder_of(value: Raw, key: str | int | None) -> Raw:
    """The list or dictionary in `value`, if it has `key`."""
    if type(value) is Object and key in value.fields:
        return value.fields
    if type(value) is Array and type(key) is int and 0 <= key < len(value):
        return value.items
    return None


def _with_unknown_part(value: Raw, keys: Sequence[str | int | None], unknown: UnknownValue) -> Raw:
    """`value` with the smallest part unknown that holds all of what `keys` lead to."""
    top = holder = [value]
    slot: Raw = 0
    for key in keys:
        part = holder[slot] = load(holder[slot])
        if (inner := _holder_of(part, key)) is None:
            break
        holder, slot = inner, key
    holder[slot] = unknown
    return top[0]
