"""A project as one of its files sees it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from exprlang.project.database import File
from exprlang.project.index import LARGEST_INDEXED, Project
from exprlang.project.search import Template
from exprlang.runtime.modules import FileId, Module
from exprlang.runtime.scheduling import Cancellation, Cancelled
from exprlang.semantics.surroundings import Summary, Surroundings
from exprlang.syntax.grammar import Grammar
from exprlang.syntax.parse import Parse, parse


class View(Surroundings):
    """`waits` is for the command line, which reads the project when that is first needed."""

    def __init__(
        self, project: Project, held: File, cancellation: Cancellation, *, waits: bool
    ) -> None:
        self.file = held.id
        self._project = project
        self._held = held
        self._cancellation = cancellation
        self._waits = waits
        self._has_lacked_files = False
        self._given: dict[tuple[str, FileId], Module | None] = {}
        self._words: set[str] = set()
        self._texts: dict[FileId, str] = {}  # of the other files, when the words were looked for

    def __getitem__(self, id: FileId) -> File:
        """Raises Cancelled if the file has gone."""
        file = self._held if id == self.file else self._project.get(id)
        if file is None:
            raise Cancelled
        return file

    def find(self, name: str, importer: FileId | None = None) -> Module | None:
        key = name, importer or self.file
        module = self._found(*key)
        self._given.setdefault(key, module)
        return module

    def own_name(self) -> str | None:
        held = self._held
        if not held.is_module:
            return None
        names = [
            place.name_for(held.path) if isinstance(place, Template) else place[0]
            for place in held.search.places
            if isinstance(place, Template) or place[1] == held.path
        ]
        # `src/shop/init.lua` is `shop` sooner than `src.shop` or `shop.init`.
        for name in sorted(filter(None, names), key=len):
            if (found := self.find(name)) and found.file == self.file:
                return name
        return None

    def has_stale_modules(self) -> bool:
        """Whether `find` would now answer differently."""
        try:
            return any(self._found(*key) != given for key, given in list(self._given.items()))
        except Cancelled:
            return True

    def _found(self, name: str, importer: FileId) -> Module | None:
        file = self._project.find(name, self[importer])
        return Module(file.id, file.name, self[file.id].text) if file else None

    def parse(self, module: Module, grammar: Grammar) -> Parse:
        file = self[module.file]
        is_current = file.text == module.text and file is self._project.get(file.id)
        return self._project.tree(file, grammar) if is_current else parse(grammar, module.text)

    def module_names(self) -> Iterator[str]:
        held, search = self._held, self._held.search
        own = [file.path for file in self._project.all() if file.is_module and file.id != held.id]
        for place in search.all_places(held.path):
            if not isinstance(place, Template):
                yield place[0]
                continue
            is_inside = place.folder == search.workspace or search.relative(place.folder)
            paths = own if is_inside else self._project.disk.files_under(place.folder, search)
            yield from filter(None, map(place.name_for, paths))

    def summaries(self) -> Mapping[FileId, Summary]:
        self.is_complete()
        return self._project.summaries(but=self.file)

    def summary(self, file: FileId) -> Summary | None:
        return None if file == self.file else self._project.summary(self[file])

    def files(self) -> Sequence[FileId]:
        others = (file for file in self._project.all() if file.id != self.file)
        return [file.id for file in others if file.language.has_modules]

    def is_complete(self) -> bool:
        if self._waits:
            self._project.wait_for_index()
        self._has_lacked_files |= not self._project.is_read
        return self._project.is_read

    def has_more_files(self) -> bool:
        """Whether the project has been read to its end since it was found not to be."""
        return self._has_lacked_files and self._project.is_read

    def rely_on(self, words: Iterable[str]) -> None:
        self._words.update(words)
        self._texts = self._texts or {file: self.text(file) for file in self.files()}

    def has_stale_words(self) -> bool:
        """Whether a line with one of them has changed in another file."""
        for id, old in self._texts.items():
            if (file := self._project.get(id)) and file.text is not old:
                if self._lines_with_words(file.text) != self._lines_with_words(old):
                    return True
                self._texts[id] = file.text
        return False

    def _lines_with_words(self, text: str) -> list[str]:
        words = [word for word in self._words if word in text]
        lines = text.splitlines() if words else ()
        return [line for line in lines if any(word in line for word in words)]

    def why_partial(self) -> str | None:
        return self._project.disk.why_partial

    def name(self, file: FileId) -> str:
        return self[file].name

    def is_member(self, file: FileId) -> bool:
        return file == self.file or bool(self[file].search.relative(self[file].path))

    def is_module(self, file: FileId) -> bool:
        return self[file].is_module

    def text(self, file: FileId) -> str:
        return self[file].text

    def tree(self, file: FileId) -> Parse:
        found = self[file]
        if len(found.text) > LARGEST_INDEXED:
            return parse(found.language.grammar, "")
        return self._project.tree(found)

    def poll(self) -> None:
        self._cancellation.check()
