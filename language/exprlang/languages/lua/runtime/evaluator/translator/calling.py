"""How translated code passes arguments and gets results."""

from typing import NamedTuple

from exprlang.languages.lua.runtime.evaluator.translator.source import Operand, Test, all_of
from exprlang.languages.lua.runtime.values import Closure
from exprlang.languages.lua.runtime.vm.machine import NO_SHORTCUTS, Native


class Results(NamedTuple):
    """Any number of values, in a variable of their own."""

    text: str
    is_list: bool = True  # if not, one value may stand alone


class Arguments(NamedTuple):
    singles: list[Operand]
    tail: Results | None

    @property
    def as_list(self) -> str:
        singles = "".join(f"{single.text}, " for single in self.singles)
        if self.tail is None:
            return f"[{singles}]"
        tail, is_list = self.tail
        spread = f"[{singles}*{tail}]" if singles else tail
        return spread if is_list else f"({spread} if type({tail}) is list else [{singles}{tail}])"


def can_call_directly(function: Operand, arguments: Arguments) -> Test:
    return all_of(function.has_type(Closure), _is_counted(arguments))


def direct_call(out: str, function: Operand, arguments: Arguments) -> str:
    """Of a closure that is on top of the stack. It makes no list of the arguments."""
    f, texts = function.text, [each.text for each in (*arguments.singles, arguments.tail) if each]
    return (
        f"{out} = {f}.prototype.direct\n"
        f"{out} = {out}({', '.join([f'{f}.cells', *texts])})\n"
        f"if type({out}) is TailCall: {out} = results_of({out})"
    )


def general_call(out: str, site: str, function: Operand, arguments: Arguments) -> str:
    f, (singles, tail) = function.text, arguments
    call = f"{out} = call_at({site}, {f}, {arguments.as_list})"
    unwrap = unwrapping(out)
    texts = [each.text for each in (*singles, tail) if each]
    has_shortcut = all_of(function.has_type(Native), _is_counted(arguments))
    if not (has_shortcut and 0 < len(texts) < len(NO_SHORTCUTS)):
        return f"{call}\n{unwrap}"
    find = f"({out} := {f}.shortcuts[{len(texts)}])"
    take = f"({out} := {out}(vm, {', '.join(texts)})) is not None"
    return f"if not ({has_shortcut} and {find} and {take}):\n {call}\n {unwrap}"


def unwrapping(results: str) -> str:
    return f"if len({results}) == 1: {results} = {results}[0]"


def _is_counted(arguments: Arguments) -> Test:
    tail = arguments.tail
    return tail is None or (not tail.is_list and f"type({tail.text}) is not list")
