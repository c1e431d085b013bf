"""A `[functions.NAME]` table, which declares a function that the host provides."""

import re
from typing import cast

from exprlang.runtime.host import HostFunction, Json
from exprlang.runtime.signature import Signature
from exprls.settings.layer import KEYS
from exprls.settings.mistakes import MAX_NESTING, TOO_DEEP, Mistake, advice, quoted

_NAME = re.compile(r"[A-Za-z_]\w*", re.ASCII)
_PARAMETER = re.compile(r"[^\W\d][\w -]*\??|\w*\.\.\.")
_FIELDS = ("params", "doc", "returns")


class Declaration:
    """Its methods raise Mistake."""

    def __init__(self, name: str, table: object) -> None:
        if not _NAME.fullmatch(name):
            raise Mistake(f"{quoted(name)} cannot be the name of a function")
        if not isinstance(table, dict):
            raise Mistake(f"declare the function as a table: `[functions.{name}]`")
        self._name = name
        self._parameters: tuple[str, ...] = ("...",)
        self._doc = ""
        self._returns: Json = None

    def take(self, key: str, value: object) -> None:
        if key == "params":
            self._parameters = self._checked_parameters(value)
        elif key == "returns":
            self._check_sample(value, 0)
            self._returns = cast(Json, value)
        elif key == "doc":
            if not isinstance(value, str):
                raise Mistake(f"`doc` of `{self._name}` must be a string")
            self._doc = value
        elif key in KEYS:
            raise Mistake(f"`{key}` is inside `[functions.{self._name}]`; move it to the top")
        elif isinstance(value, dict):
            name = quoted(f"{self._name}.{key}")
            raise Mistake(f"{name} cannot be the name of a function, since it has a dot")
        else:
            raise Mistake(f"a function has no field {quoted(key)}{advice(key, _FIELDS)}")

    def function(self) -> HostFunction:
        return HostFunction(Signature(self._name, self._parameters, self._doc), self._returns)

    def _checked_parameters(self, value: object) -> tuple[str, ...]:
        subject = f"`params` of `{self._name}`"
        if not isinstance(value, list):
            raise Mistake(f'{subject} must be a list of names, like `["device", "level?"]`')
        for position, name in enumerate(value, 1):
            if not isinstance(name, str) or not _PARAMETER.fullmatch(name):
                raise Mistake(f"{subject} must be names, but one is {quoted(name)}")
            if name.endswith("...") and position < len(value):
                raise Mistake(f"in {subject}, {quoted(name)} must come last")
        return tuple(value)

    def _check_sample(self, value: object, depth: int) -> None:
        if isinstance(value, list | dict):
            if depth == MAX_NESTING:
                raise Mistake(TOO_DEEP)
            for item in value.values() if isinstance(value, dict) else value:
                self._check_sample(item, depth + 1)
        elif isinstance(value, int) and not -(1 << 63) <= value < 1 << 63:
            raise Mistake(f"`returns` of `{self._name}` has an integer of more than 64 bits")
        elif not isinstance(value, str | int | float):
            raise Mistake(f"`returns` of `{self._name}` has a date or time; put it in quotes")
