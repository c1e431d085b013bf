"""Choices and loops."""

from exprlang.languages.luaxp.runtime.library.builtin import Arguments, Library
from exprlang.languages.luaxp.runtime.values import Table
from exprlang.runtime.observer import Raw

LIBRARY = Library()

LIBRARY.add(
    "if(condition, a, b?)",
    "`a` if the condition is true, otherwise `b` or null. Only the chosen one is evaluated.",
    None,
)
LIBRARY.add(
    "iterate(array, expression, name?)",
    "Evaluates the expression with the local `name` (by default `_`) set to each element, and "
    "collects the results that are not null. A string literal as the expression is code.",
    None,
    Table,
)
LIBRARY.add(
    "map(array, expression?, name?)",
    "Like `iterate`, but gives a table from each element, as a string, to its result. `__` is the "
    "element's position, and the default expression.",
    None,
    Table,
)
LIBRARY.add("void(...)", "Evaluates its arguments, and gives null.", lambda _: None)


@LIBRARY.define("choose(index, default, ...)", "The choice at `index`, or else `default`.")
def _choose(arguments: Arguments) -> Raw:
    index, default, *choices = arguments.values
    if type(index) is not float or not index.is_integer():
        raise arguments.bad_argument(0, "a whole number")
    return choices[int(index) - 1] if 1 <= index <= len(choices) else default
