"""What a piece of code might change and call, judged from its text."""

from collections.abc import Iterator

from exprlang.languages.luaxp.runtime.library import BUILTINS
from exprlang.languages.luaxp.runtime.library.hosted import implementation_of
from exprlang.languages.luaxp.syntax.ast import Call, callee_of
from exprlang.languages.luaxp.syntax.dialect import Dialect
from exprlang.languages.luaxp.syntax.scopes import occurrences, walk
from exprlang.runtime.host import Host
from exprlang.semantics.variables import Access
from exprlang.syntax.cursor import Cursor


def may_have_effects(node: Cursor, dialect: Dialect) -> bool:
    callees = (callee_of(part.element) for part, _ in walk(node, dialect))
    calls_host = any(callee and callee not in BUILTINS for callee in callees)
    return calls_host or changes_variables(node, dialect)


def changes_variables(node: Cursor, dialect: Dialect) -> bool:
    """A loop's variable outlives the loop, but that matters only if it is read outside one."""
    writes = [it for it in occurrences(node, dialect) if it.access is not Access.READ]
    if any(write.access is not Access.BIND or write.name is None for write in writes):
        return True
    bound = {write.name for write in writes}
    *_, root = node.ancestors()
    reads = (it for it in occurrences(root, dialect) if it.access is Access.READ)
    uses = (it.name is None or (it.name in bound and not it.loop) for it in reads)
    return bool(bound) and any(uses)


def changed_by_host(node: Cursor, dialect: Dialect, host: Host) -> Iterator[Cursor]:
    """The arguments whose table a function of the host's may change."""
    changers = {name for name in host.functions if implementation_of(name, host).changes_argument}
    for part, _ in walk(node, dialect) if changers else ():
        if callee_of(part.element) in changers:
            yield from Call(part).arguments[:1]
