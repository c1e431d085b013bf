"""The `coroutine` library."""

from typing import Final

from exprlang.languages.lua.runtime.library import check
from exprlang.languages.lua.runtime.library.builtin import Purity, declare
from exprlang.languages.lua.runtime.values import Closure, Coroutine, Resumable, Values
from exprlang.languages.lua.runtime.vm import coroutines
from exprlang.languages.lua.runtime.vm.coroutines import DEAD, RUNNING, SUSPENDED
from exprlang.languages.lua.runtime.vm.machine import Machine, Native
from exprlang.languages.lua.runtime.vm.site import LuaError, Site
from exprlang.languages.lua.syntax.strings import to_bytes
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53, LUA54, LUA55, LUAJIT
from exprlang.runtime.interruption import Unknown

_COROUTINE_SIZE: Final = 500

declare.value("coroutine", "Functions that can pause, and later go on.")


def _current(vm: Machine) -> Coroutine:
    vm.sandbox.side_effect("the running coroutine")
    coroutines.status(vm, vm.coroutine)
    return vm.coroutine


def _given(vm: Machine, args: Values) -> Coroutine:
    if args and type(args[0]) is Coroutine:
        return args[0]
    if vm.version >= LUA54:
        raise check.wrong_type(vm, args, 1, "thread")
    raise check.bad_argument(vm, 1, f"{'thread' if vm.version == LUA53 else 'coroutine'} expected")


def _new(vm: Machine, args: Values) -> Coroutine:
    if vm.version == LUA51 and type(check.optional(args, 1)) is not Closure:
        raise check.bad_argument(vm, 1, "Lua function expected")
    function = check.function(vm, args, 1)
    vm.sandbox.side_effect("a coroutine")
    vm.budget.allocate(_COROUTINE_SIZE)
    return Coroutine(function)


def _refusal(vm: Machine, coroutine: Coroutine) -> str | None:
    """Why it cannot be resumed."""
    status = coroutines.status(vm, coroutine)
    if status == SUSPENDED:
        return None
    if coroutine.is_in_wrapper and vm.version in (LUA52, LUA53):
        status = DEAD  # they go by whether its frame is empty
    if status == DEAD or vm.version == LUA51:
        return f"cannot resume {status.decode()} coroutine"
    return f"cannot resume {'running' if vm.version == LUAJIT else 'non-suspended'} coroutine"


@declare("coroutine.create(f)", "A new coroutine that will run `f` once it is resumed.")
def _create(vm: Machine, args: Values) -> Values:
    return [_new(vm, args)]


@declare(
    "coroutine.resume(co, ...)",
    "Runs a coroutine until it yields or ends. Gives `true` and values, or `false` and an error.",
    Purity.EFFECT,
    looks_at=1,
)
def _resume(vm: Machine, args: Values) -> Values:
    coroutine, depth = _given(vm, args), vm.depth
    vm.coroutine.is_in_wrapper = False
    if refusal := _refusal(vm, coroutine):
        return [False, refusal.encode()]
    try:
        return [True, *coroutines.resume(vm, coroutine, args[1:])]
    except LuaError as error:
        vm.unwind(depth)
        return [False, error.value]


@declare("coroutine.wrap(f)", "A function that resumes a new coroutine each time it is called.")
def _wrap(vm: Machine, args: Values) -> Values:
    coroutine = _new(vm, args)

    def resume(vm: Machine, args: Values) -> Values:
        vm.coroutine.is_in_wrapper = not (args and coroutine is vm.coroutine)
        if refusal := _refusal(vm, coroutine):
            raise vm.library_error(refusal)
        site, depth = vm.calls[-1][0], vm.depth
        try:
            return coroutines.resume(vm, coroutine, args)
        except LuaError as error:
            raise _passed_on(vm, _after_closing(vm, coroutine, error, depth), site) from None

    wrapper = Native("wrapped coroutine", resume, (coroutine,))
    wrapper.looks_at = 0
    return [wrapper]


def _after_closing(vm: Machine, coroutine: Coroutine, error: LuaError, depth: int) -> LuaError:
    if coroutine.frames:
        vm.unwind(depth)
        try:
            coroutines.close(vm, coroutine)
        except LuaError as last:
            return last
    coroutine.error = [] if vm.version >= LUA54 else coroutine.error
    return error


