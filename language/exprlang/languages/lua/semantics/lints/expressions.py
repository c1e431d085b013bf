"""Walks an expression from the leaves up, and folds each largest constant part of it once."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import ClassVar, Final

from exprlang.languages.lua.runtime.library import Purity, in_any_version
from exprlang.languages.lua.runtime.values import is_number
from exprlang.languages.lua.semantics.folding.constants import SMALL_TABLE
from exprlang.languages.lua.semantics.lints import calls, facts, numbers, tables, versions
from exprlang.languages.lua.semantics.lints.calls import Argument, CallSite
from exprlang.languages.lua.semantics.lints.codes import CHAINED_COMPARISON
from exprlang.languages.lua.semantics.lints.facts import UNKNOWN, Fact, dotted
from exprlang.languages.lua.semantics.lints.linter import Linter, Suppression
from exprlang.languages.lua.semantics.lints.precedence import TRAPS
from exprlang.languages.lua.semantics.lints.versions import Use
from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.declarations import ENVIRONMENT
from exprlang.languages.lua.syntax.lexer import is_name, literal_value
from exprlang.languages.lua.syntax.numbers import wrap
from exprlang.languages.lua.syntax.strings import to_text
from exprlang.runtime.host import JsonPath
from exprlang.semantics.calls import misspelt_field
from exprlang.semantics.suggestions import suggest
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Severity
from exprlang.syntax.tree import BROKEN

ALL_BUILTINS: Final = "*"  # as a tested name: a module may have filled the gaps in the library
_LONGEST_PATH = 16
_LOOKUPS = frozenset({"require", "rawget", "rawset", "pcall"})
_NIL = Fact.of(None)
_FOLDED = (Purity.PURE, Purity.MUTATES)
_EXPECTS_FAILURE = re.compile(r"pcall|error|raise|throw|fail", re.IGNORECASE)
_PATTERN_LIBRARY = re.compile(r"lpeg|^re$|^rex")
_POLYFILLS = re.compile(r"compat|polyfill|shim|^pl\b")  # `pl` is Penlight


class ExpressionWalker(ABC):
    def __init__(self, linter: Linter) -> None:
        self.linter = linter
        self.locals: dict[str, Fact] = {}
        self.version_tests = 0  # a condition that raises it tests the version
        self._version = linter.constants.version
        self._host = linter.constants.host
        has_samples = linter.is_worksheet and self._host.has_context
        self._samples = self._host.variables if has_samples else None
        self._library, self._lacked = in_any_version(), versions.lacked_by(self._version)
        self._literals: dict[str, Fact] = {}

    @abstractmethod
    def function(self, function: ast.Function) -> None: ...

    @abstractmethod
    def large_table_field(self, field: Cursor) -> None: ...

    def value(self, node: Cursor) -> Fact:
        """For an expression that is no part of a constant one."""
        fact = self._visit(node)
        return self.linter.folded(node, fact) if fact.is_unfolded else fact

    def values(self, node: Cursor) -> list[Fact]:
        return [self.value(child) for child in node.nodes]

    def _visit(self, node: Cursor) -> Fact:
        self.linter.budget.poll()
        rule = self._RULES.get(node.kind)
        if rule and not node.element.flags & BROKEN:
            return rule(self, node)
        if node.kind == k.FUNCTION:
            self.function(ast.Function(node))
        else:
            self.values(node)
        return UNKNOWN

    def _combined(self, *operands: tuple[Cursor, Fact]) -> Fact:
        if all(fact.is_constant for _, fact in operands):
            return facts.UNFOLDED
        for node, fact in operands:
            self.linter.folded(node, fact)
        return UNKNOWN

    def _literal(self, node: Cursor) -> Fact:
        text = ast.name_of(node.element)
        fact = self._literals.get(text)
        if fact is None:
            fact = self._literals[text] = Fact.of(literal_value(text, self._version))
        if len(text) >= numbers.SHORTEST_OVERFLOW and self._version.has_integers:
            self.linter.report(numbers.overflowing_literal(node, text, fact.value))
        return fact

    def _parenthesized(self, node: Cursor) -> Fact:
        return self._visit(ast.Parenthesized(node).inner)

    # Operators

    def _unary(self, node: Cursor) -> Fact:
        symbol, operand = ast.operator_of(node.element), ast.Unary(node).operand
        fact = self._visit(operand)
        if symbol == "not" and fact.truth is not None:
            return Fact.of(not fact.truth) if fact.is_constant else Fact(truth=not fact.truth)
        if symbol == "-" and is_number(fact.value):
            return self._number(node, -fact.value)
        return self._combined((operand, fact))

    def _binary(self, node: Cursor) -> Fact:
        binary = ast.Binary(node)
        left, symbol, right = binary.left, ast.operator_of(node.element), binary.right
        if trap := TRAPS.check(node):
            self.linter.report(trap)
            if trap.code == CHAINED_COMPARISON:  # that it fails is no news
                with self.linter.suppressing(Suppression(may_fail=True)):
                    self.values(node)
                return UNKNOWN
        if symbol == "and" or symbol == "or":
            return self._logical(left, right, stops_at=symbol == "or")
        first, second = self._visit(left), self._visit(right)
        exact = numbers.exact_result(symbol, first.value, second.value, self._version)
        if exact is not None:
            return self._number(node, exact)
        fact = self._combined((left, first), (right, second))
        return fact._replace(type="string") if symbol == ".." else fact

    def _number(self, node: Cursor, exact: int | float) -> Fact:
        if not isinstance(exact, int):
            return Fact.of(exact)
        if exact != wrap(exact):
            self.linter.report(numbers.overflow(node, exact))
        return Fact.of(wrap(exact))

    def _logical(self, left: Cursor, right: Cursor, *, stops_at: bool) -> Fact:
        tests = self.version_tests
        first = self.value(left)
        suppression = Suppression(first.truth is stops_at, self.version_tests > tests)
        since = len(self.linter.found)
        second = self.value(right)
        self.linter.suppress(since, suppression)
        if first.truth is stops_at:
            return first
        if first.truth is not None and first.is_constant:
            return second
        return Fact(truth=stops_at) if second.truth is stops_at else UNKNOWN

    # Variables and fields

    def _name(self, node: Cursor) -> Fact:
        name = ast.name_of(node.element)
        fact = self.locals.get(name)
        self.version_tests += versions.tells_versions_apart(name)
        if fact is None:
            if ENVIRONMENT in self.locals:
                return UNKNOWN
            self._check_sample(node, (name,))
            return self._global(node, (name,))
        self.version_tests += fact.is_versioned
        return self._global(node, fact.path) if fact.path else fact

    def _member(self, node: Cursor) -> Fact:
        member = ast.Member(node)
        holder, key = member.receiver, member.name
        fact = self._visit(holder)
        self.version_tests += versions.tells_versions_apart(key)
        if key in calls.TAKE_PATTERNS and ast.is_assigned(node):
            self.linter.tested.append(f":{key}")
        if fact.path and not fact.has_value:
            self._check_sample(node, (*fact.path, key))
            self._check_spelling(node, (*fact.path, key))
            return self._field(node, fact.path, key)
        if self._samples and ast.is_assigned(node):
            self.linter.tested.append(key)
        fields = fact.fields
        return self._combined((holder, fact)) if fields is None else fields.get(key, _NIL)

    def _index(self, node: Cursor) -> Fact:
        holder, index = ast.Index(node).receiver, ast.Index(node).key
        fact, key = self._visit(holder), self._visit(index)
        if fact.path and type(key.value) in (bytes, int):
            name = to_text(key.value) if type(key.value) is bytes else key.value
            return self._field(node, fact.path, name)
        if fact.fields is not None and type(key.value) is bytes:
            return fact.fields.get(to_text(key.value), _NIL)
        return self._combined((holder, fact), (index, key))

    def _field(self, node: Cursor, path: JsonPath, key: str | int) -> Fact:
        if path in (("_G",), ("_ENV",)):
            return self._global(node, (key,))
        return self._global(node, (*path, key)) if len(path) < _LONGEST_PATH else UNKNOWN

    def _global(self, node: Cursor, path: JsonPath) -> Fact:
        name, fact = dotted(path), Fact(path=path)
        if name not in self._library:
            if name == "lpeg":
                self._note_pattern_library()
            return fact
        self.version_tests += versions.tells_versions_apart(name)
        if name in self._host.unlisted:
            if versions.use_of(node, name) is Use.TESTS:
                self.linter.tested.append(name)
            elif self.linter.is_intact(path):
                self.linter.report(versions.unlisted_builtin(node, name, self._host), unless=name)
            return UNKNOWN if name in self._lacked else fact
        if name in self._lacked:
            return self._lacking(node, path)
        builtin = self.linter.builtin(path)
        if builtin and (is_number(builtin.value) or type(builtin.value) is bytes):
            return Fact.of(builtin.value)
        return fact

    def _lacking(self, node: Cursor, path: JsonPath) -> Fact:
        name = dotted(path)
        use = versions.use_of(node, name)
        if use is Use.ALIASES:
            return Fact(path=path)
        if use is Use.TESTS:
            self.linter.tested.append(name)
        elif self.linter.is_intact(path) and not self._host.provides(name):
            missing = versions.missing_builtin(node, name, self._version, self._is_at_hand)
            if self.linter.is_declared:
                self.linter.report(missing, unless=name)
            elif self.linter.is_worksheet:  # it explains the failure, should the run come here
                self.linter.report(replace(missing, severity=Severity.HINT), unless=name)
        return UNKNOWN

    def _is_at_hand(self, builtin: str) -> bool:
        path = tuple(builtin.split("."))
        local = self.locals.get(path[0])
        is_global = local.path == path[:1] if local else ENVIRONMENT not in self.locals
        return is_global and self.linter.builtin(path) is not None

    def _check_spelling(self, node: Cursor, path: JsonPath) -> None:
        name = dotted(path)
        meant = versions.meant_by(name, self._version)
        if not meant or name in self._library or self._host.provides(name):
            return
        if versions.use_of(node, meant) is Use.TESTS:
            self.linter.tested.append(name)
        elif self.linter.is_intact(path):
            typo = versions.misspelt_builtin(ast.last_name(node).span, name, meant, self._version)
            self.linter.report(typo, unless=name)

    def _check_sample(self, node: Cursor, path: JsonPath) -> None:
        """`node` ends with the name that is the path's last key."""
        if not self._samples:
            return
        name = str(path[-1])
        constants, root = self.linter.constants, str(path[0])
        is_provided = root in constants.library or root in self._host.functions
        if ast.is_assigned(node):
            self.linter.tested.append(name)
        elif not (is_provided or constants.effects.evident.may_change((root,))):
            self.linter.budget.step(20)
            keys = (key - 1 if isinstance(key, int) else key for key in path[:-1])
            holder, span = self._host.sample(tuple(keys)), ast.last_name(node).span
            is_declared = dotted(path) in self._host.declared
            if isinstance(holder, Mapping) and name not in holder and not is_declared:
                meant = suggest(name, span, filter(is_name, holder))
                self.linter.report(misspelt_field(name, span, meant, "nil"), name)

    # Calls

    def _call(self, node: Cursor) -> Fact:
        view = ast.Call(node)
        callee = view.callee
        is_method = callee.kind == k.METHOD
        head = ast.Member(callee).receiver if is_method else callee
        fact = self._visit(head)
        path, name = fact.path, ast.last_name_of(callee.element)
        own = (*path, name) if is_method and path else path
        arguments = [self._argument(each, name) for each in view.arguments]
        if is_method:
            arguments.insert(0, Argument(head, fact))
            path = ("string", name) if type(fact.value) is bytes or fact.is_unfolded else ()
            if type(fact.value) is bytes:
                self._check_spelling(callee, path)
        builtin = self.linter.builtin(path) if path else None
        is_pure = builtin is not None and builtin.purity in _FOLDED and name != "error"
        if builtin and is_pure and all(argument.fact.is_constant for argument in arguments):
            result = self.linter.computed(builtin, [argument.fact for argument in arguments])
        else:
            for index, (each, was) in enumerate(arguments):
                if was.is_unfolded:
                    arguments[index] = Argument(each, self.linter.folded(each, was))
            result = UNKNOWN if is_method or arguments else self._combined((head, fact))
        call, since = CallSite(node, arguments, is_method), len(self.linter.found)
        if builtin and (not is_method or type(arguments[0].fact.value) is bytes):
            misuse = calls.misuse_of_builtin(call, builtin.signature, self._version)
            if not (misuse or result.is_constant):
                misuse = calls.wrong_constant(call, builtin.signature, self._version)
            self.linter.report(misuse)
        elif (function := self._host.functions.get(dotted(own))) and self.linter.is_intact(own):
            self.linter.report(calls.wrong_argument_count(call, function.signature))
        elif is_method:
            self._check_method(call, name)
        if name in _LOOKUPS:
            self._note_lookup(call)
        if len(self.linter.found) > since:
            return UNKNOWN
        is_string_method = is_method and (fact.type == "string" or name in calls.ONLY_OF_STRINGS)
        full_name = f"string.{name}" if is_string_method else builtin and builtin.signature.name
        gives_string = result is UNKNOWN and full_name in calls.GIVE_STRINGS
        return facts.SOME_STRING if gives_string else result

    def _argument(self, node: Cursor, callee: str) -> Argument:
        if node.kind != k.FUNCTION:
            return Argument(node, self._visit(node))
        with self.linter.suppressing(Suppression(may_fail=bool(_EXPECTS_FAILURE.search(callee)))):
            return Argument(node, self._visit(node))

    def _check_method(self, call: CallSite, name: str) -> None:
        """Many objects have a `find` or a `match`, so on an unknown one it is only a hint."""
        node, receiver = call.arguments[0]
        is_object = receiver.type == "table" or ast.last_name_of(node.element) == "self"
        if name not in calls.TAKE_PATTERNS or is_object:
            return
        malformed = calls.malformed_pattern(call, name, self._version)
        is_string = receiver.type == "string"
        if malformed and not (is_string or name in calls.ONLY_OF_STRINGS):
            malformed = replace(malformed, severity=Severity.HINT)
        if self.linter.is_intact(("string", name)):
            self.linter.report(malformed, "" if is_string else f":{name}")

    def _note_lookup(self, call: CallSite) -> None:
        """Calls that name a global or a module in a string."""
        for index in range(len(call.arguments)):
            name = to_text(call.string_at(index) or b"")
            self.version_tests += versions.tells_versions_apart(name)
            self.linter.tested += [name, ALL_BUILTINS] if _POLYFILLS.search(name) else [name]
            if _PATTERN_LIBRARY.search(name):
                self._note_pattern_library()

    def _note_pattern_library(self) -> None:
        self.linter.tested += [f":{name}" for name in calls.TAKE_PATTERNS]

    # Constructors

    def _table(self, node: Cursor) -> Fact:
        fields = node.nodes
        for duplicate in tables.duplicate_keys(fields, self._version):
            self.linter.report(duplicate)
        if node.element.width > SMALL_TABLE:
            for field in fields:
                self.large_table_field(field)
            return UNKNOWN
        parts = [self.values(field) for field in fields]
        if not all(fact.is_constant for part in parts for fact in part):
            return UNKNOWN
        has_bad_key = any(part[1:] and part[0].spelling in ("None", "nan") for part in parts)
        return facts.UNFOLDED if has_bad_key else facts.CONSTANT

    _RULES: ClassVar[dict[str, Callable[["ExpressionWalker", Cursor], Fact]]] = {
        k.LITERAL: _literal,
        k.PARENTHESIZED: _parenthesized,
        k.UNARY: _unary,
        k.BINARY: _binary,
        k.NAME: _name,
        k.MEMBER: _member,
        k.INDEX: _index,
        k.CALL: _call,
        k.TABLE: _table,
    }
