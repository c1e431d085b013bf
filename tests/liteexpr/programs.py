"""Random liteexpr for the properties: programs that mostly run to their end, and debris."""

import re

from hypothesis import strategies as st

PRELUDE = """\
a = 1; b = 2; k = 7; list = [1, 2, 3]; box = {n: 0, m: 5, inner: {n: 1}};
f = FUNCTION("?", ARG[0]); g = FUNCTION("?", GLOBAL.a += 1);
make = FUNCTION("", c = 0; FUNCTION("?", UPSCOPE.c += 1)); next = make();
"""
_PLACES = ["a", "b", "list[0]", "list[2]", "list[h]", "box.n", "box.m", "box.inner.n"]
_LEAVES = [*_PLACES, "h", "h", "k", "0", "1", "2", "LEN(list)", "LEN(box)"]
# E is an expression, P a place, and B a function's body.
_FORMS = [
    *["E + E", "E * 2 - E", "(E < E)", "(E == E)", "(E && E)", "(E || E)", "!(E)", "(E ? E : E)"],
    *["(P = E)", "(P += E)", "(P ||= E)", "(P++)", "(--P)", "(E; E)", "(list[LEN(list)] = E)"],
    *["IF(E, E)", "IF(h, E, E)", "IF(E, E, E, E, E)", "f(E)", "g(E)", "next(E)", "PRINT(E)"],
    *["FOREACH(P, [E, E], E)", "FOREACH(v, IF(h, [], [1]), E)", "(box.extra = E)", "LEN([E, E])"],
    *['EVAL("P = k")', 'EVAL("P = " + 3)', "(list = [E, E, E]; 0)", "(box.inner = {n: (E)}; 0)"],
]
_ENTRIES = [
    *["E", "E", "P = E", "P = E", "IF(h, E)", "FOR(i = 0, i < h + 1, i++, E)"],
    *['f = FUNCTION("?", B)', 'IF(h, f = FUNCTION("?", B))', "IF(h, g = next)", "when = IF"],
    *['g = IF(h, g, FUNCTION("?", GLOBAL.b = 9))', "each = FOREACH; IF(h, each(P, [8], 0))"],
    *['run = IF(h, EVAL, LEN); run("a = 6")', 'IF(h, EVAL("b" + " = 4"))'],
]
_BODY_FORMS = ["E", "GLOBAL.P = E", "UPSCOPE.P += E", "IF(h, list = [0, 0, 0]); list[0] = E"]
_PIECES = re.compile(r"\b([EPB])\b")
_SNAPSHOT = "a; b; k; list[0]; list[2]; LEN(list); box.n; box.m; LEN(box); box.inner; next(0)"


def program(random):
    """It may read `h`, which is to be 0, 1 or 2."""

    def expand(form, depth, calls):
        return "".join(part(piece, depth, calls) for piece in _PIECES.split(form))

    def part(piece, depth, calls):
        if piece == "P":
            return random.choice(_PLACES)
        if piece == "B":
            return expand(random.choice(_BODY_FORMS), depth, calls=False)
        if piece != "E":
            return piece
        if depth <= 0 or random.random() < 0.3:
            return random.choice(_LEAVES)
        forms = [form for form in _FORMS if calls or form != "f(E)"]
        return expand(random.choice(forms), depth - 1, calls)

    entries = [expand(random.choice(_ENTRIES), 2, True) for _ in range(random.randint(1, 4))]
    return PRELUDE + "".join(f"{entry};\n" for entry in entries) + _SNAPSHOT


programs = st.builds(program, st.randoms(use_true_random=True))

_DEBRIS = [
    *"()[]{},;;:?.=+-/&!abx01@#",
    *["+=", "++", "--", "**", "==", "&&", "2.5", "0x", "1e3", "//", "/*", "*/"],
    *["IF(", "FOR(", "FOREACH(", "WHILE(", 'FUNCTION("?",', "EVAL(", "ROUND(", "LEN", "PRINT("],
    *["ARG", "GLOBAL", "UPSCOPE", '"', '"a"', '"x = 1"', "'", "\\", " ", "\n", "\n  ", "é"],
]
debris = st.lists(st.sampled_from(_DEBRIS), max_size=25).map("".join) | st.text(max_size=20)
