"""The `utf8` library. Offsets count from 0 here; Lua's positions count from 1."""

from functools import partial
from typing import Final

from exprlang.languages.lua.runtime.library import check
from exprlang.languages.lua.runtime.library.builtin import declare
from exprlang.languages.lua.runtime.library.check import MAX_INT, from_start, to_integer
from exprlang.languages.lua.runtime.values import Values, is_true
from exprlang.languages.lua.runtime.vm.machine import Machine, Native
from exprlang.languages.lua.runtime.vm.site import LuaError
from exprlang.languages.lua.syntax.strings import encode_utf8
from exprlang.languages.lua.syntax.version import LUA53, LUA54, LUA55

_LAST_CODE_POINT: Final = 0x10FFFF
_SURROGATES: Final = range(0xD800, 0xE000)
_INVALID: Final = "invalid UTF-8 code"
_LAX: Final = " With `lax`, surrogates and codes up to 2^31 pass too."

declare.value("utf8", "Functions on strings that hold UTF-8. Positions are in bytes.", since=LUA53)
for _version, _last_lead in ((LUA53, b"\xf4"), (LUA54, b"\xfd"), (LUA55, b"\xfd")):
    _summary = "A pattern that matches one UTF-8 character."
    _pattern = b"[\0-\x7f\xc2-%b][\x80-\xbf]*" % _last_lead
    declare.value("utf8.charpattern", _summary, _pattern, since=_version, until=_version)


def _continues(string: bytes, at: int) -> bool:
    return at < len(string) and string[at] & 0xC0 == 0x80


def _decode(vm: Machine, string: bytes, at: int, is_lax: bool) -> tuple[int, int] | None:
    """The code point at an offset, and where it ends."""
    vm.budget.step()
    lead = string[at]
    if lead < 0x80:
        return lead, at + 1
    size = 8 - (lead ^ 0xFF).bit_length()
    code = lead & (0x7F >> size)
    for tail in string[at + 1 : at + size]:
        code = code << 6 | tail & 0x3F
    if vm.version == LUA53:
        is_allowed = code <= _LAST_CODE_POINT
    else:
        is_allowed = code <= (MAX_INT if is_lax else _LAST_CODE_POINT)
        is_allowed &= is_lax or code not in _SURROGATES
    # Only the one shortest form of a code point is valid.
    return (code, at + size) if is_allowed and encode_utf8(code) == string[at : at + size] else None


def _out_of_bounds(vm: Machine, position: int, subject: str, old_word: str) -> LuaError:
    word = "bounds" if vm.version >= LUA54 else old_word
    return check.bad_argument(vm, position, f"{subject}out of {word}")


@declare("utf8.char(...)", "The UTF-8 string of these code points.", since=LUA53)
def _char(vm: Machine, args: Values) -> Values:
    string = bytearray()
    for position in range(1, len(args) + 1):
        vm.budget.step()
        code = check.integer(vm, args, position)
        if not 0 <= code <= (MAX_INT if vm.version >= LUA54 else _LAST_CODE_POINT):
            raise check.bad_argument(vm, position, "value out of range")
        string += encode_utf8(code)
    return [bytes(string)]


_LEN: Final = (
    "How many characters start between positions `i` and `j`. For invalid UTF-8, `nil` and the "
    "position of the first bad byte."
)


@declare("utf8.len(s, i?, j?)", _LEN, since=LUA53, until=LUA53)
@declare("utf8.len(s, i?, j?, lax?)", _LEN + _LAX, since=LUA54)
def _len(vm: Machine, args: Values) -> Values:
    string = check.string(vm, args, 1)
    at = from_start(check.integer(vm, args, 2, 1), len(string)) - 1
    end = from_start(check.integer(vm, args, 3, -1), len(string))
    if not 0 <= at <= len(string):
        raise _out_of_bounds(vm, 2, "initial position ", "string")
    if end > len(string):
        raise _out_of_bounds(vm, 3, "final position ", "string")
    count, is_lax = 0, is_true(check.optional(args, 4))
    while at < end:
        decoded = _decode(vm, string, at, is_lax)
        if decoded is None:
            return [None, at + 1]
        count, at = count + 1, decoded[1]
    return [count]


