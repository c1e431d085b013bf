"""The basic functions: types, metatables, errors and conversion."""

import math
import re
from typing import Any, Final

from exprlang.languages.lua.runtime import values
from exprlang.languages.lua.runtime.library import check
from exprlang.languages.lua.runtime.library.builtin import Purity, declare
from exprlang.languages.lua.runtime.values import (
    Coroutine,
    Resumable,
    Table,
    Userdata,
    Values,
    is_true,
    type_name,
)
from exprlang.languages.lua.runtime.vm import coroutines
from exprlang.languages.lua.runtime.vm.machine import Machine, Native
from exprlang.languages.lua.runtime.vm.operations import equal
from exprlang.languages.lua.runtime.vm.site import LuaError
from exprlang.languages.lua.syntax.numbers import UNSIGNED_MASK, Int64, wrap
from exprlang.languages.lua.syntax.strings import to_bytes
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53, LUA54, LUAJIT, Version
from exprlang.runtime.sandbox import Caveat
from exprlang.runtime.value import CUT, bytes_data

_LONGEST_MESSAGE: Final = 1_000
_WORDS: Final = {None: b"nil", True: b"true", False: b"false"}
_FIRST_ADDRESS: Final = 0x55D000000000
_ADDRESS_SIZE: Final = 100
_LONGEST_PRINTED: Final = 1 << 20  # far more than the sandbox keeps
_HOSTS_LEVEL: Final = Caveat("at that level the message may get a position in the host's code")
_DIGITS = re.compile(rb"([-+]?)([0-9a-zA-Z]+)")


declare.value("_G", "The table that holds the global variables.")
for _version in Version:
    _summary = "The version of Lua that is running, as text."
    _title = (LUA51 if _version == LUAJIT else _version).title
    declare.value("_VERSION", _summary, _title.encode(), since=_version, until=_version)


@declare(
    "type(value)",
    'The name of the value\'s type: `"nil"`, `"boolean"`, `"number"`, `"string"`, `"table"`, '
    '`"function"`, `"thread"` or `"userdata"`.',
)
def _type(vm: Machine, args: Values) -> Values:
    return [type_name(check.present(vm, args, 1)).encode()]


@declare(
    "select(n, ...)",
    'The values from the `n`th on; a negative `n` counts from the end. `select("#", ...)` is how '
    "many there are.",
    looks_at=1,
)
def _select(vm: Machine, args: Values) -> Values:
    if args and type(args[0]) is bytes and args[0].startswith(b"#"):
        return [vm.integer(values.count_of(args) - 1)]
    start = check.c_int(vm, args, 1)
    if start == 0 or (start < 0 and start <= -values.count_of(args)):
        raise check.bad_argument(vm, 1, "index out of range")
    vm.budget.step(len(args) >> 6)
    return args[start:]


@declare(
    "getmetatable(value)",
    "The value's metatable, or `nil`. If that has a `__metatable` field, the field instead.",
)
def _getmetatable(vm: Machine, args: Values) -> Values:
    mask = vm.metamethod(check.present(vm, args, 1), b"__metatable")
    return [vm.metatable(args[0]) if mask is None else mask]


@declare(
    "setmetatable(t, metatable)",
    "Gives the table a metatable, or with `nil` removes it, and returns the table. Fails if the "
    "present one has a `__metatable` field.",
    Purity.MUTATES,
)
def _setmetatable(vm: Machine, args: Values) -> Values:
    table = args[0] if args and type(args[0]) is Table else check.table(vm, args, 1)
    if len(args) < 2 or not (args[1] is None or type(args[1]) is Table):
        raise _neither(vm, args, 2, "nil or table")
    is_new = not (table.metatable or table.unknown_keys)
    if not is_new and vm.metamethod(table, b"__metatable") is not None:
        raise vm.library_error("cannot change a protected metatable")
    table.metatable = args[1]
    return [table]


@declare("rawequal(a, b)", "Whether the two values are the same, without asking `__eq`.")
def _rawequal(vm: Machine, args: Values) -> Values:
    left, right = check.present(vm, args, 1), check.present(vm, args, 2)
    has_identity = {Table, Userdata, Int64} & {type(left), type(right)}
    return [left is right if has_identity else equal(vm, left, right)]


@declare("rawget(t, key)", "`t[key]`, without asking `__index`.")
def _rawget(vm: Machine, args: Values) -> Values:
    return [check.table(vm, args, 1).get(check.present(vm, args, 2))]


@declare(
    "rawset(t, key, value)",
    "Sets `t[key]` without asking `__newindex`, and returns the table.",
    Purity.MUTATES,
)
def _rawset(vm: Machine, args: Values) -> Values:
    table = check.table(vm, args, 1)
    if table.unknown_keys is not None:  # so it is not a new one
        vm.sandbox.side_effect("changing a table")
    vm.raw_set(table, check.present(vm, args, 2), check.present(vm, args, 3))
    return args[:1]


