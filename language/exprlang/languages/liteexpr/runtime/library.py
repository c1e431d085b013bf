"""The built-in functions, each declared once with its signature and summary."""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Final, TypeAlias

from exprlang.languages.liteexpr.runtime.conversions import as_text, joined
from exprlang.languages.liteexpr.runtime.display import describe
from exprlang.languages.liteexpr.runtime.evaluator import Call
from exprlang.languages.liteexpr.runtime.machine import Evaluated
from exprlang.languages.liteexpr.runtime.values import (
    CONTAINERS,
    NUMBERS,
    Array,
    Builtin,
    Code,
    Function,
    Object,
    Scope,
    a_type,
    charge,
    copy,
    load,
)
from exprlang.languages.liteexpr.syntax.embedded import embedded_in
from exprlang.languages.liteexpr.syntax.grammar import GRAMMAR
from exprlang.languages.liteexpr.syntax.literals import MAX_INT, MIN_INT
from exprlang.runtime.host import HostFunction
from exprlang.runtime.interruption import Limit, Unknown, UnknownValue
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import SAMPLE, Caveat
from exprlang.runtime.signature import Signature
from exprlang.runtime.value import as_data
from exprlang.syntax.parse import parse

Implementation: TypeAlias = Callable[[Call, Scope], Raw]

BUILTINS: Final[dict[str, Builtin[Call]]] = {}
AUTOMATIC_VARIABLES: Final = {
    name: Signature(name, None, f"In a function: {summary}")
    for name, summary in {
        "ARG": "the array of its arguments.",
        "GLOBAL": "the top-level variables, to read and assign as `GLOBAL.name`.",
        "UPSCOPE": "the variables where it was made, to read and assign as `UPSCOPE.name`.",
    }.items()
}
HALVES: Final = Caveat("the C++ runtime rounds halves away from zero")
_LONGEST_CODE = 200_000  # parsing cannot be interrupted
_CLOSURE_BYTES = 500


def _builtin(declaration: str, summary: str) -> Callable[[Implementation], Implementation]:
    def register(run: Implementation) -> Implementation:
        signature = Signature.of(declaration, summary)
        BUILTINS[signature.name] = Builtin(signature, run)
        return run

    return register


def host_function(function: HostFunction) -> Builtin[Call]:
    def run(call: Call, scope: Scope) -> Raw:
        arguments = call.pass_to_host(scope)
        try:
            sample = function.sample_for(as_data(arguments, describe))
        except Unknown as unknown:
            return UnknownValue.of(unknown)
        if sample is None:
            return UnknownValue(function.why_unknown, call.evaluator.span(call.node))
        call.machine.sandbox.note(SAMPLE)
        return load(sample)

    return Builtin(function.signature, run, is_hosts=True)


@lru_cache(maxsize=64)
def signature_for(text: str) -> Signature | None:
    """What `FUNCTION` makes of its first argument, if that is valid."""
    if text.strip("?*"):
        return None
    required = (f"ARG[{index}]" for index in range(text.count("?")))
    return Signature("", (*required, *["..."] * ("*" in text)))


def rounds_differently(number: Raw) -> bool:
    """Whether the Python and the C++ runtime disagree on `ROUND(number)`."""
    return type(number) is float and abs(number) % 2 == 0.5


# Numbers and text


def _numeric(name: str, call: Call, scope: Scope, compute: Callable[[float], Raw]) -> Raw:
    value = call.arguments[0](scope)
    if type(value) is UnknownValue:
        return value
    if type(value) not in NUMBERS:
        raise call.bad_argument(0, f"`{name}` needs a number, not {a_type(value)}")
    return compute(value)


def _whole(rounding: Callable[[float], int], number: float) -> int | float:
    if not math.isfinite(number):
        return number
    whole = rounding(number)
    return whole if MIN_INT <= whole <= MAX_INT else float(whole)


@_builtin("CEIL(number)", "Rounds up to an int. What does not fit in one stays a double.")
def _ceil(call: Call, scope: Scope) -> Raw:
    return _numeric("CEIL", call, scope, lambda number: _whole(math.ceil, number))


