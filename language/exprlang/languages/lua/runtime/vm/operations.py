"""Lua's operators on any values: coercions, metamethods and errors, version by version."""

from typing import Any, Final

from exprlang.languages.lua.runtime import values
from exprlang.languages.lua.runtime.values import Table, is_number, is_true, raw_equal
from exprlang.languages.lua.runtime.vm.arithmetic import BITWISE, ON_INTEGERS, on_floats
from exprlang.languages.lua.runtime.vm.machine import Deferred, Machine
from exprlang.languages.lua.runtime.vm.site import LuaError, Site
from exprlang.languages.lua.syntax.numbers import Int64, exact_integer, wrap
from exprlang.languages.lua.syntax.version import LUA52, LUA53, LUA54
from exprlang.runtime.sandbox import Caveat

_OBJECTS: Final = (Table, values.Userdata)  # which have metatables of their own
_NEGATED: Final = Caveat("Lua 5.2 negates this comparison if its metamethod yields")
NEGATE: Final = "unary -"
INVERT: Final = "unary ~"
EVENTS: Final = {
    "+": b"__add",
    "-": b"__sub",
    "*": b"__mul",
    "/": b"__div",
    "//": b"__idiv",
    "%": b"__mod",
    "^": b"__pow",
    NEGATE: b"__unm",
    INVERT: b"__bnot",
    "&": b"__band",
    "|": b"__bor",
    "~": b"__bxor",
    "<<": b"__shl",
    ">>": b"__shr",
}


def arithmetic(vm: Machine, symbol: str, left: Any, right: Any, site: Site | None = None) -> Any:
    """A unary operator gets its operand twice, as its metamethod does."""
    if is_number(left) and is_number(right):
        return _on_numbers(vm, symbol, left, right, site)
    if vm.version < LUA54:  # later, the string library's metamethods do the converting
        first, second = vm.to_number(left), vm.to_number(right)
        if first is not None and second is not None:
            return _on_numbers(vm, symbol, float(first), float(second), site)
    handler = _handler(vm, EVENTS[symbol], left, right)
    if handler is not None:
        return vm.trigger(EVENTS[symbol], handler, [left, right], site)
    vm.invalidate_string_operator(EVENTS[symbol], left, right)
    blames_right = is_number(left) or (vm.version < LUA54 and vm.to_number(left) is not None)
    operand = right if blames_right else left
    raise vm.type_error("perform arithmetic on", operand, site, blames_right)


def _on_numbers(vm: Machine, symbol: str, left: Any, right: Any, site: Site | None) -> Any:
    if symbol == NEGATE:
        return wrap(-left) if type(left) is int else -left
    if type(left) is int and type(right) is int and symbol in ON_INTEGERS:
        try:
            return wrap(ON_INTEGERS[symbol](left, right))
        except ZeroDivisionError:
            action = "perform 'n%0'" if symbol == "%" else "divide by zero"
            raise vm.error(f"attempt to {action}", site) from None
    return on_floats(vm.version)[symbol](float(left), float(right))


def bitwise(vm: Machine, symbol: str, left: Any, right: Any, site: Site | None = None) -> Any:
    coerces = vm.version == LUA53
    numbers = [vm.to_number(v) if coerces or is_number(v) else None for v in (left, right)]
    first, second = (exact_integer(n) if type(n) is float else n for n in numbers)
    if type(first) is int and type(second) is int:
        return ~first if symbol == INVERT else BITWISE[symbol](first, second)
    handler = _handler(vm, EVENTS[symbol], left, right)
    if handler is not None:
        return vm.trigger(EVENTS[symbol], handler, [left, right], site)
    if None in numbers:
        vm.invalidate_string_operator(EVENTS[symbol], left, right)
        blames_right = numbers[0] is not None
        operand = right if blames_right else left
        raise vm.type_error("perform bitwise operation on", operand, site, blames_right)
    variable = site.operand(first is not None) if site else None
    origin = f" ({variable})" if variable else ""
    raise vm.error(f"number{origin} has no integer representation", site)


