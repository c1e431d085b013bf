"""Strings, and conversion to and from them."""

from collections.abc import Callable
from functools import partial

from exprlang.languages.lua.syntax.version import LUA51
from exprlang.languages.luaxp.runtime.conversions import lua_tostring, numeric
from exprlang.languages.luaxp.runtime.display import phrase
from exprlang.languages.luaxp.runtime.library.builtin import Arguments, Library, call_lua
from exprlang.languages.luaxp.runtime.values import Table
from exprlang.runtime.interruption import Failure
from exprlang.runtime.observer import Raw

LIBRARY = Library()


@LIBRARY.define("len(value)", "The entries of a table, 0 for null, or else the bytes.", float)
def _len(arguments: Arguments) -> float:
    value = arguments.values[0]
    if isinstance(value, Table):
        return float(value.open_whole(arguments.sandbox).size)
    return 0.0 if value is None else float(len(arguments.text(0)))


def _transform(how: Callable[[bytes], bytes], arguments: Arguments) -> bytes:
    text = arguments.text(0)
    arguments.sandbox.budget.allocate(len(text))
    return how(text)


_TRANSFORMS: dict[str, tuple[Callable[[bytes], bytes], str]] = {
    "upper": (bytes.upper, "The string with `a` to `z` in upper case."),
    "lower": (bytes.lower, "The string with `A` to `Z` in lower case."),
    "trim": (bytes.strip, "The string without white space at either end."),
    "ltrim": (bytes.lstrip, "The string without white space at its start."),
    "rtrim": (bytes.rstrip, "The string without white space at its end."),
}
for _name, (_how, _summary) in _TRANSFORMS.items():
    LIBRARY.add(f"{_name}(s)", _summary, partial(_transform, _how), bytes)


@LIBRARY.define(
    "sub(s, first, last?)",
    "The bytes from position `first` to `last`. Negative positions count from the end.",
    bytes,
)
def _sub(arguments: Arguments) -> Raw:
    text, first, last = arguments.text(0), arguments.number(1), arguments.number(2, -1.0)
    return call_lua(arguments, "string.sub", text, first, last)


@LIBRARY.define("find(s, pattern, start?)", "Where a Lua pattern first matches, or 0.", float)
def _find(arguments: Arguments) -> Raw:
    text, pattern, start = arguments.text(0), arguments.text(1), arguments.number(2, 1.0)
    return call_lua(arguments, "string.find", text, pattern, start) or 0.0


@LIBRARY.define(
    "replace(s, pattern, with)",
    "Replaces each match of a Lua pattern. In `with`, `%1` is the first capture.",
    bytes,
)
def _replace(arguments: Arguments) -> Raw:
    return call_lua(arguments, "string.gsub", *map(arguments.text, range(3)))


@LIBRARY.define(
    "format(format, ...)", "Fills conversions such as `%d`, `%.1f` and `%s`, as Lua does.", bytes
)
def _format(arguments: Arguments) -> Raw:
    return call_lua(arguments, "string.format", arguments.string(0), *arguments.values[1:])


@LIBRARY.define(
    "split(s, separator?)",
    "An array of the pieces between separators, by default commas. The separator goes into a Lua "
    'pattern, so write `"%."` for a dot.',
    Table,
)
def _split(arguments: Arguments) -> Table:
    from exprlang.languages.lua.runtime.library.patterns import (
        Match,
        PatternError,
        gsub,
        matcher_for,
    )

    text, separator = arguments.text(0), arguments.text(1, b",")
    pieces: list[Raw] = []

    def take(match: Match) -> bytes:
        pieces.append(matcher.capture(match, 0))
        return b""

    if text:
        matcher = matcher_for(b"([^%b]*)%b" % (separator, separator), LUA51)
        try:
            rest, _ = gsub(matcher, text, take, arguments.sandbox.budget)
        except PatternError as error:
            message = f"This separator does not fit into a Lua pattern: {error}"
            raise Failure(message, arguments.expressions[1].span) from None
        pieces.append(rest)
    return arguments.new_array(pieces)


@LIBRARY.define(
    "join(array, separator?)",
    "Joins an array's strings and numbers, by default with commas.",
    bytes,
)
def _join(arguments: Arguments) -> bytes:
    sandbox, array = arguments.sandbox, arguments.array(0)
    separator = arguments.string(1) if arguments.has(1) else b","
    pieces = []
    for position, element in enumerate(array, start=1):
        sandbox.budget.step()
        if type(element) not in (bytes, float):
            message = f"`join` takes strings and numbers; element {position} is {phrase(element)}"
            raise Failure(message, arguments.expressions[0].span)
        pieces.append(lua_tostring(element, sandbox))
    sandbox.budget.allocate(sum(map(len, pieces)) + len(separator) * len(pieces))
    return separator.join(pieces)


@LIBRARY.define("tostring(value)", "The value as a string. Null gives the empty one.", bytes)
def _tostring(arguments: Arguments) -> bytes:
    return b"" if arguments.values[0] is None else arguments.text(0)


@LIBRARY.define(
    "tonumber(value, base?)",
    "The number that a string spells, in a base from 2 to 36. Booleans give 1 and 0. Anything "
    "else is an error.",
    float,
)
def _tonumber(arguments: Arguments) -> Raw:
    value = arguments.values[0]
    if type(value) is bool:
        return float(value)
    if arguments.has(1) and type(value) in (bytes, float):
        number = call_lua(arguments, "tonumber", value, arguments.number(1))
    else:
        number = numeric(value)
    if number is None:
        raise arguments.bad_argument(0, "something that spells a number")
    return number
