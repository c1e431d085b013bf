"""Compiles statements, blocks and functions."""

from collections.abc import Callable, Container, Sequence
from typing import Any, TypeAlias

from exprlang.languages.lua.runtime.evaluator import control, functions, tables, variables
from exprlang.languages.lua.runtime.evaluator.expressions import ExpressionCompiler
from exprlang.languages.lua.runtime.evaluator.variables import Code, Frame, Local, Store
from exprlang.languages.lua.runtime.vm.machine import TailCall
from exprlang.languages.lua.runtime.vm.site import Site, Variable
from exprlang.languages.lua.syntax import ast, declarations
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.strings import to_bytes
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA54
from exprlang.runtime.interpreter import BrokenCode
from exprlang.runtime.observer import Stretch, ValueHook, packed
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span

# Evaluates a target's table and key, and gives what stores a value there.
Target: TypeAlias = Callable[[Frame], Store]
_END_STRETCHES = k.LOOPS | {k.IF, k.DO, k.LABEL, k.GOTO, k.BREAK}
_NOT_CONSTANT = (
    "it calls one of the file's own functions, which takes an example or Evaluate Selection"
)


class StatementCompiler(ExpressionCompiler):
    """With `gives_values`, a statement ends its function with the values that it has stored."""

    # Whether a new local outlives the compiled code, as one at the top of a worksheet does.
    exports_locals = False
    _stretch: Span | None = None  # that is being compiled

    # Declarations and assignments

    def declare(self, binding: Cursor) -> Local:
        name, is_constant = ast.name_of(binding.element), bool(ast.attribute_of(binding.element))
        return self.scope.declare(name, is_constant=is_constant, is_shared=self.exports_locals)

    def initializer(self, binding: Cursor, local: Local) -> Store:
        return _reporting_store(variables.initialize(local), self.value_hook(binding))

    def local(self, statement: ast.Local, *, gives_values: bool = False) -> Code:
        bindings, sources = statement.bindings, statement.values
        if len(bindings) == len(sources) == 1 and not gives_values:
            value, local = self.moved(sources[0]), self.declare(bindings[0])
            if not local.is_shared and self.value_hook(bindings[0]) is None:
                return variables.set_slot(local.slot, value)
            store = self.initializer(bindings[0], local)
            return lambda frame: store(frame, value(frame))
        values = self._adjusted(sources, len(bindings))
        stores = [self.initializer(binding, self.declare(binding)) for binding in bindings]

        def run(frame: Frame) -> Any:
            results = values(frame)
            for store, value in zip(stores, results, strict=True):
                store(frame, value)
            return results if gives_values and sources else None

        return run

    def global_(self, statement: ast.Global, *, gives_values: bool = False) -> Code:
        places, sources = statement.targets, statement.values
        values = self._adjusted(sources, len(places)) if sources else None
        for place in places:
            self.scope.declare_global(ast.name_of(place.element))
        if values is None:
            return control.sequence([])
        stores = [self._definition(place, sources[0].start) for place in places]

        def run(frame: Frame) -> Any:
            results = values(frame)
            for store, value in zip(stores[::-1], results[::-1], strict=True):
                store(frame, value)
            return results if gives_values else None

        return run

    def _definition(self, name: Cursor, anchor: int) -> Store:
        """Gives a global that is being declared its first value."""
        environment, key, set_field = self._field_parts(name)
        vm, site = self.vm, self.global_site(name)
        site.anchor = anchor
        present = tables.read_index(vm, environment, key, site)

        def store(frame: Frame, value: Any) -> None:
            if present(frame) is not None:
                raise vm.error(f"global '{name.text}' already defined", site)
            set_field(environment(frame), key(frame), value)

        return store

    def assignment(self, statement: ast.Assignment, *, gives_values: bool = False) -> Code:
        places, sources = statement.targets, statement.values
        if len(places) == len(sources) == 1 and not gives_values:
            return self.assign(places[0], self.moved(sources[0]))
        assigned = {ast.name_of(place.element) for place in places if place.kind == k.NAME}
        targets = [self._target(place, assigned) for place in places]
        values = self._adjusted(sources, len(places))

        def run(frame: Frame) -> Any:
            stores = [target(frame) for target in targets]
            results = values(frame)
            for store, value in zip(stores[::-1], results[::-1], strict=True):
                store(frame, value)
            return results if gives_values else None

        return run

    def assign(self, place: Cursor, value: Code) -> Code:
        """One value to one place."""
        variable = self.scope.find(ast.name_of(place.element)) if place.kind == k.NAME else None
        is_plain = isinstance(variable, Local) and not (variable.is_shared or variable.is_constant)
        if isinstance(variable, Local) and is_plain and self.value_hook(place) is None:
            return variables.set_slot(variable.slot, value)
        if store := self._variable_store(place):
            return lambda frame: store(frame, value(frame))
        holder, key, set_field = self._field_parts(place)
        holder_is_late, key_is_late = self._late_parts(place, ())
        if not holder_is_late and not key_is_late:
            return lambda frame: set_field(holder(frame), key(frame), value(frame))

        def run(frame: Frame) -> None:
            table = None if holder_is_late else holder(frame)
            index = None if key_is_late else key(frame)
            result = value(frame)
            table = holder(frame) if holder_is_late else table
            set_field(table, key(frame) if key_is_late else index, result)

        return run

    def _late_parts(self, place: Cursor, assigned: Container[str]) -> tuple[bool, bool]:
        """Whether Lua reads a target's table, and its key, only when it stores the value."""
        if not (access := ast.Access.cast(place)):
            return False, False
        holder = access.receiver
        holder_is_late, key_is_late = (
            part.kind == k.NAME and part.text not in assigned and self.is_read_late(part)
            for part in (holder, access.key)
        )
        if holder_is_late and place.kind == k.INDEX and self.vm.version >= LUA54:
            holder_is_late = self.origin(holder) != Variable("upvalue", holder.text)
        return holder_is_late, key_is_late

    def _target(self, place: Cursor, assigned: Container[str]) -> Target:
        if store := self._variable_store(place):
            return lambda frame: store
        holder, key, set_field = self._field_parts(place)
        holder_is_late, key_is_late = self._late_parts(place, assigned)

        def prepare(frame: Frame) -> Store:
            table = None if holder_is_late else holder(frame)
            index = None if key_is_late else key(frame)
            return lambda _, value: set_field(
                holder(frame) if holder_is_late else table,
                key(frame) if key_is_late else index,
                value,
            )

        return prepare

    def _variable_store(self, place: Cursor) -> Store | None:
        variable = self.scope.find(ast.name_of(place.element)) if place.kind == k.NAME else None
        if variable is None:
            return None
        if variable.is_constant:  # the parser has reported it, but on no one entry
            raise BrokenCode(place.span)
        return _reporting_store(variables.write(variable), self.value_hook(place))

    def _field_parts(self, place: Cursor) -> tuple[Code, Code, tables.Setter]:
        if place.kind == k.NAME:
            holder, site = self.environment(place), self.global_site(place)
        else:
            receiver = ast.Access(place).receiver
            holder, site = self.value(receiver), self.site(place, receiver)
        if place.kind == k.INDEX:
            key = self.value(ast.Index(place).key)
        else:
            key = variables.constant(to_bytes(ast.last_name_of(place.element)))
        # Lua blames the line on which an assignment ends, or a function statement starts.
        owner = next(node for node in place.ancestors() if node.kind in k.STATEMENT_KINDS)
        site.anchor = owner.start if owner.kind == k.FUNCTION_STATEMENT else owner.end
        set_field, hook = tables.setter(self.vm, site), self.value_hook(place)
        if hook is None:
            return holder, key, set_field

        def set_and_report(table: Any, index: Any, value: Any) -> None:
            set_field(table, index, value)
            hook(value)

        return holder, key, set_and_report

    def _adjusted(self, sources: Sequence[Cursor], count: int) -> Code:
        values, nils = self.value_list(sources), [None] * count
        if len(sources) == count and not ast.is_open_ended(sources[-1]):
            return values
        return lambda frame: (values(frame) + nils)[:count]

    # Functions, blocks and control flow

    def function(self, function: ast.Function) -> Code:
        block = function.body
        outer = self.scope, self.uses_varargs, self.exports_locals, self._stretch
        self.scope = scope = variables.FunctionScope(block.element, self.scope)
        self.uses_varargs = self.exports_locals = False
        self._stretch = None
        scope.find(self.environment_name)
        fixed = [scope.declare("self")] if function.is_method else []
        declared = [(binding, self.declare(binding)) for binding in function.parameters]
        is_vararg = function.dots is not None
        if self.vm.sandbox.is_folding:
            body = variables.unknown(_NOT_CONSTANT, None)
        else:
            hooks = [(local, self.value_hook(binding)) for binding, local in declared]
            reports = [_reporting(local, hook) for local, hook in hooks if hook]
            has_arg = is_vararg and self.vm.version == LUA51
            if rest := function.vararg_table:
                store = self.initializer(rest, self.declare(rest))
                table = functions.argument_table(self.vm, backs_varargs=True)
                reports.append(lambda frame: store(frame, table(frame)))
            code = self._with_arg(block) if has_arg else self.statements(block.nodes)
            body = control.sequence([*reports, code])
        self.scope, self.uses_varargs, self.exports_locals, self._stretch = outer
        fixed += [local for _, local in declared]
        node, is_in_module = function.syntax.element, self.chunk.module is not None
        prototype = functions.Prototype(node, scope, fixed, is_vararg, body, is_in_module)
        return functions.closure(self.vm, prototype)

    def block(self, node: Cursor, last: Callable[[], Code] | None = None) -> Code:
        """`last` compiles one more statement, which sees the block's locals."""
        newest, exports_locals = self.scope.newest, self.exports_locals
        self.exports_locals = False
        code = self.statements(node.nodes, last)
        self.scope.leave(newest)
        self.exports_locals = exports_locals
        return code

    def statements(self, nodes: Sequence[Cursor], last: Callable[[], Code] | None = None) -> Code:
        codes: list[Code] = []
        labels: dict[str, int] = {}
        stretches, outer = _stretches(nodes) if self.chunk.is_document else {}, self._stretch
        for index, node in enumerate(nodes):
            if index in stretches:
                codes += self._start_stretch(stretches[index])
            if node.kind == k.LABEL:
                labels[ast.Label(node).identifier.text] = len(codes)
            elif node.kind != k.EMPTY:
                view, rule = _RULES[node.kind]
                codes.append(self.with_enter_hook(node, rule(self, view(node))))
                if node.kind == k.LOCAL and (binding := ast.Local(node).to_be_closed):
                    rest = nodes[index + 1 :]
                    codes.append(self._closing(binding, rest, last))
                    labels |= dict.fromkeys(_final_labels(rest), len(codes))
                    break
        else:
            codes += [last()] if last else []
        self._stretch = outer
        return control.labelled(self.vm, codes, labels) if labels else control.sequence(codes)

    def _start_stretch(self, span: Span) -> list[Code]:
        hook = self.vm.sandbox.observer.on_stretch(Stretch(span, self._stretch))
        self._stretch = span
        return [lambda frame: hook()] if hook else []

    def _with_arg(self, block: Cursor) -> Code:
        """Lua 5.1 puts the extra arguments in a local `arg`, unless the function uses `...`."""
        initialize = variables.initialize(self.scope.declare("arg"))
        body = self.statements(block.nodes)
        value = variables.constant(None) if self.uses_varargs else functions.argument_table(self.vm)
        return control.sequence([lambda frame: initialize(frame, value(frame)), body])

    def _closing(
        self, binding: ast.Binding, rest: Sequence[Cursor], last: Callable[[], Code] | None
    ) -> Code:
        name = binding.identifier.text
        variable = self.scope.find(name)
        assert variable is not None
        self.scope.closing += 1
        scope = self.statements(rest, last)
        self.scope.closing -= 1
        value = variables.read(variable, None)
        return control.closing(self.vm, value, name, scope, self.site(binding.syntax))

    def _local_function(self, statement: ast.LocalFunction) -> Code:
        local = self.declare(statement.name)
        initialize, write = variables.initialize(local), variables.write(local)
        function = self.function(statement)

        def run(frame: Frame) -> None:
            initialize(frame, None)
            write(frame, function(frame))

        return run

    def _function_statement(self, statement: ast.FunctionStatement) -> Code:
        if not declarations.globals_after(statement.syntax.element):
            return self.assign(statement.name, self.function(statement))
        self.scope.declare_global(statement.name.text)
        store = self._definition(statement.name, statement.syntax.start)
        function = self.function(statement)
        return lambda frame: store(frame, function(frame))

    def _call_statement(self, statement: ast.CallStatement) -> Code:
        return _discarding(self.values(statement.call))

    def _expressions(self, listed: ast.Expressions) -> Code:
        return _discarding(self.value_list(listed.syntax.nodes))

    def _if(self, statement: ast.If) -> Code:
        branches = [
            (self.value(condition) if condition else None, self.block(body))
            for condition, body in statement.branches
        ]
        code = None
        for condition, body in reversed(branches):
            code = control.branch(condition, body, code) if condition else body
        assert code is not None
        return code

    def _while(self, loop: ast.While) -> Code:
        return control.loop(self.vm, self.value(loop.condition), self.block(loop.body))

    def _repeat(self, loop: ast.Repeat) -> Code:
        until, leave = loop.condition, variables.constant(control.BREAK)
        body = self.block(loop.body, lambda: control.branch(self.value(until), leave, None))
        return control.loop(self.vm, variables.constant(True), body)

    def _numeric_for(self, loop: ast.NumericFor) -> Code:
        binding, header = loop.binding, loop.header
        bounds = functions.value_list([self.value(bound) for bound in header.nodes], None)
        newest, slot = self.scope.newest, self.scope.size
        local = self.declare(binding)
        first = []
        if local.is_shared or self.value_hook(binding):
            initialize = self.initializer(binding, local)
            first.append(lambda frame: initialize(frame, frame[slot]))
        body = control.sequence([*first, self.block(loop.body)])
        self.scope.leave(newest)
        site = self.site(header, anchor=loop.do.start)
        return control.numeric_for(self.vm, bounds, slot, body, site)

    def _generic_for(self, loop: ast.GenericFor) -> Code:
        header = loop.header
        values, newest = self.value_list(header.nodes), self.scope.newest
        stores = [self.initializer(binding, self.declare(binding)) for binding in loop.bindings]
        may_close = self.vm.version >= LUA54
        self.scope.closing += may_close
        body = self.block(loop.body)
        self.scope.closing -= may_close
        self.scope.leave(newest)
        name = "(for generator)" if self.vm.version < LUA52 else "for iterator"
        iterator = Variable("for iterator", name)
        site = Site(self.chunk, header, header.start, (iterator,))
        return control.generic_for(self.vm, values, stores, body, site)

    def _return(self, statement: ast.Return) -> Code:
        results = statement.values
        if len(results) > 1 and (listed := results[0].parent) and (hook := self.value_hook(listed)):
            return _reporting_list(self.value_list(results), hook)
        if len(results) != 1 or results[0].kind != k.CALL or self.scope.closing:
            return self.value_list(results)
        hook = self.value_hook(results[0])
        return self.values(
            results[0], lambda site, f, arguments: TailCall(f, arguments, site, hook)
        )


