"""Generated LuaXP: token soup, and worksheets that parse."""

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


def _larger(inner):
    return st.one_of(
        st.builds("{} {} {}".format, inner, st.sampled_from(_OPERATORS), inner),
        st.builds(
            str.format,
            st.sampled_from(
                ["({})", "-{}", "!{}", "#{}", "[{}]", "a[{}]", "({}).city", "{{({})}}"]
            ),
            inner,
        ),
        st.builds(
            "{}({})".format,
            st.sampled_from(list(BUILTINS)),
            st.lists(inner, max_size=4).map(", ".join),
        ),
    )


# Without it, nearly every entry would stop at an undefined name.
PRELUDE = ["a = list(1, 2)", "b = list(3)", "_ = 2"]
_TARGETS = st.sampled_from(["{}", "a = ({})", "b = ({})", "a[1] = ({})", "push(b, {})"])
_ENTRIES = st.builds(
    str.format, _TARGETS, st.recursive(st.sampled_from(_OPERANDS), _larger, max_leaves=6)
)
WORKSHEETS = st.lists(_ENTRIES, min_size=1, max_size=4).map(
    lambda entries: "\n".join([*PRELUDE, *entries, "a", "b"])
)
