"""Evaluates code without running the file around it, from the names that are surely constant.

Each question gets a machine of its own. Questions share only what none of them can change or tell
from a fresh copy, so that asking one changes no later answer.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property, partial
from typing import Any, Final, NamedTuple

from exprlang.languages.lua.runtime import host
from exprlang.languages.lua.runtime.effects.builtins import GLOBALS, REQUIRE
from exprlang.languages.lua.runtime.effects.program import Effects
from exprlang.languages.lua.runtime.effects.uses import ANY_KEY
from exprlang.languages.lua.runtime.evaluator import compiler
from exprlang.languages.lua.runtime.evaluator.compiler import Compiler
from exprlang.languages.lua.runtime.evaluator.variables import Code, Outer
from exprlang.languages.lua.runtime.library import Builtin, builtins
from exprlang.languages.lua.runtime.values import Cell, Closure, Table, Values
from exprlang.languages.lua.runtime.vm.coroutines import IN_ANY_COROUTINE
from exprlang.languages.lua.runtime.vm.machine import Machine, Native
from exprlang.languages.lua.semantics.folding import extensions, tables
from exprlang.languages.lua.semantics.folding.imports import Imports, Member
from exprlang.languages.lua.semantics.folding.loading import Loading
from exprlang.languages.lua.semantics.folding.shared import SCALARS
from exprlang.languages.lua.syntax import ast, declarations, scopes, typed_headers
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.declarations import ENVIRONMENT
from exprlang.languages.lua.syntax.numbers import Int64
from exprlang.languages.lua.syntax.strings import to_bytes, to_text
from exprlang.languages.lua.syntax.version import LUA51, LUA52, Version
from exprlang.runtime.budget import AT_A_GLANCE, WHILE_TYPING, Budget
from exprlang.runtime.host import Host
from exprlang.runtime.interruption import Failure, Interruption, Limit, Unknown, UnknownValue
from exprlang.runtime.modules import FileId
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

    def __init__(
        self, parse: Parse, host: Host, version: Version, member: Member | None = None
    ) -> None:
        """Outside a project, nothing is known of modules."""
        self.member = member
        self.parse = parse
        self.host = host
        self.version = version
        self.library = builtins(version)
        self.effects = Effects(parse, host, version)
        self.cached: dict[int, _Variable] = {}  # by the offset of a local's declaration
        self._modules: dict[FileId, Constants] = {}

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

    def is_modules_scalar(self, member: Cursor) -> bool:
        """Whether `a.b` is a constant of a module, where `a` is a local or a `require`."""
        name = member
        while name.kind == k.MEMBER:
            name = ast.Member(name).receiver
        declaration = scopes.resolve(name.text, member) if name.kind == k.NAME else None
        source, _ = ast.initializer_of(declaration) if declaration else (None, 0)
        source = name if ast.callee_of(name.element) == REQUIRE else source
        if source is None or self.member is None:
            return False
        if source.kind == k.TABLE and self.member.shared_number(source) is None:
            return False
        sandbox = Sandbox(self.host, Budget(WHILE_TYPING), is_folding=True)
        with suppress(Interruption):
            value = self.fold(member, sandbox)[0]
            return bool(sandbox.caveats) and type(value) in SCALARS
        return False

    def evaluator_of(self, file: FileId, imports: Imports, sandbox: Sandbox) -> "_Evaluation":
        """For a module. It runs on the same Lua as the file that requires it."""
        assert self.member
        if file not in self._modules:
            tree, member = (
                self.member.exposures.neighbours.tree(file),
                self.member._replace(file=file),
            )
            self._modules[file] = Constants(tree, self.host, self.version, member)
        return _Evaluation(self._modules[file], sandbox, imports)

    def line_of(self, offset: int) -> int:
        return self._lines.line_of(offset)

    @cached_property
    def _lines(self) -> LineIndex:
        """Shared by all folds, of which thousands may fail."""
        return LineIndex(self.parse.text)


class _Evaluation:
    """One machine, whose variables are filled in as the compiler asks for them."""

    def __init__(
        self, constants: Constants, sandbox: Sandbox, imports: Imports | None = None
    ) -> None:
        self.position = len(constants.parse.text)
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
        vm.main.why_unknown = IN_ANY_COROUTINE
        vm.globals.invalidate_absent("`{key}` is a global, which any code may set")
        vm.has_modules = effects.globals.loads_modules
        if effects.globals.changes_metatables:
            reason = "this file may change the metatable of strings, or of another type"
            vm.why_metatable_unknown = reason
        self._imports = imports
        self._loading: Loading | None = None
        self._library_require: Native = constants.library[REQUIRE].value
        if constants.member and vm.globals.hash.get(b"require") is self._library_require:
            self._join(constants.member)
        tables.invalidate_changes(vm.globals, effects.provided_changes, "")

    def constant(self, expression: Cursor) -> Any:
        with self._folding(True):
            if self._effects.globals.reaches_locals:
                raise Unknown("its file may change it through `debug`")
            return (self.values(expression) or [None])[0]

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
        outer, self.position = self.position, place.start
        try:
            return compiler.run(self._vm, unit.finish(rule(unit, node)), [])
        finally:
            self.position = outer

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
        if position and source and ast.callee_of(source.element) == REQUIRE:
            raise Unknown("what else `require` gives depends on whether the module is loaded")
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
                self._guard(closure)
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

    # Modules

    def _join(self, member: Member) -> None:
        constants, sandbox, (file, exposures) = self._constants, self._sandbox, member
        self._imports = self._imports or Imports(
            exposures,
            sandbox,
            lambda module, imports: constants.evaluator_of(module, imports, sandbox),
        )
        if self._is_selection:
            top_level = exposures.neighbours.top_level
            self._loading = Loading(self._effects, lambda: top_level(file).sharing, self._guard)
        self._vm.globals.hash[b"require"] = Native(REQUIRE, self._require)

    def _require(self, vm: Machine, arguments: Values) -> Values:
        name = arguments[0] if arguments else None
        if type(name) is not bytes:
            return self._library_require.run(vm, arguments)
        is_loadable = not self._sandbox.is_folding or self._sandbox.modules.find(to_text(name))
        if not (self._loading and is_loadable):
            return self._constants_of(name) or self._library_require.run(vm, arguments)
        try:
            with self._folding(False):
                return self._loading.require(vm, name)
        except Unknown:  # though it cannot be run, its constants may be known
            with suppress(Unknown):
                if found := self._constants_of(name):
                    return found
            raise

    def _constants_of(self, module: bytes) -> Values:
        assert self._imports and self._constants.member
        with self._folding(True):
            table = self._imports.require(to_text(module), self._constants.member.file)
        return [table] if table else []

    # Locals

    def cell(self, declaration: Cursor) -> Cell:
        key, sandbox = declaration.start, self._sandbox
        variable = self._variables.get(key) or self._cached.get(key)
        if variable is None:
            # A function may need its own cell while it is being compiled.
            cell, _ = self._variables[key] = _Variable([None])
            cell[0], caveats = sandbox.apart(lambda: self._constant_value(declaration))
            variable = _Variable(cell, caveats)
            if _may_be_shared(cell[0], declaration) and not self._holds_shared(cell[0]):
                variable = self._cached.setdefault(key, variable)
            self._variables[key] = variable
        if type(variable.cell[0]) is not UnknownValue:
            sandbox.note(*variable.caveats)
        return variable.cell

    def _holds_shared(self, value: Any) -> bool:
        """Such a table lasts only as long as this evaluation."""
        inner = tables.within(value) if type(value) is Table else ()
        return self._imports is not None and any(each in self._imports.tables for each in inner)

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
                    member, imports = self._constants.member, self._imports
                    shared = (
                        imports.table(member.file, source, name, self)
                        if member and imports
                        else None
                    )
                    return shared or self._own_table(name, source, declaration.parent)
                value = self.given_to(declaration)
        except Unknown as unknown:
            is_plain = source is None or self._is_module(source)
            return UnknownValue(unknown.message if is_plain else f"`{name}` is not constant")
        except Failure:
            return UnknownValue(f"the value of `{name}` fails")
        if type(value) is Closure and is_function and self._is_selection:
            self._guard(value)
        if type(value) is Native and value.holds:
            return UnknownValue(f"`{name}` is an iterator, which each call changes")
        # The uses of another name for a table are counted with that table's.
        is_alias = source and (
            ast.is_place(source.element) or self._effects.required_library(source)
        )
        if type(value) is Table and (position or not (is_alias or self._is_module(source))):
            return UnknownValue(f"`{name}` is a table that the code may change")
        return value

    def _is_module(self, source: Cursor | None) -> bool:
        while source and source.kind in (k.MEMBER, k.INDEX):
            source = ast.Access(source).receiver
        is_required = source is not None and ast.callee_of(source.element) == REQUIRE
        return is_required and self._imports is not None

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

    def _guard(self, function: Closure) -> None:
        check = partial(self._sandbox.side_effect, "calling one of the project's own functions")
        function.prototype = function.prototype.guarded(check)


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
