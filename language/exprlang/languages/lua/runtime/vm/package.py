"""What one Lua state knows of its modules."""

from collections import Counter
from collections.abc import Callable, Container
from typing import Any, NamedTuple

from exprlang.languages.lua.runtime.values import Closure, Table
from exprlang.languages.lua.syntax.grammar import grammar
from exprlang.languages.lua.syntax.version import Version
from exprlang.runtime.modules import FileId, Module
from exprlang.runtime.sandbox import Caveat, Sandbox
from exprlang.syntax.parse import Parse


class Loaded(NamedTuple):
    """One of the project's modules, whose file has run to its end."""

    module: Module
    value: Any
    caveats: frozenset[Caveat]  # that running it gave
    fields: list[tuple[Table, Any]]  # that it has set, of the globals and the library


class Package:
    def __init__(self, version: Version, sandbox: Sandbox, library: Table) -> None:
        self.library = library  # `package` itself
        self.loaded = Table()
        self.preload = Table()
        self.searchers = Table()
        self.modules: dict[bytes, Loaded] = {}  # by the name that they were required under
        self.tables: set[Table] = set()  # those of their values that are tables
        self.contents: set[Any] = set()  # the tables and functions that those led to, once loaded
        self.loading = Counter[FileId]()  # how often each file is running now
        self.why_unloadable: str | None = None  # code that did not finish may have loaded any
        # To call when the running top level has loaded another module.
        self.on_load: list[Callable[[], None]] = []
        self.parsed: dict[FileId, Parse] = {}
        self._candidates: dict[str, tuple[int, list[Module | None]]] = {}  # after so many importers
        self._version = version
        self._sandbox = sandbox

    def add(self, name: bytes, loaded: Loaded, libraries: Container[Table]) -> None:
        self.modules[name] = loaded
        if type(loaded.value) is Table:
            self.tables.add(loaded.value)
        pending: list[Any] = [loaded.value, *(table.hash.get(key) for table, key in loaded.fields)]
        for value in pending:
            if type(value) in (Table, Closure) and not (
                value in self.contents or value in libraries
            ):
                self.contents.add(value)
                pending += _held_by(value)
        self._sandbox.budget.step(len(pending) >> 4)

    def candidates(self, name: str) -> list[Module | None]:
        """What a name may mean, in the document or in any module that has been read."""
        asked, found = self._candidates.get(name, (0, []))
        if asked > len(self.parsed):
            return found
        for importer in [None, *self.parsed][asked:]:
            if (module := self._sandbox.modules.find(name, importer)) not in found:
                found.append(module)
        self._candidates[name] = len(self.parsed) + 1, found
        return found

    def parse(self, module: Module) -> Parse:
        """Only the first reading earns time, or a loop that reloads a module would never end."""
        if module.file not in self.parsed:
            self._sandbox.budget.extend_for(len(module.text))
            rules = grammar(self._version, is_worksheet=False, has_types=False)
            self.parsed[module.file] = self._sandbox.modules.parse(module, rules)
        return self.parsed[module.file]


def _held_by(value: Table | Closure) -> list[Any]:
    if isinstance(value, Table):
        return value.held()
    return [cell[0] for cell in value.cells] if value.is_in_module else []
