"""The options in a language server's JSON file, which may have comments and trailing commas."""

import re
from collections.abc import Iterator
from pathlib import Path

from exprlang.runtime.host import Json
from exprls.settings import json_text
from exprls.settings.mistakes import Mistake, quoted
from exprls.settings.tools.facts import Unreadable, text_of, version_named

_STRING = r'("[^"\\\n]*(?:\\.[^"\\\n]*)*"?)'
_COMMENT = re.compile(rf"{_STRING}|//.*|/\*(?s:.*?)(?:\*/|\Z)")
_TRAILING_COMMA = re.compile(rf"{_STRING}|,(?=\s*[]}}])")
_RAW_BYTE = re.compile("[\udc80-\udcff]")
_PREFIX = "Lua."


class Options:
    """Keys may be dotted, nested or both. Raises Unreadable."""

    def __init__(self, path: Path) -> None:
        text = _RAW_BYTE.sub("\ufffd", text_of(path))
        strict = _TRAILING_COMMA.sub(_blank, _COMMENT.sub(_blank, text))
        try:
            root = json_text.parse(strict) if strict.strip() else {}
            if not isinstance(root, dict):
                raise Mistake("it must be an object")
        except Mistake as mistake:
            raise Unreadable.of(mistake, path, text) from None
        self._values = {key.removeprefix(_PREFIX): value for key, value in _flattened(root, "")}
        self.doubts: list[str] = []

    def version(self, key: str, *unspecific: str) -> str | None:
        value = self._values.get(key)
        version = version_named(value) if isinstance(value, str) else None
        if version is None and value not in (None, *unspecific):
            self.doubts.append(f"`{key}` is {quoted(value)}, which is no version that exprls has")
        return version

    def strings(self, key: str, field: str = "") -> list[str]:
        """An item may also be an object that has the string as `field`."""
        value = self._values.get(key)
        items = value if isinstance(value, list) else [] if value is None else [value]
        items = [item.get(field) if isinstance(item, dict) else item for item in items]
        strings = [item for item in items if isinstance(item, str)]
        if len(strings) < len(items):
            self.doubts.append(f"`{key}` has something other than strings")
        return strings


def _blank(found: re.Match[str]) -> str:
    """A string stays, and the rest keeps its length, so that a mistake keeps its place."""
    return found[1] or " " * len(found[0])


def _flattened(table: dict[str, Json], prefix: str) -> Iterator[tuple[str, Json]]:
    for key, value in table.items():
        # No option that matters has a longer name, and a file can make them huge.
        if isinstance(value, dict) and len(prefix + key) < 20:
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
