"""Operators on every kind of value, and numerals."""

from exprlang.languages.lua.syntax.version import LUA53, LUAJIT
from tests.lua.differential import pools

_COMPARISONS = ["==", "~=", "<", "<=", ">", ">="]


def binary_operators(version):
    newer = ["//", "&", "|", "~", "<<", ">>"] if version >= LUA53 else []
    return ["+", "-", "*", "/", "%", "^", "..", "and", "or", *_COMPARISONS, *newer]


def unary_operators(version):
    return ["- ", "not ", "#", *(["~"] if version >= LUA53 else [])]


def expression_case(random, version):
    """The operands sit in each kind of variable, since messages name them."""

    is_wide = version == LUAJIT and random.random() < 0.3

    def value():
        if is_wide:
            return random.choice(pools.INT64 * 2 + pools.SMALL + pools.FLOATS[:8])
        pool = random.choices([pools.NUMBERS, pools.NUMERIC_STRINGS, pools.ANYTHING], [8, 1, 1])[0]
        return random.choice(pool + pools.own_numbers(version) * (len(pool) // 50))

    def expression(depth):
        roll = random.random()
        if depth == 0 or roll < 0.15:
            return random.choice(["own", "outer", "global", "t.field", "t[1]", *[value()] * 5])
        if roll < 0.3:
            return random.choice(unary_operators(version)) + expression(depth - 1)
        symbol = random.choice(binary_operators(version))
        text = f"{expression(depth - 1)} {symbol} {expression(depth - 1)}"
        return f"({text})" if roll < 0.7 else text

    return (
        f"local outer, t = {value()}, {{{value()}, field = {value()}}} global = {value()}\n"
        f"return (function(own) return {expression(random.choice([1, 1, 2, 3]))} end)({value()})"
    )


def numeral_case(random, version):
    def digits(alphabet):
        return "".join(random.choices(alphabet, k=random.choice([0, 1, 1, 2, 3, 15, 17, 19, 22])))

    is_hex = random.random() < 0.4
    alphabet = "0123456789abcdefABCDEF" if is_hex else "00123456789"
    text = random.choice(["0x", "0X"]) * is_hex + digits(alphabet)
    if random.random() < 0.4:
        text += "." + digits(alphabet)
    if random.random() < 0.4:
        text += random.choice("pP" if is_hex else "eE") + random.choice(["", "+", "-"])
        text += random.choice(["", "0", "1", "10", "308", "324", "1074", "99999"])
    if version == LUAJIT and random.random() < 0.1:
        text = random.choice(["0b", "0B"]) + digits("01") * random.randint(1, 4)
    if version == LUAJIT and random.random() < 0.3:
        text += random.choice(["LL", "ll", "ULL", "uLl", "LLU", "L", "U", "UL", "LUL"])
    if random.random() < 0.1:
        at = random.randint(0, len(text))
        text = text[:at] + random.choice([*"._ex-f ", "inf", "nan"]) + text[at:]
    if random.random() < 0.35:
        return f"local n = {text}\nreturn n, tostring(n)"
    before = random.choice(["", "", "", "-", "+", " ", "\t-", "- "])
    after = random.choice(["", "", "", "", " ", "\n", "\0", "x"])
    string = pools.literal((before + text + after).encode())
    use = random.choice(["tonumber(s)", "s + 0", "-s", "tonumber(s, 16)", "tonumber(s, 10)"])
    return f"local s = {string}\nlocal n = {use}\nreturn n, tostring(n)"
