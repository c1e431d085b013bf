"""How a member of the standard library is declared."""

from collections.abc import Callable
from enum import Enum, auto
from typing import Any, Final, NamedTuple, TypeAlias

from exprlang.languages.lua.runtime.values import Resumable, Values
from exprlang.languages.lua.runtime.vm.machine import Machine, Native
from exprlang.languages.lua.syntax.version import LUA51, LUA55, Version
from exprlang.runtime.interruption import Unknown
from exprlang.runtime.signature import Signature

Implementation: TypeAlias = Callable[[Machine, Values], Values]
_Shortcut: TypeAlias = Callable[..., Any]
_Resumable: TypeAlias = Callable[[Machine, Values], Resumable]


class Purity(Enum):
    PURE = auto()  # it does nothing itself but compute; a function that it is given may
    MUTATES = auto()  # it changes a table that it is given
    VOLATILE = auto()  # it may read the clock, chance, or which coroutine runs
    EFFECT = auto()  # it prints, or changes the state that it runs in
    EXTERNAL = auto()  # it needs what the sandbox lacks, so its result is unknown


class Builtin(NamedTuple):
    signature: Signature
    purity: Purity
    value: Any  # a Native or a constant; None for a library's table and for an unknown value
    reason: str  # why it is unknown, if it is EXTERNAL
    since: Version = LUA51
    until: Version = LUA55  # the last version that has it


class _Declarations(list[Builtin]):
    """The library's members. One whose signature differs by version is declared for each.

    `versions` are a Builtin's `since` and `until`.
    """

    def __call__(
        self,
        declaration: str,
        summary: str,
        purity: Purity = Purity.PURE,
        *,
        looks_at: int | None = None,
        **versions: Version,
    ) -> Callable[[Implementation], Implementation]:
        def add(run: Implementation) -> Implementation:
            signature = Signature.of(declaration, summary)
            native = Native(signature.name, run)
            native.looks_at = looks_at
            self.append(Builtin(signature, purity, native, "", **versions))
            return run

        return add

    def resumable(self, name: str) -> Callable[[_Resumable], _Resumable]:
        """Gives a declared function the form that it takes in a coroutine, where it can yield."""

        def add(run: _Resumable) -> _Resumable:
            for native in self._natives(name):
                native.resumable = run
            return run

        return add

    def shortcut(self, name: str) -> Callable[[_Shortcut], _Shortcut]:
        """Gives a declared function one, for as many arguments as it takes after the machine."""

        def add(run: _Shortcut) -> _Shortcut:
            for native in self._natives(name):
                shortcuts = list(native.shortcuts)
                shortcuts[run.__code__.co_argcount - 1] = run
                native.shortcuts = tuple(shortcuts)
            return run

        return add

    def _natives(self, name: str) -> list[Native]:
        return [builtin.value for builtin in self if builtin.signature.name == name]

    def value(self, declaration: str, summary: str, value: Any = None, **versions: Version) -> None:
        self.append(Builtin(Signature.of(declaration, summary), Purity.PURE, value, "", **versions))

    def external(self, why: str, declaration: str, summary: str, **versions: Version) -> None:
        """`why` completes a clause that starts with the name."""
        signature = Signature.of(declaration, summary)
        reason = f"`{signature.name}` {why}"

        def refuse(vm: Machine, args: Values) -> Values:
            raise Unknown(reason)

        value = None if signature.parameters is None else Native(signature.name, refuse)
        self.append(Builtin(signature, Purity.EXTERNAL, value, reason, **versions))

    def also(self, name: str, **versions: Version) -> None:
        """The latest declaration of a name holds in some more versions."""
        latest = next(each for each in reversed(self) if each.signature.name == name)
        self.append(latest._replace(since=versions["since"], until=versions.get("until", LUA55)))

    def old_name(self, declaration: str, name: str) -> None:
        self.value(declaration, f"The old name of `{name}`.", self.native(name), until=LUA51)

    def native(self, name: str) -> Any:
        """Lua 5.1's form of a function that is already declared, for another name to share."""
        return next(b.value for b in self if b.signature.name == name and b.since == LUA51)


declare: Final = _Declarations()