@declare("rawlen(value)", "The length of a table or a string, without asking `__len`.", since=LUA52)
def _rawlen(vm: Machine, args: Values) -> Values:
    value = check.optional(args, 1)
    if type(value) not in (Table, bytes):
        raise _neither(vm, args, 1, "table or string")
    return [vm.integer(len(value) if type(value) is bytes else vm.raw_length(value))]


def _neither(vm: Machine, args: Values, position: int, expected: str) -> LuaError:
    if vm.version >= LUA54:
        return check.wrong_type(vm, args, position, expected)
    return check.bad_argument(vm, position, f"{expected} expected")


def _raised(vm: Machine, value: Any, level: int) -> LuaError:
    text = vm.to_string(value)
    if text is None:
        return LuaError(value, f"error raised with a {type_name(value)} value", is_deliberate=True)
    site = vm.caller(1)
    if level > 0 and (type(value) is bytes or vm.version < LUA53):
        site = vm.caller(level)
        if level > vm.depth and vm.coroutine is vm.main:
            vm.sandbox.note(_HOSTS_LEVEL)
        vm.budget.allocate(len(text))
        value = to_bytes(site.position if site else "") + text
    message = bytes_data(text[:_LONGEST_MESSAGE]) + CUT * (len(text) > _LONGEST_MESSAGE)
    return LuaError(value, (site.position_in_module if site else "") + message, is_deliberate=True)


@declare(
    "error(message?, level?)",
    "Raises an error with any value. A string gets a position in front: at `level` 1, the default, "
    "this call's; at 2, the caller's; at 0, none.",
)
def _error(vm: Machine, args: Values) -> Values:
    raise _raised(vm, check.optional(args, 1), check.c_int(vm, args, 2, 1))


@declare(
    "assert(value, message?, ...)",
    "Raises an error with `message` if the value is `nil` or `false`. Otherwise returns all its "
    "arguments.",
)
def _assert(vm: Machine, args: Values) -> Values:
    if args and is_true(args[0]):
        return args
    if vm.version != LUA52:
        check.present(vm, args, 1)
    default = b"assertion failed!"
    if vm.version >= LUA53 or vm.version == LUAJIT:
        raise _raised(vm, args[1] if len(args) > 1 else default, 1)
    raise _raised(vm, check.string(vm, args, 2, default).partition(b"\0")[0], 1)


@declare(
    "pcall(f, ...)",
    "Calls `f` with the arguments. Returns `true` and its results, or `false` and the error that "
    "it raised.",
    looks_at=1,
)
def _pcall(vm: Machine, args: Values) -> Values:
    return vm.protected_call(check.present(vm, args, 1), args[1:])


@declare(
    "xpcall(f, handler)",
    "Calls `f` with no arguments. Returns `true` and its results, or `false` and what `handler` "
    "makes of the error.",
    until=LUA51,
)
@declare(
    "xpcall(f, handler, ...)",
    "Calls `f` with the arguments. Returns `true` and its results, or `false` and what `handler` "
    "makes of the error.",
    looks_at=2,
    since=LUAJIT,
)
def _xpcall(vm: Machine, args: Values) -> Values:
    function, arguments, handler = _handled_call(vm, args)
    return vm.protected_call(function, arguments, handler)


def _handled_call(vm: Machine, args: Values) -> tuple[Any, Values, Any]:
    handler = (check.present if vm.version in (LUA51, LUA52) else check.function)(vm, args, 2)
    return args[0], [] if vm.version == LUA51 else args[2:], False if handler is None else handler


@declare.resumable("pcall")
def _resumable_pcall(vm: Machine, args: Values) -> Resumable:
    return coroutines.protected_call(vm, check.present(vm, args, 1), args[1:])


@declare.resumable("xpcall")
def _resumable_xpcall(vm: Machine, args: Values) -> Resumable:
    return coroutines.protected_call(vm, *_handled_call(vm, args))


def address(vm: Machine, value: Any) -> bytes:
    """Made up, and the same on every run, so that a hint does not flicker."""
    vm.sandbox.note(values.ADDRESS)
    return b"0x%x" % vm.addresses.setdefault(value, _FIRST_ADDRESS + 64 * len(vm.addresses))


