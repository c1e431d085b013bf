"""The library's small languages: patterns, formats and pack formats."""

# ruff: noqa: SIM905 (words between spaces are easier to read than lists)

from exprlang.languages.lua.runtime.library.patterns.matcher import BYTES_A_SEARCH, WARM_UP
from exprlang.languages.lua.syntax.version import LUA53
from tests.lua.differential import pools
from tests.lua.differential.pools import literal

_SINGLES = [
    *b"a a b b c 1 . . . %a %d %s %w %p %l %u %x %c %g %z %A %S %W %D %. %% %( %] ^ $ ] -".split(),
    *b"[ab] [^a] [a-c] [%d%s] []] [^]] [a-] [%a-z] [+--] [a-%%] [b-a] [^%z] [%]]".split(),
    *(b" ", b"\0", b"\xe9"),
]
_SPECIALS = b"() %b() %baa %f[%w] %f[%W] %f[^a] %f[%z] %1 %2".split()
_MISTAKES = b"( ) [ [^ [a % %b %ba %f %fa %0 %9 * ? [%".split()
_REPLACEMENTS = [
    *('""', '"x"', '"%0%0"', '"<%1>"', '"%2%1"', '"%%"', '"%"', '"%a"', "7", "string.upper"),
    *('{a = "A", b = false, [1] = 1.5, c = {}}', "function(...) return select('#', ...) end"),
    "function(a, b) return b end",
]
_WARMING = f"""for _ = 1, {WARM_UP // BYTES_A_SEARCH + 1} do
  pcall(string.match, "", p); pcall(string.gmatch("", p))
end
"""


def _pattern(random, depth=2):
    pieces = []
    for _ in range(random.randint(depth == 2, 3)):
        roll = random.random()
        if roll < 0.2 and depth:
            pieces.append(b"(%b)" % _pattern(random, depth - 1))
        elif roll < 0.32:
            pieces.append(random.choice(_SPECIALS if roll < 0.29 else _MISTAKES))
        else:
            pieces.append(random.choice(_SINGLES) + random.choice([b"", b"", *b"* + - ?".split()]))
    return b"".join(pieces)


def pattern_case(random, version, before=""):
    anchored = b"^" * (random.random() < 0.15) + _pattern(random) + b"$" * (random.random() < 0.15)
    subject = bytes(random.choices(b"aaaabbbc11  ()().%]-^$A\0\n\xe9", k=random.randint(0, 12)))
    start = random.choice(["", "", "", *(f", {number}" for number in (0, 1, 3, -2, 13, 20, -20))])
    use = random.choice(
        [
            f"return s:find(p{start})",
            f"return string.match(s, p{start})",
            f"return s:gsub(p, {random.choice(_REPLACEMENTS)}{start})",
            f"local all = {{}} for a, b in s:gmatch(p{start}) do all[#all + 1] = {{a, b}} end "
            "return all",
        ]
    )
    return f"local s, p = {literal(subject)}, {literal(anchored)}\n{before}{use}"


def hot_pattern_case(random, version):
    """After so much use that the pattern is translated, if it can be."""
    return pattern_case(random, version, _WARMING)


def format_case(random, version):
    template, values = "", []
    for _ in range(random.choice([1, 1, 2])):
        letter = random.choice("ddiuoxXceEffggGaAsssqq" if random.random() < 0.95 else "%Fpl\0é*")
        flags = "".join(random.choices("-+ #0", k=random.choice([0] * 12 + [1] * 6 + [2, 2, 6])))
        width = random.choice([""] * 12 + ["1", "5", "8", "12", "20", "99", "100"])
        precision = random.choice([""] * 10 + ".0 .1 .2 .3 . .05 .14 .17 .99 .100".split())
        modifiers = "" if letter == "q" and random.random() < 0.9 else flags + width + precision
        template += random.choice(["", "", "x=", "%%"]) + f"%{modifiers}{letter}"
        is_any = letter in "sq" or random.random() < 0.05
        pool = [*pools.ANYTHING, *pools.FLOATS, '("x"):rep(120)'] if is_any else pools.NUMBERS
        pool = pool + pools.own_numbers(version)
        number = repr(random.uniform(-1, 1) * 10 ** random.randint(-8, 18))
        values.append(
            number if letter in "eEfgGaA" and random.random() < 0.5 else random.choice(pool)
        )
    template += "%" * (random.random() < 0.02)
    arguments = [literal(template.encode()), *values[: None if random.random() < 0.97 else -1]]
    return f"return string.format({', '.join(arguments)})"


_PACKED = {
    **dict.fromkeys(
        "b B h H l L j J T i I i1 i3 I3 i7 I8 i9 I9 i16".split(), pools.SMALL + pools.LARGE
    ),
    **dict.fromkeys("f d n".split(), pools.NUMBERS),
    **dict.fromkeys("z s s1 s3 s16 c0 c3 c20".split(), pools.STRINGS),
    **dict.fromkeys([" ", *"< > = ! !2 !4 !16 x Xi4 Xd Xi16".split()]),
}
_BAD_PACKED = "i0 i17 !3 c X Xz Xc1 y é c2147483647 c99999999999 i0004".split()


def pack_case(random, version):
    """Versions that cannot pack get another format."""
    if version < LUA53:
        return format_case(random, version)
    options = random.choices(list(_PACKED), k=random.randint(1, 4))
    values = [random.choice(_PACKED[option]) for option in options if _PACKED[option]]
    if random.random() < 0.1:
        options.insert(random.randint(0, len(options)), random.choice(_BAD_PACKED))
    noise = literal(bytes(random.choices(b"\0\0\0\1\2\x7f\x80\xff\xff", k=random.randint(0, 40))))
    use = random.choice(
        [
            f"local data = string.pack({', '.join(['f', *values])}) return data, f:unpack(data)",
            f"return string.unpack(f, {noise}, {random.choice(pools.SMALL)})",
            "return string.packsize(f)",
        ]
    )
    return f"local f = {literal(''.join(options).encode())}\n{use}"
