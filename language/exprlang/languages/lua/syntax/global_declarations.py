"""Lua 5.5's rules for a name that is no local, once `global` declarations are in scope."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, takewhile

from exprlang.languages.lua.syntax import ast, declarations
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.declarations import ENVIRONMENT, EVERY_GLOBAL, SEQUENCES
from exprlang.languages.lua.syntax.free_names import free_names
from exprlang.semantics.suggestions import Speller, Suggestion, closest
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix, Related
from exprlang.syntax.memo import memo_of
from exprlang.syntax.text import Span, TextEdit, abbreviate
from exprlang.syntax.tree import BROKEN, MID_LINE, Element, tokens_of

_MOST_FAULTS = 200
_MOST_ON_A_LINE = 8
_LINE_START = re.compile(r"(?:\r\n?|\n)[ \t]*\Z")


@dataclass
class _Scope:
    # Each declared name, with its `global` declaration. A local has None.
    names: dict[str, ast.GlobalName | None] = field(default_factory=lambda: {ENVIRONMENT: None})
    latest: Cursor | None = None  # the last statement that declares globals by name
    is_unsure: bool = False  # a declaration has a syntax error, so it may be meant for any name
    speller: Speller = field(default_factory=lambda: Speller(str.isidentifier))

    def entered(self, declared: Sequence[Element] = ()) -> "_Scope":
        return replace(self, names=self.names | dict.fromkeys(declarations.names(declared)))

    def declare_globals(self, statement: Cursor) -> None:
        for each in ast.global_names(statement):
            self.names[each.name] = each
            self.latest = self.latest if each.name == EVERY_GLOBAL else statement

    def forbids(self, name: str, *, is_assigned: bool) -> bool:
        declaration = self._declaration_of(name)
        if declaration is None:
            return name not in self.names and self.latest is not None and not self.is_unsure
        return bool(self.names[ENVIRONMENT]) or (is_assigned and declaration.is_constant)

    def may_forbid(self, code: Element) -> bool:
        if code.flags & k.HAS_GLOBAL:
            return True
        if self.latest is None and EVERY_GLOBAL not in self.names:
            return False
        free = free_names(code)
        return any(self.forbids(name, is_assigned=name in free.assigned) for name in free.names)

    def why_forbidden(self, name: str, span: Span) -> Diagnostic:
        declaration = self._declaration_of(name)
        if declaration is None:
            assert self.latest
            return _undeclared(
                name, span, self.latest, self.speller.suggest(name, span, self.names)
            )
        message = f"The global `{abbreviate(name)}` is `<const>`, so it cannot be assigned to"
        if environment := self.names[ENVIRONMENT]:
            message = "`_ENV` is declared `global`, so no global can be reached"
        related = (Related((environment or declaration).span, "Declared here"),)
        return Diagnostic(span, message, related=related)

    def _declaration_of(self, name: str) -> ast.GlobalName | None:
        return self.names.get(name, self.names.get(EVERY_GLOBAL))


def errors(root: Cursor, text: str) -> list[Diagnostic]:
    """The first for each name, since one declaration is at fault."""
    firsts: dict[str, Diagnostic] = {}
    for fault in faults(root):
        firsts.setdefault(fault.span.of(text), fault)
    return list(firsts.values())


def faults(root: Cursor) -> list[Diagnostic]:
    if not root.element.flags & k.HAS_GLOBAL:
        return []
    memo = memo_of(root.element)
    if faults not in memo:
        memo[faults] = list(islice(_faults_in(ast.Root(root).body, _Scope()), _MOST_FAULTS))
    found: list[Diagnostic] = memo[faults]
    return found


def _faults_in(top: Cursor, scope: _Scope) -> Iterator[Diagnostic]:
    pending = [top]
    while pending:
        node = pending.pop()
        if node.kind == k.NAME:
            name = ast.name_of(node.element)
            is_use = name and not ast.is_declared_global(node)
            if is_use and scope.forbids(name, is_assigned=ast.is_assigned(node)):
                yield scope.why_forbidden(name, node.span)
        elif node.kind == k.ERROR or (node.element.height and not scope.may_forbid(node.element)):
            continue
        elif node.kind in SEQUENCES:
            yield from _in_sequence(node, scope.entered())
        elif construct := ast.WithBody.cast(node):
            if node.kind in k.FOR_LOOPS:
                yield from _faults_in(ast.For(node).header, scope)
            elif node.kind == k.FUNCTION_STATEMENT:
                yield from _faults_in(ast.FunctionStatement(node).name, scope)
            yield from _in_sequence(
                construct.body, scope.entered(declarations.inside(node.element))
            )
        else:
            pending += reversed(node.nodes)


def _in_sequence(sequence: Cursor, scope: _Scope) -> Iterator[Diagnostic]:
    statements = declarations.statements_in(sequence)
    for position, statement in enumerate(statements):
        if sequence.is_broken and _is_garbled_declaration(statements, position):
            scope.is_unsure = True
        if statement.kind == k.FUNCTION_STATEMENT:  # its own name and body see it
            scope.declare_globals(statement)
        yield from _faults_in(statement, scope)
        if statement.kind == k.GLOBAL:
            if ast.Global(statement).values and scope.names[ENVIRONMENT]:
                yield scope.why_forbidden(ENVIRONMENT, statement.span)
            scope.declare_globals(statement)
        scope.names |= dict.fromkeys(declarations.names(declarations.after(statement.element)))


def _is_garbled_declaration(statements: Sequence[Cursor], position: int) -> bool:
    """Whether it looks like one, and has a syntax error or leaves one on its line."""
    statement = statements[position].element
    if statement.kind != k.GLOBAL:
        word = next(tokens_of(statement)).text if statement.kind == k.ERROR else ""
        return word == "global" or bool(word and closest(word, ["global"]))
    following = (each.element for each in statements[position + 1 : position + _MOST_ON_A_LINE])
    on_its_line = takewhile(lambda each: next(tokens_of(each)).indent == MID_LINE, following)
    return any(each.flags & BROKEN for each in (statement, *on_its_line))


def _undeclared(name: str, span: Span, latest: Cursor, meant: Suggestion) -> Diagnostic:
    advice = meant.clause or "; after a `global` declaration, every global needs one"
    message = f"`{abbreviate(name)}` is not declared{advice}"
    fixes = (
        *meant.fixes,
        Fix(f"Declare `{abbreviate(name)}` as a global", (_before(latest, f"global {name}"),)),
        Fix("Allow reading any global", (_before(latest, "global <const> *"),)),
    )
    related = (Related(latest.span, "This ends the default of `global *`"),)
    return Diagnostic(span, message, fixes=fixes, related=related)


def _before(statement: Cursor, declaration: str) -> TextEdit:
    """On a line of its own, if the statement has one."""
    trivia = next(tokens_of(statement.element)).trivia
    line_start = _LINE_START.search(trivia)
    gap = line_start[0] if line_start else "; " if statement.offset else "\n"
    return TextEdit.insert(statement.start, declaration + gap)
