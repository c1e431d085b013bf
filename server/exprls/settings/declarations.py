"""The tables `[functions.NAME]` and `[variables.NAME]`, which declare what a host provides."""

import re
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Self, cast

from exprlang.runtime.host import HostFunction, Json, SampleCall
from exprlang.runtime.signature import Signature
from exprls.settings.mistakes import MAX_NESTING, TOO_DEEP, Mistake, advice, quoted

_PATH = r"[A-Za-z_]\w*(?:\.[A-Za-z_]\w*){0,7}"
_PARAMETER = re.compile(r"[^\W\d][\w -]*\??|\w*\.\.\.")
_SAMPLES_FORM = 'a list like `[{ args = [12, "Level"], returns = 50 }]`'


def _text(subject: str, value: object) -> str:
    if not isinstance(value, str):
        raise Mistake(f"{subject} must be a string")
    return value


def _parameters(subject: str, value: object) -> tuple[str, ...]:
    if not isinstance(value, list):
        raise Mistake(f'{subject} must be a list of names, like `["device", "level?"]`')
    for position, name in enumerate(value, 1):
        if not isinstance(name, str) or not _PARAMETER.fullmatch(name):
            raise Mistake(f"{subject} must be names, but one is {quoted(name)}")
        if name.endswith("...") and position < len(value):
            raise Mistake(f"in {subject}, {quoted(name)} must come last")
    return tuple(value)


def _sample(subject: str, value: object, depth: int = 0) -> Json:
    if isinstance(value, list | dict):
        if depth == MAX_NESTING:
            raise Mistake(TOO_DEEP)
        for item in value.values() if isinstance(value, dict) else value:
            _sample(subject, item, depth + 1)
    elif isinstance(value, int) and not -(1 << 63) <= value < 1 << 63:
        raise Mistake(f"{subject} has an integer of more than 64 bits")
    elif not isinstance(value, str | int | float):
        raise Mistake(f"{subject} has a date or time; put it in quotes")
    return cast(Json, value)


def _sample_calls(subject: str, value: object) -> tuple[SampleCall, ...]:
    calls = []
    for call in value if isinstance(value, list) else [None]:
        match _sample(subject, call or {}):
            case {"args": list(arguments), "returns": returns, **others} if not others:
                calls.append(SampleCall(arguments, returns))
            case _:
                raise Mistake(f"{subject} must be {_SAMPLES_FORM}")
    return tuple(calls)


class Declaration:
    """The fields that one source gives for a name. Its methods raise Mistake."""

    NOUN: ClassVar[str]
    _NAME: ClassVar[re.Pattern[str]]
    _FIELDS: ClassVar[Mapping[str, Callable[[str, object], object]]]

    def __init__(self, name: str) -> None:
        if not self._NAME.fullmatch(name):
            raise Mistake(f"{quoted(name)} cannot be the name of a {self.NOUN}")
        self.name = name
        self._fields: dict[str, Any] = {}

    def take(self, key: str, value: object) -> None:
        if check := self._FIELDS.get(key):
            self._fields[key] = check(f"`{key}` of `{self.name}`", value)
        elif isinstance(value, dict):
            raise Mistake(f'a name with a dot needs quotes: `[{self.NOUN}s."{self.name}.{key}"]`')
        else:
            raise Mistake(f"a {self.NOUN} has no field {quoted(key)}{advice(key, self._FIELDS)}")

    def over(self, weaker: Self) -> Self:
        """With the weaker one's fields where it has none, and its samples after its own."""
        both = type(self)(self.name)
        both._fields = weaker._fields | self._fields
        if "samples" in self._fields:
            both._fields["samples"] += weaker._fields.get("samples", ())
        return both


class Function(Declaration):
    NOUN = "function"
    _NAME = re.compile(rf"{_PATH}(?::[A-Za-z_]\w*)?", re.ASCII)
    _FIELDS: ClassVar = {
        "params": _parameters,
        "doc": _text,
        "returns": _sample,
        "samples": _sample_calls,
        "implementation": _text,
    }

    def declared(self) -> HostFunction:
        """A method is a field whose first parameter is `self`."""
        get, is_method = self._fields.get, ":" in self.name
        parameters = ("self",) * is_method + get("params", ("...",))
        signature = Signature(self.name.replace(":", "."), parameters, get("doc", ""))
        return HostFunction(
            signature, get("returns"), get("samples", ()), get("implementation", "")
        )


class Variable(Declaration):
    NOUN = "variable"
    _NAME = re.compile(_PATH, re.ASCII)
    _FIELDS: ClassVar = {"doc": _text, "sample": _sample}

    @property
    def signature(self) -> Signature:
        return Signature(self.name, None, self._fields.get("doc", ""))

    @property
    def sample(self) -> Json:
        return self._fields.get("sample")
