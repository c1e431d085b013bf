"""Compiles statements, blocks and functions."""

from collections.abc import Callable, Sequence
from typing import Any

from exprlang.languages.lua.runtime.evaluator import control, functions, variables
from exprlang.languages.lua.runtime.evaluator.assignments import AssignmentCompiler
from exprlang.languages.lua.runtime.evaluator.frames import Code, Frame, FunctionScope, Local
from exprlang.languages.lua.runtime.vm.machine import TailCall
from exprlang.languages.lua.runtime.vm.site import Site, Variable
from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.version import LUA51, LUA54
from exprlang.runtime.observer import ValueHook
from exprlang.syntax.cursor import Cursor

_NOT_CONSTANT = "it calls one of the file's own functions, which takes Evaluate Selection"


class StatementCompiler(AssignmentCompiler):
    def function(self, function: ast.Function) -> Code:
        block = function.body
        outer = self.scope, self.uses_varargs, self.exports_locals
        self.scope = scope = FunctionScope(block.element, self.scope)
        self.uses_varargs = self.exports_locals = False
        scope.find(self.environment_name)
        fixed = [scope.declare("self")] if function.is_method else []
        declared = [(binding, self.declare(binding)) for binding in function.parameters]
        is_vararg = function.dots is not None
        if self.vm.sandbox.is_folding:
            body = variables.unknown(_NOT_CONSTANT, None)
        else:
            hooks = [(local, self.on_value(binding)) for binding, local in declared]
            reports = [_reporting(local, hook) for local, hook in hooks if hook]
            has_arg = is_vararg and self.vm.version == LUA51
            code = self._with_arg(block) if has_arg else self.statements(block.nodes)
            body = control.sequence([*reports, code])
        self.scope, self.uses_varargs, self.exports_locals = outer
        fixed += [local for _, local in declared]
        prototype = functions.Prototype(function.syntax.element, scope, fixed, is_vararg, body)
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
        for index, node in enumerate(nodes):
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
        return control.labelled(self.vm, codes, labels) if labels else control.sequence(codes)

    def _with_arg(self, block: Cursor) -> Code:
        """Lua 5.1 puts the extra arguments in a local `arg`, unless the function uses `...`."""
        initialize = variables.initialize(self.scope.declare("arg"))
        body = self.statements(block.nodes)
        value = variables.constant(None) if self.uses_varargs else functions.argument_table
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
        return self.assign(statement.name, self.function(statement))

    def _call_statement(self, statement: ast.CallStatement) -> Code:
        return _discarding(self.values(statement.call))

    def _expressions(self, listed: ast.Expressions) -> Code:
        return _discarding(self.value_list(listed.syntax.nodes))

    def _do(self, statement: ast.Do) -> Code:
        return self.block(statement.body)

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
        leave = variables.constant(control.BREAK)
        body = self.block(
            loop.body, lambda: control.branch(self.value(loop.condition), leave, None)
        )
        return control.loop(self.vm, variables.constant(True), body)

    def _numeric_for(self, loop: ast.NumericFor) -> Code:
        binding, header = loop.binding, loop.header
        bounds = functions.value_list([self.value(bound) for bound in header.nodes], None)
        newest, slot = self.scope.newest, self.scope.size
        local = self.declare(binding)
        first = []
        if local.is_shared or self.on_value(binding):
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
        name = "(for generator)" if self.vm.version == LUA51 else "for iterator"
        iterator = Variable("for iterator", name)
        site = Site(self.chunk, header, header.start, (iterator,))
        return control.generic_for(self.vm, values, stores, body, site)

    def _return(self, statement: ast.Return) -> Code:
        results = statement.values
        if len(results) != 1 or results[0].kind != k.CALL or self.scope.closing:
            return self.value_list(results)
        on_value = self.on_value(results[0])
        return self.values(
            results[0], lambda site, f, arguments: TailCall(f, arguments, site, on_value)
        )

    def _break(self, statement: ast.Break) -> Code:
        return variables.constant(control.BREAK)

    def _goto(self, statement: ast.Goto) -> Code:
        return variables.constant(statement.label.text)


_RULES: dict[str, tuple[Any, Callable[[StatementCompiler, Any], Code]]] = ast.by_kind(
    {
        ast.Local: StatementCompiler.local,
        ast.Assignment: StatementCompiler.assignment,
        ast.LocalFunction: StatementCompiler._local_function,
        ast.FunctionStatement: StatementCompiler._function_statement,
        ast.CallStatement: StatementCompiler._call_statement,
        ast.Expressions: StatementCompiler._expressions,
        ast.Do: StatementCompiler._do,
        ast.If: StatementCompiler._if,
        ast.While: StatementCompiler._while,
        ast.Repeat: StatementCompiler._repeat,
        ast.NumericFor: StatementCompiler._numeric_for,
        ast.GenericFor: StatementCompiler._generic_for,
        ast.Return: StatementCompiler._return,
        ast.Break: StatementCompiler._break,
        ast.Goto: StatementCompiler._goto,
    }
)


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


def _reporting(parameter: Local, hook: ValueHook) -> Code:
    """No statement initializes a parameter, so this shows its value to the observer."""
    value = variables.read(parameter, None)
    return lambda frame: hook(value(frame))
