"""The keys that mean something in a metatable."""

from collections.abc import Iterator
from typing import Final

from exprlang.languages.lua.semantics.names.meanings import Names
from exprlang.languages.lua.semantics.names.trace import Trace
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53, LUA54, Version
from exprlang.runtime.signature import Signature
from exprlang.semantics.symbols import Symbol, SymbolKind
from exprlang.syntax.cursor import Cursor

_OPERATORS: Final = {
    LUA51: {"add": "a + b", "sub": "a - b", "mul": "a * b", "div": "a / b", "mod": "a % b"}
    | {"pow": "a ^ b", "unm": "-a", "concat": "a .. b", "len": "#a", "eq": "a == b"}
    | {"lt": "a < b", "le": "a <= b"},
    LUA53: {"idiv": "a // b", "band": "a & b", "bor": "a | b", "bxor": "a ~ b", "bnot": "~a"}
    | {"shl": "a << b", "shr": "a >> b"},
}
_OTHERS: Final = {
    LUA51: {
        "index": "A table or a function that supplies the fields which a value lacks.",
        "newindex": "A table or a function that takes an assignment to a field which is absent.",
        "call": "Runs when the value is called, and gets it as the first argument.",
        "tostring": "Gives the text that `tostring` and `print` show.",
        "metatable": "What `getmetatable` gives. It also forbids changing the metatable.",
        "mode": 'Makes keys (`"k"`), values (`"v"`) or both weak.',
        "gc": "Runs before the value is collected.",
    },
    LUA52: {"pairs": "Gives the iterator that `pairs` returns."},
    LUA53: {"name": "Names the value's type in `tostring` and in error messages."},
    LUA54: {"close": "Runs when a `<close>` variable with this value goes out of scope."},
}


def offered(table: Trace, token: Cursor, names: Names, version: Version) -> Iterator[Symbol]:
    """Those that it lacks, if it is a metatable or if one is being typed."""
    if not (token.text.startswith("__") or _is_metatable(table, names)):
        return
    summaries = {
        k: v for since, some in _OTHERS.items() if since <= version for k, v in some.items()
    }
    for since, operators in _OPERATORS.items():
        summaries |= {
            k: f"Gives the value of `{v}`." for k, v in operators.items() if since <= version
        }
    for event, summary in summaries.items():
        name = f"__{event}"
        if name == token.text or not any(name in each.fields for each in table.same):
            yield Symbol(name, SymbolKind.BUILTIN, signature=Signature(name, None, summary))


def _is_metatable(table: Trace, names: Names) -> bool:
    if any("__index" in each.fields for each in table.same):
        return True
    return not names.tracer.entities.metatables(names.table).used.isdisjoint(table.same)