def concatenate(vm: Machine, left: Any, right: Any, site: Site | None = None) -> Any:
    first, second = vm.to_string(left), vm.to_string(right)
    if first is not None and second is not None:
        vm.budget.allocate(len(first) + len(second))
        return first + second
    handler = _handler(vm, b"__concat", left, right)
    if handler is not None:
        return vm.trigger(b"__concat", handler, [left, right], site)
    blames_right = first is not None
    raise vm.type_error("concatenate", right if blames_right else left, site, blames_right)


def equal(vm: Machine, left: Any, right: Any, site: Site | None = None) -> bool:
    if type(left) is Int64 or type(right) is Int64:
        handler = vm.metamethod(left if type(left) is Int64 else right, b"__eq")
        return is_true(vm.first(handler, [left, right]))
    if type(left) not in _OBJECTS or type(right) is not type(left) or left is right:
        if type(left) is bytes:
            vm.budget.step(len(left) >> 12)
        elif left is right and type(left) is values.Closure and left.is_reused:
            vm.sandbox.note(values.REUSE)
        return raw_equal(left, right)
    find = _handler if vm.version > LUA52 else _common_handler
    handler = find(vm, b"__eq", left, right)
    return handler is not None and _says(True, vm, b"__eq", handler, [left, right], site)


def less_than(vm: Machine, left: Any, right: Any, site: Site | None = None) -> bool:
    if _are_ordered(vm, left, right):
        return bool(left < right)
    handler = _order_handler(vm, b"__lt", left, right)
    if handler is None:
        raise _order_error(vm, left, right, site)
    return _says(True, vm, b"__lt", handler, [left, right], site)


def less_or_equal(vm: Machine, left: Any, right: Any, site: Site | None = None) -> bool:
    if _are_ordered(vm, left, right):
        return bool(left <= right)
    if (handler := _order_handler(vm, b"__le", left, right)) is not None:
        may_yield = site is not None and site is vm.deferring
        if may_yield and vm.version == LUA52 and vm.metamethod(left, b"__le") is None:
            vm.sandbox.note(_NEGATED)
        return _says(True, vm, b"__le", handler, [left, right], site)
    if vm.version < LUA54 and (handler := _order_handler(vm, b"__lt", right, left)) is not None:
        return _says(False, vm, b"__le", handler, [right, left], site)
    raise _order_error(vm, left, right, site)


def _says(
    wanted: bool, vm: Machine, event: bytes, handler: Any, operands: list[Any], site: Site | None
) -> bool:
    try:
        return is_true(vm.trigger(event, handler, operands, site)) is wanted
    except Deferred as deferred:
        deferred.wanted = wanted
        raise


def _are_ordered(vm: Machine, left: Any, right: Any) -> bool:
    if type(left) is bytes:
        vm.budget.step(len(left) >> 12)
        return type(right) is bytes
    return is_number(left) and is_number(right)


def _handler(vm: Machine, event: bytes, left: Any, right: Any) -> Any:
    handler = vm.metamethod(left, event)
    return vm.metamethod(right, event) if handler is None else handler


def _common_handler(vm: Machine, event: bytes, left: Any, right: Any) -> Any:
    handler = vm.metamethod(left, event)
    return handler if raw_equal(handler, vm.metamethod(right, event)) else None


def _order_handler(vm: Machine, event: bytes, left: Any, right: Any) -> Any:
    if vm.version >= LUA52:
        return _handler(vm, event, left, right)
    if type(left) is Int64 or type(right) is Int64:
        return vm.metamethod(left if type(left) is Int64 else right, event)
    return _common_handler(vm, event, left, right) if type(left) is type(right) else None


def _order_error(vm: Machine, left: Any, right: Any, site: Site | None) -> LuaError:
    first, second = vm.type_for_errors(left), vm.type_for_errors(right)
    pair = f"two {first} values" if first == second else f"{first} with {second}"
    return vm.error(f"attempt to compare {pair}", site)
