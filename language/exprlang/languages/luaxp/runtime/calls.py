"""Compiles calls, among them those of the built-ins that do not simply evaluate their arguments."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from exprlang.languages.luaxp.runtime.conversions import lua_tostring, to_boolean
from exprlang.languages.luaxp.runtime.library import BUILTINS
from exprlang.languages.luaxp.runtime.library.builtin import Arguments
from exprlang.languages.luaxp.runtime.values import (
    ABSENT,
    SLOT_SIZE,
    Table,
    charged,
    first_unknown,
    from_json,
)
from exprlang.languages.luaxp.syntax.ast import (
    ARRAY_CHANGERS,
    ELEMENT,
    LOOPS,
    POSITION,
    arguments_of,
    name_in,
)
from exprlang.languages.luaxp.syntax.embedded import embedded_in
from exprlang.runtime.interruption import Failure, Unknown, UnknownValue
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import SAMPLE
from exprlang.semantics.calls import as_failure, unknown_function, wrong_count
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import NAME
from exprlang.syntax.text import abbreviate

if TYPE_CHECKING:
    from exprlang.languages.luaxp.runtime.evaluator import Code, Evaluator

_CHARACTERS_A_STEP = 8


def compile_call(evaluator: "Evaluator", node: Cursor) -> "Code":
    call = _Call(evaluator, node, name_in(node.element.children[0]), arguments_of(node))
    builtin = BUILTINS.get(call.name)
    if builtin is None:
        return call.strict(call.host_result)
    signature, given = builtin.signature, len(call.arguments)
    if (complaint := wrong_count(signature, given)) and given < len(signature.required):
        return partial(_fail, Failure(complaint, node.span))
    if call.name == "if":
        return call.conditional()
    if call.name in LOOPS:
        return call.loop()
    assert builtin.run
    return call.change(builtin.run) if call.name in ARRAY_CHANGERS else call.strict(builtin.run)


def _fail(failure: Failure) -> Raw:
    raise failure


class _Call(NamedTuple):
    evaluator: "Evaluator"
    node: Cursor
    name: str
    arguments: Sequence[Cursor]

    def strict(self, function: Callable[[Arguments], Raw]) -> "Code":
        codes = [self.evaluator.compile(argument) for argument in self.arguments]
        return lambda: self._apply(function, [code() for code in codes])

    def _apply(self, function: Callable[[Arguments], Raw], values: list[Raw]) -> Raw:
        if argument := first_unknown(values):
            return argument
        try:
            result = function(Arguments(self.name, values, self.arguments, self.evaluator.sandbox))
        except Failure as failure:
            failure.at(self.node.span)
            raise
        except Unknown as unknown:
            return UnknownValue(unknown.message, self.node.span)
        if type(result) is float:
            return result + 0.0  # -0 becomes 0
        return charged(result, self.evaluator.sandbox.budget)

    def host_result(self, _: Arguments) -> Raw:
        sandbox, name = self.evaluator.sandbox, abbreviate(self.name)
        function = sandbox.host.functions.get(self.name)
        if function is None and sandbox.host.variables is not None:
            callee, speller = self.node.child(0), self.evaluator.variables.speller
            meant = speller.suggest(self.name, callee.span, BUILTINS, sandbox.host.functions)
            raise as_failure(unknown_function(callee, meant))
        if function is None:
            raise Unknown(f"`{name}` is not a built-in, so only the host could say")
        if function.returns is None:
            raise Unknown(f"`{name}` is the host's, and has no sample result")
        sandbox.note(SAMPLE)
        return from_json(function.returns, sandbox.budget)

    def conditional(self) -> "Code":
        evaluator = self.evaluator
        condition, *branches = [evaluator.compile(argument) for argument in self.arguments[:3]]

        def run() -> Raw:
            value = condition()
            if type(value) is UnknownValue:
                return evaluator.pass_over(self.arguments[1:3], value)
            chosen = 0 if to_boolean(value, evaluator.dialect) else 1
            return branches[chosen]() if chosen < len(branches) else None

        return run

    def change(self, function: Callable[[Arguments], Raw]) -> "Code":
        """`push` and its kin take a local by name."""
        evaluator, (target, *others) = self.evaluator, self.arguments
        if target.kind != NAME:
            return partial(_fail, Failure(f"`{self.name}` needs a local's name here", target.span))
        codes = [evaluator.compile(argument) for argument in others]

        def fetch() -> Raw:
            table = evaluator.local_table(target)
            return Table() if table is ABSENT or table is None else table

        target_code = evaluator.observed(target, fetch)

        def run() -> Raw:
            values = [code() for code in codes]
            table = target_code()
            result = self._apply(function, [table, *values])
            if type(result) is UnknownValue:
                return evaluator.abandon(self.node, result)
            if result is table:
                evaluator.variables.assign(target.text, table)
            evaluator.variables.mark(table)
            return result

        return run

    def loop(self) -> "Code":
        evaluator, arguments = self.evaluator, self.arguments
        array = evaluator.compile(arguments[0])
        name = evaluator.compile(arguments[2]) if len(arguments) > 2 else ELEMENT.encode
        expression, body = self._loop_body()

        def run() -> Raw:
            values = [array(), None, name()]
            result = self._apply(partial(self._repeat, body), values)
            if type(result) is not UnknownValue:
                return result
            evaluator.undecided += expression if first_unknown(values) else []
            return evaluator.abandon(self.node, result)

        return run

    def _loop_body(self) -> tuple[list[Cursor], "Code"]:
        evaluator = self.evaluator
        if len(self.arguments) < 2:
            return [], partial(evaluator.variables.local, POSITION)
        argument = self.arguments[1]
        embedded = embedded_in(argument, evaluator.dialect)
        if embedded is None:
            return [argument], evaluator.compile(argument)
        if embedded.errors:
            error = embedded.errors[0]
            return [], partial(_fail, Failure(error.message, error.span, error.fixes))
        literal, code = evaluator.compile(argument), evaluator.compile(embedded.expression)

        def run() -> Raw:
            literal()  # so that an observer sees it used
            return code()

        return [embedded.expression], run

    def _repeat(self, body: "Code", arguments: Arguments) -> Raw:
        sandbox, variables = self.evaluator.sandbox, self.evaluator.variables
        spelling = arguments.values[2]
        if type(spelling) is not bytes:
            raise Unknown(f"`{self.name}` is not defined for a name that is no string")
        name = spelling.decode("utf-8", "surrogateescape")
        steps = self.node.element.width // _CHARACTERS_A_STEP
        results = Table()
        elements = [] if arguments.values[0] is None else arguments.array(0)
        for position, element in enumerate(elements, start=1):
            sandbox.budget.step(steps)
            sandbox.budget.allocate(SLOT_SIZE)
            variables.assign(name, element)
            if self.name == "map":
                variables.assign(POSITION, float(position))
            value = body()
            if type(value) is UnknownValue:
                return value
            if value is not None and self.name == "map":
                results.set(lua_tostring(element, sandbox), value)
            elif value is not None:
                results.array.append(value)
        return results
