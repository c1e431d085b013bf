"""What one Lua state holds, with its error messages, conversions and metatables. It runs no code.

A `site` is where the source asks for an operation. The library has none to give.
"""

from collections.abc import Iterator
from typing import Any, Final, NamedTuple

from exprlang.languages.lua.runtime import values
from exprlang.languages.lua.runtime.values import (
    Closure,
    Prototype,
    Table,
)
from exprlang.languages.lua.runtime.vm.package import Package
from exprlang.languages.lua.runtime.vm.site import LuaError, Site
from exprlang.languages.lua.runtime.vm.stack import Calls
from exprlang.languages.lua.syntax.numbers import (
    Int64,
    format_number,
    may_round_apart,
    parse_number,
)
from exprlang.languages.lua.syntax.strings import to_bytes, to_text
from exprlang.languages.lua.syntax.version import LUA52, LUA53, LUA54, LUAJIT, Version
from exprlang.runtime.interruption import Limit, Unknown, UnknownValue
from exprlang.runtime.modules import FileId
from exprlang.runtime.sandbox import Sandbox

_LONGEST_NUMERAL: Final = 10 << 20


class Library(NamedTuple):
    """What one of the tables that Lua provides was at first."""

    name: str
    members: dict[bytes, Any]
    serves_strings: bool = False
    holds_modules: bool = False

    def additions_in(self, table: Table) -> list[Any]:
        """The keys whose values the code has put there."""
        return [key for key, value in table.hash.items() if self.members.get(key) is not value]


class State:
    def __init__(self, version: Version, sandbox: Sandbox) -> None:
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
        # An error leaves these in place for message handlers; whoever catches it unwinds them.
        self.calls: Calls = []
        self.base = 0  # where those of the running coroutine start
        self.latest_closures: dict[Prototype, Closure] = {}  # Lua 5.2 and 5.3 give these again
        self.addresses: dict[Any, int] = {}  # those that have been shown
        self.random_bits: Iterator[int] | None = None  # set by `math.randomseed`

    @property
    def depth(self) -> int:
        """Of the calls in the running coroutine."""
        return len(self.calls) - self.base

    def unwind(self, depth: int) -> None:
        del self.calls[self.base + depth :]

    def provide(self, library: bytes, key: bytes, value: Any) -> None:
        """Gives a library a member that is this machine's own."""
        table = self.globals.hash[library]
        table.set(key, value)
        self.libraries[table] = self.libraries[table]._replace(members=table.hash.copy())

    # Errors

    def error(
        self, message: str, site: Site | None = None, kind: type[LuaError] = LuaError
    ) -> LuaError:
        self.budget.allocate(len(message))
        value = to_bytes((site.position if site else "") + message)
        error = kind(value, (site.position_in_module if site else "") + message)
        error.site, error.span = site, site.span if site else None
        return error

    def library_error(self, message: str) -> LuaError:
        """An error in the running library function, at the place that called it."""
        return self.error(message, self.caller(1))

    def caller(self, level: int) -> Site | None:
        """Level 1 is where the running function was called, 2 where that caller was called…"""
        return self.calls[-level][0] if 0 < level <= self.depth else None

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
