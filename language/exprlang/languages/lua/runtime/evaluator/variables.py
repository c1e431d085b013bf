"""Code that reads and writes locals and upvalues."""

from typing import Any

from exprlang.languages.lua.runtime.evaluator.frames import (
    CELLS,
    Code,
    Frame,
    Local,
    Store,
    Upvalue,
)
from exprlang.runtime.interruption import Unknown, UnknownValue
from exprlang.syntax.text import Span


def constant(value: Any) -> Code:
    return lambda frame: value


def unknown(reason: str, span: Span | None) -> Code:
    def refuse(frame: Frame) -> Any:
        raise Unknown(reason, span)

    return refuse


def read(variable: Local | Upvalue, span: Span | None) -> Code:
    if isinstance(variable, Local):
        slot = variable.slot
        return (lambda frame: frame[slot][0]) if variable.is_shared else (lambda frame: frame[slot])
    position = variable.position

    def read_upvalue(frame: Frame) -> Any:
        value = frame[CELLS][position][0]
        if type(value) is UnknownValue:
            raise Unknown(value.reason, span)
        return value

    return read_upvalue


def initialize(local: Local) -> Store:
    """Each run of a declaration makes a new variable, so a shared one gets a new cell."""
    slot = local.slot

    def initialize_shared(frame: Frame, value: Any) -> None:
        frame[slot] = [value]

    return initialize_shared if local.is_shared else write(local)


def write(variable: Local | Upvalue) -> Store:
    slot = variable.slot if isinstance(variable, Local) else variable.position

    def write_local(frame: Frame, value: Any) -> None:
        frame[slot] = value

    def write_shared(frame: Frame, value: Any) -> None:
        frame[slot][0] = value

    def write_upvalue(frame: Frame, value: Any) -> None:
        frame[CELLS][slot][0] = value

    if isinstance(variable, Local):
        return write_shared if variable.is_shared else write_local
    return write_upvalue


def set_slot(slot: int, value: Code) -> Code:
    """The commonest statement: one value into one unshared local."""

    def run(frame: Frame) -> None:
        frame[slot] = value(frame)

    return run
