"""Runs coroutines, without threads.

In a coroutine each call is a generator. A few delegate to each other, and such chains stand side by
side in its `frames`, so that depth takes no C stack. They yield one of these to the driving loop:

- a site, a function and arguments, to have that call made, and be sent its results;
- a list, to suspend the coroutine with those values, and be sent those that resume it;
- an error that ends the coroutine, to be kept until `close` has its variables closed.

A library function that calls back into Lua does so in the ordinary way, so nothing under it can
yield: the same boundary that real Lua has at C.

No generator here has a `finally` around a `yield`, which would run when a coroutine is dropped.
"""

from collections.abc import Callable
from typing import Any, Final

from exprlang.languages.lua.runtime.values import (
    Cell,
    Closure,
    Coroutine,
    Resumable,
    Values,
    all_known,
    is_true,
    known,
)
from exprlang.languages.lua.runtime.vm.machine import Deferred, Machine, Native, TailCall
from exprlang.languages.lua.runtime.vm.site import LuaError, MayFail, Site
from exprlang.languages.lua.runtime.vm.stack import BLOCK
from exprlang.languages.lua.syntax.version import LUA51
from exprlang.runtime.interruption import Interruption, Unknown
from exprlang.runtime.observer import ValueHook

SUSPENDED: Final = b"suspended"
RUNNING: Final = b"running"
NORMAL: Final = b"normal"
DEAD: Final = b"dead"
# Why the main one is unknown, for code that is run without its caller.
IN_ANY_COROUTINE: Final = "it depends on the coroutine that runs this code"
# Of the temporaries that hold a function's own environment, whose uses its code tells.
ENVIRONMENT_PREFIX: Final = "environment"
CHAIN: Final = 4  # calls. It divides the stack's `BLOCK`

_FRAME_SIZE: Final = 1_000


class Closed(LuaError):
    """Unwinds a coroutine that is closed while nothing is wrong."""

    def __init__(self) -> None:
        super().__init__(None, "the coroutine is closed")


def status(vm: Machine, coroutine: Coroutine) -> bytes:
    """Ask for it before any use of the coroutine."""
    if coroutine.why_unknown:
        raise Unknown(coroutine.why_unknown)
    if not coroutine.caveats <= vm.sandbox.caveats:
        vm.sandbox.note(*coroutine.caveats)
    return coroutine.status


def held_by(coroutine: Coroutine) -> tuple[Values, list[Cell]]:
    """All that its calls may still use, among other objects; and its locals' cells."""
    values: Values = [coroutine.function, *coroutine.error, *(it for _, it in coroutine.calls)]
    generators: list[Any] = [*coroutine.frames]
    for generator in generators:
        locals_ = generator.gi_frame.f_locals if generator.gi_frame else {}
        values += (it for name, it in locals_.items() if not name.startswith(ENVIRONMENT_PREFIX))
        generators += [generator.gi_yieldfrom] if generator.gi_yieldfrom else []
    lists = [value for value in values if type(value) is list]
    items = [item for each in lists for item in each]
    values += [item for each in items if isinstance(each, tuple) for item in each]
    cells = [each for each in lists if len(each) == 1 and type(each[0]) is not list]
    return values + items, cells


def can_yield(vm: Machine, coroutine: Coroutine) -> bool:
    """Of the running one, or one that is not active."""
    is_in_callback = coroutine is vm.coroutine and vm.callbacks > coroutine.callbacks
    return coroutine is not vm.main and not is_in_callback


def resume(vm: Machine, coroutine: Coroutine, arguments: Values) -> Values:
    """Runs a suspended one until it yields or returns. Raises the error that ends it."""
    if coroutine.frames:
        return _switch(vm, coroutine, arguments, None)
    coroutine.frames.append(_call(vm, None, coroutine.function, arguments))
    return _switch(vm, coroutine, None, None)


def close(vm: Machine, coroutine: Coroutine) -> None:
    """Closes the variables of a suspended or dead one. Raises its error, or one of theirs."""
    coroutine.is_closing, coroutine.message_handler = True, None
    errors = [LuaError(value, "the coroutine has failed") for value in coroutine.error]
    try:
        if coroutine.frames:
            _switch(vm, coroutine, None, None if errors else Closed())
        elif errors:
            raise errors[0]
    finally:
        coroutine.status, coroutine.error = DEAD, []


def _switch(vm: Machine, coroutine: Coroutine, sent: Any, thrown: LuaError | None) -> Values:
    """An error leaves the coroutine's calls on the machine's, for the traceback."""
    resumer, base, handler, calls = vm.coroutine, vm.base, vm.message_handler, vm.calls
    vm.admit_callback(vm.callbacks, None)
    vm.callbacks = coroutine.callbacks = vm.callbacks + 1
    vm.coroutine, vm.base, vm.message_handler = coroutine, len(calls), coroutine.message_handler
    resumer.status, coroutine.status = NORMAL, RUNNING
    if len(calls) + len(coroutine.calls) >= BLOCK:
        vm.stack.forget(len(calls))
    calls += coroutine.calls
    try:
        results = _drive(vm, coroutine, sent, thrown)
        coroutine.status = SUSPENDED if coroutine.frames else DEAD
        _put_aside(vm, coroutine)
        del calls[vm.base :]
        return results
    except LuaError as error:
        coroutine.status, coroutine.error = DEAD, [vm.intercept(error).value]
        _put_aside(vm, coroutine)
        raise
    except BaseException as stop:
        why = stop.message if isinstance(stop, Unknown) else "it was cut short"
        coroutine.why_unknown = f"this coroutine cannot go on, since {why}"
        raise
    finally:
        vm.callbacks -= 1
        vm.coroutine, vm.base, vm.message_handler = resumer, base, handler
        resumer.status = RUNNING


