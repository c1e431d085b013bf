"""LuaXP's built-ins. Each is declared once, for running, completion, hover and the docs."""

from collections.abc import Mapping
from functools import cache
from typing import Final

from exprlang.languages.luaxp.runtime.library import arrays, control, dates, numbers, strings
from exprlang.languages.luaxp.runtime.library.builtin import Builtin
from exprlang.languages.luaxp.syntax.dialect import SITESENSOR, Dialect
from exprlang.runtime.signature import Signature

BUILTINS: Final = {
    name: builtin
    for module in (numbers, strings, arrays, control, dates)
    for name, builtin in module.LIBRARY.items()
}
CONSTANT_SIGNATURES: Final = {
    name: Signature.of(name, summary)
    for name, summary in {
        "true": "The boolean true, in any letter case.",
        "false": "The boolean false, in any letter case.",
        "null": "No value. Unlike Lua's `nil`, a table can hold it.",
        "nil": "Another name for `null`.",
        "pi": "The ratio of a circle's circumference to its diameter.",
    }.items()
}


@cache
def builtins_of(dialect: Dialect) -> Mapping[str, Builtin]:
    lacked = "slice" if dialect is SITESENSOR else ""
    return {name: builtin for name, builtin in BUILTINS.items() if name != lacked}


@cache
def signatures_of(dialect: Dialect) -> dict[str, Signature]:
    return {name: builtin.signature for name, builtin in builtins_of(dialect).items()}
