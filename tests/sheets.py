"""Programs whose few names all depend on one another, and edits that change what they mean."""

import random
import re

from hypothesis import strategies as st

from exprlang.syntax.text import Span, TextEdit

SEEDS = st.integers(0, 1 << 32).map(random.Random)

# `N` stands for a name, `K` for a key, `V` for a value, `S` for statements and `F` for fields.
_LUA = {
    "N": [*"abcabcde", "self", "math", "response", "_G"],
    "K": [*"xyxyz", "a", "__index", "pi", "city", "new"],
    "V": [
        *["1", "'s'", "N", "N", "N.K", "N.K", "N.K.K", "N + 1", "N or N", "N()", "N:K()", "{F}"],
        *["{F}", "function(N) return V end", "setmetatable({F}, N)", "N.new()", "#N", "N:rep(2)"],
    ],
    "F": ["", "\nK = V,F", "\nK = V,F", "\nK = V,F", "\n['K'] = V,F", "\nV,F"],
    "S": ["L", "L\nL", "L\nL\nL\nL"],
    "L": [
        *["local N = V"] * 8,
        *["N = V", "N.K = V", "N.K = V", "N.K.K = V", "N, N = V", "local N, N = V", "f(V)", "f(V)"],
        *["local function N(N)\nS\nreturn V end", "function N.K(N)\nS\nend", "do\nS\nend"],
        *[
            "function N:K()\nS\nself.K = V\nend",
            "for N, N in pairs(N) do\nS\nend",
            "do goto x ::x:: end",
        ],
        *["repeat\nS\nuntil N", "setmetatable(N, N)", "local N = rawget", "N(N, 1)", "::K::"],
        *["---@class C\n---@field K fun()\nlocal N = {F}", "---@type C\nN = V", "-- >>> N.K = N"],
        *[
            "---@param N fun()\nfunction N(N, N)\nS\nend",
            "N.K = V ---@type fun()",
            "---@type C",
            "---@type fun()",
            "---@param N C",
            "-- N",
            "-- >>> N",
        ],
    ],
}
_LUAXP = {
    "N": [*"abcde", "response", "scores"],
    "K": ["city", "x", "temp"],
    "V": [
        "1",
        "N",
        "N",
        "N.K",
        "N.K",
        "N + 1",
        "1/0",
        "{'K'=N}",
        "first(N).K",
        "(['N'])",
        "nope(N)",
    ],
    "L": [
        *["N = V"] * 6,
        *["V", "V", "push(N, V)", "N[1] = V", "iterate(N, 'N.K', 'N')", "if(N, V, V)", "N + N"],
    ],
}
_LITEEXPR = {
    "N": [*"abcde", "response", "scores", "LEN"],
    "K": ["city", "x", "y"],
    "V": [
        *["1", "N", "N", "N.K", "N.K", "N + 1", "1/0", "{K: V, K: V}", "[V]", "N[0].K", "N(V)"],
        *['FUNCTION("?", S)', "ARG[0]", "GLOBAL.N"],
    ],
    "S": ["E", "E; E"],
    "E": [*["N = V"] * 5, "V", "N.K = V", "N += 1", "IF(N, S)", "FOREACH(N, N, S)", "GLOBAL.N = V"],
    "L": ["E;"],
}
_GRAMMARS = {".lua": _LUA, ".luaexpr": _LUA, ".luaxp": _LUAXP, ".le": _LITEEXPR}
_WORD = re.compile(r"\b(?:([a-e]|self|math)|[x-z]|__index)\b")
_NESTING = re.compile(r"[{}]|\b(?:function|do|end|repeat|until)\b")
_SYMBOL = re.compile(r"\b[NKVSFLE]\b")


def sheet(file, chance):
    return "".join(_expanded(file, "L\n", chance) for _ in range(chance.randint(8, 25)))


def line_edit(file, text, chance):
    """Puts a line in, takes one out or replaces it, or changes a word. The code seldom breaks."""
    if chance.random() < 0.35 and (words := list(_WORD.finditer(text))):
        word = chance.choice(words)
        return TextEdit(Span(*word.span()), _expanded(file, "N" if word[1] else "K", chance))
    line = chance.choice(list(re.finditer(r".*\n|.+$|^$", text)))
    is_field = re.match(r"\}|.*,(\}.*)?$", line[0])
    new = _expanded(file, "K = V,\n" if is_field else "L\n", chance)
    start, end = line.span()
    end = start if _NESTING.search(line[0]) else chance.choice([start, end])
    return TextEdit(Span(start, end), chance.choice([new, new, "" if start < end else "\n"]))


def _expanded(file, text, chance):
    grammar = _GRAMMARS[file]
    for depth in range(100):
        most = None if depth < 5 else 2  # the first two of each lead to an end
        text, count = _SYMBOL.subn(lambda m, most=most: chance.choice(grammar[m[0]][:most]), text)
        if not count:
            break
    return text