def _put_aside(vm: Machine, coroutine: Coroutine) -> None:
    coroutine.calls = vm.calls[vm.base :] if coroutine.frames else []
    depth = len(coroutine.calls)
    coroutine.message_handler, coroutine.caveats = vm.message_handler, vm.sandbox.caveats
    vm.budget.fuel -= depth >> 4
    if depth > coroutine.deepest:
        vm.budget.allocate(_FRAME_SIZE * (depth - coroutine.deepest))
        coroutine.deepest = depth


def _drive(vm: Machine, coroutine: Coroutine, sent: Any, thrown: Interruption | None) -> Values:
    frames = coroutine.frames
    while frames:
        try:
            request = frames[-1].send(sent) if thrown is None else frames[-1].throw(thrown)
        except StopIteration as end:
            frames.pop()
            sent, thrown = end.value, None
            continue
        except (LuaError, MayFail) as stop:
            frames.pop()
            thrown = stop.with_traceback(None)
            continue
        if type(request) is list:
            return request
        if type(request) is not tuple:
            raise request
        site, function, arguments = request
        if type(function) is Native and function.resumable is suspend:  # it needs no frame
            return list(arguments)
        frames.append(_call(vm, site, function, arguments))
        sent = thrown = None
    if type(thrown) is Closed:
        return []
    if thrown:
        raise thrown
    results: Values = sent
    return results


def _call(vm: Machine, site: Site | None, function: Any, arguments: Values) -> Resumable:
    """`Machine.call_at`, in a coroutine."""
    if type(function) is not Closure and type(function) is not Native:
        function = vm.callee(function, arguments, site)
    if type(function) is Native and function.resumable is None:
        return vm.call_at(site, function, arguments)
    vm.budget.step()
    vm.enter(site, function)
    if type(function) is Native:
        assert function.resumable
        all_known(arguments[: function.looks_at])
        results = yield from function.resumable(vm, arguments)
    else:
        results = yield from function.prototype.resumable(function.cells, arguments)
    if type(results) is not list:
        results = yield from finish(vm, results)
    vm.calls.pop()
    return results


def finish(vm: Machine, returned: Any) -> Resumable:
    """`Machine.results_of`, in a coroutine."""
    hooks: dict[ValueHook, int] = {}
    while type(returned) is TailCall:
        function, (_, arguments, site, _) = vm.start_tail_call(returned, hooks), returned
        if type(function) is Closure:
            returned = yield from function.prototype.resumable(function.cells, arguments)
        elif function.resumable:
            returned = yield site, function, arguments
        else:
            returned = vm.tail_call_native(site, function, arguments)
    return vm.reported(returned, hooks)


def suspend(vm: Machine, arguments: Values) -> Resumable:
    return (yield arguments)


def relay(vm: Machine, function: Any, arguments: Values, site: Site | None = None) -> Resumable:
    """`Machine.relay`, for the calls from C that can yield. In Lua 5.1 none can."""
    coroutine = vm.coroutine
    if vm.version == LUA51 or coroutine.is_closing:
        return vm.relay(function, arguments, site)
    vm.admit_callback(vm.callbacks + coroutine.nesting, site)
    coroutine.nesting += 1
    try:
        results = yield site, function, arguments
    except Interruption:
        coroutine.nesting -= 1
        raise
    coroutine.nesting -= 1
    return results


def protected_call(vm: Machine, function: Any, arguments: Values, handler: Any = None) -> Resumable:
    """`Machine.protected_call`, in a coroutine."""
    coroutine, depth, outer = vm.coroutine, vm.depth, vm.message_handler
    vm.message_handler = handler
    coroutine.protections += 1
    try:
        results = [True, *(yield from relay(vm, function, arguments))]
    except (LuaError, MayFail) as stop:
        if coroutine.is_closing:
            raise
        results = vm.caught(stop, depth)
    coroutine.protections -= 1
    vm.message_handler = outer
    return results


def operate(vm: Machine, site: Site, operation: Callable[..., Any], *operands: Any) -> Resumable:
    """Does an operation so that the metamethod that it ends in, if any, can yield."""
    vm.deferring = site
    try:
        return operation(*operands)
    except Deferred as deferred:
        (caller, handler, arguments), wanted = deferred.call, deferred.wanted
    finally:
        vm.deferring = None
    results = yield from relay(vm, handler, arguments, caller)
    result = known(results[0]) if results else None
    return result if wanted is None else is_true(result) is wanted
