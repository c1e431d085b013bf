"""The functions of the `string` library that take a pattern."""

from collections.abc import Callable
from typing import Any

from exprlang.languages.lua.runtime.library import check
from exprlang.languages.lua.runtime.library.builtin import declare
from exprlang.languages.lua.runtime.library.check import from_start
from exprlang.languages.lua.runtime.library.patterns import (
    Match,
    Matcher,
    PatternError,
    gsub,
    is_plain,
    matcher_for,
)
from exprlang.languages.lua.runtime.values import Table, Values, is_function, is_true, type_name
from exprlang.languages.lua.runtime.vm.machine import Machine, Native
from exprlang.languages.lua.syntax.version import LUA52, LUA53, LUA54


def _operands(vm: Machine, args: Values) -> tuple[bytes, bytes, int]:
    """The subject, the pattern, and the offset to start from."""
    if len(args) > 1 and type(subject := args[0]) is bytes and type(pattern := args[1]) is bytes:
        if len(args) == 2:
            return subject, pattern, 0
        if type(position := args[2]) is int and position > 0:
            return subject, pattern, position - 1
    subject, pattern = check.string(vm, args, 1), check.string(vm, args, 2)
    start = max(from_start(check.integer(vm, args, 3, 1), len(subject)) - 1, 0)
    return subject, pattern, min(start, len(subject)) if vm.version < LUA52 else start


@declare(
    "string.find(s, pattern, init?, plain?)",
    "Where the first match from position `init` starts and ends, then its captures; or `nil`. "
    "With `plain`, the pattern is ordinary text.",
)
def _find(vm: Machine, args: Values) -> Values:
    subject, pattern, start = _operands(vm, args)
    number = int if vm.version >= LUA53 else float
    if (len(args) > 3 and is_true(args[3])) or is_plain(pattern, vm.version):
        found = subject.find(pattern, start)
        passed = (len(subject) if found < 0 else found) - start
        if passed > 128 or len(pattern) > 128:
            vm.budget.step((len(pattern) + max(passed, 0)) >> 7)
        return [None] if found < 0 else [number(found + 1), number(found + len(pattern))]
    matcher = matcher_for(pattern, vm.version)
    try:
        if not (match := matcher.search(subject, start, vm.budget)):
            return [None]
        captures = matcher.captures(match, vm.budget) if matcher.pattern.capture_count else ()
    except PatternError as error:
        raise vm.library_error(str(error)) from None
    return [number(match.start() + 1), number(match.end()), *captures]


@declare(
    "string.match(s, pattern, init?)",
    "The captures of the first match from position `init`, or the whole match if the pattern has "
    "none; or `nil`.",
)
def _match(vm: Machine, args: Values) -> Values:
    subject, pattern, start = _operands(vm, args)
    matcher = matcher_for(pattern, vm.version)
    try:
        match = matcher.search(subject, start, vm.budget)
        return matcher.captures(match, vm.budget) if match else [None]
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
    subject, pattern, start = _operands(vm, args if vm.version >= LUA54 else args[:2])
    vm.budget.step(len(pattern))
    # Here `^` is no anchor.
    matcher = matcher_for(b"%" + pattern if pattern.startswith(b"^") else pattern, vm.version)
    # Its progress is in a table, so that an entry that does not finish can make it unknown.
    progress = Table(hash={b"last": False})

    def advance(vm: Machine, args: Values) -> Values:
        budget = vm.budget
        try:
            if last := progress.hash.get(b"last") or progress.get(b"last"):
                match = matcher.after(last, subject, budget)
            else:
                match = matcher.search(subject, start, budget)
            if not match:
                return []
            progress.hash[b"last"] = match.span()
            return matcher.captures(match, budget)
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
    most = _most_replaced(vm, args) if len(args) > 3 and args[3] is not None else None
    vm.budget.step(len(pattern))
    matcher = matcher_for(pattern, vm.version)
    replacement = _replacement(vm, args, matcher)
    try:
        text, count = gsub(matcher, subject, replacement, vm.budget, most)
    except PatternError as error:
        raise vm.library_error(str(error)) from None
    return [text, vm.integer(count)]


def _most_replaced(vm: Machine, args: Values) -> int | None:
    if vm.version != LUA52:
        return check.c_int(vm, args, 4)
    most = check.integer(vm, args, 4)
    return None if most < 0 else most  # it takes the count as unsigned


def _replacement(vm: Machine, args: Values, matcher: Matcher) -> bytes | Callable[[Match], bytes]:
    source = args[2] if len(args) > 2 else None
    if type(source) is bytes:
        return source

    def look_up(match: Match) -> bytes:
        value = vm.index(source, matcher.capture(match, 0))
        return value if type(value) is bytes else _as_replacement(vm, value, match)

    def call(match: Match) -> bytes:
        value = vm.first(source, matcher.captures(match, vm.budget))
        return value if type(value) is bytes else _as_replacement(vm, value, match)

    if type(source) is Table or is_function(source):
        return look_up if type(source) is Table else call
    if (template := vm.to_string(source)) is not None:
        return template
    if vm.version >= LUA54:
        raise check.wrong_type(vm, args, 3, "string/function/table")
    raise check.bad_argument(vm, 3, "string/function/table expected")


def _as_replacement(vm: Machine, value: Any, match: Match) -> bytes:
    text = vm.to_string(value) if is_true(value) else match.group()
    if text is None:
        raise vm.library_error(f"invalid replacement value (a {type_name(value)})")
    return text
