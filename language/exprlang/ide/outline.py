"""What a file defines, as a tree."""

from collections.abc import Sequence
from typing import Final

from exprlang.ide.analysis import Analysis
from exprlang.semantics.symbols import Definition

MOST_DEFINITIONS: Final = 10_000


def outline(analysis: Analysis) -> list[Definition]:
    """Leaves out what broken code has left without a name."""
    return _tidied(analysis.semantics.outline(), MOST_DEFINITIONS)


def _tidied(definitions: Sequence[Definition], room: int) -> list[Definition]:
    """Where room is short, the outer levels get it."""
    named = [definition for definition in definitions if definition.name.strip()][:room]
    room -= len(named)
    wanted = sum(map(_descendants, named))
    if wanted > room:
        shares = [_descendants(definition) * room // wanted for definition in named]
    else:
        shares = [room] * len(named)
    return [
        definition._replace(children=tuple(_tidied(definition.children, share)))
        for definition, share in zip(named, shares, strict=True)
    ]


def _descendants(definition: Definition) -> int:
    return len(definition.children) + sum(map(_descendants, definition.children))
