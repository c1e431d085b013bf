"""Calls that do not fit the function: the number of arguments, patterns and formats."""

from collections.abc import Sequence
from typing import Any, Final, NamedTuple

from exprlang.languages.lua.runtime.library.conversions import (
    FLOAT_LETTERS,
    INTEGER_LETTERS,
    Conversion,
    parse_format,
)
from exprlang.languages.lua.runtime.library.patterns import is_plain, pattern_problem
from exprlang.languages.lua.runtime.values import is_number
from exprlang.languages.lua.semantics.lints.codes import FORMAT_MISMATCH, MALFORMED_PATTERN
from exprlang.languages.lua.semantics.lints.facts import Fact
from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.numbers import exact_integer, parse_number
from exprlang.languages.lua.syntax.strings import quote, to_bytes, to_text
from exprlang.languages.lua.syntax.version import LUA51, Version
from exprlang.runtime.signature import Signature
from exprlang.runtime.value import count
from exprlang.semantics.calls import argument_count
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import ALWAYS_FAILS, Diagnostic, Fix, warning
from exprlang.syntax.text import Span, abbreviate

TAKE_PATTERNS: Final = frozenset({"find", "match", "gmatch", "gfind", "gsub"})
# Other objects seldom have methods of these names.
ONLY_OF_STRINGS: Final = frozenset({"gmatch", "gfind", "gsub", "lower", "upper"})
GIVE_STRINGS: Final = frozenset(
    {"tostring", "table.concat"}
    | {f"string.{name}" for name in ("char", "format", "gsub", "lower", "rep", "sub", "upper")}
)
_TAKE_ANYTHING: Final = frozenset({"math.max", "math.min", "math.tointeger", "math.type"})
# Names that the string library gives its parameters.
_POSITIONS: Final = frozenset({"i", "j", "n", "init"})
_TEXTS: Final = frozenset({"s", "pattern", "format", "sep"})
_MAGIC: Final = b"()[%"
_LONGEST_TEMPLATE: Final = 10_000


class Argument(NamedTuple):
    node: Cursor
    fact: Fact


class CallSite(NamedTuple):
    node: Cursor
    arguments: Sequence[Argument]  # a method's receiver is the first
    is_method: bool

    @property
    def is_open_ended(self) -> bool:
        """Whether its last argument stands for any number of values."""
        return len(self.arguments) > self.is_method and ast.is_open_ended(self.arguments[-1].node)

    def string_at(self, index: int) -> bytes | None:
        value = self.arguments[index].fact.value if index < len(self.arguments) else None
        return value if type(value) is bytes and len(value) <= _LONGEST_TEMPLATE else None


def misuse_of_builtin(call: CallSite, signature: Signature, version: Version) -> Diagnostic | None:
    library, _, name = signature.name.rpartition(".")
    if found := wrong_argument_count(call, signature, allows_extras=True):
        return found
    if library == "string" and name in TAKE_PATTERNS:
        return malformed_pattern(call, name, version)
    return _format_mismatch(call, version) if signature.name == "string.format" else None


def wrong_constant(call: CallSite, signature: Signature, version: Version) -> Diagnostic | None:
    """For a call that cannot be folded, since only some of its arguments are constant."""
    library = signature.name.partition(".")[0]
    if library not in ("math", "string", "bit") or signature.name in _TAKE_ANYTHING:
        return None
    for parameter, argument in zip(signature.parameters or (), call.arguments, strict=False):
        name, value = parameter.rstrip("?"), argument.fact.value
        if not argument.fact.has_value or (value is None and name != parameter):
            continue
        if library != "string" or name in _POSITIONS:
            wanted = "a number" if _as_number(value, version) is None else None
        else:
            wanted = "a string" if name in _TEXTS and not _is_text(value) else None
        if wanted:
            given = abbreviate(argument.node.text)
            message = f"This always fails: `{signature.name}` needs {wanted} here, not `{given}`"
            return warning(argument.node.span, message, ALWAYS_FAILS)
    return None