def to_display(vm: Machine, value: Any) -> Any:
    """What `tostring` gives. Before Lua 5.3, `__tostring` may make that any value."""
    handler = vm.metamethod(value, b"__tostring")
    if handler is not None:
        result = vm.first(handler, [value])
        text = None if vm.version < LUA52 else vm.to_string(result)
        if text is None and vm.version >= LUA53:
            raise vm.library_error("'__tostring' must return a string")
        return result if text is None else text
    if vm.version == LUAJIT and type(value) is Native and not _is_in_c(value):
        return b"function: builtin#%d" % (int(address(vm, value), 16) // 64 % 200)
    if type(value) in (Table, Userdata, Coroutine) or values.is_function(value):
        name = vm.metamethod(value, b"__name") if vm.version >= LUA53 else None
        kind = name.partition(b"\0")[0] if type(name) is bytes else type_name(value).encode()
        vm.budget.allocate(len(kind) + _ADDRESS_SIZE)
        return b"%b: %b" % (kind, address(vm, value))
    return _WORDS[value] if value is None or type(value) is bool else vm.to_string(value)


def _is_in_c(native: Native) -> bool:
    """LuaJIT numbers its other built-ins, by which libraries tell it from Lua 5.1."""
    return native.name.partition(".")[0] in ("require", "module", "package")


@declare(
    "tostring(value)", "The value as text. Its `__tostring` metamethod decides, if it has one."
)
def _tostring(vm: Machine, args: Values) -> Values:
    if (handler := _tail_handler(vm, args)) is not None:
        return vm.call(handler, args[:1])
    return [to_display(vm, check.present(vm, args, 1))]


@declare.resumable("tostring")
def _resumable_tostring(vm: Machine, args: Values) -> Resumable:
    if (handler := _tail_handler(vm, args)) is None:
        return _tostring(vm, args)
    return values.all_known((yield from coroutines.relay(vm, handler, args[:1])))


def _tail_handler(vm: Machine, args: Values) -> Any:
    """LuaJIT's `tostring` makes a tail call of it, so it may yield, and give any results."""
    return vm.metamethod(args[0], b"__tostring") if args and vm.version == LUAJIT else None


@declare(
    "print(...)",
    "Writes the values as `tostring` gives them, with tabs between, and ends the line.",
    Purity.EFFECT,
)
def _print(vm: Machine, args: Values) -> Values:
    convert = vm.index(vm.globals, b"tostring") if vm.version < LUA54 else None
    for index, value in enumerate(args):
        shown = vm.first(convert, [value]) if vm.version < LUA54 else to_display(vm, value)
        text = vm.to_string(shown)
        if text is None:
            raise vm.library_error("'tostring' must return a string to 'print'")
        text = text[:_LONGEST_PRINTED]
        vm.budget.step(1 + (len(text) >> 4))
        text = text.partition(b"\0")[0] if vm.version == LUA51 else text
        vm.print(("\t" if index else "") + bytes_data(text))
    vm.print("\n")
    return []


@declare(
    "warn(message, ...)",
    'Joins the strings into a warning for standard error. Warnings are off until `warn("@on")`.',
    Purity.EFFECT,
    since=LUA54,
)
def _warn(vm: Machine, args: Values) -> Values:
    for position in range(1, max(len(args), 1) + 1):
        check.string(vm, args, position)
    vm.sandbox.side_effect("warning")
    return []


@declare(
    "tonumber(value, base?)",
    "The number that a string spells, or `nil` if it spells none. With a `base` from 2 to 36, "
    "reads a whole number in that base.",
)
def _tonumber(vm: Machine, args: Values) -> Values:
    if check.optional(args, 2) is None or (vm.version < LUA52 and check.c_int(vm, args, 2) == 10):
        value = check.present(vm, args, 1)
        return [float(value.value) if type(value) is Int64 else vm.to_number(value)]
    if vm.version >= LUA53:
        check.c_int(vm, args, 2)
        if type(args[0]) is not bytes:
            raise check.wrong_type(vm, args, 1, "string")
    text, base = check.string(vm, args, 1), check.c_int(vm, args, 2)
    if not 2 <= base <= 36:
        raise check.bad_argument(vm, 2, "base out of range")
    return [_in_base(vm, text, base)]


def _in_base(vm: Machine, text: bytes, base: int) -> int | float | None:
    vm.admit_numeral(text)
    match = _DIGITS.fullmatch((text.partition(b"\0")[0] if vm.version < LUA52 else text).strip())
    if match is None:
        return None
    sign, digits = -1 if match[1] == b"-" else 1, match[2].decode().lower()
    if vm.version < LUA52 and base == 16 and len(digits) > 2:
        digits = digits.removeprefix("0x")
    if int(max(digits), 36) >= base:
        return None
    total: Any = 0.0 if vm.version == LUA52 else 0
    for digit in digits:
        vm.budget.step()
        total = total * base + int(digit, 36)
        if vm.version >= LUA53:
            total &= UNSIGNED_MASK
        elif vm.version < LUA52 and total > UNSIGNED_MASK:  # C's `strtoul` stops there
            return float(UNSIGNED_MASK * (sign if vm.version == LUAJIT else 1))
    if vm.version == LUAJIT:
        return math.copysign(total, sign)
    if vm.version == LUA51:
        return float(sign * total & UNSIGNED_MASK)
    return float(sign * total) if vm.version == LUA52 else wrap(sign * total)
