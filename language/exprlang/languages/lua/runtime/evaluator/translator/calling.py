"""How translated code passes arguments and gets results."""

from typing import NamedTuple

from exprlang.languages.lua.runtime.evaluator.translator.source import Operand, Test, all_of
from exprlang.languages.lua.runtime.values import Closure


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
    tail = arguments.tail
    is_counted = tail is None or (not tail.is_list and f"type({tail.text}) is not list")
    return all_of(function.has_type(Closure), is_counted)


def direct_call(out: str, function: Operand, arguments: Arguments) -> str:
    """Of a closure that is on top of the stack. It makes no list of the arguments."""
    f, texts = function.text, [each.text for each in (*arguments.singles, arguments.tail) if each]
    return (
        f"{out} = {f}.prototype.direct\n"
        f"{out} = {out}({', '.join([f'{f}.cells', *texts])})\n"
        f"if type({out}) is TailCall: {out} = results_of({out})"
    )


def general_call(out: str, site: str, function: Operand, arguments: Arguments) -> str:
    call = f"call_at({site}, {function.text}, {arguments.as_list})"
    return f"{out} = {call}\nif len({out}) == 1: {out} = {out}[0]"
