"""The editor's settings, as it has pushed them or answers when it is asked."""

from collections.abc import Callable, Mapping, Sequence
from itertools import chain, islice, repeat
from pathlib import Path
from typing import Final

from lsprotocol import types as lsp

from exprls.lsp.client import Client
from exprls.lsp.connection import Connection
from exprls.settings import Layer, editor

SECTION: Final = "exprls"

Section = Mapping[str, object] | None


class Configuration:
    def __init__(self, connection: Connection, client: Client, initial: Section) -> None:
        self.can_pull = client.can("workspace.configuration")
        self._connection = connection
        self._initial = self._pushed = initial or {}

    def push(self, section: Section) -> bool:
        """Whether that is a change.

        None brings back the initial ones, which some clients follow with empty settings.
        """
        before, self._pushed = self._pushed, self._initial if section is None else section
        return before != self._pushed

    def pull(self, scopes: Sequence[str], take: Callable[[list[Section]], None]) -> None:
        """`take` gets one section for each of these URIs."""

        def on_answer(answer: object) -> None:
            given = islice(chain(answer if isinstance(answer, list) else (), repeat(None)), count)
            take([section if isinstance(section, Mapping) else None for section in given])

        count = len(scopes)
        params = lsp.ConfigurationParams([lsp.ConfigurationItem(uri, SECTION) for uri in scopes])
        self._connection.send_request(lsp.WORKSPACE_CONFIGURATION, params, on_answer)

    def layer(self, pulled: Section, folder: Path | None) -> Layer:
        return editor.layer_of(pulled or self._pushed, folder)
