"""Evaluates code without running the file around it, from the names that are surely constant.

Each question gets a machine of its own. Questions share only what none of them can change or tell
from a fresh copy, so that asking one changes no later answer.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any, Final, NamedTuple

from exprlang.languages.lua.runtime import host
from exprlang.languages.lua.runtime.effects.builtins import GLOBALS
from exprlang.languages.lua.runtime.effects.program import Effects
from exprlang.languages.lua.runtime.effects.uses import ANY_KEY
from exprlang.languages.lua.runtime.evaluator import compiler
from exprlang.languages.lua.runtime.evaluator.compiler import Compiler
from exprlang.languages.lua.runtime.evaluator.variables import Code, Outer
from exprlang.languages.lua.runtime.library import Builtin, builtins
from exprlang.languages.lua.runtime.values import Cell, Closure, Table, Values
from exprlang.languages.lua.runtime.vm.machine import Native
from exprlang.languages.lua.semantics.folding import extensions, tables
from exprlang.languages.lua.syntax import ast, declarations, scopes, typed_headers
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.declarations import ENVIRONMENT
from exprlang.languages.lua.syntax.numbers import Int64
from exprlang.languages.lua.syntax.strings import to_bytes
from exprlang.languages.lua.syntax.version import LUA51, LUA52, Version
from exprlang.runtime.budget import AT_A_GLANCE, Budget
from exprlang.runtime.host import Host
from exprlang.runtime.interruption import Failure, Limit, Unknown, UnknownValue
from exprlang.runtime.sandbox import CONTEXT, Caveat, Sandbox
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.lines import LineIndex
from exprlang.syntax.parse import Parse
from exprlang.syntax.text import abbreviate

SMALL_TABLE: Final = 400  # characters; a larger one is never an operand worth folding


class _Variable(NamedTuple):
    cell: Cell
    caveats: frozenset[Caveat] = frozenset()


class Constants:
    """What is constant in one version of one file."""

    def __init__(self, parse: Parse, host: Host, version: Version) -> None:
        self.parse = parse
        self.host = host
        self.version = version
        self.library = builtins(version)
        self.effects = Effects(parse, host, version)
        self.cached: dict[int, _Variable] = {}  # by the offset of a local's declaration

    def fold(self, expression: Cursor, sandbox: Sandbox) -> Values:
        """A binding, a field or a target has the value that it is given. Raises Interruption."""
        evaluation = _Evaluation(self, sandbox)
        if expression.kind == k.NAMED_FIELD:
            return evaluation.values(ast.Field(expression).value)[:1] or [None]
        if expression.kind == k.BINDING or ast.is_assigned(expression):
            return [evaluation.given_to(expression)]
        return evaluation.values(expression)

    def run_fragment(self, fragment: Cursor, place: Cursor, sandbox: Sandbox) -> Values:
        return _Evaluation(self, sandbox).run(fragment, place, Compiler.entries)

    def builtin(self, expression: Cursor) -> Builtin | None:
        """The member of the library that an expression is sure to be."""
        return self.library.get(self.effects.builtin(expression) or "")

    def is_constant(self, binding: Cursor) -> bool:
        """Whether a local always has one value, and that has no identity as a table has."""
        source, _ = ast.initializer_of(binding)
        if source is None or source.kind == k.TABLE or scopes.is_reassigned(binding):
            return False
        known = self.cached.get(binding.start)
        with suppress(Limit):
            sandbox = Sandbox(self.host, Budget(AT_A_GLANCE), is_folding=True)
            cell = known.cell if known else _Evaluation(self, sandbox).cell(binding)
            return type(cell[0]) not in (UnknownValue, Table, Native, Closure, Int64)
        return False

    def line_of(self, offset: int) -> int:
        return self._lines.line_of(offset)

    @cached_property
    def _lines(self) -> LineIndex:
        """Shared by all folds, of which thousands may fail."""
        return LineIndex(self.parse.text)


class _Evaluation:
    """One machine, whose variables are filled in as the compiler asks for them."""

    def __init__(self, constants: Constants, sandbox: Sandbox) -> None:
        self._constants = constants
        self._effects = effects = constants.effects
        self._sandbox = sandbox
        self._is_selection = not sandbox.is_folding  # which may call the file's functions
        self._cached = {} if self._is_selection else constants.cached
        self._variables: dict[int, _Variable] = {}
        self._samples: set[str] = set()
        self._vm = vm = compiler.new_machine(constants.version, sandbox)
        host.install_declared(vm)
        for table in vm.libraries.keys() - {vm.string_metatable}:
            table.invalidate_absent(f"`{{key}}` is not in the library of {vm.version.title}")
        vm.globals.invalidate_absent("`{key}` is a global, which any code may set")
        vm.has_modules = effects.globals.loads_modules
        if effects.globals.changes_metatables:
            reason = "this file may change the metatable of strings, or of another type"
            vm.why_metatable_unknown = reason
        tables.invalidate_changes(vm.globals, effects.provided_changes, "")

    def values(self, expression: Cursor) -> Values:
        return self.run(expression, expression, Compiler.expression)

    def run(self, node: Cursor, place: Cursor, rule: Callable[[Compiler, Cursor], Code]) -> Values:
        def resolve_outer(name: str) -> Outer | None:  # a `partial` would take C stack
            return self._resolve_outer(name, place)

        if node.is_broken:
            raise Unknown("it has a syntax error")
        if node.element.flags & k.HAS_VARARG:
            raise Unknown("`...` depends on the caller")
        declaration = scopes.resolve(ENVIRONMENT, place) if self._vm.version >= LUA52 else None
        environment = Outer(self.cell(declaration) if declaration else [self._vm.globals])
        chunk = compiler.document_chunk(node)._replace(line_of=self._constants.line_of)
        unit = Compiler(self._vm, chunk, node, environment, resolve_outer)
        return compiler.run(self._vm, unit.finish(rule(unit, node)), [])

    def given_to(self, target: Cursor) -> Any:
        holder = target.parent
        if holder and holder.kind in k.FUNCTIONS and target.kind != k.PARAMETERS:
            return self.run(holder, _inside(holder), Compiler.expression)[0]
        if holder is None or holder.kind not in (k.LOCAL, k.GLOBAL, k.EXPRESSIONS):
            is_parameter = target.kind == k.PARAMETERS or (holder and holder.kind == k.PARAMETERS)
            role = "a parameter" if is_parameter else "a loop variable"
            if declared_type := typed_headers.declared_type(target):
                role += f" of the type `{abbreviate(declared_type)}`"
            raise Unknown(f"`{declarations.name(target.element)}` is {role}")
        source, position = ast.initializer_of(target)
        values = self.values(source) if source else []
        return values[position] if position < len(values) else None

    def _resolve_outer(self, name: str, place: Cursor) -> Outer | None:
        if declaration := scopes.resolve(name, place):
            # The tree may be that of a later version, whose `...` declares nothing.
            if name == "arg" and self._vm.version == LUA51 and _has_varargs(declaration, place):
                return Outer([UnknownValue("`arg` is a parameter")])
            return Outer(self.cell(declaration))
        if self._is_selection and name in typed_headers.TYPES and self._provide_extensions(name):
            return None
        variables = self._constants.host.variables or {}
        for sample in variables if name == GLOBALS else variables.keys() & {name}:
            self._provide(sample)
        return None

    def _provide_extensions(self, type_name: str) -> bool:
        """Whether the file has functions for that type, and they are now in its table."""
        functions = extensions.functions_of(type_name, self._constants.parse)
        if not functions or self._effects.may_change((type_name,)):
            return False
        if type_name not in self._samples:
            self._samples.add(type_name)
            self._vm.globals.set(to_bytes(type_name), table := Table())
            table.invalidate_absent(f"this file has no `{type_name}:{{key}}`")
            for name, function in functions.items():
                closure = self.run(function, function, Compiler.expression)[0]
                closure.run = self._unless_folding(closure.run)
                table.set(to_bytes(name), closure)
        return True

    def _provide(self, name: str) -> None:
        """Sets a global to the context's sample."""
        if self._effects.may_change((name,)):
            return
        self._sandbox.note(CONTEXT)
        if name not in self._samples:
            self._samples.add(name)
            sample = host.from_json(self._vm, (self._constants.host.variables or {})[name])
            if type(sample) is Table:
                changes = self._effects.globals.changes
                own = [change[1:] for change in changes if change[0] in (name, ANY_KEY)]
                tables.invalidate_changes(sample, own, name)
            self._vm.globals.set(to_bytes(name), sample)

    # Locals

    def cell(self, declaration: Cursor) -> Cell:
        key, sandbox = declaration.start, self._sandbox
        variable = self._variables.get(key) or self._cached.get(key)
        if variable is None:
            # A function may need its own cell while it is being compiled.
            cell, _ = self._variables[key] = _Variable([None])
            before, sandbox.caveats = sandbox.caveats, frozenset()
            cell[0] = self._constant_value(declaration)
            variable, sandbox.caveats = _Variable(cell, sandbox.caveats), before
            if _may_be_shared(cell[0], declaration):
                variable = self._cached.setdefault(key, variable)
            self._variables[key] = variable
        if type(variable.cell[0]) is not UnknownValue:
            sandbox.note(*variable.caveats)
        return variable.cell

    def _constant_value(self, declaration: Cursor) -> Any:
        name = declarations.name(declaration.element)
        self._sandbox.budget.extend_for(declaration.element.width + 20)
        if scopes.is_reassigned(declaration):
            return UnknownValue(f"`{name}` is assigned again, so it is not constant")
        if self._effects.globals.reaches_locals:
            return UnknownValue(f"this file may change `{name}` through `debug`")
        source, position = ast.initializer_of(declaration)
        is_function = source is None or source.kind == k.FUNCTION
        try:
            # What a variable was given long ago must not come from today's clock, or print again.
            with self._folding(not (is_function and self._is_selection)):
                if source and source.kind == k.TABLE and declaration.parent:
                    return self._own_table(name, source, declaration.parent)
                value = self.given_to(declaration)
        except Unknown as unknown:
            return UnknownValue(unknown.message if source is None else f"`{name}` is not constant")
        except Failure:
            return UnknownValue(f"the value of `{name}` fails")
        if type(value) is Closure and is_function and self._is_selection:
            value.run = self._unless_folding(value.run)
        if type(value) is Native and value.holds:
            return UnknownValue(f"`{name}` is an iterator, which each call changes")
        # The uses of another name for a table are counted with that table's.
        is_alias = source and (
            ast.is_place(source.element) or self._effects.required_library(source)
        )
        if type(value) is Table and (position or not is_alias):
            return UnknownValue(f"`{name}` is a table that the code may change")
        return value

    def _own_table(self, name: str, constructor: Cursor, statement: Cursor) -> Table:
        changes = self._effects.changes_to_table(statement, constructor)
        if (ANY_KEY,) in changes:
            table = Table()
        else:
            table = self._partly_known(name, constructor)
            tables.invalidate_stateful(table, name)
        tables.invalidate_changes(table, changes, name)
        return table

    def _partly_known(self, name: str, constructor: Cursor) -> Table:
        """Where all fields have names, one that is not constant leaves the others known."""
        fields = ast.Table(constructor).fields
        try:
            table: Table = self.values(constructor)[0]
        except (Unknown, Failure):
            if constructor.is_broken or any(field.syntax.kind != k.NAMED_FIELD for field in fields):
                raise
            table = Table()
        else:
            return table
        for field in fields:
            key, value = field.key.text, field.value
            try:
                if value.kind == k.TABLE:
                    table.set(to_bytes(key), self._partly_known(f"{name}.{key}", value))
                else:
                    table.set(to_bytes(key), (self.values(value) or [None])[0])
            except (Unknown, Failure):
                table.invalidate(to_bytes(key), f"`{name}.{key}` is not constant")
        return table

    @contextmanager
    def _folding(self, is_folding: bool) -> Iterator[None]:
        was_folding, self._sandbox.is_folding = self._sandbox.is_folding, is_folding
        try:
            yield
        finally:
            self._sandbox.is_folding = was_folding

    def _unless_folding(self, call: Callable[[Values], Any]) -> Callable[[Values], Any]:
        def checked(arguments: Values) -> Any:
            self._sandbox.side_effect("calling one of the file's own functions")
            return call(arguments)

        return checked


def _may_be_shared(value: Any, declaration: Cursor) -> bool:
    if type(value) is not Table:
        return type(value) is not Closure and type(value) is not Native
    source, _ = ast.initializer_of(declaration)
    return source is not None and source.kind == k.TABLE and tables.is_plain_data(value)


def _has_varargs(declaration: Cursor, place: Cursor) -> bool:
    """Whether a `...` parameter stands between a declaration and a place in its scope."""
    functions = filter(None, map(ast.Function.cast, place.ancestors()))
    return any((dots := each.dots) and declaration.start < dots.start for each in functions)


def _inside(statement: Cursor) -> Cursor:
    """A place from which a function statement sees its own name, but not its parameters."""
    if not declarations.within(statement.element):
        return statement
    return Cursor(statement.element, statement.offset, statement.parent, statement.index + 1)
