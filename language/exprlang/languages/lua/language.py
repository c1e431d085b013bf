"""Lua programs and Lua worksheets, as the editor features see them."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from exprlang.languages.language import Announcement, Language
from exprlang.languages.lua.runtime import display, roles
from exprlang.languages.lua.runtime.display import coercions
from exprlang.languages.lua.runtime.interpreter import LuaInterpreter
from exprlang.languages.lua.runtime.library import builtins
from exprlang.languages.lua.runtime.program import entries
from exprlang.languages.lua.runtime.values import Table
from exprlang.languages.lua.semantics.lints.codes import CODES, FAILURE_CODES
from exprlang.languages.lua.syntax import announcement, ast, lexer, typed_headers
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.grammar import fragment_grammar, grammar
from exprlang.languages.lua.syntax.numbers import Int64
from exprlang.languages.lua.syntax.strings import quote, to_bytes
from exprlang.languages.lua.syntax.version import LUA52, Version
from exprlang.runtime.host import Host
from exprlang.runtime.interpreter import Interpreter
from exprlang.runtime.observer import Raw, Role
from exprlang.runtime.sandbox import Sandbox
from exprlang.runtime.signature import Signature
from exprlang.runtime.value import Container, Value
from exprlang.semantics.model import Semantics
from exprlang.semantics.surroundings import Summary, Surroundings
from exprlang.semantics.symbols import Documentation
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.grammar import Grammar
from exprlang.syntax.parse import Parse, parse

if TYPE_CHECKING:
    from exprlang.layout.formatter import Formatter


class Lua(Language):
    line_comment = "--"
    highlighting = "lua"
    expression_kinds = k.EXPRESSION_KINDS
    statement_kinds = k.STATEMENT_KINDS
    function_kinds = k.FUNCTIONS
    binding_kinds = frozenset({k.BINDING, k.NAMED_FIELD})
    codes = CODES
    failure_codes = FAILURE_CODES
    dialects_share_trees = True
    has_modules = True

    def __init__(self, dialect: str, *, is_worksheet: bool) -> None:
        self.version = next(version for version in Version if version.dialect == dialect)
        self.dialect = dialect
        self.title = self.version.title
        self.is_worksheet = is_worksheet

    @cached_property
    def grammar(self) -> Grammar:  # type: ignore[override]  # comparing versions needs none
        return grammar(self.version, is_worksheet=self.is_worksheet, has_types=self._has_types)

    @property
    def _has_types(self) -> bool:
        return typed_headers.EXTENSION in self.extensions

    @cached_property
    def builtins(self) -> Mapping[str, Signature]:  # type: ignore[override]
        return {name: builtin.signature for name, builtin in builtins(self.version).items()}

    def semantics(self, parse: Parse, host: Host) -> Semantics:
        return self.semantics_in(Surroundings(), parse, host)

    def semantics_in(self, surroundings: Surroundings, parse: Parse, host: Host) -> Semantics:
        # Imported here, since `exprls eval` does without.
        from exprlang.languages.lua.semantics.model import LuaSemantics

        return LuaSemantics(
            surroundings,
            parse,
            host,
            self.version,
            self.is_worksheet,
            self.is_declared,
            self._has_types,
        )

    def summary(self, parse: Parse, poll: Callable[[], None]) -> Summary:
        from exprlang.languages.lua.semantics.index.summary import summarise

        return summarise(parse, poll)

    def documentation(self, comment: str) -> Documentation:
        from exprlang.languages.lua.semantics.annotations.documentation import documentation_of

        return documentation_of(comment)

    def interpreter(self, sandbox: Sandbox) -> Interpreter:
        return LuaInterpreter(self.version, sandbox)

    def top_level(self, parse: Parse) -> Sequence[Cursor]:
        return parse.root.nodes if self.is_worksheet else entries.top_level(parse.root)

    def interpreter_for(self, parse: Parse, sandbox: Sandbox, *, for_examples: bool) -> Interpreter:
        if self.is_worksheet:
            return self.interpreter(sandbox)
        from exprlang.languages.lua.runtime.program.interpreter import ProgramInterpreter

        return ProgramInterpreter(self.version, sandbox, parse, for_examples=for_examples)

    def role_of(self, node: Cursor) -> Role | None:
        return roles.role_of(node)

    def formatter(self) -> "type[Formatter]":
        from exprlang.languages.lua.formatter import LuaFormatter

        return LuaFormatter

    def describe(self, raw: Raw, characters: int) -> Value | Container:
        return display.describe(raw, characters, self.version)

    def is_mutable(self, raw: Raw) -> bool:
        return type(raw) is Table or type(raw) is Int64  # which has an identity too

    def is_name(self, text: str) -> bool:
        return lexer.is_name(text, self.version)

    def member_access(self, key: str) -> str:
        return f".{key}" if self.is_name(key) else f"[{quote(to_bytes(key))}]"

    def announcement(self, text: str) -> Announcement | None:
        if announcement.has_typed_header(text, self.grammar.lexicon):
            return Announcement("a function's header", LUA52.dialect, "netscaler")
        version = announcement.shebang_version(text)
        return Announcement("the `#!` line", version.dialect) if version else None

    def quoted_name(self, name: str) -> str:
        return f"_G{self.member_access(name)}"

    def coercions(self, node: Cursor, operands: Sequence[Raw]) -> Sequence[str]:
        if node.kind == k.CALL:
            return ()
        return list(coercions(ast.operator_of(node.element), operands, self.version))

    def keeps_all_values(self, expression: Cursor) -> bool:
        is_field = expression.parent is not None and expression.parent.kind == k.POSITIONAL_FIELD
        item = expression.parent if is_field and expression.parent else expression
        holder = item.parent
        if holder is None or holder.kind not in (k.ARGUMENTS, k.EXPRESSIONS, k.TABLE):
            return False
        is_bound = holder.parent is not None and holder.parent.kind == k.NUMERIC_FOR
        return not is_bound and ast.is_last_item(item)

    def parse_fragment(self, text: str) -> Parse:
        """In a worksheet, entries if it reads as such; else one entry, however it is indented."""
        entries = parse(self.grammar, text) if self.is_worksheet else None
        if entries and not entries.errors:
            return entries
        whole = parse(fragment_grammar(self.version, self._has_types), text)
        return entries if entries and whole.errors else whole


def program(dialect: str) -> Lua:
    return Lua(dialect, is_worksheet=False)


def worksheet(dialect: str) -> Lua:
    return Lua(dialect, is_worksheet=True)
