"""What a file's semantic model may know of the rest of its project."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from exprlang.runtime.modules import FileId, Modules
from exprlang.syntax.parse import Parse
from exprlang.syntax.text import Span


class Definition(NamedTuple):
    """Where a file gives a name its value."""

    name: str
    start: int
    container: str = ""  # what it is a member of, as the code spells that
    parameters: tuple[str, ...] | None = None  # of a function

    @property
    def full_name(self) -> str:
        return f"{self.container}.{self.name}" if self.container else self.name

    @property
    def span(self) -> Span:
        return Span(self.start, self.start + len(self.name))


@dataclass(frozen=True, slots=True)
class Summary:
    """What is kept of a file when its tree is not. A language adds what it needs."""

    requires: Sequence[str]  # the names of modules
    symbols: Sequence[Definition]  # those worth searching for
    # It changes if another file's diagnostics or hints might. Most edits leave it as it is.
    interface: Hashable


class Surroundings(Modules):
    """These are a lone text's. `summaries` and `files` leave out the file itself."""

    file = FileId(0)

    def module_names(self) -> Iterable[str]:
        """Those that `find` would find."""
        return ()

    def summaries(self) -> Mapping[FileId, Summary]:
        """Of the files that have been read so far. One that is too large has none."""
        return {}

    def summary(self, file: FileId) -> Summary | None:
        """Of one file, which is read now if it has not been."""
        return None

    def files(self) -> Sequence[FileId]:
        return ()

    def is_complete(self) -> bool:
        """Whether the project has been read to its end."""
        return True

    def why_partial(self) -> str | None:
        """A clause, if some of the project's files could not even be listed or opened."""
        return None

    def rely_on(self, words: Iterable[str]) -> None:
        """Notes that an answer rests on how other files use them, inside their functions too."""

    def name(self, file: FileId) -> str:
        """As messages show it."""
        return "this file"

    def is_member(self, file: FileId) -> bool:
        """Whether it is in the workspace, and so is the user's to change."""
        return True

    def is_module(self, file: FileId) -> bool:
        """Whether other files can load it, and share its globals."""
        return False

    def text(self, file: FileId) -> str:
        """Of another file."""
        raise KeyError(file)

    def tree(self, file: FileId) -> Parse:
        """It is of an empty text if the file is too large."""
        raise KeyError(file)

    def poll(self) -> None:
        """Lets other work in. Raises Cancelled."""
