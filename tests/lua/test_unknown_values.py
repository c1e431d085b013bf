"""An unknown value can be moved about, and never turns into a known one."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exprlang.languages.lua.syntax.version import LUA54, Version
from exprlang.runtime.value import join_texts
from tests.lua.differential.oracle import ours, real
from tests.support import snippet

# What the real `outside()` gives, in turn. Ours is `os.getenv`.
SUBSTITUTES = [
    *("nil", "false", "true", "1", "2.5", "'n'", "'#'", "{}", "{7, n = 1}", "t", "type"),
    "setmetatable({}, {__index = type, __call = type, __add = type, __concat = type})",
]
PRELUDE = """
local a, b, t, u = 1, 'n', {1, 2}, {n = 3}
local unpack = unpack or table.unpack
local function same(...) return ... end
local function second(_, it) return it end
local function get_b() return b end
local proxy = setmetatable({}, {__index = u, __newindex = u, __call = second, __add = second})
local lazy = setmetatable({}, {__index = get_b, __lt = get_b, __len = get_b, __tostring = get_b})
"""
PLACES = ["a", "b", "g", "t[1]", "t[2]", "u.n"]
# `$` is the place that the unknown value is put in first.
ATOMS = [*"$$$$$$", "outside()", *PLACES, "t", "u", "1", "nil", "'n'", "proxy", "lazy", "get_b()"]
# `@` is an expression.
EXPRESSIONS = """
    (@) | same(@, @) | second(@, @) | {@, @} | {n = @} | {n = 1, @, @} | {[@] = @} | ({@, @})[2]
    ({n = @, m = 1}).m | (@)[@] | (@).n | (@)(@) | (@):len() | (not @) | #(@) | -(@) | (@ and @)
    (@ or @) | (@ or 1) | (@ and 'n') | (@ == @) | (@ ~= nil) | (@ < @) | (@ + @) | (@ .. @)
    type(@) | select('#', @, @) | select(2, @, @) | select(-1, @, @) | select(@, 1, 2)
    pcall(same, @) | (pcall(@)) | xpcall(get_b, second) | pcall(error, @) | assert(@, @) | next(@)
    rawget(@, @) | rawequal(@, @) | unpack(@) | table.concat(@) | getmetatable(@) | tonumber(@)
    setmetatable({}, @) | setmetatable({}, {__index = @}).n | ('n'):gsub('n', get_b)
    ('n'):gsub('n', @) | ('%s'):format(lazy) | math.max(@, @) | proxy(@) | proxy[@] | lazy.n
    (lazy < lazy)
    (function(...) return {...} end)(@, @) | (function(...) return arg and arg.n end)(@)
"""
STATEMENTS = """
    a = @ | b = @ | g = @ | a, b = @, @ | local a = @ | local a, g = @ | t[1] = @ | t[2] = @
    t[3] = @ | u.n = @ | u[@] = @ | proxy.n = @ | t = {@, @} | rawset(u, 'n', @)
    table.insert(t, @) | a = table.remove(t) | table.sort(t, function() return @ end)
    if @ then a = 2 end | while @ do a = 3 break end | for i = 1, @ do a = i break end
    for i, it in ipairs(t) do t[2] = @ a = i end | for _, it in pairs(@) do a = 4 end
    for it in get_b do a = 5 break end | for _ in second, 1, @ do a = 6 break end
