"""The settings in an `exprls.toml`, or in a host's file, which has the same form."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Final, TypeVar

from exprls import files
from exprls.settings import toml_text
from exprls.settings.declarations import Declaration, Function, Variable
from exprls.settings.layer import KEYS, MOST_PROBLEMS, TOML_KEYS, Layer, Problem, unknown_setting
from exprls.settings.mistakes import Mistake, place

_D = TypeVar("_D", bound=Declaration)

FILE_NAME: Final = "exprls.toml"
_MAX_SIZE = 1 << 20
_FUNCTIONS, _VARIABLES = "functions", "variables"


def layer_of(path: Path) -> Layer:
    layer = Layer(path.name, path.parent)
    try:
        read(layer, files.read(path, _MAX_SIZE).text)
    except files.FileError as error:
        layer.problems.append(Problem(f"{path.name} {error}"))
    return layer


def read(layer: Layer, text: str) -> None:
    """The layer's origin names the file."""
    _Reader(layer, re.sub("\r\n?", "\n", text)).read()


class _Reader:
    """A mistake costs only the setting or declaration that has it."""

    def __init__(self, layer: Layer, text: str) -> None:
        self._layer = layer
        self._text = text

    def read(self) -> None:
        with self._noting():
            for key, value in toml_text.parse(self._text).items():
                with self._noting(key):
                    if key == _FUNCTIONS:
                        self._layer.functions = self._declarations(Function, key, value)
                    elif key == _VARIABLES:
                        self._layer.variables = self._declarations(Variable, key, value)
                    elif key in TOML_KEYS:
                        self._layer.take(key, value)
                    else:
                        raise Mistake(unknown_setting(key, (*TOML_KEYS, _FUNCTIONS, _VARIABLES)))

    def _declarations(self, kind: type[_D], section: str, tables: object) -> dict[str, _D]:
        if not isinstance(tables, dict):
            raise Mistake(f"declare each {kind.NOUN} as a table: `[{section}.NAME]`")
        declared = {}
        for name, table in tables.items():
            with self._noting(section, name):
                declaration = kind(name)
                if not isinstance(table, dict):
                    raise Mistake(f"declare the {kind.NOUN} as a table: `[{section}.{name}]`")
                for key, value in table.items():
                    with self._noting(section, name, key):
                        if key in KEYS:
                            raise Mistake(
                                f"`{key}` is inside `[{section}.{name}]`; move it to the top"
                            )
                        declaration.take(key, value)
                declared[name] = declaration
        return declared

    @contextmanager
    def _noting(self, *keys: str) -> Iterator[None]:
        try:
            yield
        except Mistake as mistake:
            if len(self._layer.problems) < MOST_PROBLEMS:
                offset = toml_text.locate(self._text, keys) if keys else mistake.offset
                where = place(self._layer.origin, self._text, offset)
                self._layer.problems.append(Problem(f"{where}: {mistake}"))
