"""Built-ins that the file's version of Lua lacks, and the ways in which code tests for them."""

import re
from collections.abc import Callable
from enum import Enum, auto
from functools import cache, lru_cache
from typing import Final

from exprlang.languages.lua.runtime.library import builtins, in_any_version
from exprlang.languages.lua.semantics.lints.codes import MISSING_BUILTIN
from exprlang.languages.lua.semantics.lints.precedence import symbol_of
from exprlang.languages.lua.syntax.kinds import LOCAL, METHOD, RETURN
from exprlang.languages.lua.syntax.version import LUA52, LUA53, LUA54, Version
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix, Severity
from exprlang.syntax.kinds import (
    ARGUMENTS,
    BINARY,
    CALL,
    ENTRY,
    INDEX,
    MEMBER,
    PARENTHESIZED,
    UNARY,
)

_OLD_MATHS = {f"math.{name}" for name in ("atan2", "cosh", "frexp", "ldexp", "log10", "pow")}
_OLD_MATHS |= {"math.sinh", "math.tanh"}
# What the makefile of each release keeps, although its manual does not.
_KEPT_BY_STOCK_BUILDS: Final = {
    LUA52: {"unpack", "loadstring", "module", "math.log10", "table.maxn"}
    | {"package.loaders", "package.seeall"},
    LUA53: {"bit32", *_OLD_MATHS},
    LUA54: _OLD_MATHS,
}
_RENAMED: Final = {
    "unpack": "table.unpack",
    "table.unpack": "unpack",
    "loadstring": "load",
    "math.mod": "math.fmod",
    "math.atan2": "math.atan",
    "string.gfind": "string.gmatch",
    "package.loaders": "package.searchers",
    "package.searchers": "package.loaders",
}
# A local of one of these names would take over the replacement.
REPLACEMENT_ROOTS: Final = sorted({name.partition(".")[0] for name in _RENAMED.values()})
_REPHRASED: Final = {
    "table.getn": "`#list`",
    "math.pow": "`x ^ y`",
    "math.log10": "`math.log(x, 10)`",
    "setfenv": "`_ENV`",
    "getfenv": "`_ENV`",
    "table.foreach": "a `for` loop",
    "table.foreachi": "a `for` loop",
}
_OFTEN_THE_HOSTS: Final = frozenset({"warn"})
_ABOUT_VERSIONS = re.compile(r"version|jit|compat|lua_?v|(?:lua|is)\w*5|5_?[1-4]$", re.IGNORECASE)
_TESTING_OPERATORS = frozenset({"and", "or", "not", "==", "~="})


class Use(Enum):
    NEEDS = auto()  # nil would not do
    TESTS = auto()  # or defines, or passes on
    ALIASES = auto()


@cache
def lacked_by(version: Version) -> frozenset[str]:
    return frozenset(in_any_version().keys() - builtins(version).keys() - _OFTEN_THE_HOSTS)


@lru_cache(maxsize=4096)
def tells_versions_apart(name: str) -> bool:
    """Whether a condition that mentions this variable, field or built-in may test the version."""
    return bool(_ABOUT_VERSIONS.search(name)) or any(name in lacked_by(v) for v in Version)


def use_of(node: Cursor, name: str) -> Use:
    while node.parent and node.parent.kind == PARENTHESIZED:
        node = node.parent
    parent = node.parent
    if parent is None or parent.parent is None:
        return Use.TESTS
    if parent.kind in (CALL, MEMBER, METHOD, INDEX) and not node.index:
        return Use.NEEDS
    if parent.kind in (UNARY, BINARY):
        return Use.TESTS if symbol_of(parent.element) in _TESTING_OPERATORS else Use.NEEDS
    if parent.parent.kind == LOCAL:
        return Use.ALIASES
    is_number = type(in_any_version()[name].value) is int
    is_tested = parent.kind == ARGUMENTS and parent.parent.child(0).text in ("type", "assert")
    is_passed = parent.kind == ARGUMENTS or parent.parent.kind in (RETURN, ENTRY)
    return Use.NEEDS if is_number and is_passed and not is_tested else Use.TESTS


def missing_builtin(
    node: Cursor, name: str, version: Version, is_at_hand: Callable[[str], bool]
) -> Diagnostic:
    """`is_at_hand` says whether a built-in's name would mean that built-in at the node."""
    builtin = in_any_version()[name]
    is_kept = name in _KEPT_BY_STOCK_BUILDS.get(version, ())
    if is_kept:
        message = f"{version.title} has `{name}` only if it was built for compatibility"
    elif builtin.since > version:
        message = version.lacks(f"`{name}`", builtin.since)
    else:
        message = f"`{name}` was removed after {builtin.until.title}, and this is {version.title}"
    renamed = _RENAMED.get(name)
    if advice := f"`{renamed}`" if renamed else _REPHRASED.get(name):
        message += f"; use {advice}"
    is_fixable = renamed and node.text == name and is_at_hand(renamed)
    fixes = (Fix.replace(node.span, renamed),) if renamed and is_fixable else ()
    severity = Severity.HINT if is_kept else Severity.WARNING
    return Diagnostic(node.span, message, MISSING_BUILTIN, severity, fixes)
