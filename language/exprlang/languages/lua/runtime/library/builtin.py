"""How a member of the standard library is declared."""

from collections.abc import Callable
from enum import Enum, auto
from typing import Any, NamedTuple, TypeAlias

from exprlang.languages.lua.runtime.values import Native, Values
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.syntax.version import LUA51, LUA54, Version
from exprlang.runtime.interruption import Unknown
from exprlang.runtime.signature import Signature

Implementation: TypeAlias = Callable[[Machine, Values], Values]


class Purity(Enum):
    PURE = auto()  # it does nothing itself but compute; a function that it is given may
    MUTATES = auto()  # it changes a table that it is given
    VOLATILE = auto()  # it may read the clock, or chance
    EFFECT = auto()  # it prints, or changes the state that it runs in
    OUTSIDE = auto()  # it needs what the sandbox lacks, so its result is unknown


class Builtin(NamedTuple):
    signature: Signature
    since: Version
    until: Version  # the last version that has it
    purity: Purity
    value: Any  # a Native or a constant; None for a library's table and for an unknown value
    reason: str = ""  # why it is unknown, if it is OUTSIDE


class Declarations(list[Builtin]):
    """One module's members. One whose signature differs by version is declared for each."""

    def __call__(
        self,
        declaration: str,
        summary: str,
        purity: Purity = Purity.PURE,
        *,
        since: Version = LUA51,
        until: Version = LUA54,
    ) -> Callable[[Implementation], Implementation]:
        def add(run: Implementation) -> Implementation:
            signature = Signature.of(declaration, summary)
            self.append(Builtin(signature, since, until, purity, Native(signature.name, run)))
            return run

        return add

    def value(
        self,
        declaration: str,
        summary: str,
        value: Any = None,
        *,
        since: Version = LUA51,
        until: Version = LUA54,
    ) -> None:
        self.append(Builtin(Signature.of(declaration, summary), since, until, Purity.PURE, value))

    def outside(
        self,
        why: str,
        declaration: str,
        summary: str,
        *,
        since: Version = LUA51,
        until: Version = LUA54,
    ) -> None:
        """`why` completes a clause that starts with the name."""
        signature = Signature.of(declaration, summary)
        reason = f"`{signature.name}` {why}"

        def refuse(vm: Machine, args: Values) -> Values:
            raise Unknown(reason)

        value = None if signature.parameters is None else Native(signature.name, refuse)
        self.append(Builtin(signature, since, until, Purity.OUTSIDE, value, reason))

    def native(self, name: str) -> Any:
        """A function that is already declared, for another name to share."""
        return next(builtin.value for builtin in self if builtin.signature.name == name)
