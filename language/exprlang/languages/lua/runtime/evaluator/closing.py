"""Code for the scope of a `<close>` variable."""

from collections.abc import Callable
from typing import Any, NamedTuple

from exprlang.languages.lua.runtime.evaluator.variables import Code, Frame
from exprlang.languages.lua.runtime.values import Resumable, is_true
from exprlang.languages.lua.runtime.vm import coroutines
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.runtime.vm.site import LuaError, Site
from exprlang.languages.lua.syntax.version import LUA55
from exprlang.runtime.interruption import Interruption


class Closing(NamedTuple):
    vm: Machine
    variable: Code
    name: str
    scope: Code
    site: Site

    def run(self, frame: Frame) -> Any:
        value = self.variable.run(frame)
        return closed_after(lambda: self.scope.run(frame), self.vm, value, self.name, self.site)


def closed_after(scope: Callable[[], Any], vm: Machine, value: Any, name: str, site: Site) -> Any:
    """Gives the scope's signal. A false value needs no closing."""
    if not is_true(value):
        return scope()
    pending = [Pending.of(vm, value, name, site)]
    try:
        signal = scope()
    except LuaError as error:
        raise unwind(pending, error) from None
    close(pending)
    return signal


class Pending(NamedTuple):
    """A value that is yet to be closed."""

    vm: Machine
    value: Any
    site: Site
    depth: int  # of the calls
    level: int  # how many such scopes of its function lie around its own

    @classmethod
    def of(cls, vm: Machine, value: Any, name: str, site: Site, level: int = 0) -> "Pending":
        if vm.metamethod(value, b"__close") is None:
            raise vm.error(f"variable '{name}' got a non-closable value", site)
        return cls(vm, value, site, vm.depth, level)

    def close(self, error: LuaError | None = None) -> None:
        vm, value, site, depth, _ = self
        cause = None
        if error and type(error) is not coroutines.Closed:
            cause = vm.intercept(error).value
        vm.unwind(depth)
        arguments = [value] if cause is None and vm.version >= LUA55 else [value, cause]
        try:
            vm.trigger(b"__close", vm.metamethod(value, b"__close"), arguments, site)
        except Interruption as stop:
            site.blame(stop)
            raise


def close(pending: list[Pending], level: int = 0) -> None:
    """As code leaves the scopes from that level on."""
    while pending and pending[-1].level >= level:
        pending.pop().close()


def unwind(pending: list[Pending], error: LuaError) -> LuaError:
    """Closes them all, and gives the error that goes on."""
    while pending:
        try:
            pending.pop().close(error)
        except LuaError as another:
            error = another
    return error


def close_resumably(pending: list[Pending], level: int) -> Resumable:
    while pending and pending[-1].level >= level:
        last = pending.pop()
        yield from coroutines.operate(last.vm, last.site, last.close)


def unwind_resumably(pending: list[Pending], error: LuaError) -> Resumable:
    coroutine = pending[-1].vm.coroutine
    if not (coroutine.protections or coroutine.is_closing):
        yield error
    while pending:
        last = pending.pop()
        try:
            yield from coroutines.operate(last.vm, last.site, last.close, error)
        except LuaError as another:
            error = another
    return error
