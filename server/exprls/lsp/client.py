"""What the client says that it can do."""

from collections.abc import Mapping
from typing import Any

from lsprotocol import types as lsp

from exprlang.ide.markup import Markup
from exprls.lsp.positions import ENCODINGS


def member(data: object, path: str) -> Any:
    """The part of some JSON at a dotted path, or None."""
    for key in path.split("."):
        data = data.get(key) if isinstance(data, Mapping) else None
    return data


class Client:
    """It reads plain JSON, so one capability in an odd shape cannot cost the whole session."""

    def __init__(self, initialize_params: object = None) -> None:
        self._capabilities = member(initialize_params, "capabilities")
        offered = self.choices("general.positionEncodings")
        self.encoding: str = next((name for name in offered if name in ENCODINGS), "utf-16")
        options = member(initialize_params, "initializationOptions")
        self.wants_dialects = bool(member(options, "dialectNotifications"))
        self.is_trusted = member(options, "workspaceTrusted") is not False

    def can(self, path: str) -> bool:
        return member(self._capabilities, path) not in (None, False)

    def choices(self, path: str) -> list[Any]:
        found = member(self._capabilities, path)
        return found if isinstance(found, list) else []

    def number(self, path: str) -> int | None:
        found = member(self._capabilities, path)
        return found if isinstance(found, int) else None

    def content(self, markup: Markup, formats_path: str) -> lsp.MarkupContent:
        """In the format that the client puts first among those at this path."""
        if self.choices(formats_path)[:1] == [lsp.MarkupKind.Markdown]:
            return lsp.MarkupContent(lsp.MarkupKind.Markdown, markup.markdown)
        return lsp.MarkupContent(lsp.MarkupKind.PlainText, markup.plain)

    def documentation(
        self, markup: Markup | None, formats_path: str
    ) -> lsp.MarkupContent | str | None:
        """A bare string is plain text here, which in a hover it would not be."""
        if markup is None or not markup.plain:
            return None
        return self.content(markup, formats_path) if self.choices(formats_path) else markup.plain
