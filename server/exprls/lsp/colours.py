"""Semantic tokens in the protocol's encoding. A document keeps that of each piece of its text."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Final, NamedTuple

from lsprotocol import types as lsp

from exprlang.ide.analysis import Analysis
from exprlang.ide.semantic_tokens import Colouring, Piece, SemanticToken, colouring
from exprlang.semantics.symbols import SymbolKind
from exprls.lsp.connection import Encoded
from exprls.lsp.positions import Positions

LEGEND: Final = lsp.SemanticTokensLegend(
    token_types=["variable", "parameter", "property", "function"],
    token_modifiers=["declaration", "readonly", "defaultLibrary", "global", "host"],
)
_TYPES = {SymbolKind.PARAMETER: "parameter", SymbolKind.FIELD: "property"}
_MODIFIERS = {
    SymbolKind.CONSTANT: "readonly",
    SymbolKind.BUILTIN: "defaultLibrary",
    SymbolKind.GLOBAL: "global",
    SymbolKind.HOST: "host",
}
_MOST_TOKENS = 200_000


class Colours(NamedTuple):
    """Of one version."""

    colouring: Colouring
    settings: object
    encodings: Mapping[Piece, str]


def of_span(tokens: Sequence[SemanticToken], positions: Positions) -> Encoded:
    tokens = tokens[:_MOST_TOKENS]
    return _joined([(0, tokens, _encoded(tokens, 0, positions))], positions)


def of_document(
    analysis: Analysis, positions: Positions, earlier: Colours | None
) -> tuple[Encoded, Colours]:
    settings = analysis.language, analysis.host
    if earlier and earlier.settings != settings:
        earlier = None
    found = colouring(analysis, earlier.colouring if earlier else None)
    known = earlier.encodings if earlier else {}
    encodings, parts, room = {}, [], _MOST_TOKENS
    for start, piece in found.placed():
        if len(piece.tokens) > room:
            tokens = piece.tokens[:room]
            parts.append((start, tokens, _encoded(tokens, start, positions)))
            break
        encodings[piece] = known.get(piece) or _encoded(piece.tokens, start, positions)
        parts.append((start, piece.tokens, encodings[piece]))
        room -= len(piece.tokens)
    return _joined(parts, positions), Colours(found, settings, encodings)


def _encoded(tokens: Sequence[SemanticToken], origin: int, positions: Positions) -> str:
    """As items of a JSON array. It lacks the first token's place, which is relative to another."""
    items = []
    last = None
    for (start, end), kind, is_function, is_declaration in tokens:
        place = positions.place(origin + start)
        length = positions.place(origin + end)[1] - place[1]
        step = _step(last, place) if last else ""
        items.append(f"{step}{length},{_classified(kind, is_function, is_declaration)}")
        last = place
    return ",".join(items)


def _joined(
    parts: Iterable[tuple[int, Sequence[SemanticToken], str]], positions: Positions
) -> Encoded:
    items = []
    last = 0, 0
    for origin, tokens, encoding in parts:
        if tokens:
            items.append(_step(last, positions.place(origin + tokens[0].span.start)) + encoding)
            last = positions.place(origin + tokens[-1].span.start)
    return Encoded(f'{{"data":[{",".join(items)}]}}')


def _step(last: tuple[int, int], place: tuple[int, int]) -> str:
    lines = place[0] - last[0]
    return f"{lines},{place[1] if lines else place[1] - last[1]},"


@cache
def _classified(kind: SymbolKind, is_function: bool, is_declaration: bool) -> str:
    """The index of its type, and the bits of its modifiers."""
    is_function = is_function and kind is not SymbolKind.PARAMETER
    type = "function" if is_function else _TYPES.get(kind, "variable")
    modifiers = (_MODIFIERS.get(kind), "declaration" if is_declaration else None)
    bits = sum(1 << LEGEND.token_modifiers.index(name) for name in modifiers if name)
    return f"{LEGEND.token_types.index(type)},{bits}"
