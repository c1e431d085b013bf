"""LuaRocks's `*.rockspec`."""

import operator
import re
from pathlib import Path

from exprls.settings.cache import Stamps
from exprls.settings.mistakes import quoted
from exprls.settings.search_paths import SearchPaths, path_in
from exprls.settings.tools import lua_options
from exprls.settings.tools.facts import (
    JIT,
    VERSIONS,
    Facts,
    Reading,
    fields_of,
    strings_of,
)
from exprls.settings.tools.search import ROCKSPEC_FOLDERS

_DEPENDENCY = re.compile(r"\s*([\w./-]*)(.*)", re.DOTALL)
_CONSTRAINT = re.compile(r"@?([<>=~!]*)(\d{1,9}(?:\.\d{1,9})*)(?:-\d+)?")
_OPERATORS = {
    **dict.fromkeys(("", "=", "==", "~>"), operator.eq),
    **dict.fromkeys(("~=", "!="), operator.ne),
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def read(path: Path, stamps: Stamps) -> Reading:
    options, doubts = lua_options.read(path, ("dependencies", "build"), {})
    versions, needs_jit = list(VERSIONS), False
    for dependency in strings_of(options.get("dependencies")):
        name, constraints = _DEPENDENCY.findall(dependency.lower())[0]
        needs_jit |= name == "luajit"
        if name == "lua" and not (versions := [v for v in versions if _allows(constraints, v)]):
            doubts.append(f"{quoted(dependency)} allows no version that exprls has")
    version = JIT if needs_jit else versions[0] if len(versions) == 1 else None
    # A C module is a table, or a file of another kind.
    modules = tuple(
        (name, source)
        for name, value in fields_of(fields_of(options.get("build")).get("modules")).items()
        if isinstance(value, str) and value.endswith(".lua")
        if (source := path_in(_root(path), value))
    )
    facts = Facts(version, admits_jit=version == "5.1", search_paths=SearchPaths(modules=modules))
    return Reading.of(facts, doubts)


def _root(path: Path) -> Path:
    """Where LuaRocks is run to build the rock."""
    return path.parent.parent if path.parent.name in ROCKSPEC_FOLDERS else path.parent


def _allows(constraints: str, version: str) -> bool:
    ours = tuple(map(int, version.split(".")))
    for constraint in filter(None, re.split(r"[\s,]+", re.sub(r"(?<=[<>=])\s+", "", constraints))):
        found = _CONSTRAINT.fullmatch(constraint)
        if not found or found[1] not in _OPERATORS:
            return False
        compare, bound = _OPERATORS[found[1]], tuple(map(int, found[2].split(".")))
        if any(bound[2:]):
            # Some release of this version is on either side of a bound like 5.3.3.
            is_met = ours == bound[:2] or compare(ours, bound)
        elif found[1] == "~>":
            is_met = ours[: len(bound)] == bound[:2]
        else:
            is_met = compare(ours, (*bound, 0)[:2])
        if not is_met:
            return False
    return True
