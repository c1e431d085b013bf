"""The JSON file with samples of the host's variables."""

from collections.abc import Callable, Generator, Mapping
from pathlib import Path
from typing import Final, NamedTuple, cast
from weakref import WeakValueDictionary

from exprlang.runtime.host import Json, JsonPath
from exprlang.syntax.text import Span, abbreviate
from exprls import files
from exprls.settings.cache import Stamps
from exprls.settings.mistakes import Mistake, place

SUFFIX: Final = ".context.json"
_MAX_SIZE = 50 << 20
_LARGE = 200_000  # bytes; a smaller one is read in a few milliseconds
_NO_OBJECT = (
    "it must be an object of the host's variables; if it is all one variable, "
    "name that with `context-as`"
)


class Context(NamedTuple):
    value: Json = None
    problem: str = ""  # if it is broken, and counts as no context
    why_no_variables: str = ""  # if it is no object

    def variables(self, name: str | None) -> tuple[Mapping[str, Json] | None, str]:
        """With a name, all of it is that one variable. Without variables comes the reason."""
        if problem := self.problem or ("" if name else self.why_no_variables):
            return None, problem
        return {name: self.value} if name else cast(Mapping[str, Json], self.value), ""


class ContextFile:
    """One version of it. Reading it is `Work`."""

    def __init__(self, path: Path, stamp: files.Stamp) -> None:
        self.is_large = stamp is not None and stamp[2] > _LARGE
        self.context: Context | None = None  # until it is read
        self._steps = _loading(path)

    @property
    def is_finished(self) -> bool:
        return self.context is not None

    def step(self) -> None:
        try:
            next(self._steps)
        except StopIteration as stop:
            self.context = stop.value or Context(None, "The context could not be read")

    def finish(self) -> None:
        while not self.is_finished:
            self.step()


def file_at(path: Path, stamps: Stamps) -> ContextFile:
    """All that use one version share it, however many others have been read since."""
    return _IN_USE.setdefault((path, stamps[path]), ContextFile(path, stamps[path]))


_IN_USE: WeakValueDictionary[tuple[Path, files.Stamp], ContextFile] = WeakValueDictionary()


def _loading(path: Path) -> Generator[None, None, Context]:
    from exprls.settings import json_text  # slow to import, and many runs have no use for it

    try:
        text = files.read(path, _MAX_SIZE).text
        value = yield from json_text.parsing(text)
        if isinstance(value, dict):
            return Context(value)
        start = place(path.name, text, len(text) - len(text.lstrip()))
        return Context(value, why_no_variables=f"In the context {start}: {_NO_OBJECT}")
    except files.FileError as error:
        return Context(None, f"The context {abbreviate(str(path), 300)} {error}")
    except Mistake as mistake:
        return Context(None, f"In the context {place(path.name, text, mistake.offset)}: {mistake}")
    except MemoryError:
        return Context(None, f"The context {path.name} is too large for the memory that there is")


def locate(path: Path, field: JsonPath, poll: Callable[[], None]) -> tuple[str, Span] | None:
    """The text of the context as it is saved now, and where a field is in it."""
    from exprls.settings import json_text

    try:
        text = files.read(path, _MAX_SIZE).text
        json_text.finished(json_text.parsing(text), poll)
    except (files.FileError, Mistake):
        return None
    span = json_text.locate(text, field, poll) if field else Span(0, 0)
    return (text, span) if span else None