_RULES: dict[str, tuple[Any, Callable[[StatementCompiler, Any], Code]]] = ast.by_kind(
    {
        ast.Local: StatementCompiler.local,
        ast.Global: StatementCompiler.global_,
        ast.Assignment: StatementCompiler.assignment,
        ast.LocalFunction: StatementCompiler._local_function,
        ast.FunctionStatement: StatementCompiler._function_statement,
        ast.CallStatement: StatementCompiler._call_statement,
        ast.Expressions: StatementCompiler._expressions,
        ast.Do: lambda compiler, statement: compiler.block(statement.body),
        ast.If: StatementCompiler._if,
        ast.While: StatementCompiler._while,
        ast.Repeat: StatementCompiler._repeat,
        ast.NumericFor: StatementCompiler._numeric_for,
        ast.GenericFor: StatementCompiler._generic_for,
        ast.Return: StatementCompiler._return,
        ast.Break: lambda compiler, statement: variables.constant(control.BREAK),
        ast.Goto: lambda compiler, statement: variables.constant(statement.label.text),
    }
)


def _stretches(statements: Sequence[Cursor]) -> dict[int, Span]:
    """By the index of the first statement of each."""
    found: dict[int, Span] = {}
    first: int | None = None
    for index, statement in enumerate(statements):
        if statement.kind not in (k.LABEL, k.EMPTY):
            first = index if first is None else first
            found[first] = Span(statements[first].start, statement.end)
        if statement.kind in _END_STRETCHES:
            first = None
    return found


def _final_labels(statements: Sequence[Cursor]) -> list[str]:
    """The labels that end a block, where the scopes of its locals are over."""
    labels = []
    for statement in reversed(statements):
        if statement.kind == k.LABEL:
            labels.append(ast.Label(statement).identifier.text)
        elif statement.kind != k.EMPTY:
            break
    return labels


def _discarding(code: Code) -> Code:
    def run(frame: Frame) -> None:
        code(frame)

    return run


def _reporting_list(values: Code, hook: ValueHook) -> Code:
    def run(frame: Frame) -> Any:
        results = values(frame)
        hook(packed(results))
        return results

    return run


def _reporting(parameter: Local, hook: ValueHook) -> Code:
    """No statement initializes a parameter, so this shows its value to the observer."""
    value = variables.move(parameter)
    return lambda frame: hook(value(frame))


def _reporting_store(store: Store, hook: ValueHook | None) -> Store:
    if hook is None:
        return store

    def store_and_report(frame: Frame, value: Any) -> None:
        store(frame, value)
        hook(value)

    return store_and_report
