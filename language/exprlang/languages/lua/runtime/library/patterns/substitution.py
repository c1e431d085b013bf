"""`gsub`, and its replacement strings."""

import re
from collections.abc import Callable
from functools import partial
from typing import Final, NamedTuple

from exprlang.languages.lua.runtime.library.caching import cache_short
from exprlang.languages.lua.runtime.library.patterns.matcher import Match, Matcher
from exprlang.languages.lua.runtime.library.patterns.syntax import PatternError
from exprlang.languages.lua.syntax.version import LUA52, Version
from exprlang.runtime.budget import Budget

_ESCAPE = re.compile(rb"%(.?)", re.DOTALL)
_LARGEST_AT_ONCE: Final = 8 << 20  # of a result that is paid for only when it has been made
_LONGEST_TEMPLATE: Final = 200  # that is filled in one step


def gsub(
    matcher: Matcher,
    subject: bytes,
    replacement: bytes | Callable[[Match], bytes],
    budget: Budget,
    most: int | None = None,
) -> tuple[bytes, int]:
    """The new text, and how many matches were replaced."""
    if most is not None and most <= 0:
        return subject, 0
    budget.allocate(len(subject))
    if not isinstance(replacement, bytes):
        return _in_turn(matcher, subject, replacement, budget, most)
    if b"%" in replacement:
        expand = _expander(replacement, matcher, subject, budget)
        return _in_turn(matcher, subject, expand, budget, most)
    is_small = len(subject) * len(replacement) <= _LARGEST_AT_ONCE
    if is_small and (regex := matcher.regex_for_all(subject, budget)):
        escaped = replacement.replace(b"\\", b"\\\\")
        text, count = regex.subn(escaped, subject, min(most or 0, len(subject)))
        if len(text) > len(subject):
            budget.allocate(len(text) - len(subject))
        return text, count
    return _in_turn(matcher, subject, lambda _: replacement, budget, most)


def _in_turn(
    matcher: Matcher,
    subject: bytes,
    replace: Callable[[Match], bytes],
    budget: Budget,
    most: int | None,
) -> tuple[bytes, int]:
    most = 1 if matcher.pattern.is_anchored else most
    result = bytearray()
    done = count = 0
    match = matcher.search(subject, 0, budget)
    while match:
        piece = replace(match)
        start, end = span = match.span()
        if len(piece) > end - start:
            budget.grow(len(result), len(piece))
        result += subject[done:start]
        result += piece
        done, count = end, count + 1
        match = None if count == most else matcher.after(span, subject, budget)
    return (bytes(result) + subject[done:] if count else subject), count


class _Template(NamedTuple):
    parts: list[bytes]  # plain text and what follows a `%`, in turn
    format: bytes | None  # for Python's `%`. None if it has an escape that may be a mistake
    groups: list[int]  # that fill the format


@cache_short
def _parse_template(text: bytes, version: Version) -> _Template:
    parts = _ESCAPE.split(text)
    groups = [int(escaped) for escaped in parts[1::2] if escaped.isdigit()]
    if len(groups) + parts[1::2].count(b"%") < len(parts) // 2:
        return _Template(parts, None, groups)
    return _Template(parts, _ESCAPE.sub(lambda it: b"%%" if it[1] == b"%" else b"%b", text), groups)


def _expander(
    text: bytes, matcher: Matcher, subject: bytes, budget: Budget
) -> Callable[[Match], bytes]:
    budget.allocate(len(text) * 20)
    if len(text) > _LONGEST_TEMPLATE:
        return partial(_expand, _ESCAPE.split(text), matcher, budget)
    parts, format, groups = _parse_template(text, matcher.pattern.version)
    are_texts = matcher.has_only_texts and max(groups, default=0) <= matcher.pattern.capture_count
    if format is None or not are_texts or len(subject) * len(groups) > _LARGEST_AT_ONCE:
        return partial(_expand, parts, matcher, budget)
    return lambda match: format % tuple(map(match.group, groups))


def _expand(parts: list[bytes], matcher: Matcher, budget: Budget, match: Match) -> bytes:
    result = bytearray(parts[0])
    for index in range(1, len(parts), 2):
        escaped = parts[index]
        if escaped.isdigit():
            capture = match.group() if escaped == b"0" else matcher.capture(match, int(escaped) - 1)
            piece = capture if isinstance(capture, bytes) else b"%d" % capture
        elif escaped == b"%" or matcher.pattern.version < LUA52:
            piece = escaped or b"\0"
        else:
            raise PatternError("invalid use of '%' in replacement string")
        budget.grow(len(result), len(piece))
        result += piece + parts[index + 1]
    return bytes(result)
