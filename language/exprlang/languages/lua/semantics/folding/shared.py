"""A table that a module shares, as far as nothing in the project can change it."""

from collections.abc import Callable
from typing import Any, Final, Protocol

from exprlang.languages.lua.runtime.effects.uses import ANY_KEY, Path
from exprlang.languages.lua.runtime.values import Table, UnknownKeys
from exprlang.languages.lua.semantics.folding import tables
from exprlang.languages.lua.semantics.index.exposure import Exposures
from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.strings import to_text
from exprlang.runtime.interruption import Failure, Unknown
from exprlang.runtime.modules import FileId
from exprlang.runtime.sandbox import Caveat, Sandbox
from exprlang.syntax.cursor import Cursor

_LARGEST_WHOLE: Final = 5_000  # characters; of a larger one, only the fields that are read are made
SCALARS: Final = (bool, int, float, bytes)


class Evaluator(Protocol):
    """Of the module's own code."""

    position: int  # of the code that is being evaluated. What comes later has not run yet

    def constant(self, expression: Cursor) -> Any: ...


class SharedTables:
    """Those that one evaluation has made, in any file. Each is made once, so `==` holds."""

    def __init__(self, exposures: Exposures, sandbox: Sandbox) -> None:
        self.neighbours = exposures.neighbours
        self._exposures = exposures
        self._sandbox = sandbox
        self._tables: dict[tuple[FileId, Path], Table] = {}
        self._reading: set[tuple[Table, str]] = set()
        self._made: set[Table] = set()

    def __contains__(self, value: Any) -> bool:
        return type(value) is Table and value in self._made

    def table(
        self, file: FileId, path: Path, constructor: Cursor, name: str, evaluator: Evaluator
    ) -> Table:
        """`path` is its number and keys, and `name` is what messages call it. Raises Unknown."""
        if why := self.neighbours.why_incomplete():
            raise Unknown(f"another file may change `{name}`, and {why}")
        if (file, path) not in self._tables:
            table = self._tables[file, path] = self._new(file, path, constructor, name, evaluator)
            self._made.update(tables.within(table))
        self._sandbox.note(self._caveat(file))
        return self._tables[file, path]

    def _caveat(self, file: FileId) -> Caveat:
        module = self.neighbours.surroundings.name(file)
        return Caveat(
            f"it is from the module `{module}`, which code outside the project may change"
        )

    def _new(
        self, file: FileId, path: Path, constructor: Cursor, name: str, evaluator: Evaluator
    ) -> Table:
        exposure = self._exposures.of(file, path)
        if (changer := exposure.changes.get((ANY_KEY,))) is not None:
            return _unknown_table(self.why_changed(changer, name))
        fields = ast.Table(constructor).fields
        is_record = all(map(_key_of, fields))
        is_whole = not (exposure.gifts or exposure.changes or exposure.loaders)
        if not is_record or (is_whole and constructor.element.width <= _LARGEST_WHOLE):
            whole = self._whole(file, path, constructor, name, evaluator)
            if whole or not is_record:
                return whole or _unknown_table(f"`{name}` is not constant")
        values: dict[str | None, list[Cursor]] = {}
        for field in fields:
            values.setdefault(_key_of(field), []).append(field.value)
        table = Table()

        def read(key: str) -> Any:
            if (table, key) in self._reading:
                raise Unknown(f"`{name}.{key}` depends on itself")
            self._reading.add((table, key))
            try:
                self._sandbox.note(self._caveat(file))
                return self._field(file, (*path, key), values.get(key, []), name, evaluator)
            finally:
                self._reading.remove((table, key))

        table.unknown_keys = _OnDemand(read, f"not all of `{name}` is constant")
        return table

    def _whole(
        self, file: FileId, path: Path, constructor: Cursor, name: str, evaluator: Evaluator
    ) -> Table | None:
        try:
            table: Table = evaluator.constant(constructor)
        except Unknown:
            return None
        exposure, inner = self._exposures.of(file, path), list(tables.within(table))
        is_own = self._made.isdisjoint(inner) and not any(each.metatable for each in inner)
        if not (is_own and tables.is_plain_data(table)):
            return None
        keys = {to_text(key) for each in inner for key in each.hash if type(key) is bytes}
        if exposure.loaders and any(self._exposures.changer(file, path, key) for key in keys):
            return None
        changes = [*exposure.changes, *((key,) for key in exposure.gifts)]
        tables.invalidate_stateful(table, name)
        tables.invalidate_changes(table, changes, name, "the project")
        return table

    def _field(
        self, file: FileId, path: Path, values: list[Cursor], holder: str, evaluator: Evaluator
    ) -> Any:
        name = f"{holder}.{path[-1]}"
        if (changer := self._exposures.changer(file, path[:-1], path[-1])) is not None:
            raise Unknown(self.why_changed(changer, name))
        statement, gift = self.neighbours.top_level(file).gifts.get(path, (None, None))
        given = [*values, *filter(None, [gift])]
        if len(given) != 1:
            raise Unknown(f"`{name}` is {'given twice' if given else 'not given a value'}")
        if statement and statement.end > evaluator.position:
            raise Unknown(f"`{name}` is given its value further down")
        if given[0].kind in k.FUNCTIONS:
            raise Unknown(f"`{name}` is a function, which is not run to find a constant")
        if given[0].kind == k.TABLE:
            return self.table(file, path, given[0], name, evaluator)
        try:
            value = evaluator.constant(given[0])
        except (Unknown, Failure):
            value = None
        if type(value) not in SCALARS and value not in self:
            raise Unknown(f"`{name}` is not constant")
        return value

    def why_changed(self, changer: FileId, name: str) -> str:
        is_here = changer == self.neighbours.file
        who = "this file" if is_here else f"`{self.neighbours.surroundings.name(changer)}`"
        return f"{who} may change `{name}`"


class _OnDemand(UnknownKeys):
    """Only its named fields can be known."""

    def __init__(self, read: Callable[[str], Any], reason: str) -> None:
        super().__init__()
        self.others, self.is_total, self._read = reason, True, read

    def check(self, key: Any) -> Any:
        return self._read(to_text(key)) if type(key) is bytes else super().check(key)


def _unknown_table(reason: str) -> Table:
    table = Table()
    table.invalidate_all(reason)
    return table


def _key_of(field: ast.Field) -> str | None:
    if field.syntax.kind == k.KEYED_FIELD:
        return ast.plain_string(field.key.element)
    return field.key.text if field.syntax.kind == k.NAMED_FIELD else None
