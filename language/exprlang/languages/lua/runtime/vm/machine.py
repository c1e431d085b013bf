"""One Lua state: calls, indexing and conversions, with metamethods and Lua's own error messages.

A `site` is where the source asks for an operation. The library has none to give.
"""

from collections.abc import Callable, Iterator
from copy import copy
from typing import Any, Final, NamedTuple, TypeAlias

from exprlang.languages.lua.runtime import values
from exprlang.languages.lua.runtime.borders import find_border
from exprlang.languages.lua.runtime.values import Closure, Table, Values, is_function
from exprlang.languages.lua.runtime.vm.package import Package
from exprlang.languages.lua.runtime.vm.site import LuaError, MayFail, Site, Variable
from exprlang.languages.lua.syntax.numbers import (
    Int64,
    format_number,
    may_round_apart,
    parse_number,
)
from exprlang.languages.lua.syntax.strings import to_bytes, to_text
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53, LUA54, LUA55, LUAJIT, Version
from exprlang.runtime.interruption import Interruption, Limit, Unknown, UnknownValue
from exprlang.runtime.modules import FileId, Module
from exprlang.runtime.observer import ValueHook, packed
from exprlang.runtime.sandbox import Sandbox

# Real Lua overflows somewhere beyond these, at a depth that depends on its build. An error here
# could be a wrong one, so they are limits.
_MAX_CALLS: Final = 16_000
_MAX_NESTED_CALLBACKS: Final = 190
_LONGEST_NUMERAL: Final = 10 << 20
_LONGEST_CALL_CHAIN: Final = 15  # of `__call`, from Lua 5.5
_SLOT_SIZE: Final = 100

Calls: TypeAlias = list[tuple[Site | None, Any]]


class Native(values.Function):
    """A function written in Python. It owns the list of arguments that it is given."""

    __slots__ = ("extras", "holds", "looks_at", "name", "run")

    def __init__(
        self, name: str, run: Callable[["Machine", Values], Values], holds: tuple[Any, ...] = ()
    ) -> None:
        self.name = name  # in full, `string.rep`
        self.run = run
        self.holds = holds  # the Lua values that `run` has closed over
        self.extras = 0  # for one call, how many arguments `__call` has put in front
        self.looks_at: int | None = None  # if only at so many arguments, the rest may be unknown


class TailCall(NamedTuple):
    """What a closure returns to have its caller make the call in its place."""

    function: Any
    arguments: Values
    site: Site
    hook: ValueHook | None = None  # for the call's results


class Library(NamedTuple):
    """What one of the tables that Lua provides was at first."""

    name: str
    members: dict[bytes, Any]
    serves_strings: bool = False
    holds_modules: bool = False

    def additions_in(self, table: Table) -> list[Any]:
        """The keys whose values the code has put there."""
        return [key for key, value in table.hash.items() if self.members.get(key) is not value]


class Loader(NamedTuple):
    """How the library has code loaded. Compiling gives a function, or a syntax error's message."""

    compile_text: Callable[["Machine", bytes, str, Any], Closure | str]  # with a name and globals
    compile_module: Callable[["Machine", Module, str], Closure | str]  # with a name
    # In place of running code that cannot be read, makes unknown what it might change.
    pass_over: Callable[["Machine", str], None]


