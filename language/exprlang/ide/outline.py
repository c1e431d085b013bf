"""What a file defines, as a tree."""

from collections.abc import Sequence
from typing import Final

from exprlang.ide.analysis import Analysis
from exprlang.semantics.symbols import OutlineItem

MOST_ITEMS: Final = 10_000


def outline(analysis: Analysis) -> list[OutlineItem]:
    """Leaves out what broken code has left without a name."""
    return _tidied(analysis.semantics.outline(), MOST_ITEMS)


def _tidied(items: Sequence[OutlineItem], limit: int) -> list[OutlineItem]:
    """Where there are too many, the outer levels are kept."""
    named = [item for item in items if item.name.strip()][:limit]
    limit -= len(named)
    wanted = sum(map(_descendants, named))
    if wanted > limit:
        shares = [_descendants(item) * limit // wanted for item in named]
    else:
        shares = [limit] * len(named)
    return [
        item._replace(children=tuple(_tidied(item.children, share)))
        for item, share in zip(named, shares, strict=True)
    ]


def _descendants(item: OutlineItem) -> int:
    return len(item.children) + sum(map(_descendants, item.children))
