"""What a piece of code asks of the compiler, wherever it stands. It is kept on the code's node."""

from typing import NamedTuple

from exprlang.languages.lua.syntax import declarations
from exprlang.languages.lua.syntax.declarations import DECLARING, declared_name
from exprlang.languages.lua.syntax.free_names import ENVIRONMENT
from exprlang.languages.lua.syntax.kinds import FUNCTIONS, HAS_LOCALS
from exprlang.languages.lua.syntax.version import LUA51, Version
from exprlang.syntax.kinds import NAME
from exprlang.syntax.tree import Element, Node


class Peaks(NamedTuple):
    """The most locals that are in scope at once."""

    own: int  # of those that it adds to the function around it
    inner: int  # of any one function in it
    total: int  # of all that it declares


class Use(NamedTuple):
    name: str
    # As a global, it would be a field of an `_ENV` that the code declares.
    has_own_environment: bool


class Uses(NamedTuple):
    free: frozenset[Use]  # the names that it does not declare
    widest: int  # the most of those that any one function in it has


class _Memo:
    __slots__ = ("peaks", "uses")

    def __init__(self) -> None:
        self.peaks: Peaks | None = None
        self.uses: Uses | None = None


def peaks_of(node: Element, version: Version) -> Peaks:
    memo = _memo_of(node)
    if memo.peaks is None:
        active = own = inner = total = 0
        for _, step in declarations.steps(node, 0, version):
            if step.kind in DECLARING:
                active += 1
            elif step.flags & HAS_LOCALS:
                peaks = peaks_of(step, version)
                own = max(own, active + peaks.own)
                inner = max(inner, peaks.inner)
                total = max(total, active + peaks.total)
        own, total = max(own, active), max(total, active)
        is_function = node.kind in FUNCTIONS
        memo.peaks = Peaks(0, max(own, inner), total) if is_function else Peaks(own, inner, total)
    return memo.peaks


def uses_of(node: Element, version: Version) -> Uses:
    memo = _memo_of(node)
    if memo.uses is None:
        memo.uses = _gather_uses(node, version)
    return memo.uses


def _gather_uses(node: Element, version: Version) -> Uses:
    declared: set[str] = set()
    free: set[Use] = set()
    widest = 0
    pending = [step for _, step in declarations.steps(node, 0, version)][::-1]
    while pending:
        step = pending.pop()
        has_environment = version > LUA51 and ENVIRONMENT in declared
        if step.kind in DECLARING:
            declared.add(declared_name(step))
        elif step.kind == NAME:
            if (name := declared_name(step.children[0])) not in declared:
                free.add(Use(name, has_environment))
        elif step.height or step.flags & HAS_LOCALS:  # it may outlive an edit, or open a scope
            uses = uses_of(step, version)
            widest = max(widest, uses.widest)
            for use in uses.free:
                if use.name not in declared:
                    free.add(Use(use.name, True) if has_environment else use)
        else:
            pending += [child for child in step.children if child.children]
    return Uses(frozenset(free), max(widest, len(free)) if node.kind in FUNCTIONS else widest)


def _memo_of(node: Element) -> _Memo:
    assert isinstance(node, Node)
    if node.parser_memo is None:
        node.parser_memo = _Memo()
    memo: _Memo = node.parser_memo
    return memo