@_builtin("FLOOR(number)", "Rounds down to an int. What does not fit in one stays a double.")
def _floor(call: Call, scope: Scope) -> Raw:
    return _numeric("FLOOR", call, scope, lambda number: _whole(math.floor, number))


@_builtin(
    "ROUND(number)",
    "Rounds to the nearest int. A half goes to the even one in the Python runtime, and away from "
    "zero in the C++ runtime.",
)
def _round(call: Call, scope: Scope) -> Raw:
    def nearest(number: float) -> int | float:
        if rounds_differently(number):
            call.machine.sandbox.note(HALVES)
        return _whole(round, number)

    return _numeric("ROUND", call, scope, nearest)


@_builtin("SQRT(number)", "The square root, as a double; `NaN` below zero.")
def _sqrt(call: Call, scope: Scope) -> Raw:
    return _numeric("SQRT", call, scope, lambda it: math.nan if it < 0 else math.sqrt(it))


@_builtin("LEN(value)", "The number of a string's characters, array's elements or object's keys.")
def _len(call: Call, scope: Scope) -> Raw:
    value = call.arguments[0](scope)
    if type(value) is UnknownValue:
        return value
    if type(value) is not str and type(value) not in CONTAINERS:
        message = f"`LEN` needs a string, an array or an object, not {a_type(value)}"
        raise call.bad_argument(0, message)
    return len(value)


@_builtin(
    "PRINT(...)", "Writes a line of its arguments with spaces between, and gives their number."
)
def _print(call: Call, scope: Scope) -> Raw:
    values = [copy(argument(scope), call.budget) for argument in call.arguments]
    try:
        pieces = [piece for value in values for piece in (" ", as_text(value, call.budget))]
    except Unknown as unknown:
        call.machine.invalidator.missed_output = UnknownValue.of(unknown)
    else:
        call.machine.sandbox.print(
            joined([*pieces[1:], "\n"], call.budget), call.evaluator.in_file(call.node)
        )
    return len(values)


# Control


@_builtin(
    "IF(condition, then, ...)",
    "Takes pairs of a condition and a value, and perhaps a last value for when none holds. "
    "Evaluates only what it needs, and gives 0 if it chooses nothing.",
)
def _if(call: Call, scope: Scope) -> Raw:
    arguments = call.arguments
    for position in range(0, len(arguments) - 1, 2):
        condition = arguments[position](scope)
        if type(condition) is UnknownValue:
            call.machine.skip(call.expressions[position + 1 :], scope, call.expressions[position])
            return condition
        if condition:
            return arguments[position + 1](scope)
    return arguments[-1](scope) if len(arguments) % 2 else 0


@_builtin(
    "FOR(start, test, step, body)",
    "Evaluates `start`, then `body` and `step` while `test` is true. Gives the body's last value, "
    "or 0.",
)
def _for(call: Call, scope: Scope) -> Raw:
    start, test, step, body = call.arguments
    start(scope)
    return _loop(call, scope, test, body, step)


@_builtin("WHILE(test, body)", "Evaluates `body` while `test` is true. Gives its last value, or 0.")
def _while(call: Call, scope: Scope) -> Raw:
    test, body = call.arguments
    return _loop(call, scope, test, body)


def _loop(call: Call, scope: Scope, test: Code, body: Code, step: Code | None = None) -> Raw:
    value = 0
    while type(goes_on := test(scope)) is not UnknownValue:
        if not goes_on:
            return value
        call.budget.step(call.steps)
        value = body(scope)
        if step:
            step(scope)
    repeated = call.expressions[call.arguments.index(test) :]
    call.machine.skip(repeated, scope, repeated[0])
    return goes_on


