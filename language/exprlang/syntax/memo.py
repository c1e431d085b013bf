"""What has been worked out about a node. After an edit, only the nodes around it start afresh."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

from exprlang.syntax.tree import Element, Node

_T = TypeVar("_T")
_LONG = 2_000  # characters


def memo_of(node: Element) -> dict[object, Any]:
    """Each analysis has its own key. A result must not refer to the node: that is a cycle."""
    assert type(node) is Node
    memo: dict[object, Any] | None = node.memo
    if memo is None:
        memo = node.memo = {}
    return memo


def memoised(analysis: Callable[[Element], _T]) -> Callable[[Element], _T]:
    @wraps(analysis)
    def cached(node: Element) -> _T:
        memo = memo_of(node)
        result: _T | None = memo.get(cached)
        if result is None:
            result = memo[cached] = analysis(node)
        return result

    return cached


def warm(analysis: Callable[[Element], object], node: Element, poll: Callable[[], None]) -> None:
    """Applies a memoised analysis to a long node's items first, with a poll before each."""
    for child in node.children if node.width > _LONG else ():
        if not child.height:
            warm(analysis, child, poll)
        elif analysis not in memo_of(child):
            warm(analysis, child, poll)
            poll()
            analysis(child)
