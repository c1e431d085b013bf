"""Runs a configuration file that is Lua code, such as a rockspec, and gives what it sets."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from exprlang.languages import registry
from exprlang.languages.language import Language
from exprlang.languages.lua.runtime.values import Table, known
from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.runtime.budget import Allowance, Budget
from exprlang.runtime.host import Host, Json
from exprlang.runtime.interpreter import attempt
from exprlang.runtime.interruption import Failure, Limit, Unknown
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Sandbox
from exprlang.runtime.value import bytes_data
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic
from exprlang.syntax.parse import parse
from exprlang.syntax.text import Span

# Steps decide, so that a file is read alike on every machine. The time is for what takes none.
_MOST_STEPS = 200_000
_ALLOWANCE = Allowance(2.0, 32 << 20)
_MOST_DEPTH = 32
_DIALECTS = ("lua5.4", "lua5.1")  # the tools themselves run on any
_RESULT = "_returned"
# A module has globals of its own, so to the file it is as harmless as `io.read`, and as unknown.
_PRELUDE = (
    "require, dofile, unpack = io.read, io.read, unpack or table.unpack",
    "_VERSION, jit = io.read()",
)


class Configuration(NamedTuple):
    # Of the names that have a known one. Every table is an object, with keys like `"1"` for a list.
    values: dict[str, Json]
    unknown: list[str]  # the names that rest on something outside the file


def read(text: str, names: Iterable[str], metatables: Mapping[str, str]) -> Configuration:
    """Each name is a global, or a field of the table that the file returns.

    The globals in `metatables` are always tables, with the metatable that this code gives.
    Raises an Interruption, placed in `text`, if the file fails or does not end.
    """
    language, statements = _parsed(text)
    run = _Run(language)
    upkeep = {
        name: f"_G.{name} = setmetatable(_G.{name} or {{}}, {m})" for name, m in metatables.items()
    }
    for code in (*_PRELUDE, *upkeep.values()):
        run.values(code)
    for code, span in _steps(text, statements):
        run.values(code, span)
        for name in upkeep:
            if re.search(rf"\b{name}\s*=", code):
                run.values(upkeep[name], span)
    found = Configuration({}, [])
    for name in names:
        returned = f"{_RESULT}_{name} or type({_RESULT}) == 'table' and {_RESULT}.{name}"
        try:
            if (value := run.data(f"{returned} or _G.{name}")) is not None:
                found.values[name] = value
        except Unknown:
            found.unknown.append(name)
    return found


def _parsed(text: str) -> tuple[Language, Sequence[Cursor]]:
    errors: list[Diagnostic] = []
    for dialect in _DIALECTS:
        language = registry.for_files(dialect).language(dialect)
        parsed = parse(language.grammar, text)
        if not parsed.errors:
            return language, ast.Root(parsed.root).body.nodes
        errors += parsed.errors
    raise Failure(errors[0].message, errors[0].span)


def _steps(text: str, statements: Sequence[Cursor]) -> Iterator[tuple[str, Span]]:
    """The file in pieces that run on their own, so that an unknown one costs only what it sets."""
    for statement in statements:
        if fields := _returned_fields(statement):
            # Each gets a variable, since one unknown field would make all of a table unknown.
            for field in fields:
                yield f"{_RESULT}_{field.key.text} = {field.value.span.of(text)}", field.key.span
        elif statement.kind == k.LABEL or _may_leave(statement):
            rest = text[statement.start :]
            yield f"{_RESULT} = (function(...) {rest}\nend)()", statement.span
            return
        else:
            yield statement.span.of(text), statement.span


def _returned_fields(statement: Cursor) -> Sequence[ast.Field]:
    """Those of `return {a = 1, b = 2}`."""
    values = ast.Return(statement).values if statement.kind == k.RETURN else []
    fields = ast.Table(values[0]).fields if values and values[0].kind == k.TABLE else []
    return fields if all(field.syntax.kind == k.NAMED_FIELD for field in fields) else []


def _may_leave(statement: Cursor) -> bool:
    """Whether it has a `return` or a `goto` that may skip the statements after it."""
    pending, labels, targets = [statement], set[str](), set[str]()
    while pending:
        node = pending.pop()
        if node.kind == k.RETURN:
            return True
        if node.kind == k.LABEL:
            labels.add(ast.Label(node).identifier.text)
        elif node.kind == k.GOTO:
            targets.add(ast.Goto(node).label.text)
        elif node.kind not in k.FUNCTIONS and node.kind not in k.EXPRESSION_KINDS:
            pending += node.nodes
    return not targets <= labels


class _Steps(Budget):
    def refuel(self) -> None:
        super().refuel()
        if self.steps > _MOST_STEPS:
            raise Limit(f"Stopped after {_MOST_STEPS:,} steps")


class _Run:
    def __init__(self, language: Language) -> None:
        self._language = language
        self._sandbox = Sandbox(Host(variables={}), _Steps(_ALLOWANCE))
        self._interpreter = language.interpreter(self._sandbox)

    def values(self, code: str, span: Span | None = None) -> Sequence[Raw] | None:
        """None if they are unknown. Any other Interruption is raised, at `span`."""
        parsed = self._language.parse_fragment(code)
        if parsed.errors:
            raise Failure(parsed.errors[0].message, span)
        (entry,) = parsed.root.nodes
        values: list[Raw] = []

        def compute() -> Sequence[Raw]:
            self._sandbox.budget.refuel()  # code without loops or calls never looks at the clock
            values.extend(self._interpreter.run(entry))
            return values

        stop = attempt(self._sandbox, entry.span, compute, lambda _: ()).stop
        if isinstance(stop, Unknown):
            self._interpreter.invalidate(entry, "code that did not finish")
        elif stop:
            stop.span = span
            raise stop
        return None if stop else values

    def data(self, expression: str) -> Json:
        """Raises an Interruption."""
        if (values := self.values(f"return {expression}")) is None:
            raise Unknown("it rests on code that did not finish")
        return self._data(values[0], 0)

    def _data(self, value: Raw, depth: int) -> Json:
        self._sandbox.budget.step()
        if type(known(value)) is bytes:
            self._sandbox.budget.allocate(len(value))
            return bytes_data(value)
        if type(value) is not Table:
            return value if isinstance(value, bool | int | float) else None
        if depth == _MOST_DEPTH:
            raise Unknown("it holds itself, or is too deep")
        return {
            str(self._data(key, depth + 1)): self._data(item, depth + 1)
            for key, item in value.items()
            if type(key) in (bytes, int, float)
        }
