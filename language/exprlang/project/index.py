"""The summary of each of a project's files, and what their modules' names lead to."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import Final

from exprlang.project import queries
from exprlang.project.database import Database, File, Files
from exprlang.project.search import Search
from exprlang.runtime.modules import FileId
from exprlang.runtime.scheduling import Pending, Scheduler
from exprlang.semantics.surroundings import Summary
from exprlang.syntax.grammar import Grammar
from exprlang.syntax.parse import Parse, parse

# In characters. A larger file is taken to be generated, and is not parsed unless it is open.
LARGEST_INDEXED: Final = 1 << 20
_TREES_KEPT: Final = 600_000  # characters of closed files
# So little is left to read that a request may as well wait for it.
_FEW_FILES, _FEW_CHARACTERS = 100, 40_000


class Disk:
    """Where the files that are not open come from. This one has none. It is `Work`."""

    why_partial: str | None = None  # a clause, if it had to leave some out

    @property
    def backlog(self) -> int:
        """How many files and folders it knows that it has yet to look at."""
        return 0

    @property
    def is_finished(self) -> bool:
        """Whether it has put all the workspace's files into the project."""
        return not self.backlog

    def step(self) -> None:
        """Puts some more in."""

    def load(self, path: str, search: Search) -> File | None:
        """A module that the project does not have yet, if it exists and that search may read it."""
        return None

    def files_under(self, folder: str, search: Search) -> list[str]:
        """The modules in a folder that is searched, and is outside the workspace."""
        return []


