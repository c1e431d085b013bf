"""The `string` library but for patterns, `format` and `pack`; and arithmetic on strings."""

from functools import partial
from typing import Final

from exprlang.languages.lua.runtime.library import check
from exprlang.languages.lua.runtime.library.builtin import declare
from exprlang.languages.lua.runtime.library.check import MAX_INT, from_start
from exprlang.languages.lua.runtime.values import Values, type_name
from exprlang.languages.lua.runtime.vm.machine import Machine, Native
from exprlang.languages.lua.runtime.vm.operations import EVENTS, NEGATE, arithmetic
from exprlang.languages.lua.runtime.vm.site import TooLarge
from exprlang.languages.lua.syntax.numbers import MAX_INTEGER
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53, LUA55, LUAJIT

_SHORT: Final = 64  # a part of a string that is not worth counting
_FEW_COPIES: Final = 1 << 16

declare.value(
    "string", 'Functions on strings, which are bytes. They are also methods: `("x"):rep(3)`.'
)


def _to_copy(vm: Machine, args: Values) -> bytes:
    string = args[0] if args and type(args[0]) is bytes else check.string(vm, args, 1)
    vm.budget.allocate(len(string))
    return string


@declare("string.len(s)", "The length of the string in bytes.")
def _len(vm: Machine, args: Values) -> Values:
    return [vm.integer(len(check.string(vm, args, 1)))]


@declare("string.lower(s)", "The string with `A` to `Z` in lower case.")
def _lower(vm: Machine, args: Values) -> Values:
    return [_to_copy(vm, args).lower()]


@declare("string.upper(s)", "The string with `a` to `z` in upper case.")
def _upper(vm: Machine, args: Values) -> Values:
    return [_to_copy(vm, args).upper()]


@declare("string.reverse(s)", "The string's bytes in reverse order.")
def _reverse(vm: Machine, args: Values) -> Values:
    return [_to_copy(vm, args)[::-1]]


@declare(
    "string.sub(s, i, j?)",
    "The bytes from position `i` to `j`, both included, or to the end. A negative position counts "
    "from the end.",
)
def _sub(vm: Machine, args: Values) -> Values:
    if len(args) == 3:
        string, first, last = args
        is_usual = type(string) is bytes and type(first) is int and type(last) is int
        if is_usual and 0 < first <= last < first + _SHORT:
            return [string[first - 1 : last]]
    string = check.string(vm, args, 1)
    first = from_start(check.integer(vm, args, 2), len(string))
    last = from_start(check.integer(vm, args, 3, -1), len(string))
    part = string[first and first - 1 : last]
    if len(part) > _SHORT and part is not string:
        vm.budget.allocate(len(part))
    return [part]


@declare("string.rep(s, n)", "`n` copies of the string, joined.", until=LUA51)
@declare("string.rep(s, n, sep?)", "`n` copies of the string, with `sep` between.", since=LUAJIT)
def _rep(vm: Machine, args: Values) -> Values:
    if len(args) == 2:
        string, count = args
        is_usual = type(string) is bytes and type(count) is int
        if is_usual and 0 <= count < _FEW_COPIES and len(string) < _SHORT:
            vm.budget.allocate(len(string) * count)
            return [string * count]
    string, count = check.string(vm, args, 1), check.c_int(vm, args, 2)
    separator = b"" if vm.version == LUA51 else check.string(vm, args, 3, b"")
    size = (len(string) + len(separator)) * count
    if size <= 0:
        return [b""]
    if size > (MAX_INTEGER if vm.version >= LUA55 else MAX_INT) and vm.version >= LUA53:
        error = vm.library_error("resulting string too large")
        raise TooLarge(error.value, error.message)
    vm.budget.allocate(size - len(separator))
    return [(string + separator) * (count - 1) + string if separator else string * count]


@declare(
    "string.byte(s, i?, j?)",
    "The codes of the bytes from position `i` to `j`. By default `i` is 1, and `j` is `i`.",
)
def _byte(vm: Machine, args: Values) -> Values:
    if args and type(string := args[0]) is bytes and len(args) <= 2:
        first = args[1] if len(args) == 2 else 1
        if type(first) is int and 0 < first <= len(string) and vm.version >= LUA53:
            return [string[first - 1]]
    string = check.string(vm, args, 1)
    first = from_start(check.integer(vm, args, 2, 1), len(string))
    last = from_start(check.integer(vm, args, 3, first), len(string))
    part = string[first and first - 1 : last]
    if len(part) > 1:
        complaint = "string slice too long"
        is_bare = vm.version == LUAJIT
        check.stack(vm, args, len(part), complaint if is_bare else f"stack overflow ({complaint})")
    return list(part if vm.version >= LUA53 else map(float, part))


@declare("string.char(...)", "The string whose bytes have these codes, each from 0 to 255.")
def _char(vm: Machine, args: Values) -> Values:
    if len(args) == 1 and type(args[0]) is int and 0 <= args[0] <= 255:
        return [args[0].to_bytes()]
    vm.budget.step(len(args))
    string = bytearray()
    for position in range(1, len(args) + 1):
        code = check.c_int(vm, args, position)
        if not 0 <= code <= 255:
            complaint = "invalid value" if vm.version < LUA52 else "value out of range"
            raise check.bad_argument(vm, position, complaint)
        string.append(code)
    return [bytes(string)]


def _arithmetic(symbol: str, vm: Machine, args: Values) -> Values:
    left = check.optional(args, 1)
    right = args[1] if len(args) > 1 else left
    first, second = vm.to_number(left), vm.to_number(right)
    if first is not None and second is not None:
        return [arithmetic(vm, symbol, second if symbol == NEGATE else first, second)]
    right, event = check.optional(args, 2), EVENTS[symbol]
    handler = None if type(right) is bytes else vm.metamethod(right, event)
    if handler is None:
        vm.invalidate_string_operator(event, left, right)
        operands = f"a '{type_name(left)}' with a '{type_name(right)}'"
        raise vm.library_error(f"attempt to {event[2:].decode()} {operands}")
    return [vm.first(handler, [left, right])]


# In Lua 5.4, it is these metamethods that turn strings into numbers.
ARITHMETIC: Final = {
    EVENTS[symbol]: Native(EVENTS[symbol].decode(), partial(_arithmetic, symbol))
    for symbol in ("+", "-", "*", "/", "//", "%", "^", NEGATE)
}
