"""Go to Definition: where a name is declared, in the project or in the file's context."""

from collections.abc import Sequence
from typing import NamedTuple

from exprlang.ide.analysis import Analysis, Location
from exprlang.ide.tokens import identifier_at, token_under
from exprlang.runtime.host import JsonPath
from exprlang.syntax.kinds import IDENTIFIER, STRING


class Target(NamedTuple):
    locations: Sequence[Location] = ()
    host_path: JsonPath | None = None  # in the context, if it is there


def definition(analysis: Analysis, offset: int) -> Target:
    token = identifier_at(analysis, offset) or token_under(analysis, offset)
    if token is None or token.kind not in (IDENTIFIER, STRING):
        return Target()
    symbol = analysis.semantics.symbol_at(token) if token.kind == IDENTIFIER else None
    if symbol and symbol.host_path is not None:
        return Target(host_path=symbol.host_path)
    if (places := analysis.semantics.definitions(token)) is not None:
        return Target(list(map(analysis.location, places)))
    span = symbol.declaration if symbol else None
    return Target([Location(analysis.file, span)] if span else ())
