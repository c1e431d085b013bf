"""The settings in an `exprls.toml`."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Final

from exprlang.runtime.host import HostFunction
from exprls import files
from exprls.settings import functions, toml_text
from exprls.settings.layer import KEYS, MOST_PROBLEMS, Layer, Problem, unknown_setting
from exprls.settings.mistakes import Mistake, place

FILE_NAME: Final = "exprls.toml"
_MAX_SIZE = 1 << 20
_FUNCTIONS = "functions"


def layer_of(path: Path) -> Layer:
    layer = Layer(FILE_NAME, path.parent)
    try:
        text = re.sub("\r\n?", "\n", files.read(path, _MAX_SIZE).text)
    except files.FileError as error:
        layer.problems.append(Problem(f"{FILE_NAME} {error}"))
        return layer
    _Reader(layer, text).read()
    return layer


class _Reader:
    """A mistake costs only the setting or function that has it."""

    def __init__(self, layer: Layer, text: str) -> None:
        self._layer = layer
        self._text = text

    def read(self) -> None:
        with self._noting():
            for key, value in toml_text.parse(self._text).items():
                with self._noting(key):
                    if key == _FUNCTIONS:
                        self._layer.functions = self._functions(value)
                    elif key in KEYS:
                        self._layer.take(key, value)
                    else:
                        raise Mistake(unknown_setting(key, (*KEYS, _FUNCTIONS)))

    def _functions(self, tables: object) -> dict[str, HostFunction]:
        if not isinstance(tables, dict):
            raise Mistake("declare each function as a table: `[functions.NAME]`")
        declared = {}
        for name, table in tables.items():
            with self._noting(_FUNCTIONS, name):
                declaration = functions.Declaration(name, table)
                for key, value in table.items():
                    with self._noting(_FUNCTIONS, name, key):
                        declaration.take(key, value)
                declared[name] = declaration.function()
        return declared

    @contextmanager
    def _noting(self, *keys: str) -> Iterator[None]:
        try:
            yield
        except Mistake as mistake:
            if len(self._layer.problems) < MOST_PROBLEMS:
                offset = toml_text.locate(self._text, keys) if keys else mistake.offset
                where = place(FILE_NAME, self._text, offset)
                self._layer.problems.append(Problem(f"{where}: {mistake}"))
