"""Generated LuaXP: token soup, and worksheets that parse."""

from functools import partial

from hypothesis import strategies as st

from exprlang.languages.luaxp.runtime.library import BUILTINS
from exprlang.languages.luaxp.syntax.dialect import RUNTIME
from exprlang.languages.luaxp.syntax.grammar import grammar

_OPERATORS = [symbol for symbol in grammar(RUNTIME).operators.infix if symbol != "."]
_OPERANDS = [
    *("a", "b", "_", "scores", "response", "name", "null", "true", "0", "1", "2.5", "-1", "017"),
    *("1e308", "(1 / 0)", "(0 / 0)", '""', '"7"', '"%"', '"_ + a"', '"12:30pm"', '"a"', "{}"),
]
_PIECES = [*_OPERATORS, *_OPERANDS, *"()[]{},:.#!?\"'\\ \n", "iterate(", "push(", "//", "\n  "]

SOUP = st.lists(st.sampled_from(_PIECES), max_size=20).map("".join)


_FORMS = ["({})", "-{}", "!{}", "#{}", "[{}]", "a[{}]", "({}).city"]


def _larger(operators, forms, functions, inner):
    return st.one_of(
        st.builds("{} {} {}".format, inner, st.sampled_from(operators), inner),
        st.builds(str.format, st.sampled_from(forms), inner),
        st.builds(
            "{}({})".format,
            st.sampled_from(functions),
            st.lists(inner, max_size=4).map(", ".join),
        ),
    )


# Without it, nearly every entry would stop at an undefined name.
PRELUDE = ["a = list(1, 2)", "b = list(3)", "_ = 2"]
_TARGETS = ["{}", "a = ({})", "b = ({})", "a[1] = ({})", "push(b, {})"]


def _worksheets(operands, operators, forms, functions, targets):
    larger = partial(_larger, operators, forms, functions)
    expressions = st.recursive(st.sampled_from(operands), larger, max_leaves=6)
    entries = st.builds(str.format, st.sampled_from(targets), expressions)
    return st.lists(entries, min_size=1, max_size=4).map(
        lambda entries: "\n".join([*PRELUDE, *entries, "a", "b"])
    )


WORKSHEETS = _worksheets(_OPERANDS, _OPERATORS, [*_FORMS, "{{({})}}"], list(BUILTINS), _TARGETS)
SITESENSOR_WORKSHEETS = _worksheets(
    [*_OPERANDS[:-1], "a[]", "expr", "expr[1]", "expr[4]", "status", "response.scores"],
    [symbol for symbol in _OPERATORS if symbol != "??"],
    [*_FORMS, "if(response.limit, {})"],
    list(BUILTINS),
    [*_TARGETS, "push(response, {})\n#response", "b = expr[4]", "if(response.limit, a)", "pop(b)"],
)
REACTOR_WORKSHEETS = _worksheets(
    _OPERANDS,
    _OPERATORS,
    [*_FORMS, "arraypush(a, {}, 2)", "if(limit, {})"],
    ["list", "len", "stringify", "unstringify", "urlencode", "urldecode", "arraypush", "arraypop"],
    _TARGETS,
)