"""


def forms(table):
    return [form.strip() for line in table.strip().splitlines() for form in line.split(" | ")]


@st.composite
def filled(draw, table, depth):
    first, *rest = draw(st.sampled_from(forms(table))).split("@")
    return first + "".join(draw(expressions(depth)) + part for part in rest)


def expressions(depth):
    atoms = st.sampled_from(ATOMS)
    return atoms | filled(EXPRESSIONS, depth - 1) if depth else atoms


def program(outside, code):
    return f"{PRELUDE} local function outside() return {outside} end {code}"


def check(version, place, code):
    code = f"$ = outside(); {code}".replace("$", place)
    found = ours(program("os.getenv('X')", code), version)
    if found.text is not None and not found.is_open:
        for substitute in SUBSTITUTES:
            assert real(program(substitute, code), version) == found.text, (code, substitute)


@settings(max_examples=500)
@given(
    st.sampled_from(Version),
    st.sampled_from(PLACES),
    st.lists(filled(STATEMENTS, 1), max_size=3),
    filled(EXPRESSIONS, 1) | st.sampled_from(ATOMS),
)
def test_a_known_result_holds_whatever_the_unknown_value_is(version, place, statements, result):
    check(version, place, f"{'; '.join([*statements, 'return'])} {result}")


@pytest.mark.parametrize("place", PLACES)
def test_it_holds_for_each_single_use(place):
    for form in forms(EXPRESSIONS):
        check(LUA54, place, f"return not ({form.replace('@', '$')})")
    for form in forms(STATEMENTS):
        check(LUA54, place, f"{form.replace('@', '$')} return a == 1")


def last_result(text, dialect=None):
    *_, (_, outcome) = snippet(text, ".luaexpr", dialect).analysis.run.results()
    return outcome.status if outcome.stop else join_texts(outcome.values)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("local home = os.getenv('HOME'); 1", "1"),
        ("t = {home = os.getenv('HOME'), n = 1}\nt.n", "1"),
        ("t = {os.getenv('HOME'), 2}\nt[2]", "2"),
        ("t = {os.getenv('HOME'), 2}\nt[1] = 1\nt, #t", "{1, 2}, 2"),
        ("t = {n = 1}\nt.path = package.path\nu = {t.path, t['path']}\nt.n", "1"),
        ("function second(a, b) return b end\nsecond(os.getenv('A'), 2)", "2"),
        ("(pcall(function(...) return ... end, os.getenv('A')))", "true"),
        ("select(2, os.getenv('A'), 2)", "2"),
        ("local ok, lfs = pcall(require, 'lfs'); 1", "1"),
        ("local lfs = require 'lfs'; ('a'):upper()", '"A"'),
        ("type(io.stderr), not io.stdin, io.stdout == io.stderr", '"userdata", false, false'),
        ("t = {io.stdout, io.stderr}\n#t, t[1] == io.stdout", "2, true"),
        ("getmetatable(io.stdin) == getmetatable(io.stdout)", "true"),
        ("package.config:sub(1, 1)", '"/"'),
        ("package.config = '!'\npackage.config", '"!"'),
        ("debug.sethook(print, 'l')\ndebug.gethook()", "unknown"),
        ("debug.setmetatable('', {})\n('a'):len()", "unknown"),
        ("debug.setmetatable('', nil)\nx = io.read()\ngetmetatable('')", "unknown"),
        ("os.getenv()", "error"),
        ("os.getenv('A')", "unknown"),
        ("io.stderr", "unknown"),
        ("tostring(io.stderr)", "unknown"),
        ("io.stderr:write('a')", "unknown"),
        ("package.config = io.read()\npackage.config", "unknown"),
        ("#{os.getenv('A')}", "unknown"),
        ("require 'socket.core'", "unknown"),
        ("(pcall(require, 'lfs'))", "unknown"),
        ("(xpcall(require, print, 'lfs'))", "unknown"),
        ("(pcall(function() local lfs = require 'lfs' end))", "unknown"),
        ("(load(function() require 'lfs' end)) == nil", "unknown"),
        ("select('#', pcall(require, 'lfs'))", "unknown"),
        ("x = 1; local lfs = require 'lfs'; x", "unknown"),
        (
            "t = {1, 2}\nlocal n = 0; for _ in ipairs(t) do require 'lfs'; n = n + 1 end; n",
            "unknown",
        ),
        ("local n = 0; function up() n = 1 end; require 'lfs'; n + 0", "unknown"),
    ],
)
def test_what_comes_from_outside(text, value):
    assert last_result(text) == value


def test_the_count_of_a_vararg_table_is_unknown_too():
    assert (
        last_result("(function(...t) return t.n end)(pcall(require, 'a'))", "lua5.5") == "unknown"
    )


@pytest.mark.parametrize("version", Version)
@pytest.mark.parametrize(
    "code",
    [
        "package.config",
        "select('#', debug.sethook()), debug.gethook()",
        "debug.getmetatable(setmetatable({}, {__metatable = 1})), debug.getmetatable({})",
        "debug.setmetatable(setmetatable({}, {__metatable = 1}), nil)",
        "(function(mt) debug.setmetatable('', nil) local ok = pcall(function() return ('').len end)"
        " return ok, getmetatable(''), pcall(function() return '1' + 1 end),"
        " debug.setmetatable('', mt), ('a'):len() end)(getmetatable(''))",
        "rawequal(io.stdin, io.stdin), io.stdin ~= io.stdout, ({[io.stdin] = 1})[io.stdin]",
        "tostring(assert):match('builtin'), tostring(require):match('builtin')",
    ],
)
def test_what_libraries_ask_as_they_load(version, code):
    assert ours(f"return {code}", version).text == real(f"return {code}", version)
