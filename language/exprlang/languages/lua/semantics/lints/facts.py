"""The dataflow facts that the lints have about an expression or a local."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any, Final, NamedTuple

from exprlang.languages.lua.runtime.values import is_true
from exprlang.languages.lua.syntax.numbers import Int64
from exprlang.runtime.host import JsonPath


class Fact(NamedTuple):
    """Code that sees equal facts has equal findings."""

    is_constant: bool = False  # it uses nothing but constants and pure built-ins
    is_unfolded: bool = False  # it is constant, might fail, and has not been folded yet
    value: Any = None  # nil, a boolean, a number or a string
    spelling: str = ""  # set if `value` is. It tells 1 from 1.0 and true, and 0.0 from -0.0.
    truth: bool | None = None  # may be known without the value: `x and false`
    path: JsonPath = ()  # the global, and its fields, that it reads
    is_versioned: bool = False  # it tells one version of Lua from another
    type: str = ""  # "string" or "table", where that much is known
    fields: "Mapping[str, Fact] | None" = None  # of a table that never has another string key

    @classmethod
    def of(cls, value: Any) -> "Fact":
        if isinstance(value, bytes):
            return cls(True, False, value, "string", True, type="string")
        if isinstance(value, Int64 | complex):  # only folding knows what comes of cdata
            return cls(is_constant=True, truth=True)
        return cls(True, False, value, repr(value), is_true(value))

    @property
    def has_value(self) -> bool:
        return bool(self.spelling)


UNKNOWN: Final = Fact()
SOME_STRING: Final = Fact(type="string")
SOME_TABLE: Final = Fact(type="table")
CONSTANT: Final = Fact(is_constant=True)
UNFOLDED: Final = Fact(is_constant=True, is_unfolded=True)


@lru_cache(maxsize=4096)
def dotted(path: JsonPath) -> str:
    return ".".join(map(str, path))
