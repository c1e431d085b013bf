"""Stores, reads, lengths and traversals of one table, with keys and values of every kind."""

from tests.lua.differential import pools

_KEYS = [
    *("1", "2", "3", "4", "2.0", "0", "-1", "1.5", "true", '"k"', '"1"', "2^53"),
    *["#t + 1", "#t", "i", "i", "i + 1", "key", "key"] * 2,
]
_VALUES = ["1", "2.5", '"v"', "false", "nil", "i", "key", "t[i]", "t.k"]
_STEPS = [
    *["t[{key}] = {value}"] * 6,
    "t[{key}], t[{other}] = t[{other}], t[{key}]",
    "t.k = {value}",
    "out[#out + 1] = {{t[{key}], t.k}}",
    "out[#out + 1] = {{x = {value}, y = t[{key}]}}",
    "out[#out + 1] = #t",
    "out[#out + 1] = {{t == {value}, t ~= out, t == t, t[{key}] == t[{other}]}}",
    "for n, v in ipairs(t) do out[#out + 1] = n if n < 6 then t[{key}] = {value} end end",
    "local n = 0 for k in pairs(t) do n = n + 1 t[k] = {value} end out[#out + 1] = n",
    "local copy = {{}} for k, v, none in pairs(t) do copy[k] = none or v end out[#out + 1] = copy",
]


def table_case(random, version):
    def step():
        key, other = random.choices(_KEYS, k=2)
        return random.choice(_STEPS).format(key=key, other=other, value=random.choice(_VALUES))

    table, steps = (
        random.choice(pools.TABLES),
        "\n".join(step() for _ in range(random.randint(1, 4))),
    )
    key = random.choice([*_KEYS[:12], "nil", "0/0"])
    return (
        f"local out = {{}}\nlocal function f(t, key) for i = 1, 3 do\n{steps}\nend return t end\n"
        f"return out, f({table}, {key})"
    )
