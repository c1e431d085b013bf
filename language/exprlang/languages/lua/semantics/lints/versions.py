"""Built-ins that the file's version lacks, or that are misspelt, and how code tests for them."""

import re
from collections.abc import Callable
from enum import Enum, auto
from functools import cache, lru_cache
from typing import Final

from exprlang.languages.lua.runtime.library import builtins, in_any_version, versions_having
from exprlang.languages.lua.semantics.lints.codes import MISSING_BUILTIN
from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.version import LUA52, LUA53, LUA54, LUAJIT, Version
from exprlang.runtime.host import Host
from exprlang.semantics.suggestions import did_you_mean
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix, Severity, hint, warning
from exprlang.syntax.text import Span

_OLD_MATHS = {f"math.{name}" for name in ("atan2", "cosh", "frexp", "ldexp", "log10", "pow")}
_OLD_MATHS |= {"math.sinh", "math.tanh"}
# What common builds of each version have, although its manual does not.
_KEPT_BY_STOCK_BUILDS: Final = {
    LUAJIT: {"table.unpack", "table.pack", "rawlen", "package.searchers"},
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
_SHORTEST_TYPO: Final = 3
_OFTEN_THE_HOSTS: Final = frozenset({"warn"})
_ABOUT_VERSIONS = re.compile(r"version|jit|compat|lua_?v|(?:lua|is)\w*5|5_?[1-4]$", re.IGNORECASE)
_TESTING_OPERATORS = frozenset({"and", "or", "not", "==", "~="})


class Use(Enum):
    NEEDS = auto()  # nil would not do
    TESTS = auto()  # or defines, or passes on
    ALIASES = auto()


@cache
def lacked_by(version: Version) -> frozenset[str]:
    """Without what only LuaJIT has, since other hosts often have a `bit` or a `table.clear`."""
    standard = {name for each in Version if each != LUAJIT for name in builtins(each)}
    return frozenset(standard - builtins(version).keys() - _OFTEN_THE_HOSTS)


@lru_cache(maxsize=4096)
def tells_versions_apart(name: str) -> bool:
    """Whether a condition that uses this variable, field or built-in may test the version."""
    return bool(_ABOUT_VERSIONS.search(name)) or any(name in lacked_by(v) for v in Version)


def use_of(node: Cursor, name: str) -> Use:
    while node.parent and node.parent.kind == k.PARENTHESIZED:
        node = node.parent
    parent = node.parent
    if parent is None or parent.parent is None:
        return Use.TESTS
    if ast.Suffixed.prefix.owner(node):
        return Use.NEEDS
    if parent.kind in (k.UNARY, k.BINARY):
        return Use.TESTS if ast.operator_of(parent.element) in _TESTING_OPERATORS else Use.NEEDS
    if parent.parent.kind == k.LOCAL:
        return Use.ALIASES
    is_number = type(in_any_version()[name].value) is int
    is_tested = ast.callee_of(parent.parent.element) in ("type", "assert")
    is_passed = parent.kind == k.ARGUMENTS or parent.parent.kind in (k.RETURN, k.ENTRY)
    return Use.NEEDS if is_number and is_passed and not is_tested else Use.TESTS


def missing_builtin(
    node: Cursor, name: str, version: Version, is_at_hand: Callable[[str], bool]
) -> Diagnostic:
    """`is_at_hand` says whether a built-in's name would mean that built-in at the node."""
    having = [each for each in versions_having(name) if each != LUAJIT]
    is_kept = name in _KEPT_BY_STOCK_BUILDS.get(version, ())
    if is_kept:
        message = f"{version.title} has `{name}` only if it was built for compatibility"
    elif having[-1] > version:
        message = version.lacks(f"`{name}`", next(each for each in having if each > version))
    else:
        message = f"`{name}` was removed after {having[-1].title}, and this is {version.title}"
    renamed = _RENAMED.get(name)
    if advice := f"`{renamed}`" if renamed else _REPHRASED.get(name):
        message += f"; use {advice}"
    is_fixable = renamed and node.text == name and is_at_hand(renamed)
    fixes = (Fix.replace(node.span, renamed),) if renamed and is_fixable else ()
    severity = Severity.HINT if is_kept else Severity.WARNING
    return Diagnostic(node.span, message, MISSING_BUILTIN, severity, fixes)


def unlisted_builtin(node: Cursor, name: str, host: Host) -> Diagnostic:
    message = f"`{name}` is not among what {host.title or 'the host'} lists, so it may be missing"
    return hint(node.span, message, MISSING_BUILTIN)


def meant_by(name: str, version: Version) -> str | None:
    """The full name of the built-in that a full name is a typo for."""
    library, dot, member = name.partition(".")
    return _typos(version).get(library + dot + member.lower())


def misspelt_builtin(key: Span, name: str, meant: str, version: Version) -> Diagnostic:
    member = meant.rpartition(".")[2]
    message = f"{version.title} has no `{name}`{did_you_mean(member)}"
    return warning(key, message, MISSING_BUILTIN, Fix.replace(key, member))


@cache
def _typos(version: Version) -> dict[str, str]:
    """Hosts add to the library, so a name that is merely close, like `math.sign`, is no typo."""
    typos = {}
    for name in builtins(version):
        library, dot, member = name.partition(".")
        for at, letter in enumerate(member):
            before, after = member[:at], member[at + 1 :]
            swapped = before + after[:1] + letter + after[1:]
            for typo in (before + after, before + 2 * letter + after, swapped):
                if len(typo) >= _SHORTEST_TYPO:
                    typos[library + dot + typo] = name
    return typos | {name: name for name in builtins(version) if "." in name}
