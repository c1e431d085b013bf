"""Calls of every library function that we evaluate, made from its signature."""

from functools import cache

from exprlang.languages.lua.runtime.library import Purity, builtins
from exprlang.languages.lua.syntax.version import LUAJIT
from tests.lua.differential import pools

_POSITIONS = pools.SMALL * 4 + pools.LARGE[-8:] + ["1.5", "2.0", '"2"', "(1/0)"]
_DATE_FORMATS = [f'"{zone}%{letter}"' for zone in ("", "!") for letter in "aAbBcCdDeFgGhHIjmM"] + [
    *('"!%n%p%r%R%S%t%T%u%U%V%w%W%x%X%y%Y%z%Z%%"', '"*t"', '"!*t"', '"%Ey%Od"', '"%Ea b"', '"a%"'),
]
_DATES = [
    *("{year = 2000, month = 1, day = 1}", "{year = 1969, month = 14, day = -3, hour = 25}"),
    *('{year = "2024", month = 2, day = 29.5, sec = 100}', "{year = 2000}", "{day = {}}"),
    *("{year = 2^40, month = 1, day = 1}", "{year = 12, month = 1, day = 1, isdst = false}"),
    "{year = 1969, month = 12, day = 31, hour = 23, min = 59, sec = 59}",
]
_TIMES = ["0", "-1", "951782400", "1704067199", "1609459200", "1230768000", "-4e10", "2^40", "2^60"]
_BY_PARAMETER = {
    **dict.fromkeys(["s", "sep", "data", "pattern", "replacement"], pools.STRINGS),
    **dict.fromkeys(["t", "list", "source", "target", "metatable", "env"], pools.TABLES),
    **dict.fromkeys(["f", "handler", "before", "reader"], pools.FUNCTIONS),
    **dict.fromkeys(["i", "j", "n", "init", "position", "first", "last", "to"], _POSITIONS),
    **dict.fromkeys(["x", "y", "m", "e", "degrees", "radians", "later", "earlier"], pools.NUMBERS),
    **dict.fromkeys(["bit", "width", "base"], (*pools.SMALL, "16", "31", "32", "36", "37")),
    **dict.fromkeys(["chunk", "code"], ('"return 1"', '"return ..."', '"x ="', '"error(1)"')),
    **dict.fromkeys(["items", "fields"], (*pools.SMALL, "2^31", "1.5")),
    "level": ["0", "1", "2"],
    "format": _DATE_FORMATS,
    "date": _DATES,
    "time": _TIMES,
}
# Their results are the runner's business, or they would write to the terminal.
_LEFT_OUT = {"print", "io.write", "warn", "getfenv", "setfenv"}


@cache
def _functions(version):
    return [
        builtin.signature
        for name, builtin in builtins(version).items()
        if builtin.signature.parameters is not None
        and builtin.purity is not Purity.EXTERNAL
        and name not in _LEFT_OUT
    ]


def shortcut_case(random, version):
    """Of a function that has a shortcut for hot code."""
    natives = {it: builtins(version)[it.name].value for it in _functions(version)}
    return call_case(random, version, [it for it in natives if any(natives[it].shortcuts)])


def call_case(random, version, signatures=None):
    signature = random.choice(signatures or _functions(version))
    library, _, member = signature.name.rpartition(".")
    rest = pools.NUMBERS if library else pools.ANYTHING
    arguments = []
    for parameter in signature.parameters:
        pool = _BY_PARAMETER.get(parameter.rstrip("?"), rest)
        if library == "bit" or (version == LUAJIT and random.random() < 0.1):
            pool = [*(rest if library == "bit" else pool), *pools.own_numbers(version) * 2]
        if parameter == "...":
            arguments += random.choices(pool, k=random.randint(0, 3))
        elif random.random() > (0.3 if parameter.endswith("?") else 0.03):
            arguments.append(random.choice(pool if random.random() < 0.88 else pools.ANYTHING))
    if member == "rep" and arguments[:1] == ['""']:
        arguments[0] = '"x"'  # real Lua would copy nothing, billions of times
    # The first argument is returned too, to show what the call did to it.
    first, others = arguments[:1] or ["nil"], arguments[1:]
    listed = ["first", *others] if arguments else []
    forms = [f"{signature.name}({', '.join(listed)})"] * 4
    forms += [f"pcall({', '.join([signature.name, *listed])})", f"alias({', '.join(listed)})"]
    forms += [f"first:{member}({', '.join(others)})"] * 2 * (library == "string")
    return (
        f"local first, alias = {first[0]}, {signature.name}\nreturn first, {random.choice(forms)}"
    )


_MEDDLING = [
    *[""] * 5,
    "seen[#seen + 1] = table.concat(list, ',')",
    "list[2] = 0.5",
    "list[2] = nil",
    "table.remove(list)",
    "table.insert(list, 1, 9)",
    "for key in pairs(list) do list[key] = nil end",
    "list[2], list[3] = setmetatable(list, {__index = {7, 7, 7}, __newindex = seen}) and nil",
]


def sort_case(random, version):
    """With ties and bad order functions, and the record of what was compared."""
    size = random.choice([2, 3, 4, 5, 6, 8, 13, 30])
    items = ", ".join(f"{random.randint(0, size)}.{index}" for index in range(size))
    order = random.choice(
        [
            *("a < b", "a > b", "math.floor(a) < math.floor(b)", "math.floor(a) <= math.floor(b)"),
            *("true", "false", "#seen % 3 == 0", "a ~= b"),
        ]
    )
    note = "seen[#seen + 1] = tostring(a) .. tostring(b)"
    meddling = f"if #seen == {random.randint(1, 2 * size)} then {random.choice(_MEDDLING)} end"
    before = f"function(a, b) {note} {meddling} return {order} end"
    return (
        f"local list, seen = {{{items}}}, {{}}\n"
        f"local ok, message = pcall(table.sort, list, {random.choice([before] * 5 + ['nil'])})\n"
        'return ok, message, list, table.concat(seen, " ")'
    )