class Machine:
    def __init__(self, version: Version, sandbox: Sandbox, loader: Loader | None = None) -> None:
        self.loader = loader
        self.version = version
        self.sandbox = sandbox
        self.budget = sandbox.budget
        self.globals = Table()
        self.string_metatable = Table()
        self.strings_have_metatable = True  # `debug.setmetatable` can take it away for a while
        self.may_have_hook = False  # code that did not finish may have set one
        self.cdata_metatable: Table | None = None
        self.libraries: dict[Table, Library] = {}  # with the globals and the strings' metatable
        self.package: Package | None = None  # one that only folds has none
        self.has_modules = False  # code from other files may have run, unseen
        self.escaped: set[Any] = set()  # what an unknown value may really be, or lead to
        # Set when the file may give strings, numbers or nil metamethods that we cannot see.
        self.why_metatable_unknown: str | None = None
        # Each running function, outermost first, with the site that called it. An error leaves
        # them in place for message handlers; whoever catches it cuts the list back.
        self.calls: Calls = []
        self.addresses: dict[Any, int] = {}  # those that have been shown
        self.random_bits: Iterator[int] | None = None  # set by `math.randomseed`
        self._callbacks = 0
        self._message_handler: Any = None  # of the innermost protected call

    def provide(self, library: bytes, key: bytes, value: Any) -> None:
        """Gives a library a member that is this machine's own."""
        table = self.globals.hash[library]
        table.set(key, value)
        self.libraries[table] = self.libraries[table]._replace(members=table.hash.copy())

    # Errors

    def error(self, message: str, site: Site | None = None) -> LuaError:
        self.budget.allocate(len(message))
        value = to_bytes((site.position if site else "") + message)
        error = LuaError(value, (site.position_in_module if site else "") + message)
        error.site, error.span = site, site.span if site else None
        return error

    def library_error(self, message: str) -> LuaError:
        """An error in the running library function, at the place that called it."""
        return self.error(message, self.caller(1))

    def caller(self, level: int) -> Site | None:
        """Level 1 is where the running function was called, 2 where that caller was called…"""
        return self.calls[-level][0] if 0 < level <= len(self.calls) else None

    def calling_module(self) -> FileId | None:
        """The one whose code has made the latest call. None for the document."""
        return next((site.chunk.module for site in self._call_sites()), None)

    def print(self, text: str) -> None:
        """It is put down to the latest call in the document."""
        sites = (site for site in self._call_sites() if site.chunk.is_document)
        self.sandbox.print(text, next((site.node for site in sites), None))

    def _call_sites(self) -> Iterator[Site]:
        return (site.stand_in or site for site, _ in reversed(self.calls) if site)

    def type_error(
        self, action: str, value: Any, site: Site | None, operand: int | None = 0
    ) -> LuaError:
        variable = site.operand(operand) if site and operand is not None else None
        kind = self.type_for_errors(value)
        # Before Lua 5.4, only a library function's messages name an iterator.
        if variable is None or (variable.kind == "for iterator" and self.version < LUA54):
            return self.error(f"attempt to {action} a {kind} value", site)
        if self.version <= LUA52:
            return self.error(f"attempt to {action} {variable} (a {kind} value)", site)
        return self.error(f"attempt to {action} a {kind} value ({variable})", site)

    def type_for_errors(self, value: Any) -> str:
        name = self.metamethod(value, b"__name") if self.version >= LUA53 else None
        if type(value) is Table and type(name) is bytes:
            return to_text(name)
        return values.type_name(value)

    # Conversions

    def integer(self, integer: int) -> int | float:
        """A count or an index as this version holds it."""
        return integer if self.version >= LUA53 else float(integer)

    def to_number(self, value: Any) -> int | float | None:
        if type(value) is bytes:
            self.admit_numeral(value)
            return parse_number(value, self.version)
        return value if values.is_number(value) else None

    def admit_numeral(self, text: bytes) -> None:
        """Pays for reading it, which cannot be interrupted."""
        self.budget.step(len(text) >> 4)
        if len(text) > _LONGEST_NUMERAL:
            raise Limit(f"Stopped before reading a number from {len(text):,} bytes")

    def to_string(self, value: Any) -> bytes | None:
        """A string, or a number as one. No metamethod applies."""
        if type(value) is bytes:
            return value
        if not values.is_number(value):
            return None
        if self.version == LUAJIT:
            if may_round_apart(value, 14):
                self.sandbox.note(values.DIGITS)
        elif value != value:
            self.sandbox.note(values.NAN_SIGN)
        return format_number(value, self.version).encode()

    # Metatables

    def metatable(self, value: Any) -> Table | None:
        if type(value) is Table:
            if value.unknown_keys is not None and value.unknown_keys.is_total:
                value.unknown_keys.check(None)
            return value.metatable
        if type(value) is UnknownValue:
            raise value.unknown
        if type(value) is values.Userdata:
            return value.metatable
        if self.why_metatable_unknown:
            raise Unknown(self.why_metatable_unknown)
        if type(value) is Int64:
            return self.cdata_metatable
        return (
            self.string_metatable if type(value) is bytes and self.strings_have_metatable else None
        )

    def metamethod(self, value: Any, event: bytes) -> Any:
        metatable = self.metatable(value)
        return None if metatable is None else metatable.get(event)

    def invalidate_string_operator(self, event: bytes, *operands: Any) -> None:
        """Call it before failing: libraries give strings operators, `%` above all."""
        first = operands[0]
        is_format = event == b"__mod" and type(first) is bytes and b"%" in first
        is_from_module = self.has_modules and event != b"__add"
        is_likely = is_from_module or (is_format and self.sandbox.is_folding)
        if is_likely and bytes in map(type, operands):
            raise Unknown(f"another file may give strings the metamethod `{event.decode()}`")

    # Calls

    def call(self, function: Any, arguments: Values, site: Site | None = None) -> Values:
        """Calls back into Lua, from the library or for a metamethod."""
        return values.all_known(self.relay(function, arguments, site))

    def relay(self, function: Any, arguments: Values, site: Site | None = None) -> Values:
        """A `call` whose results are only handed on, and so may be unknown."""
        if self._callbacks >= _MAX_NESTED_CALLBACKS:
            raise Limit(f"Stopped at {_MAX_NESTED_CALLBACKS} nested metamethods or callbacks")
        self._callbacks += 1
        try:
            return self.call_at(site, function, arguments)
        finally:
            self._callbacks -= 1

    def first(self, function: Any, arguments: Values, site: Site | None = None) -> Any:
        """The first result of a `call`."""
        results = self.relay(function, arguments, site)
        return values.known(results[0]) if results else None

    def trigger(self, event: bytes, handler: Any, arguments: Values, site: Site | None) -> Any:
        """The first result of a metamethod, which messages name after its event."""
        if self.version == LUAJIT and not (
            is_function(handler) or self.metamethod(handler, b"__call")
        ):
            site = None  # calling it fails, at no position
        if site and type(handler) is not Closure:
            name = event.decode().removeprefix("__" if self.version >= LUA54 else "")
            is_named = self.version >= LUA54 or (self.version > LUA51 and type(handler) is Native)
            site = site.naming(Variable("metamethod", name) if is_named else None)
        return self.first(handler, arguments, site)

    def protected_call(self, function: Any, arguments: Values, handler: Any = None) -> Values:
        """`pcall`, or with a handler `xpcall`."""
        depth, outer = len(self.calls), self._message_handler
        self._message_handler = handler
        try:
            return [True, *self.relay(function, arguments)]
        except LuaError as error:
            value = self.intercept(error).value
            del self.calls[depth:]
            return [False, value]
        except MayFail as doubt:
            if len(self.calls) > depth + 1 or handler is not None:
                raise Unknown(doubt.message, doubt.span) from None
            del self.calls[depth:]
            return [UnknownValue(doubt.message)] * (1 + doubt.most_results)
        finally:
            self._message_handler = outer

    def intercept(self, error: LuaError) -> LuaError:
        """Lets `xpcall`'s handler change an error's value. Whoever catches it first calls this."""
        handler = self._message_handler
        if handler is not None and not error.is_intercepted:
            error.is_intercepted = True
            error.value = self._handled(handler, error.value)
        if error.value is None and self.version >= LUA55:
            error.value = b"<no error object>"
        return error

    def _handled(self, handler: Any, value: Any) -> Any:
        tries = 1 if self.version == LUAJIT else _MAX_NESTED_CALLBACKS
        for _ in range(tries if is_function(handler) else 0):
            try:
                return self.first(handler, [value])
            except LuaError as another:  # it goes to the same handler
                value = another.value
        return b"error in error handling"

    def call_at(self, site: Site | None, function: Any, arguments: Values) -> Values:
        budget, calls = self.budget, self.calls
        caller = site
        value_hooks: Any = None  # of the tail calls so far, as a chain of pairs
        while True:
            budget.fuel -= 1
            if budget.fuel < 0:
                budget.refuel()
            if type(function) is Closure:
                if len(calls) >= _MAX_CALLS:
                    raise Limit(f"Stopped at {_MAX_CALLS:,} nested calls")
                calls.append((caller, function))
                results = function.run(arguments)
                if type(results) is not list:
                    function, arguments, site, hook = results
                    value_hooks = (hook, value_hooks) if hook else value_hooks
                    if type(function) is not Closure:
                        function = self._tail_callee(function, arguments, site)
                    # Only in LuaJIT does a library function take its caller's place.
                    if type(function) is Native and self.version != LUAJIT:
                        results = self._call_native(site, function, arguments)
                calls.pop()
                if type(results) is list:
                    return results if value_hooks is None else _reported(results, value_hooks)
                if self.version == LUA51:
                    caller = None  # it keeps no trace of who made the first call
            elif type(function) is Native:
                if site is caller and value_hooks is None:
                    return self._call_native(site, function, arguments)
                return _reported(self._tail_call(site, caller, function, arguments), value_hooks)
            else:
                function = self._callee(function, arguments, site)

    def _call_native(self, site: Site | None, function: Native, arguments: Values) -> Values:
        self.calls.append((site, function))
        try:
            for argument in arguments:
                if type(argument) is UnknownValue:
                    values.all_known(arguments[: function.looks_at])
                    break
            results = function.run(self, arguments)
        except Interruption as interruption:
            interruption.span = interruption.span or (site.span if site else None)
            raise
        self.calls.pop()
        return results

    def _tail_callee(self, value: Any, arguments: Values, site: Site | None) -> Any:
        try:
            return self._callee(value, arguments, site)
        except LuaError:
            if self.version == LUAJIT:  # its compiler may have moved the call
                self.sandbox.note(values.STALE_NAME)
            raise

    def _tail_call(
        self, site: Site | None, caller: Site | None, function: Native, arguments: Values
    ) -> Values:
        """Lua's messages blame the caller's call, but the user is shown the one that failed."""
        seen = site and (caller.shown_at(site) if caller else site.nowhere())
        try:
            return self._call_native(seen, function, arguments)
        except Interruption as interruption:
            interruption.span = interruption.span or (site.span if site else None)
            raise

    def _callee(self, value: Any, arguments: Values, site: Site | None) -> Any:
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
            self.budget.allocate(_SLOT_SIZE)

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

    @property
    def _longest_chain(self) -> int:
        return 2000 if self.version >= LUA53 else 100

    def _chain_error(self, event: str, old_name: str, site: Site | None) -> LuaError:
        if self.version >= LUA53:
            return self.error(f"'{event}' chain too long; possible loop", site)
        return self.error(f"loop in {old_name}", site)


def _reported(results: Values, value_hooks: Any) -> Values:
    while value_hooks is not None:
        hook, value_hooks = value_hooks
        hook(packed(results))
    return results
