"""The signature of the call that the caret is in, and which argument it is at."""

from typing import NamedTuple

from exprlang.ide.analysis import Analysis
from exprlang.ide.documentation import documentation_of
from exprlang.ide.markup import Markup, printable
from exprlang.runtime.signature import Signature
from exprlang.semantics.symbols import Symbol
from exprlang.syntax import ast
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import ARGUMENTS, IDENTIFIER, STRING
from exprlang.syntax.text import Span


class SignatureHelp(NamedTuple):
    label: str
    parameters: tuple[Span, ...]  # in the label
    active: int | None  # None: there are more arguments than parameters
    documentation: Markup


def signature_help(analysis: Analysis, offset: int) -> SignatureHelp | None:
    example = analysis.parse.examples.at(offset)
    arguments = _arguments_around(analysis, example.entry if example else analysis.root, offset)
    symbol = _callee(analysis, arguments) if arguments else None
    signature = symbol.signature if symbol else None
    if not (arguments and symbol and signature) or signature.parameters is None:
        return None
    position = sum(child.kind == "," and child.end <= offset for child in arguments.children)
    label, spans = f"{printable(signature.name)}(", []
    for index, parameter in enumerate(map(printable, signature.parameters)):
        label += ", " * bool(index) + parameter
        spans.append(Span(len(label) - len(parameter), len(label)))
    active = _parameter_for(position, signature)
    return SignatureHelp(
        f"{label})", tuple(spans), active, documentation_of(symbol, analysis.language)
    )


def _arguments_around(analysis: Analysis, root: Cursor, offset: int) -> Cursor | None:
    token = root.token_at(max(offset - 1, root.offset))
    if token.start >= offset and token.offset > root.offset:
        token = root.token_at(token.offset - 1)
    code = analysis.semantics.embedded(token) if token.kind == STRING else None
    if code and offset <= code.end and (inner := _arguments_around(analysis, code, offset)):
        return inner
    for node in token.ancestors():
        if node.kind == ARGUMENTS and _is_open_at(node, offset):
            return node
        if _is_body(analysis, node, offset):
            break
    return None


def _is_open_at(arguments: Cursor, offset: int) -> bool:
    if not arguments.element.children or offset <= arguments.start:
        return False
    closer = ast.ArgumentList(arguments).closer
    return offset < closer.end or not closer.element.width


def _is_body(analysis: Analysis, node: Cursor, offset: int) -> bool:
    """Whether it is a block around the caret, such as a function that is an argument."""
    opener = ast.opener_of(node.element)
    return opener.isalpha() and opener in analysis.language.grammar.pairs and offset < node.end


def _callee(analysis: Analysis, arguments: Cursor) -> Symbol | None:
    name = arguments.parent.token_at(arguments.offset - 1) if arguments.parent else None
    named = analysis.semantics.describe(name) if name and name.kind == IDENTIFIER else None
    return named.symbol if named else None


def _parameter_for(position: int, signature: Signature) -> int | None:
    count = len(signature.parameters or ())
    if position < count:
        return position
    return count - 1 if signature.is_variadic else None
