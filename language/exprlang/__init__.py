"""Parse, check, evaluate and format Lua, LuaXP and liteexpr. Only these names are public."""

from exprlang.api import (
    Diagnostic,
    Evaluation,
    Node,
    Value,
    check,
    evaluate,
    format,
    parse,
)

__all__ = ["Diagnostic", "Evaluation", "Node", "Value", "check", "evaluate", "format", "parse"]
