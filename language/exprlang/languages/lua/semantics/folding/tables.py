"""Makes unknown those parts of a table that the file may change."""

from collections.abc import Iterable, Iterator
from typing import Any

from exprlang.languages.lua.runtime.effects.uses import ANY_KEY, Path
from exprlang.languages.lua.runtime.values import Closure, Table
from exprlang.languages.lua.runtime.vm.machine import Native
from exprlang.languages.lua.syntax.strings import to_bytes


def invalidate_changes(
    table: Table, changes: Iterable[Path], name: str, who: str = "this file"
) -> None:
    """`name` is what messages call the table. It is empty for the globals."""
    # All are found before any is invalidated, since one may be on the way to another.
    found = [
        (holder, change)
        for change in sorted(changes, key=repr)
        for holder in _tables_at(table, change[:-1])
    ]
    for holder, change in found:
        keys = change[: change.index(ANY_KEY)] if ANY_KEY in change else change
        reason = f"{who} may change `{'.'.join(filter(None, (name, *keys))) or '_G'}`"
        if change[-1] is ANY_KEY:
            holder.invalidate_all(reason)
        elif _is_known(holder):
            holder.invalidate(to_bytes(change[-1]), reason)


def invalidate_stateful(table: Table, name: str) -> None:
    """For a new table. Merely reading changes an iterator, and perhaps a table with a metatable."""
    seen: set[Table] = set()
    pending = [table]
    for each in pending:
        values = list(contents(each)) if _is_known(each) else []
        has_iterator = any(type(value) is Native and value.holds for value in values)
        if each in seen or each.metatable or has_iterator:
            each.invalidate_all(f"this part of `{name}` may change as it is used")
        seen.add(each)
        pending += (value for value in values if _is_known(value))


def is_plain_data(table: Table) -> bool:
    """Whether all of it is known, and none of it belongs to the machine that made it."""
    pending = [table]
    for each in pending:
        kinds = set(map(type, contents(each)))
        if each.unknown_keys or Closure in kinds or Native in kinds:
            return False
        pending += (value for value in contents(each) if type(value) is Table)
    return True


def within(table: Table) -> Iterator[Table]:
    """Itself, and the tables and metatables in it at any depth."""
    pending, seen = [table], {table}
    for each in pending:
        yield each
        inner = {it for it in (*contents(each), each.metatable) if type(it) is Table} - seen
        pending += inner
        seen |= inner


def _tables_at(table: Table, keys: Path) -> list[Table]:
    tables = [table]
    for key in keys:
        holders = [each.filled() for each in tables]
        if key is ANY_KEY:
            values = [value for holder in holders for value in contents(holder)]
        else:
            values = [holder.hash.get(to_bytes(key)) for holder in holders]
        tables = list(dict.fromkeys(filter(_is_known, values)))
    return tables


def contents(table: Table) -> Iterator[Any]:
    """Its keys count too, since `next` hands them out."""
    yield from table.array
    yield from table.hash
    yield from table.hash.values()


def _is_known(value: Any) -> bool:
    return type(value) is Table and not (value.unknown_keys and value.unknown_keys.is_total)
