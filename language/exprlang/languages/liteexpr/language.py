"""liteexpr, as the editor features see it."""

from typing import TYPE_CHECKING

from exprlang.languages.language import Language
from exprlang.languages.liteexpr.runtime.coercions import coercions
from exprlang.languages.liteexpr.runtime.display import describe
from exprlang.languages.liteexpr.runtime.interpreter import LiteexprInterpreter
from exprlang.languages.liteexpr.runtime.library import SIGNATURES
from exprlang.languages.liteexpr.runtime.values import CONTAINERS
from exprlang.languages.liteexpr.semantics.lints.codes import CODES, FAILURE_CODES
from exprlang.languages.liteexpr.semantics.model import LiteexprSemantics
from exprlang.languages.liteexpr.semantics.names import LiteexprNames
from exprlang.languages.liteexpr.syntax import ast
from exprlang.languages.liteexpr.syntax.grammar import GRAMMAR
from exprlang.languages.liteexpr.syntax.kinds import CALL, CONDITIONAL, EXPRESSION_KINDS, WRITES
from exprlang.languages.liteexpr.syntax.lexer import is_name
from exprlang.runtime.host import Host
from exprlang.runtime.interpreter import Interpreter
from exprlang.runtime.observer import Raw, Role
from exprlang.runtime.sandbox import Sandbox
from exprlang.runtime.value import Container, Value
from exprlang.semantics.model import Semantics
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.parse import Parse

if TYPE_CHECKING:
    from exprlang.layout.formatter import Formatter


class Liteexpr(Language):
    line_comment = "#"
    highlighting = "liteexpr"
    expression_kinds = EXPRESSION_KINDS
    operator_kinds = Language.operator_kinds | WRITES | {CONDITIONAL}
    codes = CODES
    failure_codes = FAILURE_CODES
    empty_file_values = (0,)
    is_name = staticmethod(is_name)
    coercions = staticmethod(coercions)

    def __init__(self, dialect: str) -> None:
        self.dialect = dialect
        self.title = "liteexpr"
        self.grammar = GRAMMAR
        self.is_worksheet = True
        self.builtins = SIGNATURES

    def semantics(self, parse: Parse, host: Host) -> Semantics:
        return LiteexprSemantics(parse, LiteexprNames(parse.root, host))

    def interpreter(self, sandbox: Sandbox) -> Interpreter:
        return LiteexprInterpreter(sandbox)

    def formatter(self) -> "type[Formatter]":
        from exprlang.languages.liteexpr.formatter import LiteexprFormatter

        return LiteexprFormatter

    def role_of(self, node: Cursor) -> Role | None:
        """What is assigned inside a call, which is what loops, branches and functions are."""
        if node.parent is None or node.parent.kind not in WRITES:
            return None
        is_target = ast.Assignment.left.owner(node) or ast.Update.cast(node.parent)
        is_inside = is_target and any(each.kind == CALL for each in node.ancestors())
        return Role.STORED if is_inside else None

    def describe(self, raw: Raw, characters: int) -> Value | Container:
        return describe(raw, characters)

    def is_mutable(self, raw: Raw) -> bool:
        return type(raw) in CONTAINERS

    def member_access(self, key: str) -> str | None:
        return f".{key}" if is_name(key) else None
