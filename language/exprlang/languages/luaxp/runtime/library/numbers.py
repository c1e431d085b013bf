"""Arithmetic, totals and chance."""

import math
import operator
from collections.abc import Callable, Iterator
from functools import partial, reduce

from exprlang.languages.lua.runtime.vm.arithmetic import NAN, divide, floor, power
from exprlang.languages.luaxp.runtime.conversions import numeric
from exprlang.languages.luaxp.runtime.library.builtin import Arguments, Library
from exprlang.languages.luaxp.runtime.values import Table, charged
from exprlang.runtime.interruption import Failure, Limit
from exprlang.runtime.observer import Raw

LIBRARY = Library()

_MAX_DEPTH = 1_000


def _like_c(function: Callable[[float], float], arguments: Arguments) -> float:
    try:
        return function(arguments.number(0))
    except ValueError:
        return NAN
    except OverflowError:
        return math.inf


_OF_ONE_NUMBER: dict[str, tuple[Callable[[float], float], str]] = {
    "abs": (abs, "The number without its sign."),
    "sgn": (lambda n: -1.0 if n < 0 else float(n != 0), "-1, 0 or 1, by the number's sign."),
    "floor": (floor, "Rounds down."),
    "ceil": (lambda n: -floor(-n), "Rounds up."),
    "sqrt": (math.sqrt, "The square root."),
    "log": (lambda n: math.log(n) if n else -math.inf, "The natural logarithm."),
    "exp": (math.exp, "e to the power `n`."),
    "sin": (math.sin, "The sine of an angle in radians."),
    "cos": (math.cos, "The cosine of an angle in radians."),
    "tan": (math.tan, "The tangent of an angle in radians."),
    "asin": (math.asin, "The arc sine, in radians."),
    "acos": (math.acos, "The arc cosine, in radians."),
    "atan": (math.atan, "The arc tangent, in radians."),
    "rad": (lambda n: n * math.pi / 180, "Turns degrees into radians."),
    "deg": (lambda n: n * 180 / math.pi, "Turns radians into degrees."),
}
for _name, (_function, _summary) in _OF_ONE_NUMBER.items():
    LIBRARY.add(f"{_name}(n)", _summary, partial(_like_c, _function), float)


@LIBRARY.define("round(n, places?)", "Rounds to a number of decimals. Halves go up.", float)
def _round(arguments: Arguments) -> float:
    number, scale = arguments.number(0), power(10.0, arguments.number(1))
    return divide(floor(number * scale + 0.5), scale)


@LIBRARY.define("pow(base, exponent)", "Raises to a power.", float)
def _pow(arguments: Arguments) -> float:
    return power(arguments.number(0), arguments.number(1))


def _leaves(arguments: Arguments) -> Iterator[Raw]:
    """The arguments, with each array replaced by its elements."""
    sandbox = arguments.sandbox
    pending = [iter(arguments.values)]
    while pending:
        for value in pending[-1]:
            sandbox.budget.step()
            if isinstance(value, Table):
                pending.append(iter(value.elements(sandbox)))
                break
            yield charged(value, sandbox.budget)
        else:
            pending.pop()
        if len(pending) > _MAX_DEPTH:
            raise Limit("Stopped in an array that holds itself, or is nested too deeply")


def _combine(how: Callable[[float, float], float], arguments: Arguments) -> float | None:
    numbers = [number for number in map(numeric, _leaves(arguments)) if number is not None]
    return reduce(how, numbers) if numbers else None


_AMONG = "of the numbers and numeric strings, those in arrays too; null if there are none."
LIBRARY.add("min(value, ...)", f"The least {_AMONG}", partial(_combine, min))
LIBRARY.add("max(value, ...)", f"The greatest {_AMONG}", partial(_combine, max))
LIBRARY.add("sum(value, ...)", f"The total {_AMONG}", partial(_combine, operator.add))


@LIBRARY.define("count(value, ...)", "How many values are not null, those in arrays too.", float)
def _count(arguments: Arguments) -> float:
    return float(sum(value is not None for value in _leaves(arguments)))


@LIBRARY.define(
    "random(m?, n?)",
    "A random fraction below 1, a whole number from 1 to `m`, or one from `m` to `n`.",
    float,
)
def _random(arguments: Arguments) -> float:
    if not arguments.has(0):
        return arguments.sandbox.chance().random()
    first = arguments.integer(0)
    low, high = (first, arguments.integer(1)) if arguments.has(1) else (1, first)
    if low > high:
        raise Failure(f"There is no number from {low} to {high}")
    return float(arguments.sandbox.chance().randint(low, high))


@LIBRARY.define("randomseed(seed?)", "Seeds `random`, by default with the time. Gives the seed.")
def _randomseed(arguments: Arguments) -> Raw:
    if not arguments.has(0):
        return floor(arguments.sandbox.now())
    arguments.number(0)
    return arguments.values[0]
