"""The signatures of the project's own functions."""

from dataclasses import replace

from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.runtime.signature import Signature
from exprlang.syntax.tree import Element


def signature_of(name: str, value: Element | None) -> Signature | None:
    """None unless the value is a function."""
    parameters = parameters_of(value)
    return None if parameters is None else Signature(name, parameters)


def parameters_of(value: Element | None) -> tuple[str, ...] | None:
    """With a method's `self`."""
    if value is None or value.kind not in k.FUNCTIONS:
        return None
    parameters = ["self"] if ast.is_method(value) else []
    for child in ast.Function.parameter_list.of(value).children:
        if child.width and child.kind in (k.BINDING, "..."):
            parameters.append(ast.name_of(child) if child.kind == k.BINDING else "...")
        if child.kind == "...":
            break
    return tuple(parameters)


def takes_self(parameters: tuple[str, ...] | None) -> bool:
    return parameters is not None and parameters[:1] == ("self",)


def as_method(signature: Signature) -> Signature:
    """As it is called with `:`, which supplies the first argument."""
    if signature.parameters is None:
        return signature
    owner, dot, key = signature.name.rpartition(".")
    parameters = signature.parameters[signature.parameters != ("...",) :]
    return replace(signature, name=f"{owner}:{key}" if dot else key, parameters=parameters)