def wrong_argument_count(
    call: CallSite, signature: Signature, *, allows_extras: bool = False
) -> Diagnostic | None:
    return argument_count(
        call.node,
        signature,
        len(call.arguments),
        is_open_ended=call.is_open_ended,
        allows_extras=allows_extras,
        names_missing=True,
    )


def malformed_pattern(call: CallSite, function: str, version: Version) -> Diagnostic | None:
    pattern = call.string_at(1)
    if pattern is None:
        return None
    if function == "find":
        is_plain_asked = len(call.arguments) > 3 and call.arguments[3].fact.truth is not False
        if is_plain_asked or call.is_open_ended or is_plain(pattern, version):
            return None
    problem = pattern_problem(pattern, version)
    if problem is None:
        return None
    node = call.arguments[1].node
    # A lone bracket or `%` is plainly meant as itself. In a longer pattern it may be a slip.
    is_lone = node.kind == k.LITERAL and len(pattern) == 1 and pattern in _MAGIC
    fixes = [Fix.replace(node.span, quote(b"%" + pattern))] if is_lone else []
    message = f"Lua rejects this pattern: {problem}. A `%` before a symbol makes it plain text"
    return warning(node.span, message, MALFORMED_PATTERN, *fixes)


def _format_mismatch(call: CallSite, version: Version) -> Diagnostic | None:
    template = call.string_at(0)
    if template is None:
        return None
    parts = parse_format(template, version)
    conversions = [part for part in parts if isinstance(part, Conversion)]
    values = call.arguments[1:]
    if conversions and (last := conversions[-1]).problem:
        message = (
            f"`{abbreviate(last.text)}` is no conversion in {version.title}; "
            "a percent sign is written `%%`"
        )
        return warning(call.node.span, message, FORMAT_MISMATCH, *_doubling(call, last))
    given = len(values) - (call.is_open_ended and bool(values))
    if given > len(conversions) or (given < len(conversions) and not call.is_open_ended):
        outcome = "the rest is ignored" if given > len(conversions) else "the call fails"
        message = (
            f"This format takes {count(len(conversions), 'value')} and gets {len(values)}, "
            f"so {outcome}"
        )
        return warning(call.node.span, message, FORMAT_MISMATCH)
    for conversion, value in zip(conversions, values, strict=False):
        if wanted := _unmet_need(conversion, value, version):
            message = f"`{conversion.text}` needs {wanted}, not `{abbreviate(value.node.text)}`"
            return warning(value.node.span, message, FORMAT_MISMATCH)
    return None


def _doubling(call: CallSite, conversion: Conversion) -> list[Fix]:
    """For a `%` that no letter follows, in a literal whose text is its value."""
    node = call.arguments[0].node
    quoted = node.text.strip("()")
    if quoted[1:-1] != to_text(call.string_at(0) or b"") or conversion.text[1:2].isalnum():
        return []
    before = to_text(to_bytes(quoted)[: conversion.offset + 1])
    at = node.start + node.text.index(quoted) + len(before)
    return [Fix.replace(Span(at, at + 1), "%%")]


def _unmet_need(conversion: Conversion, argument: Argument, version: Version) -> str | None:
    letter, value = conversion.letter, argument.fact.value
    if not argument.fact.has_value and argument.node.kind not in (k.TABLE, k.FUNCTION):
        return None
    if letter not in INTEGER_LETTERS | FLOAT_LETTERS:
        return "a string or a number" if version == LUA51 and not _is_text(value) else None
    number = _as_number(value, version)
    if number is None:
        return "a number"
    is_fraction = isinstance(number, float) and exact_integer(number) is None
    needs_integer = version.has_integers and letter in INTEGER_LETTERS
    return "an integer" if is_fraction and needs_integer else None


def _is_text(value: Any) -> bool:
    return type(value) is bytes or is_number(value)


def _as_number(value: Any, version: Version) -> int | float | None:
    if type(value) is bytes:
        return parse_number(value, version)
    return value if is_number(value) else None
