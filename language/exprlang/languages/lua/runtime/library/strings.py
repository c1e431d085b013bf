"""The `string` library but for `format` and `pack`, and arithmetic on strings."""

from collections.abc import Callable
from functools import partial
from typing import Any, Final

from exprlang.languages.lua.runtime.library import check, patterns
from exprlang.languages.lua.runtime.library.builtin import declare
from exprlang.languages.lua.runtime.library.check import MAX_INT, from_start
from exprlang.languages.lua.runtime.library.patterns import Match, PatternError
from exprlang.languages.lua.runtime.values import Table, Values, is_function, is_true, type_name
from exprlang.languages.lua.runtime.vm.machine import Machine, Native
from exprlang.languages.lua.runtime.vm.operations import EVENTS, NEGATE, arithmetic
from exprlang.languages.lua.runtime.vm.site import TooLarge
from exprlang.languages.lua.syntax.numbers import MAX_INTEGER
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53, LUA54, LUA55, LUAJIT

declare.value(
    "string", 'Functions on strings, which are bytes. They are also methods: `("x"):rep(3)`.'
)


def _to_copy(vm: Machine, args: Values) -> bytes:
    string = check.string(vm, args, 1)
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
    string = check.string(vm, args, 1)
    first = from_start(check.integer(vm, args, 2), len(string))
    last = from_start(check.integer(vm, args, 3, -1), len(string))
    part = string[first and first - 1 : last]
    if len(part) > 64 and part is not string:
        vm.budget.allocate(len(part))
    return [part]


@declare("string.rep(s, n)", "`n` copies of the string, joined.", until=LUA51)
@declare("string.rep(s, n, sep?)", "`n` copies of the string, with `sep` between.", since=LUAJIT)
def _rep(vm: Machine, args: Values) -> Values:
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


def _captures(vm: Machine, match: Match) -> Values:
    if not match.marks:
        return []
    captures = match.captures()
    vm.budget.allocate(sum(len(text) for text in captures if isinstance(text, bytes)))
    return [vm.integer(item) if isinstance(item, int) else item for item in captures]


def _results(vm: Machine, match: Match) -> Values:
    """The captures, or without any the whole match."""
    if match.marks:
        return _captures(vm, match)
    vm.budget.allocate(match.end - match.start)
    return [match.text]


def _start(vm: Machine, args: Values, subject: bytes) -> int:
    start = max(from_start(check.integer(vm, args, 3, 1), len(subject)) - 1, 0)
    return min(start, len(subject)) if vm.version < LUA52 else start


@declare(
    "string.find(s, pattern, init?, plain?)",
    "Where the first match from position `init` starts and ends, then its captures; or `nil`. "
    "With `plain`, the pattern is ordinary text.",
)
def _find(vm: Machine, args: Values) -> Values:
    subject, pattern = check.string(vm, args, 1), check.string(vm, args, 2)
    start = _start(vm, args, subject)
    if is_true(check.optional(args, 4)) or patterns.is_plain(pattern, vm.version):
        found = subject.find(pattern, start)
        vm.budget.step((len(pattern) + max(0, (len(subject) if found < 0 else found) - start)) >> 7)
        return [None] if found < 0 else [vm.integer(found + 1), vm.integer(found + len(pattern))]
    try:
        match = patterns.find(subject, pattern, vm.version, vm.budget, start)
        if match is None:
            return [None]
        return [vm.integer(match.start + 1), vm.integer(match.end), *_captures(vm, match)]
    except PatternError as error:
        raise vm.library_error(str(error)) from None


@declare(
    "string.match(s, pattern, init?)",
    "The captures of the first match from position `init`, or the whole match if the pattern has "
    "none; or `nil`.",
)
def _match(vm: Machine, args: Values) -> Values:
    subject, pattern = check.string(vm, args, 1), check.string(vm, args, 2)
    try:
        match = patterns.find(subject, pattern, vm.version, vm.budget, _start(vm, args, subject))
        return _results(vm, match) if match else [None]
    except PatternError as error:
        raise vm.library_error(str(error)) from None


@declare(
    "string.gmatch(s, pattern)",
    "For a `for` loop: gives the captures of each match in turn, or each whole match.",
    until=LUA53,
)
@declare(
    "string.gmatch(s, pattern, init?)",
    "For a `for` loop: gives the captures of each match from position `init` in turn, or each "
    "whole match.",
    since=LUA54,
)
def _gmatch(vm: Machine, args: Values) -> Values:
    subject, pattern = check.string(vm, args, 1), check.string(vm, args, 2)
    start = _start(vm, args, subject) if vm.version >= LUA54 else 0
    # Its progress is in a table, so that an entry that does not finish can make it unknown.
    progress = Table(hash={b"last": False})

    def advance(vm: Machine, args: Values) -> Values:
        last = progress.get(b"last") or None
        try:
            match = patterns.next_match(subject, pattern, vm.version, vm.budget, start, last)
            if match is None:
                return []
            progress.hash[b"last"] = match
            return _results(vm, match)
        except PatternError as error:
            raise vm.library_error(str(error)) from None

    return [Native("gmatch iterator", advance, (progress,))]


declare.old_name("string.gfind(s, pattern)", "string.gmatch")


@declare(
    "string.gsub(s, pattern, replacement, n?)",
    "Replaces every match, or the first `n`, and returns the new string and the count. The "
    "replacement is a string, where `%1` is a capture; a table to look the capture up in; or a "
    "function of the captures.",
)
def _gsub(vm: Machine, args: Values) -> Values:
    subject, pattern = check.string(vm, args, 1), check.string(vm, args, 2)
    most = None if check.optional(args, 4) is None else check.c_int(vm, args, 4)
    if vm.version == LUA52 and most is not None:
        most = check.integer(vm, args, 4)
        most = None if most < 0 else most  # it takes the count as unsigned
    replacement = _replacement(vm, args)
    try:
        text, count = patterns.gsub(subject, pattern, replacement, vm.version, vm.budget, most)
    except PatternError as error:
        raise vm.library_error(str(error)) from None
    return [text, vm.integer(count)]


def _replacement(vm: Machine, args: Values) -> bytes | Callable[[Match], bytes]:
    source = check.optional(args, 3)
    if type(source) is Table or is_function(source):
        return partial(_look_up, vm, source)
    if (template := vm.to_string(source)) is not None:
        return template
    if vm.version >= LUA54:
        raise check.wrong_type(vm, args, 3, "string/function/table")
    raise check.bad_argument(vm, 3, "string/function/table expected")


def _look_up(vm: Machine, source: Any, match: Match) -> bytes:
    if type(source) is Table:
        key = match.capture(0)
        value = vm.index(source, vm.integer(key) if isinstance(key, int) else key)
    else:
        value = vm.first(source, _results(vm, match))
    text = vm.to_string(value) if is_true(value) else match.text
    if text is None:
        raise vm.library_error(f"invalid replacement value (a {type_name(value)})")
    return text