@_builtin(
    "FOREACH(variable, collection, body)",
    "Evaluates `body` with `variable` set to each element of an array, or each `[key, value]` of "
    "an object. Gives the body's last value, or 0.",
)
def _foreach(call: Call, scope: Scope) -> Raw:
    locate, _, write = call.target
    holder, key = locate(scope)
    collection, body = call.arguments[1](scope), call.arguments[2]
    if type(collection) not in (UnknownValue, *CONTAINERS):
        message = f"`FOREACH` needs an array or an object, not {a_type(collection)}"
        raise call.bad_argument(1, message)
    value = 0
    try:
        for item in _items_of(collection, call):
            call.budget.step(call.steps)
            write(holder, key, copy(item, call.budget), scope)
            value = body(scope)
    except _UnknownItems as stop:
        call.machine.skip([call.node], scope, call.expressions[1])
        return stop.args[0]
    return value


class _UnknownItems(Exception):
    """It is not known what a loop goes over. The argument is the UnknownValue that says why."""


def _items_of(collection: Array | Object | UnknownValue, call: Call) -> Iterator[Raw]:
    """Whether a runtime sees changes made on the way is not settled, so those end the loop."""
    if isinstance(collection, UnknownValue):
        raise _UnknownItems(collection)
    charge(len(collection), call.budget)
    live: Raw = collection.items if isinstance(collection, Array) else collection.fields
    before = live.copy()
    changing = UnknownValue("the loop changes what it goes over", call.evaluator.span(call.node))
    for key in range(len(before)) if isinstance(collection, Array) else before:
        if live[key] is not before[key] and type(before[key]) not in (list, dict):
            raise _UnknownItems(changing)
        yield load(live[key]) if type(key) is int else Array([key, load(live[key])])
    if len(live) != len(before):
        raise _UnknownItems(changing)


@_builtin(
    "FUNCTION(signature, body)",
    "Makes a function. Each `?` in `signature` is a required argument, and `*` allows more. The "
    "body finds them in `ARG`.",
)
def _function(call: Call, scope: Scope) -> Raw:
    text = call.arguments[0](scope)
    call.machine.invalidator.close_over(scope)
    if type(text) is UnknownValue:
        return text
    if type(text) is not str:
        raise call.bad_argument(0, f"A signature must be a string, not {a_type(text)}")
    call.budget.allocate(_CLOSURE_BYTES * (1 + len(text)))
    if (signature := signature_for(text)) is None:
        raise call.bad_argument(0, "A signature can hold only `?` and `*`")
    return Function(signature, call.arguments[1], call.expressions[1].element, scope, call.steps)


@_builtin("EVAL(code)", "Runs a string as code, with the variables of the place of the call.")
def _eval(call: Call, scope: Scope) -> Raw:
    source, machine, argument = call.arguments[0](scope), call.machine, call.expressions[0]
    if type(source) is UnknownValue:
        with machine.invalidating(argument) as reason:
            machine.invalidator.invalidate_everything(scope, reason)
        return source
    if type(source) is not str:
        raise call.bad_argument(0, f"`EVAL` needs a string, not {a_type(source)}")
    if len(source) > _LONGEST_CODE:
        raise Limit(f"Stopped before evaluating more than {_LONGEST_CODE:,} characters of code")
    call.budget.step(1 + len(source))
    if (last := machine.evaluated.get(call)) is None or last.source != source:
        last = machine.evaluated[call] = Evaluated(source, _compiled(call, source))
    return machine.run_nested(last.code, scope)


def _compiled(call: Call, source: str) -> Code:
    argument, evaluator = call.expressions[0], call.evaluator
    call.budget.allocate(_CLOSURE_BYTES * len(source))
    embedded = embedded_in(argument)
    root, code = embedded or ((parsed := parse(GRAMMAR, source)).root, parsed)
    if code.errors:
        raise call.bad_argument(0, f"`EVAL` was given a syntax error: {code.errors[0].message}")
    call.machine.invalidator.register(code.tree)
    compiler = evaluator if embedded else evaluator.for_generated_code(evaluator.span(argument))
    return compiler.compile(root)


SIGNATURES: Final = {name: it.signature for name, it in BUILTINS.items()} | AUTOMATIC_VARIABLES
