"""The JSON file with samples of the host's variables."""

from collections.abc import Mapping
from pathlib import Path
from typing import Final, NamedTuple

from exprlang.runtime.host import Json, JsonPath
from exprlang.syntax.text import Span, abbreviate
from exprls import files
from exprls.settings.mistakes import Mistake, place

SUFFIX: Final = ".context.json"
_MAX_SIZE = 50 << 20


class Context(NamedTuple):
    variables: Mapping[str, Json] | None  # None: it is broken, and counts as no context
    problem: str = ""


def load(path: Path) -> Context:
    from exprls.settings import json_text  # slow to import, and many runs have no use for it

    try:
        text = files.read(path, _MAX_SIZE).text
        value = json_text.parse(text)
        if not isinstance(value, dict):
            message = 'it must be an object of the host\'s variables, like `{"response": …}`'
            raise Mistake(message, len(text) - len(text.lstrip()))
        return Context(value)
    except files.FileError as error:
        return Context(None, f"The context {abbreviate(str(path), 300)} {error}")
    except Mistake as mistake:
        return Context(None, f"In the context {place(path.name, text, mistake.offset)}: {mistake}")
    except MemoryError:
        return Context(None, f"The context {path.name} is too large for the memory that there is")


def locate(path: Path, field: JsonPath) -> tuple[str, Span] | None:
    """The text of the context as it is saved now, and where a field is in it."""
    from exprls.settings import json_text

    try:
        text = files.read(path, _MAX_SIZE).text
        json_text.parse(text)
    except (files.FileError, Mistake):
        return None
    span = json_text.locate(text, field)
    return (text, span) if span else None
