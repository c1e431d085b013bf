"""Scopes, and how a name is looked up in them and then in what the host provides."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Final

from exprlang.languages.liteexpr.runtime.values import Builtin
from exprlang.runtime.interruption import UnknownValue
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Caveat, Sandbox
from exprlang.syntax.text import Span

WHOLE_SCOPE: Final = UnknownValue("a whole scope holds whatever the host has put in it")


class Scope:
    __slots__ = ("parent", "unsure", "variables", "why_unknown")

    def __init__(self, parent: "Scope | None" = None) -> None:
        self.parent = parent
        self.variables: dict[str, Raw] = {}
        self.unsure: set[str] = set()  # unknown variables that may not exist here at all
        self.why_unknown: str | None = None  # what may have set any variable that is not here

    def outwards(self) -> Iterator["Scope"]:
        scope: Scope | None = self
        while scope is not None:
            yield scope
            scope = scope.parent


class Variables(ABC):
    """Those of one run. A subclass says what the code finds when it starts."""

    def __init__(self, sandbox: Sandbox) -> None:
        self.sandbox = sandbox
        self.globals = Scope()
        self.caveats: dict[str, frozenset[Caveat]] = {}  # by name, whatever the scope

    @abstractmethod
    def provided(self, name: str) -> Raw:
        """A global's first value, or None."""

    @abstractmethod
    def undefined(self, name: str, scope: Scope, span: Span) -> UnknownValue:
        """What reading a name that has no value gives. It may raise an Interruption instead."""

    def enter(self, parent: Scope, arguments: Raw) -> Scope:
        """The scope of a call."""
        scope = Scope(parent)
        scope.variables = {"ARG": arguments, "GLOBAL": self.globals, "UPSCOPE": parent}
        return scope

    def read(self, name: str, scope: Scope, span: Span) -> Raw:
        if name in self.caveats:
            self.sandbox.note(*self.caveats[name])
        value = self.find(name, scope)
        return self.undefined(name, scope, span) if value is None else value

    def find(self, name: str, scope: Scope) -> Raw:
        why_unknown = None
        while (value := scope.variables.get(name)) is None:
            why_unknown = why_unknown or scope.why_unknown
            if scope.parent is None:
                value = self.provided(name)
                if value is not None and not scope.why_unknown:
                    scope.variables[name] = value
                break
            scope = scope.parent
        # Unknown code is taken to leave the built-ins alone, or little after it would be known.
        if why_unknown and not (type(value) is Builtin and value.signature.name == name):
            return UnknownValue.changed(name, why_unknown)
        return value
