"""Calls and indexing on a Lua state, which may both lead to metamethods."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from typing import Any, Final, NamedTuple, Protocol

from exprlang.languages.lua.runtime import values
from exprlang.languages.lua.runtime.borders import find_border
from exprlang.languages.lua.runtime.values import (
    SLOT_SIZE,
    Closure,
    Coroutine,
    Resumable,
    Table,
    Values,
    is_function,
)
from exprlang.languages.lua.runtime.vm.site import LuaError, MayFail, Site, TooLarge, Variable
from exprlang.languages.lua.runtime.vm.stack import BLOCK, DEPTH, Calls, Stack
from exprlang.languages.lua.runtime.vm.state import State
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53, LUA54, LUA55, LUAJIT, Version
from exprlang.runtime.interruption import Interruption, Limit, Unknown, UnknownValue
from exprlang.runtime.modules import Module
from exprlang.runtime.observer import ValueHook, packed
from exprlang.runtime.sandbox import Sandbox

_MOST_UNCAUGHT_CALLS: Final = 200_000  # on the way to an overflow that nothing would catch
# Real Lua counts the host's calls from C too, so it overflows a little earlier.
_MOST_CALLBACKS: Final = 200
_MOST_CERTAIN_CALLBACKS: Final = 190
_CATCHERS: Final = frozenset({"pcall", "xpcall", "load", "coroutine.resume", "coroutine.close"})
_LONGEST_CALL_CHAIN: Final = 15  # of `__call`, from Lua 5.5
_USUAL_CHAIN: Final = 10  # of `__index`
NO_SHORTCUTS: Final[tuple[Callable[..., Any] | None, ...]] = (None,) * 4


class Native(values.Function):
    """A function written in Python. It owns the list of arguments that it is given."""

    __slots__ = ("extras", "holds", "looks_at", "name", "resumable", "run", "shortcuts")

    def __init__(
        self, name: str, run: Callable[["Machine", Values], Values], holds: tuple[Any, ...] = ()
    ) -> None:
        self.name = name  # in full, `string.rep`
        self.run = run
        self.holds = holds  # the Lua values that `run` has closed over
        self.extras = 0  # for one call, how many arguments `__call` has put in front
        self.looks_at: int | None = None  # if only at so many arguments, the rest may be unknown
        # In place of `run` in a coroutine, if it can be suspended.
        self.resumable: Callable[[Machine, Values], Resumable] | None = None
        self.shortcuts = NO_SHORTCUTS  # by the number of arguments. See `library/shortcuts.py`


class TailCall(NamedTuple):
    """What a closure returns to have its caller make the call in its place."""

    function: Any
    arguments: Values
    site: Site
    hook: ValueHook | None = None  # for the call's results


class Deferred(Exception):
    """Hands the call of a metamethod to a coroutine, which makes it so that it can yield."""

    def __init__(self, site: Site | None, handler: Any, arguments: Values) -> None:
        self.call = site, handler, arguments
        self.wanted: bool | None = None  # if the operation gives whether the result is this


class Loader(NamedTuple):
    """How the library has code loaded. Compiling gives a function, or a syntax error's message."""

    compile_text: Callable[["Machine", bytes, str, Any], Closure | str]  # with a name and globals
    compile_module: Callable[["Machine", Module, str], Closure | str]  # with a name
    # In place of running code that cannot be read, makes unknown what it might change.
    pass_over: Callable[["Machine", str], None]


class Translator(Protocol):
    """Makes Python of the evaluator's code. It gives nothing for what is too large or too deep."""

    def loop(self, vm: "Machine", loop: Any, layout: Any) -> Callable[[Any, Any], Any] | None: ...

    def function(self, vm: "Machine", definition: Any, *, is_resumable: bool) -> dict[str, Any]: ...


