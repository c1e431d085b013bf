"""The calls that were under way when a run was interrupted."""

from collections.abc import Iterator, Sequence
from typing import Any, Final

from exprlang.languages.lua.runtime.vm.site import LuaError, Site
from exprlang.runtime.interruption import Interruption, Position

_INNERMOST: Final = 8
_OUTERMOST: Final = 4


def traceback(stop: Interruption, calls: Sequence[tuple[Site | None, Any]]) -> tuple[Position, ...]:
    """A place is given once, however deep a recursion is. Of many, the middle is left out."""
    sites = [stop.site if isinstance(stop, LuaError) else None]
    sites += [site for site, _ in reversed(calls)]
    positions = list(dict.fromkeys(_positions(dict.fromkeys(filter(None, sites)))))
    del positions[_INNERMOST:-_OUTERMOST]
    return tuple(positions)


def _positions(sites: dict[Site, None]) -> Iterator[Position]:
    """Code from a string has no place to show."""
    for site in sites:
        shown = site.stand_in or site
        if shown.chunk.is_document:
            yield Position(None, shown.node.span)
        elif shown.chunk.is_file:
            yield Position(shown.chunk.module, shown.node.span)