class Project(Files):
    """Its index is `Work`: each step reads one more file."""

    def __init__(self, scheduler: Scheduler | None = None) -> None:
        super().__init__(scheduler)
        self.disk = Disk()
        self.unread: dict[FileId, int] = {}  # the closed files without a summary, and their sizes
        self._open: set[FileId] = set()
        self._edited: set[FileId] = set()  # those whose summary the editor has outdated
        self._unlinked: set[FileId] = set()  # those whose modules have to be looked for again
        self._by_path: dict[str, FileId] = {}
        self._summaries: dict[FileId, Summary] = {}
        self._found: dict[tuple[str, FileId], FileId | None] = {}
        self._trees: dict[tuple[FileId, int], Parse] = {}  # the least recently used first
        self._reading: set[FileId] = set()
        self.changes = Changes()  # to any text or summary
        self.interface_changes = Changes()

    # Inputs

    def put(self, file: File, *, is_open: bool = True) -> None:
        """It takes the place of any other file with its path."""
        if (other := self._by_path.get(file.path, file.id)) != file.id:
            self.remove(other)
        old = self.get(file.id)
        super().put(file)
        if old is None or (old.path, old.search) != (file.path, file.search):
            self._by_path.pop(old.path if old else "", None)
            if file.language.has_modules:
                self.forget_modules(file.id)
            if old and old.search != file.search:
                self._unlinked.add(file.id)
        if file.path:
            self._by_path[file.path] = file.id
        is_editors = is_open or file.id in self._open or file.id in self._edited
        (self._open.add if is_open else self._open.discard)(file.id)
        is_read = file.id not in self._edited and file.id not in self.unread
        if old and is_read and old.language is file.language and old.text == file.text:
            return  # it has only been opened, closed or saved
        self._forget_tree(file.id)
        self.changes.note(file.id)
        self._edited.discard(file.id)
        self.unread.pop(file.id, None)
        if is_editors:  # closing a file must not take it out of other files' answers
            self._edited.add(file.id)
        else:
            self.unread[file.id] = len(file.text)

    def remove(self, id: FileId) -> None:
        file = self[id]
        self._by_path.pop(file.path, None)
        super().remove(id)
        for each in (self._open, self._edited, self._unlinked):
            each.discard(id)
        self.unread.pop(id, None)
        self._summaries.pop(id, None)
        self._forget_tree(id)
        if file.language.has_modules:
            self.forget_modules(id)

    def forget_modules(self, cause: FileId | None = None) -> None:
        """For when a name may lead to another file than it did.

        Without a file that causes it, that may be one which the project does not have yet.
        """
        self._found.clear()
        if cause is None:
            self._unlinked.update(self._summaries)
        self.note_change(cause)

    def note_change(self, cause: FileId | None = None) -> None:
        """Of a kind that every other file must take in."""
        self.changes.note(cause)
        self.interface_changes.note(cause)

    def at(self, path: str) -> File | None:
        return self[self._by_path[path]] if path in self._by_path else None

    def is_open(self, id: FileId) -> bool:
        return id in self._open

    # The index

    @property
    def is_finished(self) -> bool:
        return self.is_read and not self._edited

    @property
    def is_read(self) -> bool:
        """Whether all that is left to do is what `summaries` does on demand."""
        return self.disk.is_finished and not self.unread and not self._unlinked

    @property
    def is_nearly_read(self) -> bool:
        if self.disk.backlog + len(self.unread) + len(self._unlinked) > _FEW_FILES:
            return False
        parsed = (size for size in self.unread.values() if size <= LARGEST_INDEXED)
        return sum(parsed) <= _FEW_CHARACTERS

    @property
    def has_edits(self) -> bool:
        """Whether the editor has outdated a file's summary."""
        return bool(self._edited)

    def is_edited(self, id: FileId) -> bool:
        return id in self._edited

    def step(self) -> None:
        """Open files come first."""
        if self._edited:
            self.read_edited()
        else:
            self.read_closed()

    def read_edited(self) -> None:
        self._read_one_of(self._edited)

    def read_closed(self) -> None:
        if not self.disk.is_finished:
            self.disk.step()
        elif self._unlinked:
            self._link(self[self._unlinked.pop()])
        else:
            self._read_one_of(self.unread)
        if self.is_read:
            self.changes.note(None)  # what was asked meanwhile had no complete answer

    def wait_for_index(self) -> None:
        self.scheduler.wait_until(lambda: self.is_finished, self)

    def summaries(self, but: FileId | None = None) -> Mapping[FileId, Summary]:
        """Of the present texts. A closed file that has not been read yet is missing."""
        for id in self._edited - {but}:
            if file := self.get(id):
                self._read(file)
        return {id: it for id, it in self._summaries.items() if id != but and id not in self.unread}

    def _read_one_of(self, ids: Collection[FileId]) -> None:
        if id := next((id for id in ids if id not in self._reading), None):
            self._read(self[id])
        else:  # this call has interrupted the reading of all that are left
            self.scheduler.wait_until(lambda: self._reading.isdisjoint(ids))

    def summary(self, file: File) -> Summary | None:
        if file.id in self._edited or file.id in self.unread:
            self._read(file)
        return self._summaries.get(file.id)

    def _read(self, file: File) -> None:
        self._reading.add(file.id)
        try:
            summary = self._summarised(file)
        except (RecursionError, MemoryError):
            summary = None
        except Pending:
            raise
        except Exception:
            self._record(file, None)  # or it would be tried for ever
            raise
        finally:
            self._reading.discard(file.id)
        self._record(file, summary)

    def _record(self, file: File, summary: Summary | None) -> None:
        if self.get(file.id) is not file:  # it has changed meanwhile
            return
        self._edited.discard(file.id)
        self.unread.pop(file.id, None)
        old = self._summaries.pop(file.id, None)
        if summary:
            self._summaries[file.id] = summary
        self.changes.note(file.id)
        if (old and old.interface) != (summary and summary.interface):
            self.interface_changes.note(file.id)
        self._link(file)

    def _link(self, file: File) -> None:
        """Takes in those of its modules that walking the workspace does not find."""
        summary = self._summaries.get(file.id)
        for name in summary.requires if summary else ():
            self.find(name, file)

    def _summarised(self, file: File) -> Summary | None:
        if not file.language.has_modules or len(file.text) > LARGEST_INDEXED:
            return None
        if file.id in self._open:
            return queries.summary(Database(self, file), file.id)
        poll = self.scheduler.poll
        tree = parse(file.language.grammar, file.text, poll=poll, checks_limits=False)
        return file.language.summary(tree, poll)

    # Modules and trees

    def find(self, name: str, importer: File) -> File | None:
        key = name, importer.id
        if key not in self._found:
            paths = importer.search.paths_for(name, importer.path)
            found = next(filter(None, (self._load(path, importer.search) for path in paths)), None)
            self._found[key] = found.id if found else None
        found_id = self._found[key]
        return self[found_id] if found_id else None

    def importers_of(self, modules: Iterable[File]) -> list[File]:
        """The files that require one of them by name, directly or through others."""
        direct = defaultdict[FileId, list[FileId]](list)
        for id, summary in self.summaries().items():
            for module in filter(None, (self.find(name, self[id]) for name in summary.requires)):
                direct[module.id].append(id)
        found, pending = list[FileId](), [module.id for module in modules]
        while pending:
            importers = direct.pop(pending.pop(), [])
            found += importers
            pending += importers
        return [self[id] for id in dict.fromkeys(found)]

    def _load(self, path: str, search: Search) -> File | None:
        file = self.at(path)
        if file is None and (file := self.disk.load(path, search)) and not self.get(file.id):
            self.put(file, is_open=False)
        return file if file and file.is_module else None

    def tree(self, file: File, grammar: Grammar | None = None) -> Parse:
        """Those of closed files are dropped when they have not been used for a while."""
        grammar = grammar or file.language.grammar
        if file.id in self._open and grammar is file.language.grammar:
            return queries.parsed(Database(self, file), file.id)
        key = file.id, id(grammar)  # a language has but one of each
        tree = self._trees.pop(key, None)
        if tree is None or tree.text != file.text:
            tree = parse(grammar, file.text, poll=self.scheduler.poll)
        kept = sum(len(each.text) for each in self._trees.values())
        while self._trees and kept + len(file.text) > _TREES_KEPT:
            kept -= len(self._trees.pop(next(iter(self._trees))).text)
        self._trees[key] = tree
        return tree

    def _forget_tree(self, id: FileId) -> None:
        for key in [key for key in self._trees if key[0] == id]:
            del self._trees[key]


class Changes:
    """Counts them, so that a file can tell whether any other has had one."""

    def __init__(self) -> None:
        self.total = 0
        self._by_file = Counter[FileId | None]()

    def note(self, file: FileId | None) -> None:
        self.total += 1
        self._by_file[file] += 1

    def outside(self, file: FileId) -> int:
        return self.total - self._by_file[file]