class Machine(State):
    translator: Translator

    def __init__(self, version: Version, sandbox: Sandbox, loader: Loader | None = None) -> None:
        super().__init__(version, sandbox)
        self.loader = loader
        self.stack = Stack(version, sandbox)
        self.main = self.coroutine = Coroutine(None)
        self.deferring: Site | None = None  # its metamethod is not to be called, but `Deferred`
        self.callbacks = 0  # how many of the calls come from Python
        self.tail_calls = 0  # that hot code has nested in Python. An error may leave it too high
        self.message_handler: Any = None  # of the innermost protected call
        self._longest_chain = 2000 if version >= LUA53 else 100  # along `__index` or `__newindex`

    # Calls

    def call(self, function: Any, arguments: Values, site: Site | None = None) -> Values:
        """Calls back into Lua, from the library or for a metamethod."""
        return values.all_known(self.relay(function, arguments, site))

    def relay(self, function: Any, arguments: Values, site: Site | None = None) -> Values:
        """A `call` whose results are only handed on, and so may be unknown."""
        if self.callbacks >= _MOST_CERTAIN_CALLBACKS:
            self.admit_callback(self.callbacks, site)
        self.callbacks += 1
        try:
            return self.call_at(site, function, arguments)
        finally:
            self.callbacks -= 1

    @contextmanager
    def test(self, function: Any) -> Iterator[Callable[[Any, Any], bool]]:
        """A quick way to ask an order function, many times, whether it holds for two values."""
        is_deep = self.callbacks >= _MOST_CERTAIN_CALLBACKS or not len(self.calls) % BLOCK
        if type(function) is not Closure or is_deep:
            yield lambda left, right: values.is_true(self.first(function, [left, right]))
            return
        calls, call, prototype = self.calls, (None, function), function.prototype

        def holds(left: Any, right: Any) -> bool:
            calls.append(call)
            result: bool = prototype.direct(function.cells, left, right)
            if type(result) is not bool:
                results = self.results_of(result)
                result = bool(results) and values.is_true(values.known(results[0]))
            calls.pop()
            return result

        self.callbacks += 1
        try:
            yield holds
        finally:
            self.callbacks -= 1

    def admit_callback(self, outer: int, site: Site | None) -> None:
        """Call it before one that lies within so many others."""
        if outer >= _MOST_CALLBACKS:
            if self.version == LUAJIT or not self.may_catch(self.calls):
                raise Limit(f"Stopped at {_MOST_CALLBACKS} nested metamethods or callbacks")
            raise self.error("C stack overflow", site, TooLarge)
        if outer >= _MOST_CERTAIN_CALLBACKS:
            self.sandbox.note(DEPTH)

    def first(self, function: Any, arguments: Values, site: Site | None = None) -> Any:
        """The first result of a `call`."""
        results = self.relay(function, arguments, site)
        return values.known(results[0]) if results else None

    def trigger(self, event: bytes, handler: Any, arguments: Values, site: Site | None) -> Any:
        """The first result of a metamethod, which messages name after its event."""
        is_deferred = site is not None and site is self.deferring
        if self.version == LUAJIT and not (
            is_function(handler) or self.metamethod(handler, b"__call")
        ):
            site = None  # calling it fails, at no position
        if site and type(handler) is not Closure:
            name = event.decode().removeprefix("__" if self.version >= LUA54 else "")
            is_named = self.version >= LUA54 or (self.version > LUA51 and type(handler) is Native)
            site = site.naming(Variable("metamethod", name) if is_named else None)
        if is_deferred:
            raise Deferred(site, handler, arguments)
        return self.first(handler, arguments, site)

    def protected_call(self, function: Any, arguments: Values, handler: Any = None) -> Values:
        """`pcall`, or with a handler `xpcall`."""
        depth, outer = self.depth, self.message_handler
        self.message_handler = handler
        try:
            return [True, *self.relay(function, arguments)]
        except (LuaError, MayFail) as stop:
            return self.caught(stop, depth)
        finally:
            self.message_handler = outer

    def caught(self, stop: LuaError | MayFail, depth: int) -> Values:
        """What a protected call that was made at that depth gives."""
        if isinstance(stop, LuaError):
            results = [False, self.intercept(stop).value]
        elif self.depth > depth + 1 or self.message_handler is not None:
            raise Unknown(stop.message, stop.span) from None
        else:
            results = [UnknownValue(stop.message)] * (1 + stop.most_results)
        self.unwind(depth)
        return results

    @staticmethod
    def may_catch(calls: Calls) -> bool:
        """Whether code may go on after an error in the last of these."""
        return any(type(running) is Native and running.name in _CATCHERS for _, running in calls)

    def intercept(self, error: LuaError) -> LuaError:
        """Lets `xpcall`'s handler change an error's value. Whoever catches it first calls this."""
        handler = self.message_handler
        if handler is not None and not error.is_intercepted:
            error.is_intercepted = True
            error.value = self._handled(handler, error.value)
        if error.value is None and self.version >= LUA55:
            error.value = b"<no error object>"
        return error

    def _handled(self, handler: Any, value: Any) -> Any:
        tries = 1 if self.version == LUAJIT else _MOST_CERTAIN_CALLBACKS
        for _ in range(tries if is_function(handler) else 0):
            try:
                return self.first(handler, [value])
            except LuaError as another:  # it goes to the same handler
                value = another.value
        return b"error in error handling"

    def enter(self, site: Site | None, function: Any) -> None:
        """Puts a call on the stack. Hot code does so itself, unless the call starts a block."""
        if not len(self.calls) % BLOCK:
            self._admit_block(site, function)
        self.calls.append((site, function))

    def _admit_block(self, site: Site | None, function: Any) -> None:
        calls = self.calls
        if self.stack.overflows(calls, self.base):
            calls.append((None, function))  # which leaves a message handler a block of its own
            raise self.error("stack overflow", site, TooLarge)
        if _MOST_UNCAUGHT_CALLS <= len(calls) < _MOST_UNCAUGHT_CALLS + BLOCK:
            self.budget.step(len(calls))
            if not self.may_catch(calls):
                raise Limit(f"Stopped at {_MOST_UNCAUGHT_CALLS:,} nested calls")

    def call_at(self, site: Site | None, function: Any, arguments: Values) -> Values:
        budget, calls = self.budget, self.calls
        budget.fuel -= 1
        if budget.fuel < 0:
            budget.refuel()
        if type(function) is not Native and type(function) is not Closure:
            function = self.callee(function, arguments, site)
        if len(calls) % BLOCK:
            calls.append((site, function))
        else:
            self.enter(site, function)
        if type(function) is Closure:
            results: Values = function.prototype.run(function.cells, arguments)
            if type(results) is not list:
                results = self.results_of(results)
        else:
            try:
                for argument in arguments:
                    if type(argument) is UnknownValue:
                        values.all_known(arguments[: function.looks_at])
                        break
                results = function.run(self, arguments)
            except Interruption as interruption:
                interruption.span = interruption.span or (site.span if site else None)
                raise
        calls.pop()
        return results

    def results_of(self, returned: Any) -> Values:
        """Of the closure on top of the stack, which has just returned that."""
        hooks: dict[ValueHook, int] = {}
        while type(returned) is TailCall:
            function = self.start_tail_call(returned, hooks)
            if type(function) is Closure:
                returned = function.prototype.run(function.cells, returned.arguments)
            else:
                returned = self.tail_call_native(returned.site, function, returned.arguments)
        return self.reported(returned, hooks)

    def start_tail_call(self, call: TailCall, hooks: dict[ValueHook, int]) -> Any:
        """Gives the function to run, and counts the hook. A closure takes its caller's place."""
        function, arguments, site, hook = call
        self.budget.step()
        if hook:
            hooks[hook] = hooks.get(hook, 0) + 1
        if type(function) is not Closure:
            try:
                function = self.callee(function, arguments, site)
            except LuaError:
                if self.version == LUAJIT:  # its compiler may have moved the call
                    self.sandbox.note(values.STALE_NAME)
                raise
        if type(function) is Closure:
            # Lua 5.1 keeps no trace of who made the first call.
            self.calls[-1] = None if self.version == LUA51 else self.calls[-1][0], function
        return function

    def tail_call_native(self, site: Site, function: Native, arguments: Values) -> Values:
        """Only in LuaJIT does a library function take its caller's place."""
        if self.version != LUAJIT:
            return self.call_at(site, function, arguments)
        # Lua's messages blame the caller's call, but the user is shown the one that failed.
        caller, _ = replaced = self.calls.pop()
        seen = caller.shown_at(site) if caller else site.nowhere()
        results = self.call_at(seen, function, arguments)
        self.calls.append(replaced)
        return results

    def reported(self, returned: Any, hooks: dict[ValueHook, int]) -> Values:
        """The results of the last of some tail calls, which are those of each."""
        results = returned if type(returned) is list else [returned]
        for hook in reversed(hooks):
            for _ in range(hooks[hook]):
                self.budget.step()
                hook(packed(results))
        return results

    def callee(self, value: Any, arguments: Values, site: Site | None) -> Any:
        """Follows `__call` to a function, and puts each value on the way before the arguments."""
        given = len(arguments)
        while type(value) is not Closure and type(value) is not Native:
            handler = self.metamethod(value, b"__call")
            if handler is None or (self.version < LUA54 and not is_function(handler)):
                self.invalidate_string_operator(b"__call", value)
                raise self.type_error("call", value, site)
            if len(arguments) == given + _LONGEST_CALL_CHAIN and self.version >= LUA55:
                raise self.error("'__call' chain too long", site)
            self.budget.step(1 + (len(arguments) >> 8))
            arguments.insert(0, value)
            value = handler
        if type(value) is Native and len(arguments) > given and self.version >= LUA55:
            value = copy(value)
            value.extras = len(arguments) - given
        return value

    # Tables

    def member(self, holder: Any, key: bytes) -> Any:
        """`holder[key]` if plain tables lead to it, as to most methods. Otherwise None."""
        if type(holder) is bytes and self.strings_have_metatable and not self.why_metatable_unknown:
            holder = self.string_metatable.hash.get(b"__index")
        hops = _USUAL_CHAIN
        while type(holder) is Table and (hops := hops - 1):
            value = holder.hash.get(key)
            if value is not None or holder.unknown_keys or not holder.metatable:
                return value
            holder = holder.metatable.hash.get(b"__index")
        return None

    def index(self, holder: Any, key: Any, site: Site | None = None) -> Any:
        """`holder[key]`"""
        for hop in range(self._longest_chain):
            if type(holder) is Table:
                value = holder.get(key)
                if value is not None or holder.metatable is None:
                    return value
            handler = self.metamethod(holder, b"__index")
            if handler is None:
                if type(holder) is Table:
                    return None
                raise self.type_error("index", holder, site, None if hop else 0)
            if is_function(handler):
                return self.trigger(b"__index", handler, [holder, key], site)
            holder = handler
        raise self._chain_error("__index", "gettable", site)

    def set_index(self, holder: Any, key: Any, value: Any, site: Site | None = None) -> None:
        """`holder[key] = value`"""
        for hop in range(self._longest_chain):
            handler = self.metamethod(holder, b"__newindex")
            # Lua 5.1 rejects a bad key before it looks for a handler.
            is_raw = handler is None or (self.version == LUA51 and (key is None or key != key))
            if type(holder) is Table and (is_raw or holder.get(key) is not None):
                self.raw_set(holder, key, value, site)
                return
            if handler is None:
                raise self.type_error("index", holder, site, None if hop else 0)
            if is_function(handler):
                self.trigger(b"__newindex", handler, [holder, key, value], site)
                return
            holder = handler
        raise self._chain_error("__newindex", "settable", site)

    def raw_set(self, table: Table, key: Any, value: Any, site: Site | None = None) -> None:
        if key is None or key != key:
            raise self.error(f"table index is {'nil' if key is None else 'NaN'}", site)
        size = len(table.hash)
        table.set(key, value)
        if len(table.hash) > size or type(value) is UnknownValue:
            self.budget.allocate(SLOT_SIZE)

    def length(self, value: Any, site: Site | None = None) -> Any:
        """`#value`"""
        if type(value) is bytes:
            return self.integer(len(value))
        is_table = type(value) is Table
        handler = None if is_table and self.version < LUA52 else self.metamethod(value, b"__len")
        if handler is not None:
            operands = [value, value if self.version >= LUA52 else None]
            return self.trigger(b"__len", handler, operands, site)
        if not is_table:
            raise self.type_error("get length of", value, site)
        return self.integer(self.raw_length(value))

    def raw_length(self, table: Table) -> int:
        if table.unknown_keys is not None:
            table.unknown_keys.check_all()
        array = table.array
        if table.may_have_holes and values.BORDER not in self.sandbox.caveats:
            self.budget.step((len(array) + len(table.hash)) >> 4)
            if table.has_holes():
                self.sandbox.note(values.BORDER)
        if table.may_have_holes or (array and array[-1] is None):
            return find_border(table, self.version)
        return len(array)

    def _chain_error(self, event: str, old_name: str, site: Site | None) -> LuaError:
        if self.version >= LUA53:
            return self.error(f"'{event}' chain too long; possible loop", site)
        return self.error(f"loop in {old_name}", site)
