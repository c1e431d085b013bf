"""What `require` gives to code that is folded: a module's constants, without running it."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from exprlang.languages.lua.runtime.effects.builtins import LIBRARIES
from exprlang.languages.lua.runtime.effects.sharing import EXPORT, Kind
from exprlang.languages.lua.runtime.values import Table
from exprlang.languages.lua.semantics.annotations import classes
from exprlang.languages.lua.semantics.folding.shared import Evaluator, SharedTables
from exprlang.languages.lua.semantics.index.exposure import Exposures
from exprlang.languages.lua.syntax import kinds as k
from exprlang.runtime.interruption import Failure, Unknown, UnknownValue
from exprlang.runtime.modules import FileId
from exprlang.runtime.sandbox import Caveat, Sandbox
from exprlang.syntax.cursor import Cursor


class Member(NamedTuple):
    """A file in its project."""

    file: FileId
    exposures: Exposures

    def shared_number(self, constructor: Cursor) -> int | None:
        """That of a top-level table which other files can get at."""
        neighbours = self.exposures.neighbours
        is_outermost = sum(node.kind == k.BLOCK for node in constructor.ancestors()) == 1
        if not (is_outermost and neighbours.surroundings.is_module(self.file)):
            return None
        top_level = neighbours.top_level(self.file)
        number = top_level.numbers.get(constructor.offset)
        touches = top_level.sharing.touches.get(number, ())
        return number if any(touch.kind is Kind.LINK for touch in touches) else None


class Imports:
    """Those of one evaluation, and of the modules' evaluations that it leads to."""

    def __init__(
        self,
        exposures: Exposures,
        sandbox: Sandbox,
        evaluator_of: Callable[[FileId, "Imports"], Evaluator],
    ) -> None:
        self.tables = SharedTables(exposures, sandbox)
        self._exposures = exposures
        self._neighbours = exposures.neighbours
        self._sandbox = sandbox
        self._evaluator_of = evaluator_of
        self._exports: dict[FileId, tuple[Any, frozenset[Caveat]]] = {}
        self._names: dict[FileId, str] = {}

    def require(self, name: str, importer: FileId) -> Table | None:
        """None if the project does not have the module. Raises Unknown."""
        file = None if name in LIBRARIES else self._neighbours.find(name, importer)
        if file is None:
            return None
        if why := self._neighbours.why_incomplete():
            raise Unknown(f"another file may change `{name}`, and {why}")
        if (first := self._names.setdefault(file, name)) != name:
            raise Unknown(f"`{name}` loads the file of `{first}` a second time")
        if file not in self._exports:
            self._exports[file] = UnknownValue(f"`{name}` requires itself"), frozenset()
            self._exports[file] = self._sandbox.apart(lambda: self._export_of(file, name))
        value, caveats = self._exports[file]
        if type(value) is not Table:
            raise value.unknown
        self._sandbox.note(*caveats)
        return value

    def table(self, file: FileId, constructor: Cursor, name: str, own: Evaluator) -> Table | None:
        """None for one that stays in its file."""
        number = Member(file, self._exposures).shared_number(constructor)
        return (
            None if number is None else self.tables.table(file, (number,), constructor, name, own)
        )

    def _export_of(self, file: FileId, name: str) -> Any:
        tree, shown = self._neighbours.tree(file), self._neighbours.surroundings.name(file)
        self._sandbox.budget.extend_for(len(tree.text))
        if tree.errors or classes.is_meta(tree.text):
            fault = "has a syntax error" if tree.errors else "only describes a module"
            return UnknownValue(f"`{shown}` {fault}")
        value, short = None, name.rpartition(".")[2]
        with suppress(Unknown, Failure):
            if export := self._neighbours.top_level(file).export:
                own = self._evaluator_of(file, self)
                is_new = export.kind == k.TABLE
                value = self.table(file, export, short, own) if is_new else own.constant(export)
        if value not in self.tables:
            return UnknownValue(f"`{shown}` gives no constant table")
        # It may then be another value altogether, or come with a second one.
        changer = self._exposures.of(file, (EXPORT,)).escape
        return value if changer is None else UnknownValue(self.tables.why_changed(changer, short))
