"""Compiles statements, blocks and functions."""

from collections.abc import Callable, Container, Sequence
from typing import Any

from exprlang.languages.lua.runtime.evaluator import control, functions, loops, variables
from exprlang.languages.lua.runtime.evaluator.assignments import (
    Assignment,
    Declaration,
    FieldTarget,
    GlobalDefinition,
    Store,
    Target,
    VariableTarget,
)
from exprlang.languages.lua.runtime.evaluator.closing import Closing
from exprlang.languages.lua.runtime.evaluator.expressions import ExpressionCompiler
from exprlang.languages.lua.runtime.evaluator.heat import Heat
from exprlang.languages.lua.runtime.evaluator.observing import Observed, ObservedList, Reach
from exprlang.languages.lua.runtime.evaluator.variables import Code, Constant, Local, Read, Refusal
from exprlang.languages.lua.runtime.vm.site import Site, Variable
from exprlang.languages.lua.syntax import ast, declarations
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.strings import to_bytes
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA54
from exprlang.runtime.interpreter import BrokenCode
from exprlang.runtime.observer import Stretch
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span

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

    def _declaration(self, binding: Cursor) -> Declaration:
        return Declaration(self.declare(binding), self.value_hook(binding))

    def local(self, statement: ast.Local, *, gives_values: bool = False) -> Code:
        values = self.value_list(statement.values)
        targets = [self._declaration(binding) for binding in statement.bindings]
        return _assigning(targets, values, gives_values=gives_values and bool(statement.values))

    def global_(self, statement: ast.Global, *, gives_values: bool = False) -> Code:
        places, sources = statement.targets, statement.values
        values = self.value_list(sources)
        for place in places:
            self.scope.declare_global(ast.name_of(place.element))
        if not sources:
            return control.Block([])
        targets = [self._definition(place, sources[0].start) for place in places]
        return _assigning(targets, values, gives_values=gives_values)

    def _definition(self, name: Cursor, anchor: int) -> FieldTarget:
        """Of a global that is being declared with its first value."""
        site = self.global_site(name)
        site.anchor = anchor
        definition = GlobalDefinition(self.vm, name.text, site)
        return self._field_target(name, ())._replace(is_holder_late=True, definition=definition)

    def assignment(self, statement: ast.Assignment, *, gives_values: bool = False) -> Code:
        places = statement.targets
        assigned = {ast.name_of(place.element) for place in places if place.kind == k.NAME}
        targets = [self._target(place, assigned) for place in places]
        return _assigning(targets, self.value_list(statement.values), gives_values=gives_values)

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
        """`assigned` are the names among the statement's targets."""
        variable = self.scope.find(ast.name_of(place.element)) if place.kind == k.NAME else None
        if variable is None:
            return self._field_target(place, assigned)
        if variable.is_constant:  # the parser has reported it, but on no one entry
            raise BrokenCode(place.span)
        if isinstance(variable, Local):
            self.scope.layout.reassigned.add(variable.slot)
        return VariableTarget(variable, self.value_hook(place))

    def _field_target(self, place: Cursor, assigned: Container[str]) -> FieldTarget:
        if place.kind == k.NAME:
            holder, site = self.environment(place), self.global_site(place)
        else:
            receiver = ast.Access(place).receiver
            holder, site = self.value(receiver), self.site(place, receiver)
        if place.kind == k.INDEX:
            key = self.value(ast.Index(place).key)
        else:
            key = Constant(to_bytes(ast.last_name_of(place.element)))
        # Lua blames the line on which an assignment ends, or a function statement starts.
        owner = next(node for node in place.ancestors() if node.kind in k.STATEMENT_KINDS)
        site.anchor = owner.start if owner.kind == k.FUNCTION_STATEMENT else owner.end
        late = self._late_parts(place, assigned)
        return FieldTarget(self.vm, holder, key, site, self.value_hook(place), *late)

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
        body: Code = Refusal(_NOT_CONSTANT, None)
        if not self.vm.sandbox.is_folding:
            # No statement gives a parameter its value, so this shows that to the observer.
            hooks = [(local, self.value_hook(binding)) for binding, local in declared]
            first: list[Code] = [
                control.Discard(Observed(Read(local, moves=True), hook))
                for local, hook in hooks
                if hook
            ]
            has_arg = is_vararg and self.vm.version == LUA51
            if rest := function.vararg_table:
                first.append(Store(self._declaration(rest), functions.ArgumentTable(self.vm, True)))
            code = self._with_arg(block) if has_arg else self.statements(block.nodes)
            body = control.sequence([*first, code])
        self.scope, self.uses_varargs, self.exports_locals, self._stretch = outer
        fixed += [local for _, local in declared]
        node, is_in_module = function.syntax.element, self.chunk.module is not None
        prototype = functions.Prototype(
            self.vm, node, scope, fixed, body, is_vararg=is_vararg, is_in_module=is_in_module
        )
        return functions.Function(prototype)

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
        if not labels:
            return control.sequence(codes)
        return control.Labelled(codes, labels, self._heat(nodes[0].parent or nodes[0]))

    def _start_stretch(self, span: Span) -> list[Code]:
        hook = self.vm.sandbox.observer.on_stretch(Stretch(span, self._stretch))
        self._stretch = span
        return [Reach(hook)] if hook else []

    def _heat(self, code: Cursor) -> Heat:
        return Heat(self.vm, self.scope.layout, code.element)

    def _with_arg(self, block: Cursor) -> Code:
        """Lua 5.1 puts the extra arguments in a local `arg`, unless the function uses `...`."""
        arg = Declaration(self.scope.declare("arg"))
        body = self.statements(block.nodes)
        value = Constant(None) if self.uses_varargs else functions.ArgumentTable(self.vm, False)
        return control.Block([Store(arg, value), body])

    def _closing(
        self, binding: ast.Binding, rest: Sequence[Cursor], last: Callable[[], Code] | None
    ) -> Code:
        name = binding.identifier.text
        variable = self.scope.find(name)
        assert variable is not None
        self.scope.closing += 1
        scope = self.statements(rest, last)
        self.scope.closing -= 1
        return Closing(self.vm, Read(variable), name, scope, self.site(binding.syntax))

    def _local_function(self, statement: ast.LocalFunction) -> Code:
        local = self.declare(statement.name)
        function = self.function(statement)
        if not local.is_shared:
            return Store(Declaration(local), function)
        # The function sees its own variable.
        declaration = Store(Declaration(local), Constant(None))
        return control.Block([declaration, Store(VariableTarget(local), function)])

    def _function_statement(self, statement: ast.FunctionStatement) -> Code:
        if not declarations.globals_after(statement.syntax.element):
            function = self.function(statement)
            return Store(self._target(statement.name, ()), function)
        self.scope.declare_global(statement.name.text)
        target = self._definition(statement.name, statement.syntax.start)
        return Store(target, self.function(statement))

    def _call_statement(self, statement: ast.CallStatement) -> Code:
        return control.Discard(self.values(statement.call))

    def _expressions(self, listed: ast.Expressions) -> Code:
        return control.Discard(self.value_list(listed.syntax.nodes))

    def _if(self, statement: ast.If) -> Code:
        branches = [
            (self.value(condition) if condition else None, self.block(body))
            for condition, body in statement.branches
        ]
        return control.If(branches)

    def _while(self, loop: ast.While) -> Code:
        return loops.While(
            self.value(loop.condition), self.block(loop.body), self._heat(loop.syntax)
        )

    def _repeat(self, loop: ast.Repeat) -> Code:
        until, leave = loop.condition, control.Jump(control.BREAK)
        body = self.block(loop.body, lambda: control.If([(self.value(until), leave)]))
        return loops.While(Constant(True), body, self._heat(loop.syntax))

    def _numeric_for(self, loop: ast.NumericFor) -> Code:
        header = loop.header
        bounds, newest = [self.value(bound) for bound in header.nodes], self.scope.newest
        variable, body = self._declaration(loop.binding), self.block(loop.body)
        self.scope.leave(newest)
        site = self.site(header, anchor=loop.do.start)
        return loops.NumericFor(self.vm, bounds, variable, body, site, self._heat(loop.syntax))

    def _generic_for(self, loop: ast.GenericFor) -> Code:
        header = loop.header
        values, newest = self.value_list(header.nodes), self.scope.newest
        declared = [self._declaration(binding) for binding in loop.bindings]
        may_close = self.vm.version >= LUA54
        self.scope.closing += may_close
        body = self.block(loop.body)
        self.scope.closing -= may_close
        self.scope.leave(newest)
        name = "(for generator)" if self.vm.version < LUA52 else "for iterator"
        site = Site(self.chunk, header, header.start, (Variable("for iterator", name),))
        site.locals = self.scope.registers
        return loops.GenericFor(self.vm, values, declared, body, site, self._heat(loop.syntax))

    def _return(self, statement: ast.Return) -> Code:
        results = statement.values
        if len(results) > 1 and (listed := results[0].parent) and (hook := self.value_hook(listed)):
            return control.Return(ObservedList(self.value_list(results), hook))
        if len(results) != 1 or results[0].kind != k.CALL or self.scope.closing:
            return control.Return(self.value_list(results))
        hook = self.value_hook(results[0])
        call = self.call(ast.Call(results[0]), is_tail=True)
        return self.with_enter_hook(results[0], functions.ReturnCall(call, hook))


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
        ast.Break: lambda compiler, statement: control.Jump(control.BREAK),
        ast.Goto: lambda compiler, statement: control.Jump(statement.label.text),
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


def _assigning(
    targets: Sequence[Target], values: functions.ValueList, *, gives_values: bool
) -> Code:
    if len(targets) > 1 or len(values.singles) + bool(values.tail) != 1 or gives_values:
        return Assignment(targets, values, gives_values)
    value = functions.First(values.tail, moves=True) if values.tail else values.singles[0]
    return Store(targets[0], value)
