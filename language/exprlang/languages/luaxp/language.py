"""LuaXP as the editor features see it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from exprlang.languages.language import Language
from exprlang.languages.luaxp.runtime import display, results
from exprlang.languages.luaxp.runtime.coercions import coercions
from exprlang.languages.luaxp.runtime.interpreter import LuaXPInterpreter, SiteSensorInterpreter
from exprlang.languages.luaxp.runtime.library import CONSTANT_SIGNATURES, signatures_of
from exprlang.languages.luaxp.runtime.values import Table
from exprlang.languages.luaxp.semantics.lints.codes import CODES, FAILURE_CODES
from exprlang.languages.luaxp.semantics.model import LuaXPSemantics
from exprlang.languages.luaxp.semantics.names import LuaXPNames
from exprlang.languages.luaxp.syntax import ast, lexer
from exprlang.languages.luaxp.syntax.dialect import MANUAL, RUNTIME, SITESENSOR, Dialect
from exprlang.languages.luaxp.syntax.grammar import grammar
from exprlang.languages.luaxp.syntax.kinds import EXPRESSION_KINDS
from exprlang.languages.luaxp.syntax.literals import quote
from exprlang.languages.luaxp.syntax.one_line import one_line
from exprlang.runtime.host import Host
from exprlang.runtime.interpreter import Interpreter, Outcome
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Sandbox
from exprlang.runtime.value import Container, Value
from exprlang.semantics.model import Semantics
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import SYNTAX
from exprlang.syntax.parse import Parse, parse

if TYPE_CHECKING:
    from exprlang.layout.formatter import Formatter

_TITLES = {RUNTIME: "LuaXP 1.0.4", MANUAL: "LuaXP's manual", SITESENSOR: "SiteSensor's LuaXP"}


class LuaXP(Language):
    line_comment = "//"
    highlighting = "luaxp"
    expression_kinds = EXPRESSION_KINDS
    codes = CODES
    failure_codes = FAILURE_CODES | {SYNTAX}  # that of code in a string
    is_name = staticmethod(lexer.is_name)

    def __init__(self, dialect: str) -> None:
        self._dialect = Dialect(dialect)
        self.dialect = dialect
        self.title = _TITLES[self._dialect]
        self.grammar = grammar(self._dialect)
        self.is_worksheet = True
        self.builtins = signatures_of(self._dialect) | CONSTANT_SIGNATURES
        self.belongs_to_host = self._dialect is SITESENSOR

    def semantics(self, parse: Parse, host: Host) -> Semantics:
        return LuaXPSemantics(parse, LuaXPNames(parse.root, self._dialect, host))

    def interpreter(self, sandbox: Sandbox) -> Interpreter:
        if self._dialect is SITESENSOR:
            return SiteSensorInterpreter(sandbox)
        return LuaXPInterpreter(self._dialect, sandbox)

    def formatter(self) -> "type[Formatter]":
        from exprlang.languages.luaxp.formatter import LuaXPFormatter

        return LuaXPFormatter

    def describe(self, raw: Raw, characters: int) -> Value | Container:
        return display.describe(raw, characters, self._dialect)

    def is_mutable(self, raw: Raw) -> bool:
        return isinstance(raw, Table)

    def member_access(self, key: str) -> str | None:
        access = f".{key}" if lexer.WORD.fullmatch(key) else f".[{quote(key)}]"
        return None if parse(self.grammar, f"t{access}").errors else access

    def quoted_name(self, name: str) -> str | None:
        quoted = f"[{quote(name)}]"
        return None if parse(self.grammar, quoted).errors else quoted

    def coercions(self, node: Cursor, operands: Sequence[Raw]) -> Sequence[str]:
        return list(coercions(ast.operator_of(node.element), operands, self._dialect))

    def one_line(self, entry: Cursor) -> str | None:
        return one_line(entry, self._dialect)

    def remarks(self, entry: Cursor, outcome: Outcome) -> Sequence[tuple[str, str]]:
        is_stored = self._dialect is SITESENSOR
        return list(results.remarks(entry.index + 1, outcome)) if is_stored else ()
