"""What has been worked out about a node. After an edit, only the nodes around it start afresh."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

from exprlang.syntax.tree import Element, Node

_T = TypeVar("_T")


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
        result: _T | None = memo.get(analysis)
        if result is None:
            result = memo[analysis] = analysis(node)
        return result

    return cached
