"""The string functions that take a pattern."""

from collections.abc import Callable
from functools import partial
from typing import Any

from exprlang.languages.lua.runtime.library import patterns
from exprlang.languages.lua.runtime.library.arguments import (
    bad_argument,
    check_int,
    check_integer,
    check_string,
    from_start,
    optional,
    wrong_type,
)
from exprlang.languages.lua.runtime.library.builtin import Declarations
from exprlang.languages.lua.runtime.library.patterns import Match, PatternError
from exprlang.languages.lua.runtime.values import Native, Values, is_function, is_true, type_name
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.runtime.vm.table import Table
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53, LUA54

declare = Declarations()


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
    start = max(from_start(check_integer(vm, args, 3, 1), len(subject)) - 1, 0)
    return min(start, len(subject)) if vm.version == LUA51 else start


@declare(
    "string.find(s, pattern, init?, plain?)",
    "Where the first match from position `init` starts and ends, then its captures; or `nil`. "
    "With `plain`, the pattern is ordinary text.",
)
def _find(vm: Machine, args: Values) -> Values:
    subject, pattern = check_string(vm, args, 1), check_string(vm, args, 2)
    start = _start(vm, args, subject)
    if is_true(optional(args, 4)) or patterns.is_plain(pattern, vm.version):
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
    subject, pattern = check_string(vm, args, 1), check_string(vm, args, 2)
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
    subject, pattern = check_string(vm, args, 1), check_string(vm, args, 2)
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


declare.value(
    "string.gfind(s, pattern)",
    "The old name of `string.gmatch`.",
    next(builtin.value for builtin in declare if builtin.until == LUA53),
    until=LUA51,
)


@declare(
    "string.gsub(s, pattern, replacement, n?)",
    "Replaces every match, or the first `n`, and returns the new string and the count. The "
    "replacement is a string, where `%1` is a capture; a table to look the capture up in; or a "
    "function of the captures.",
)
def _gsub(vm: Machine, args: Values) -> Values:
    subject, pattern = check_string(vm, args, 1), check_string(vm, args, 2)
    most = None if optional(args, 4) is None else check_int(vm, args, 4)
    if vm.version == LUA52 and most is not None:
        most = check_integer(vm, args, 4)
        most = None if most < 0 else most  # it takes the count as unsigned
    try:
        text, count = patterns.gsub(
            subject, pattern, _replacement(vm, args), vm.version, vm.budget, most
        )
    except PatternError as error:
        raise vm.library_error(str(error)) from None
    return [text, vm.integer(count)]


def _replacement(vm: Machine, args: Values) -> bytes | Callable[[Match], bytes]:
    source = optional(args, 3)
    if type(source) is Table or is_function(source):
        return partial(_look_up, vm, source)
    if (template := vm.to_string(source)) is not None:
        return template
    if vm.version >= LUA54:
        raise wrong_type(vm, args, 3, "string/function/table")
    raise bad_argument(vm, 3, "string/function/table expected")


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
