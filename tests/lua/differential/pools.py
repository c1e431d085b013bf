"""Source text for values, chosen to sit on the edges."""

from exprlang.languages.lua.syntax.version import LUAJIT

# ruff: noqa: SIM905 (words between spaces are easier to read than lists)

SMALL = ["0", "1", "1", "2", "2", "3", "4", "5", "7", "10", "-1", "-2", "-3", "-7"]
LARGE = """31 32 33 63 64 65 -32 -64 127 128 255 256 65536 0x10FFFF 0xD800 2147483647 2147483648
    -2147483648 4294967295 4294967297 9007199254740992 9007199254740993 9223372036854775807
    9223372036854775808 (-9223372036854775807-1) 1000000007""".split()
FLOATS = """0.0 (-1/(1/0)) 0.5 -0.5 1.0 1.5 -1.5 2.0 2.5 3.0 -3.0 0.1 3.14159 1e-5 123456.789 1e15
    1e16 1e100 1e308 -1e308 5e-324 2^53 2^63 -2^63 2^64 (1/0) (-1/0) (0/0) 709.9 99.995""".split()
NUMBERS = SMALL * 2 + LARGE + FLOATS
NUMERIC_STRINGS = ['"10"', '"-3"', '" 2 "', '"0x10"', '"1e1"', '"2.5"', '"3.0"', '"0"', '"1e999"']
STRINGS = [
    *('""', '"a"', '"abc"', '"Hello, World"', '"a b  c"', '"#"', '"z9"', '"ff"', '"a\\0b"'),
    *('"häß€𝄞"', '"\\200\\255"', '"\\237\\160\\128"', '"a\\128\\128"', '"\\192\\128"'),
    *('"\\248\\136\\128\\128\\128"', '"line\\n\\r\\t\\"1\\0012"', '"inf"', '"nan"', '" -0x"'),
]
TABLES = [
    *("{}", "{1}", "{1, 2, 3}", "{3, 1.5, 2, -1}", '{"b", "a", "c"}', '{1, "x", true}', "{k = 1}"),
    *("{1, 2, nil, 4}", "{nil, 5}", "{1, nil}", "{[0] = 0, [-1] = -1, 1}", "{[1.5] = 1}"),
    "setmetatable({}, {__index = function(_, k) if k == 1 or k == 2 then return k * 10 end end,"
    " __len = function() return 2 end})",
    'setmetatable({1, 2}, {__len = function() return "x" end, __name = "Thing"})',
    "setmetatable({1, 2}, {__newindex = function(t, k, v) rawset(t, k, {v}) end})",
    'setmetatable({}, {__tostring = function() return "it" end, __metatable = "locked"})',
    "setmetatable({}, {__tostring = function() return 7 end, __call = function() return 8 end})",
    "setmetatable({}, {__pairs = function() return 1, 2, 3, 4 end, __ipairs = function() end})",
]
FUNCTIONS = [
    *("function(...) return ... end", "function() end", "function(a, b) return a > b end"),
    *("function() error({1}) end", 'function() error("oops") end', "type", "string.rep"),
]
INT64 = """0LL 1LL 2LL 3ULL 7LL (-7LL) (-1LL) 1ULL 0ULL 33LL 0x7FFFFFFFFFFFFFFFLL 0xFFFFFFFFULL
    0x8000000000000000LL 0xFFFFFFFFFFFFFFFFULL 0x123456789ABCDEF0llu 9007199254740993ll""".split()
OTHERS = ["nil", "true", "false"]
ANYTHING = SMALL + FLOATS[:8] + NUMERIC_STRINGS + STRINGS + TABLES + FUNCTIONS + OTHERS * 4


def own_numbers(version):
    return INT64 if version == LUAJIT else []


def literal(string):
    """For bytes, in every version."""
    plain = [byte for byte in range(32, 127) if byte not in b'"\\']
    return '"' + "".join(chr(byte) if byte in plain else f"\\{byte:03}" for byte in string) + '"'
