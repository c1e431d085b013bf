"""What has been worked out about a node. After an edit, only the nodes around it start afresh."""

from typing import Any

from exprlang.syntax.tree import Element, Node


class Memo:
    """Each part belongs to the module that it names, and is None until that is asked."""

    free_names: Any = None  # free_names
    scope: Any = None  # scopes
    assigned: Any = None  # scopes
    local_counts: Any = None  # limits
    most_captures: Any = None  # limits
    effects: Any = None  # effects.summary
    stores: Any = None  # names.stores
    findings: Any = None  # lints.statements


def memo_of(node: Element) -> Memo:
    assert type(node) is Node
    memo: Memo | None = node.memo
    if memo is None:
        memo = node.memo = Memo()
    return memo
