"""Whole numbers, `+`, `*`, `name = value` and `max(a, b)`, with an entry on each line."""

import operator
import re
from typing import ClassVar

from exprlang.languages.language import Language
from exprlang.layout.formatter import Formatter
from exprlang.runtime.interpreter import Interpreter
from exprlang.runtime.interruption import Failure, Unknown, may_have_changed
from exprlang.runtime.signature import Signature
from exprlang.runtime.value import Value
from exprlang.semantics import calls
from exprlang.semantics.environment import Environment
from exprlang.semantics.expression_model import ExpressionSemantics
from exprlang.semantics.names import Names
from exprlang.semantics.variables import plain_occurrences
from exprlang.syntax import ast
from exprlang.syntax import kinds as k
from exprlang.syntax.grammar import Grammar
from exprlang.syntax.lexer import Lexeme, Lexicon
from exprlang.syntax.operators import Level, OperatorTable
from exprlang.syntax.parser import Parser
from exprlang.syntax.tree import Node

NAME = re.compile("[a-z]+")
BUILTINS = {"max": Signature.of("max(a, b)", "The larger of two numbers.")}
OPERATIONS = {"+": operator.add, "*": operator.mul}


def classify(text):
    return Lexeme(k.NUMBER if text.isdigit() else k.IDENTIFIER if text.isalpha() else text)


class CalcParser(Parser):
    def root(self):
        return Node(k.ROOT, (*self.items(k.ROOT, self._entry), self.bump()))

    def _entry(self):
        if self.token.kind == k.END_OF_FILE:
            return None
        is_expression = self.token.kind in (k.NUMBER, k.IDENTIFIER)
        return Node(k.ENTRY, (self.item_expression() if is_expression else self.skip(),))

    def operand(self):
        if self.token.kind == k.NUMBER:
            return Node(k.LITERAL, (self.bump(),))
        if self.token.kind != k.IDENTIFIER:
            return self.missing_expression()
        name = Node(k.NAME, (self.bump(),))
        return Node(k.CALL, (name, self._arguments())) if self.token.kind == "(" else name

    def _arguments(self):
        opener, end = self.open()
        parts = [self.expression()]
        while self.token.kind == ",":
            parts += [self.bump(), self.expression()]
        return Node(k.ARGUMENTS, (opener, *parts, self.close(opener, end)))


class CalcInterpreter(Interpreter):
    def __init__(self, sandbox):
        super().__init__(sandbox)
        self._variables = dict(sandbox.host.variables or {})

    def run(self, entry):
        return [self._value(ast.Entry(entry).expression)]

    def invalidate(self, entry, reason):
        for occurrence in plain_occurrences(entry):
            if occurrence.may_assign:
                why = may_have_changed(f"`{occurrence.name}`", reason)
                self._variables[occurrence.name] = Unknown(why)

    def _value(self, node):
        value = self._compute(node)
        if hook := self.sandbox.observer.on_value(node):
            hook(value)
        return value

    def _compute(self, node):
        if call := ast.Call.cast(node):
            if call.callee.text != "max" or len(call.arguments) != 2:
                raise Failure("This call does not fit", node.span)
            return max(map(self._value, call.arguments))
        if binary := ast.Binary.cast(node):
            if operation := OPERATIONS.get(binary.operator.kind):
                return operation(self._value(binary.left), self._value(binary.right))
            value = self._variables[binary.left.text] = self._value(binary.right)
            return value
        if node.kind == k.LITERAL:
            return int(node.text)
        value = self._variables.get(node.text, Unknown(f"`{node.text}` is the host's"))
        if isinstance(value, Unknown):
            raise value
        return value


class CalcFormatter(Formatter):
    logical_operators = frozenset()
    RULES: ClassVar = {k.BINARY: Formatter.chain, k.ARGUMENTS: Formatter.arguments}


class Calc(Language):
    title = highlighting = "calc"
    line_comment = "#"
    is_worksheet = True
    builtins = BUILTINS
    expression_kinds = frozenset({k.LITERAL, k.NAME, k.BINARY, k.CALL})
    codes = failure_codes = frozenset({calls.ARGUMENT_COUNT, calls.UNKNOWN_FUNCTION})
    grammar = Grammar(
        Lexicon(comment=r"#[^\r\n]*", token="[0-9]+|[a-z]+|[+*=(),]", classify=classify),
        OperatorTable(
            Level("right", {"=": "Assigns."}),
            Level("left", {"+": "Adds."}),
            Level("left", {"*": "Multiplies."}),
        ),
        CalcParser,
        omissions=(),
    )

    def __init__(self, dialect):
        self.dialect = dialect

    def semantics(self, parse, host):
        return ExpressionSemantics(parse, Names(parse.root, Environment(host, BUILTINS)))

    def interpreter(self, sandbox):
        return CalcInterpreter(sandbox)

    def formatter(self):
        return CalcFormatter

    def describe(self, raw, characters):
        return Value("number", str(raw), raw, str(raw))

    def is_mutable(self, raw):
        return False

    def is_name(self, text):
        return bool(NAME.fullmatch(text))

    def member_access(self, key):
        return None