_CODEPOINT: Final = (
    "The code points of the characters that start between positions `i` and `j`. By default `i` "
    "is 1, and `j` is `i`."
)


@declare("utf8.codepoint(s, i?, j?)", _CODEPOINT, since=LUA53, until=LUA53)
@declare("utf8.codepoint(s, i?, j?, lax?)", _CODEPOINT + _LAX, since=LUA54)
def _codepoint(vm: Machine, args: Values) -> Values:
    string = check.string(vm, args, 1)
    at = from_start(check.integer(vm, args, 2, 1), len(string)) - 1
    end = from_start(check.integer(vm, args, 3, at + 1), len(string))
    if at < 0 or end > len(string):
        raise _out_of_bounds(vm, 2 if at < 0 else 3, "", "range")
    check.stack(vm, args, max(end - at, 0), "stack overflow (string slice too long)")
    codes, is_lax = [], is_true(check.optional(args, 4))
    while at < end:
        decoded = _decode(vm, string, at, is_lax)
        if decoded is None:
            raise vm.library_error(_INVALID)
        code, at = decoded
        codes.append(code)
    return codes


_OFFSET: Final = (
    "The position where the `n`th character from position `i` starts, or `nil`. A negative `n` "
    "counts back, by default from the end; 0 finds the start of the character at `i`."
)


@declare("utf8.offset(s, n, i?)", _OFFSET, since=LUA53, until=LUA54)
@declare("utf8.offset(s, n, i?)", f"{_OFFSET} The position of its last byte follows.", since=LUA55)
def _offset(vm: Machine, args: Values) -> Values:
    string, count = check.string(vm, args, 1), check.integer(vm, args, 2)
    default = 1 if count >= 0 else len(string) + 1
    at = from_start(check.integer(vm, args, 3, default), len(string)) - 1
    if not 0 <= at <= len(string):
        raise _out_of_bounds(vm, 3, "position ", "range")
    if count == 0:
        return _character_at(vm, string, _boundary(vm, string, at, -1))
    if _continues(string, at):
        raise vm.library_error("initial position is a continuation byte")
    direction, edge = (1, len(string)) if count > 0 else (-1, 0)
    for _ in range(count - 1 if count > 0 else -count):
        if at == edge:
            return [None]
        at = _boundary(vm, string, at + direction, direction)
    return _character_at(vm, string, at)


def _character_at(vm: Machine, string: bytes, at: int) -> Values:
    if vm.version < LUA55:
        return [at + 1]
    if _continues(string, at):
        raise vm.library_error("initial position is a continuation byte")
    is_long = at < len(string) and string[at] >= 0x80
    return [at + 1, _boundary(vm, string, at + 1, 1) if is_long else at + 1]


def _boundary(vm: Machine, string: bytes, at: int, direction: int) -> int:
    """The nearest offset in that direction that is not inside a character."""
    vm.budget.step()
    while _continues(string, at) and at + direction >= 0:
        vm.budget.step()
        at += direction
    return at


def _next_code(is_lax: bool, vm: Machine, args: Values) -> Values:
    string, at = check.string(vm, args, 1), to_integer(vm, check.optional(args, 2)) or 0
    if at < 0 and vm.version >= LUA54:
        return []
    at = _boundary(vm, string, at, 1) if at > 0 or vm.version >= LUA54 else 0
    if at >= len(string):
        return []
    decoded = _decode(vm, string, at, is_lax)
    if decoded is None or _continues(string, decoded[1]):
        raise vm.library_error(_INVALID)
    return [at + 1, decoded[0]]


_ITERATORS: Final = {
    is_lax: Native("codes iterator", partial(_next_code, is_lax)) for is_lax in (False, True)
}
_CODES: Final = "For `for position, code in utf8.codes(s)`: visits each character."


@declare("utf8.codes(s)", _CODES, since=LUA53, until=LUA53)
@declare("utf8.codes(s, lax?)", _CODES + _LAX, since=LUA54)
def _codes(vm: Machine, args: Values) -> Values:
    string = check.string(vm, args, 1)
    if vm.version >= LUA54 and _continues(string, 0):
        raise check.bad_argument(vm, 1, _INVALID)
    return [_ITERATORS[vm.version >= LUA54 and is_true(check.optional(args, 2))], string, 0]
