"""The other files of a project, as one version of one Lua file sees them."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Final, NamedTuple

from exprlang.languages.lua.runtime.effects.sharing import TopLevel, top_level_of
from exprlang.languages.lua.semantics.index.mentions import Mentions, mentions_in
from exprlang.languages.lua.semantics.index.stores import Path
from exprlang.languages.lua.semantics.index.summary import LuaSummary, summarise
from exprlang.runtime.modules import FileId
from exprlang.semantics.surroundings import Definition, Summary, Surroundings
from exprlang.syntax.parse import Parse

_STILL_READING: Final = "the project is still being read"


class Address(NamedTuple):
    """How any file can get at a table."""

    module: FileId | None  # None for the globals
    path: Path = ()

    def field(self, key: str) -> "Address":
        return Address(self.module, (*self.path, key))


class Neighbours:
    def __init__(
        self, surroundings: Surroundings, parse: Parse, file: FileId | None = None
    ) -> None:
        self.surroundings = surroundings
        self.file = file or surroundings.file
        self._parse = parse
        self._is_complete = True
        self._trees = {self.file: parse}
        self._top_levels: dict[FileId, TopLevel] = {}

    def of(self, file: FileId) -> "Neighbours":
        """Those of another file. They include that file, so that all can share the work."""
        other = Neighbours(
            self.surroundings, self._trees.get(file) or self.surroundings.tree(file), file
        )
        other._trees[self.file] = self._parse
        whole = self._whole
        other.summaries, other.modules = whole.summaries, whole.modules
        other._additions, other.unparsed = whole._additions, self.unparsed
        return other

    @cached_property
    def _whole(self) -> "Neighbours":
        whole = Neighbours(self.surroundings, self._parse, self.file)
        own = summarise(self._parse, self.surroundings.poll)
        whole.summaries = self._ordered({**self.summaries, self.file: own})
        return whole

    def _ordered(self, summaries: Mapping[FileId, Summary]) -> Mapping[FileId, LuaSummary]:
        ordered = (
            (file, summaries[file]) for file in sorted(summaries, key=self.surroundings.name)
        )
        return {file: summary for file, summary in ordered if isinstance(summary, LuaSummary)}

    @cached_property
    def summaries(self) -> Mapping[FileId, LuaSummary]:
        """Of the other files, in the order of their names."""
        found = self.surroundings.summaries()
        self._is_complete = self.surroundings.is_complete()
        return self._ordered(found)

    def why_incomplete(self) -> str | None:
        """A clause, if `summaries` lacks some files."""
        _ = self.summaries  # the index may have gone on since they were taken
        return self.surroundings.why_partial() if self._is_complete else _STILL_READING

    @cached_property
    def modules(self) -> Mapping[FileId, LuaSummary]:
        """Without worksheets and the like, which run on their own."""
        is_module = self.surroundings.is_module
        return {file: summary for file, summary in self.summaries.items() if is_module(file)}

    @cached_property
    def unparsed(self) -> list[FileId]:
        """The files that are too large to have a summary."""
        return [file for file in self.surroundings.files() if file not in self.summaries]

    @cached_property
    def mentions(self) -> Mentions:
        """This file's own."""
        return mentions_in(self._parse.tree, self.surroundings.poll)

    def all_mentions(self) -> Iterator[tuple[FileId, Mentions]]:
        """This file's, and then those of the modules."""
        yield self.file, self.mentions
        yield from ((file, it.mentions) for file, it in self.modules.items() if file != self.file)

    def summary(self, file: FileId) -> LuaSummary | None:
        """Of one file, without waiting for the rest."""
        found = self.surroundings.summary(file)
        return found if isinstance(found, LuaSummary) else None

    def text(self, file: FileId) -> str:
        return self._parse.text if file == self.file else self.surroundings.text(file)

    def tree(self, file: FileId) -> Parse:
        if file not in self._trees:
            self._trees[file] = self.surroundings.tree(file)
        return self._trees[file]

    def top_level(self, file: FileId) -> TopLevel:
        if file not in self._top_levels:
            self._top_levels[file] = top_level_of(self.tree(file))
        return self._top_levels[file]

    def find(self, name: str, importer: FileId) -> FileId | None:
        module = self.surroundings.find(name, importer)
        return module.file if module else None

    def additions(self, table: Address) -> list[tuple[FileId, Mapping[str, Definition]]]:
        """The fields that other files give it."""
        return self._additions.get(table, [])

    @cached_property
    def _additions(self) -> dict[Address, list[tuple[FileId, Mapping[str, Definition]]]]:
        found: dict[Address, list[tuple[FileId, Mapping[str, Definition]]]] = {}
        for file, summary in self.modules.items():
            to_globals, to_modules = summary.additions
            for path, fields in to_globals.items():
                found.setdefault(Address(None, path), []).append((file, fields))
            for name, tables in to_modules.items():
                module = self.find(name, file)
                for path, fields in tables.items() if module else ():
                    found.setdefault(Address(module, path), []).append((file, fields))
        return found
