"""What the library's functions do with what they are given, and what they give access to.

The names are those of all versions, since hosts and builds keep old ones.
"""

from typing import Final

from exprlang.languages.lua.runtime.effects.uses import ANY_KEY, Action, Results, Returned, Use

REQUIRE: Final = "require"
GETMETATABLE: Final = "getmetatable"
GLOBALS: Final = "_G"
LOADED: Final = "package.loaded"
LIBRARIES: Final = frozenset(
    {"bit32", "coroutine", "debug", "io", "math", "os", "package", "string", "table", "utf8"}
    | {"bit", "ffi", "jit", GLOBALS}
)

# Whoever calls one of these may get at…
# …any variable, the locals too.
REACH_LOCALS: Final = frozenset(
    f"debug.{name}" for name in ("getlocal", "setlocal", "getupvalue", "setupvalue", "upvaluejoin")
)
# …the table of globals, and so all of the library.
REACH_GLOBALS: Final = REACH_LOCALS | {
    *("load", "loadstring", "loadfile", "dofile", "getfenv", "setfenv", "module"),
    *("debug.debug", "debug.getfenv", "debug.setfenv", "debug.getregistry", "package.seeall"),
}
SET_ENVIRONMENTS: Final = frozenset({"setfenv", "module", "debug.setfenv"})
# …the metatable that all strings share.
GET_METATABLES: Final = frozenset({GETMETATABLE, "debug.getmetatable"})
SET_METATABLE: Final = "debug.setmetatable"
SET_HOOK: Final = "debug.sethook"
YIELD: Final = "coroutine.yield"  # after which any code may run
# …standard output, and so the metatable that all files share.
SET_OUTPUT: Final = "io.output"
GIVE_OUTPUT: Final = frozenset({SET_OUTPUT, "io.write"})

# These neither change nor keep an argument, call none, and hand out no table that is in one.
_INSPECT: Final = frozenset(
    {"type", "print", "tostring", "tonumber", "rawequal", "rawlen", "io.write", "string.format"}
    | {"table.concat", "table.getn", "table.maxn", *GET_METATABLES}
)
_HAND_OUT_CONTENTS: Final = frozenset({"next", "unpack", "table.unpack"})


def resolved(use: Use, callee: str | None) -> Use:
    """What a PASS comes to. `callee` is the built-in that it is sure to call, if there is one."""
    path, key = use.path, use.literal
    if callee in _INSPECT:
        return Use(Action.READ, path)
    if callee == "setmetatable" and use.position == 1 and path[-1] == Returned(None):
        return Use(Action.READ, path)  # only `getmetatable` gives it back, and that is followed
    if use.position == 0:
        is_iterated = callee in ("pairs", "ipairs") and use.results is Results.ITERATED
        if is_iterated or callee in _HAND_OUT_CONTENTS:
            return Use(Action.ESCAPE, (*path, ANY_KEY))
        if callee == "rawget":
            return Use(Action.ESCAPE, (*path, key))
        if callee == "rawset" and use.results is Results.DROPPED:
            return Use(Action.STORE, path, key)
        if callee == "pcall":
            return Use(Action.CALL, path, key)
    return Use(Action.ESCAPE, path)
