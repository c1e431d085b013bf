"""A quick slice of the generated comparison with real Lua."""

import pytest

from exprlang.languages.lua.syntax.version import LUA51, LUA52, Version
from tests.lua.differential.comparison import FAMILIES, compare
from tests.lua.differential.oracle import ours, real

# The other families try the library, which both paths share.
_SLICES = {
    "expressions": (200, ["cold", "hot"]),
    "programs": (40, ["cold", "hot", "warming"]),
    "coroutines": (40, ["warming"]),
    "tables": (60, ["cold", "hot"]),
    "shortcuts": (250, ["hot"]),
    "sorts": (100, ["cold", "warming"]),
}


@pytest.mark.parametrize("version", Version, ids=lambda version: version.number)
@pytest.mark.parametrize("family", FAMILIES)
def test_agrees_with_real_lua(family, version):
    count, tiers = _SLICES.get(family, (250, ["cold"]))
    tally, differences = compare(family, version, range(count), tiers)
    assert not differences, "\n".join(map(str, differences[:3]))
    assert tally["same"] > 0.7 * count * len(tiers)


@pytest.mark.parametrize("number", [7742, 8948, 11760])
def test_what_rests_on_the_compiler_of_lua_51_is_left_open(number):
    tally, _ = compare("programs", LUA51, [number], ["cold"])
    assert tally == {"left open": 1}


def test_a_comparison_that_lua_52_gets_wrong_is_left_open():
    source = """local t = setmetatable({}, {__le = function() return coroutine.yield() end})
        local f = coroutine.wrap(function(one) return one <= t end) f(1) return f(true)"""
    assert (ours(source, LUA52), real(source, LUA52)) == ((b"true, true", True), b"true, false")


@pytest.mark.parametrize("version", Version, ids=lambda version: version.number)
@pytest.mark.parametrize("chain", ["{}\n.. 1\n.. 2\n.. 3", "{} .. (1\n.. 2\n)", "(1 .. 2)\n.. {}"])
def test_the_line_of_a_failed_concatenation(chain, version):
    source = f"return pcall(function() return {chain} end)"
    assert ours(source, version).text == real(source, version)
