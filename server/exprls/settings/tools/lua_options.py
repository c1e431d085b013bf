"""The options that a file of Lua code sets when it is run in the sandbox."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from exprlang.project import lua_configuration
from exprlang.runtime.host import Json
from exprlang.runtime.interruption import Interruption
from exprlang.syntax.text import abbreviate
from exprls.settings.mistakes import Mistake
from exprls.settings.tools.facts import Unreadable, text_of

_MAX_SIZE = 512 << 10  # the server waits while it is parsed


def read(
    path: Path, names: Iterable[str], metatables: Mapping[str, str]
) -> tuple[dict[str, Json], list[str]]:
    """With the doubts. Raises Unreadable."""
    text = text_of(path, _MAX_SIZE)
    try:
        values, unknown = lua_configuration.read(text, names, metatables)
    except Interruption as stop:
        mistake = Mistake(abbreviate(stop.message, 200), stop.span.start if stop.span else 0)
        raise Unreadable.of(mistake, path, text) from None
    listed = ", ".join(f"`{name}`" for name in unknown)
    return values, [f"{listed} cannot be known from this file alone"] if unknown else []
