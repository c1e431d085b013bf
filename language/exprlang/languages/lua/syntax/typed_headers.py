"""NetScaler's extension functions: `function NSTEXT:NAME(times : NSNUM) : NSTEXT`."""

from collections.abc import Iterator
from typing import Final

from exprlang.languages.lua.syntax import ast, declarations
from exprlang.languages.lua.syntax import kinds as k
from exprlang.syntax.cursor import Cursor

EXTENSION: Final = "typed-headers"
TEXT: Final = "NSTEXT"
TYPES: Final = (TEXT, "NSBOOL", "NSNUM", "NSDOUBLE")


def receiver_of(function: Cursor) -> Cursor | None:
    """The NAME before the colon, if the function is meant as an extension function."""
    if not ast.is_method(function.element):
        return None
    receiver = ast.Member(ast.FunctionStatement(function).name).receiver
    is_typed = ast.Function.parameter_list.of(function.element).flags & k.HAS_TYPE
    return receiver if receiver.kind == k.NAME and (is_typed or receiver.text in TYPES) else None


def extension_functions(root: Cursor) -> Iterator[tuple[Cursor, ast.FunctionStatement]]:
    """Those at the top level, each with its receiver."""
    for statement in declarations.statements_in(ast.Root(root).body):
        if receiver := receiver_of(statement):
            yield receiver, ast.FunctionStatement(statement)


def declared_type(declaration: Cursor) -> str:
    """Of a parameter, or of `self`. Empty if it has none."""
    if declaration.kind == k.PARAMETERS:
        is_typed = declaration.element.flags & k.HAS_TYPE
        receiver = receiver_of(declaration.parent) if is_typed and declaration.parent else None
        return receiver.text if receiver else ""
    written = ast.type_of(declaration) if declaration.kind == k.BINDING else None
    return written.identifier.text if written else ""
