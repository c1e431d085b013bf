"""Files are the inputs. Every other fact is a query over them, cached by what it read."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from typing import Any, Generic, NamedTuple, TypeVar

from exprlang.languages.language import Language
from exprlang.project.search import MODULE_SUFFIX, Search
from exprlang.runtime.host import Host
from exprlang.runtime.modules import FileId
from exprlang.runtime.scheduling import Scheduler
from exprlang.syntax.lines import LineIndex
from exprlang.syntax.text import TextEdit

T = TypeVar("T")

_next_number = count(1).__next__


@dataclass(frozen=True, eq=False)
class File:
    """One revision of a file: its text, and the settings that it is read under."""

    language: Language
    text: str
    host: Host = field(default_factory=Host)
    ignored: frozenset[str] = frozenset()  # diagnostic codes
    id: FileId = field(default_factory=lambda: FileId(_next_number()))
    path: str = ""  # absolute, with `/`; empty if it is not saved anywhere
    search: Search = field(default_factory=Search)
    # The newest result of each query, shared by the revisions that only edits lie between.
    _newest: "dict[Query[Any], _Memo]" = field(default_factory=dict, repr=False)
    revision: int = field(default_factory=_next_number, init=False)
    # This revision's own results, each with when it was last found to hold.
    _memos: "dict[Query[Any], tuple[_Memo, object]]" = field(
        default_factory=dict, init=False, repr=False
    )

    @cached_property
    def lines(self) -> LineIndex:
        return LineIndex(self.text)

    @cached_property
    def name(self) -> str:
        """As messages show it."""
        return self.search.relative(self.path) or self.path or "an untitled file"

    @property
    def is_module(self) -> bool:
        """Whether other files can load it, unlike a worksheet or a rockspec."""
        return self.path.endswith(MODULE_SUFFIX) and not self.language.is_worksheet

    def edited(self, edit: TextEdit) -> "File":
        lines = self.lines.edited(edit)
        later = replace(self, text=lines.text)
        vars(later)["lines"] = lines
        return later

    def forked(self) -> "File":
        """A copy to try edits on. It starts from this one's results, and keeps its own apart."""
        own = {query: memo for query, (memo, _) in self._memos.items()}
        fork = replace(self, _newest=self._newest | own)
        vars(fork)["lines"] = self.lines
        return fork

    def configured(
        self, language: Language, host: Host, ignored: frozenset[str], search: Search
    ) -> "File":
        """It inherits no result: what a language has noted on a tree may rest on the settings."""
        return File(language, self.text, host, ignored, self.id, self.path, search)


class Files:
    """The present revision of each file."""

    def __init__(self, scheduler: Scheduler | None = None) -> None:
        self.scheduler = scheduler or Scheduler()
        self.revision = 0
        self._files: dict[FileId, File] = {}
        self._under_way: set[tuple[Query[Any], FileId]] = set()

    def __getitem__(self, id: FileId) -> File:
        return self._files[id]

    def get(self, id: FileId) -> File | None:
        return self._files.get(id)

    def all(self) -> Collection[File]:
        return list(self._files.values())

    def put(self, file: File) -> None:
        self._files[file.id] = file
        self.revision += 1

    def remove(self, id: FileId) -> None:
        del self._files[id]
        self.revision += 1


class Cycle(Exception):
    """A query needs its own result."""


class Database:
    """What a query reads through: the project, with one file held at a revision.

    That one may be out of date, for a request that is still being answered, or may never have
    been in the project, to see what an edit would do.
    """

    def __init__(self, project: Files, held: File, callers: "tuple[_Key, ...]" = ()) -> None:
        self.project = project
        self._held = held
        self._callers = callers
        self._reads: dict[_Key, int] = {}

    def file(self, id: FileId) -> File:
        file = self._file(id)
        self._reads.setdefault((None, id), file.revision)
        return file

    def _file(self, id: FileId) -> File:
        return self._held if id == self._held.id else self.project._files[id]

    def _memo(self, query: "Query[Any]", id: FileId) -> "_Memo":
        file, now = self._file(id), (self.project.revision, self._held.revision)
        memo, verified_at = file._memos.get(query, (None, None))
        if memo and verified_at == now:
            return memo
        if (query, id) in self._callers:
            raise Cycle(query.compute.__name__)
        inner = Database(self.project, self._held, (*self._callers, (query, id)))
        memo = memo or file._newest.get(query)
        if memo is None or not all(inner._stamp(*key) == seen for key, seen in memo.reads.items()):
            memo = file._newest[query] = inner._computed(query, file, memo)
        file._memos[query] = memo, now
        return memo

    def _stamp(self, query: "Query[Any] | None", id: FileId) -> int | None:
        if id != self._held.id and id not in self.project._files:
            return None
        return self._memo(query, id).stamp if query else self._file(id).revision

    def _computed(self, query: "Query[Any]", file: File, old: "_Memo | None") -> "_Memo":
        key, under_way = (query, file.id), self.project._under_way
        # If this call has interrupted the same query, that one's result will save it work.
        self.project.scheduler.wait_until(lambda: key not in under_way)
        under_way.add(key)
        try:
            value = query.compute(self, file.id)
        finally:
            under_way.discard(key)
        if old and old.value == value:  # so the queries that read it need not run again
            return old._replace(reads=self._reads)
        return _Memo(value, _next_number(), self._reads)


class Query(Generic[T]):
    """Decorates a function that derives a fact about a file, and reads only through `db`."""

    def __init__(self, compute: Callable[[Database, FileId], T]) -> None:
        self.compute = compute

    def __call__(self, db: Database, id: FileId) -> T:
        memo = db._memo(self, id)
        db._reads.setdefault((self, id), memo.stamp)
        value: T = memo.value
        return value

    def previous(self, db: Database, id: FileId) -> T | None:
        """Its newest result for any revision. It may save work, but must not change a result."""
        memo = db._file(id)._newest.get(self)
        return memo.value if memo else None


_Key = tuple[Query[Any] | None, FileId]  # without a query, the file itself


class _Memo(NamedTuple):
    value: Any
    stamp: int  # changes when the value does
    reads: dict[_Key, int]  # in order, each with the stamp or the revision that it had
