"""How operators and functions turn a value into the type that they need."""

from exprlang.languages.lua.runtime.values import NAN_SIGN
from exprlang.languages.lua.syntax.numbers import format_number, parse_number
from exprlang.languages.lua.syntax.version import LUA51
from exprlang.languages.luaxp.runtime.display import phrase
from exprlang.languages.luaxp.runtime.values import Table
from exprlang.languages.luaxp.syntax.dialect import MANUAL, SITESENSOR, Dialect
from exprlang.runtime.interruption import Failure, Unknown
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Sandbox

TABLE_IS_NO_BOOLEAN = "SiteSensor cannot use a table as a boolean; compare it with `null`"


def to_boolean(value: Raw, dialect: Dialect) -> bool:
    if dialect is SITESENSOR and isinstance(value, Table):
        raise Failure(TABLE_IS_NO_BOOLEAN)
    if type(value) is not bytes:
        return bool(value)
    if value == b"no":
        return dialect is MANUAL
    return len(value) > len("false") or value.lower() not in (b"", b"0", b"false")


def numeric(value: Raw) -> float | None:
    """What Lua's `tonumber` makes of it."""
    if type(value) is bytes:
        return parse_number(value, LUA51)
    return value if type(value) is float else None


def to_number(value: Raw) -> float:
    number = float(value) if type(value) is bool else numeric(value)
    if number is None:
        raise Failure(f"Cannot use {phrase(value)} as a number")
    return number


def to_string(value: Raw, sandbox: Sandbox) -> bytes:
    if isinstance(value, Table):
        raise Failure("Cannot use a table as a string")
    return b"" if value is None else lua_tostring(value, sandbox)


def lua_tostring(value: Raw, sandbox: Sandbox) -> bytes:
    if type(value) is bytes:
        return value
    if isinstance(value, Table):
        raise Unknown("a table as a string is its address, which changes from run to run")
    if type(value) is not float:
        return b"null" if value is None else str(value).lower().encode()
    if value != value:
        sandbox.note(NAN_SIGN)
    return format_number(value, LUA51).encode()
