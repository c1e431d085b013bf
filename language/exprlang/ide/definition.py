"""Go to Definition: where a name is declared, in the file or in its context."""

from typing import NamedTuple

from exprlang.ide.analysis import Analysis
from exprlang.ide.tokens import identifier_at
from exprlang.runtime.host import JsonPath
from exprlang.syntax.text import Span


class Target(NamedTuple):
    span: Span | None  # in this file
    host_path: JsonPath | None  # in the context, if it is not in this file


def definition(analysis: Analysis, offset: int) -> Target | None:
    token = identifier_at(analysis, offset)
    symbol = analysis.semantics.symbol_at(token) if token else None
    if symbol is None:
        return None
    if symbol.host_path is not None:
        return Target(None, symbol.host_path)
    return Target(symbol.declaration, None) if symbol.declaration else None