def _passed_on(vm: Machine, error: LuaError, site: Site | None) -> LuaError:
    """A message gets the position of the call that has resumed the coroutine."""
    is_message = type(error.value) is bytes or vm.version in (LUA51, LUA52)
    if is_message and (text := vm.to_string(error.value)) is not None:
        vm.budget.allocate(len(text))
        error.value = to_bytes(site.position if site else "") + text
    error.is_intercepted = False
    return error


@declare(
    "coroutine.yield(...)",
    "Pauses this coroutine, and hands the values to `resume`.",
    Purity.EFFECT,
    looks_at=0,
)
def _yield(vm: Machine, args: Values) -> Values:
    """Only a call that cannot yield comes here."""
    if vm.version == LUA51:
        message = "attempt to yield across metamethod/C-call boundary"
    elif vm.version == LUAJIT:
        message = "attempt to yield across C-call boundary"
    elif vm.coroutine is vm.main:
        message = "attempt to yield from outside a coroutine"
    else:
        message = "attempt to yield across a C-call boundary"
    _current(vm)
    raise vm.library_error(message) if vm.version == LUAJIT else vm.error(message)


declare.resumable("coroutine.yield")(coroutines.suspend)


@declare("coroutine.status(co)", '`"running"`, `"suspended"`, `"normal"` or `"dead"`.')
def _status(vm: Machine, args: Values) -> Values:
    return [coroutines.status(vm, _given(vm, args))]


@declare(
    "coroutine.running()",
    "The running coroutine, or `nil` in the main one.",
    Purity.VOLATILE,
    until=LUAJIT,
)
@declare(
    "coroutine.running()",
    "The running coroutine, and whether it is the main one.",
    Purity.VOLATILE,
    since=LUA52,
)
def _running(vm: Machine, args: Values) -> Values:
    is_main = _current(vm) is vm.main
    return [vm.coroutine, is_main] if vm.version >= LUA52 else [None if is_main else vm.coroutine]


_MAY_YIELD: Final = "coroutine.isyieldable()", "Whether this coroutine may yield.", Purity.VOLATILE


@declare(*_MAY_YIELD, since=LUAJIT, until=LUAJIT)
@declare(*_MAY_YIELD, since=LUA53, until=LUA53)
@declare(
    "coroutine.isyieldable(co?)",
    "Whether a coroutine, or this one, may yield.",
    Purity.VOLATILE,
    since=LUA54,
)
def _isyieldable(vm: Machine, args: Values) -> Values:
    coroutine = _given(vm, args) if args and vm.version >= LUA54 else _current(vm)
    if coroutines.status(vm, coroutine) == coroutines.NORMAL and coroutine is not vm.main:
        raise Unknown("it is not known here how that coroutine has resumed another")
    return [coroutines.can_yield(vm, coroutine)]


_CLOSE: Final = "Ends a coroutine, and closes its `<close>` variables."


@declare("coroutine.close(co)", _CLOSE, Purity.EFFECT, since=LUA54, until=LUA54)
@declare("coroutine.close(co?)", f"{_CLOSE} By default it is this one.", Purity.EFFECT, since=LUA55)
def _close(vm: Machine, args: Values) -> Values:
    coroutine, depth = _to_close(vm, args), vm.depth
    status = coroutines.status(vm, coroutine)
    if status == RUNNING and vm.version >= LUA55:
        if coroutine is vm.main:
            raise vm.library_error("cannot close main thread")
        raise Unknown("a coroutine that closes itself from within a callback is not evaluated")
    if status not in (SUSPENDED, DEAD):
        raise vm.library_error(f"cannot close a {status.decode()} coroutine")
    try:
        coroutines.close(vm, coroutine)
    except LuaError as error:
        vm.unwind(depth)
        return [False, error.value]
    return [True]


@declare.resumable("coroutine.close")
def _close_from_within(vm: Machine, args: Values) -> Resumable:
    if vm.version < LUA55 or _to_close(vm, args) is not vm.coroutine:
        return _close(vm, args)
    vm.coroutine.is_closing, vm.message_handler = True, None
    raise coroutines.Closed
    yield


def _to_close(vm: Machine, args: Values) -> Coroutine:
    return _given(vm, args) if args or vm.version < LUA55 else _current(vm)
