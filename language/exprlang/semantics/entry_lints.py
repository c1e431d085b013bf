"""Checks a worksheet entry by entry, and passes over those that are known to have no findings.

An entry's findings rest on its text, on the roles that its names have in the file, and on the
earlier entries that assign them, if those are folded. All that is kept on its node.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cache
from typing import NamedTuple

from exprlang.runtime.budget import Budget
from exprlang.runtime.host import Host
from exprlang.semantics.names import Names
from exprlang.semantics.variables import ASSIGNED, SPELT
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic
from exprlang.syntax.memo import memo_of


class _Checked(NamedTuple):
    inputs: object
    host: Host  # its samples are too large to compare
    stamp: object  # stands for the entry with these inputs
    is_clean: bool


def by_entry(
    names: Names,
    check: Callable[[Cursor], Iterable[Diagnostic]],
    facts_about: Callable[[str], Hashable],
    premises: Hashable,
    budget: Budget,
    *,
    folds_variables: bool,
) -> Iterator[Diagnostic]:
    """Whether `check` finds anything may rest only on the facts about the names, and `premises`."""
    index, host, facts_about = names.bindings.index, names.environment.host, cache(facts_about)
    stamps: dict[str, object] = {}  # by name, that of the first entry to assign it
    for entry in names.root.nodes:
        budget.step()
        marks, memo = index.marks(entry), memo_of(entry.element)
        spelt = [(facts_about(name), stamps.get(name)) for role, name in marks if role == SPELT]
        known: _Checked | None = memo.get(_Checked)
        if known is None or known.host is not host or known.inputs != (premises, spelt):
            known = _Checked((premises, spelt), host, object(), False)
        if not known.is_clean:
            is_clean = True
            for finding in check(entry):
                is_clean = False
                yield finding
            memo[_Checked] = known._replace(is_clean=is_clean)
        for role, name in marks if folds_variables else ():
            if role == ASSIGNED:
                stamps.setdefault(name, known.stamp)
