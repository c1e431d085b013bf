"""How a name is looked up in scopes, and then in what the host provides."""

from abc import ABC, abstractmethod

from exprlang.languages.liteexpr.runtime.values import Builtin, Scope
from exprlang.runtime.interruption import UnknownValue
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Caveat, Sandbox
from exprlang.syntax.text import Span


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
