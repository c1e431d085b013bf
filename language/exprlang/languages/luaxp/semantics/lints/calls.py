"""Calls that do not fit, and functions, variables and fields that do not exist."""

from dataclasses import replace
from functools import cached_property

from exprlang.languages.luaxp.runtime import samples
from exprlang.languages.luaxp.runtime.library import BUILTINS
from exprlang.languages.luaxp.semantics.lints.codes import NOT_IN_SITESENSOR, UNKNOWN_FIELD
from exprlang.languages.luaxp.semantics.names import LuaXPNames
from exprlang.languages.luaxp.syntax import ast
from exprlang.languages.luaxp.syntax import kinds as k
from exprlang.languages.luaxp.syntax.lexer import is_name
from exprlang.languages.luaxp.syntax.literals import is_constant
from exprlang.semantics import calls
from exprlang.semantics.suggestions import Speller
from exprlang.semantics.symbols import SymbolKind
from exprlang.semantics.variables import ASSIGNED, Access
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Severity, warning


class NameChecker:
    def __init__(self, names: LuaXPNames) -> None:
        self._names = names
        self._host = names.environment.host
        self._suggest = Speller(is_name).suggest

    @cached_property
    def _locals(self) -> list[str]:
        return list(filter(None, self._names.bindings.index.names(ASSIGNED)))

    def check(self, node: Cursor) -> Diagnostic | None:
        if node.kind == k.CALL:
            return self._call(ast.Call(node))
        if node.kind == k.MEMBER:
            return self._field(ast.Member(node))
        return self._variable(node) if node.kind in (k.NAME, k.QUOTED_NAME) else None

    def _call(self, call: ast.Call) -> Diagnostic | None:
        name, arguments = ast.callee_of(call.syntax.element), call.arguments
        function = self._names.function(name)
        if function is None and name in BUILTINS:
            message = f"SiteSensor has no `{name}`, so this fails when it is evaluated"
            return warning(call.callee.span, message, NOT_IN_SITESENSOR)
        if function is None or (signature := function.signature) is None:
            meant = self._suggest(name, call.callee.span, self._names.environment.function_names)
            return calls.unknown_function(call.callee, meant)
        if signature.parameters is None:
            return None
        is_builtin = function.kind is SymbolKind.BUILTIN
        severity = Severity.ERROR if is_builtin else Severity.WARNING
        extras = calls.extra_arguments(signature, arguments, are_ignored=is_builtin)
        return extras or calls.argument_count(call.syntax, signature, len(arguments), severity)

    def _field(self, member: ast.Member) -> Diagnostic | None:
        path, key = self._names.host_path(member.receiver), member.key
        sample = self._host.sample(path) if path else None
        if path is None or not isinstance(sample, dict) or key.text in sample:
            return None
        declared = [symbol.name for symbol in self._names.declared_in(tuple(map(str, path)))]
        if key.text in declared:
            return None
        meant = self._suggest(key.text, key.span, sample, declared)
        return calls.misspelt_field(key.text, key.span, meant, "null", UNKNOWN_FIELD, Severity.HINT)

    def _variable(self, node: Cursor) -> Diagnostic | None:
        """The run finds only an entry's first undefined name, and none in a branch not taken."""
        if not (host := self._host).has_context:
            return None
        read = self._names.bindings.occurrence_at(span := ast.name_span(node))
        if not span or not read or read.access is not Access.READ or (name := read.name) is None:
            return None
        is_hosts = samples.is_variable(name, host) or self._names.is_results(name)
        if is_hosts or is_constant(name) or self._names.may_be_set(name):
            return None
        meant = self._suggest(name, span, host.variables or (), host.declared, self._locals)
        finding = calls.undefined_name(name, span, meant)
        if "undefinedvarnull" not in self._host.options:
            return finding
        # It is null, which may be meant.
        return replace(finding, severity=Severity.HINT) if finding.fixes else None
