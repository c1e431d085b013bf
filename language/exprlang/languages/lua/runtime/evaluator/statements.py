"""Compiles statements, blocks and functions."""

from collections.abc import Callable, Sequence

from exprlang.languages.lua.runtime.evaluator import control, functions, variables
from exprlang.languages.lua.runtime.evaluator.assignments import AssignmentCompiler
from exprlang.languages.lua.runtime.evaluator.frames import Code, Frame, FunctionScope, Local
from exprlang.languages.lua.runtime.vm.machine import TailCall
from exprlang.languages.lua.runtime.vm.site import Site, Variable
from exprlang.languages.lua.syntax.free_names import is_method, text_of
from exprlang.languages.lua.syntax.kinds import (
    ASSIGNMENT,
    BINDING,
    BREAK,
    CALL_STATEMENT,
    DO,
    EMPTY,
    EXPRESSIONS,
    FUNCTION_STATEMENT,
    GENERIC_FOR,
    GOTO,
    IF,
    LABEL,
    LOCAL,
    LOCAL_FUNCTION,
    NUMERIC_FOR,
    REPEAT,
    RETURN,
    WHILE,
)
from exprlang.languages.lua.syntax.version import LUA51, LUA54
from exprlang.runtime.observer import ValueHook
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import CALL

_NOT_CONSTANT = "it calls one of the file's own functions, which takes Evaluate Selection"


class StatementCompiler(AssignmentCompiler):
    def function(self, node: Cursor) -> Code:
        parameters, block = node.child(-3), node.child(-2)
        outer = self.scope, self.uses_varargs, self.exports_locals
        self.scope = scope = FunctionScope(block.element, self.scope)
        self.uses_varargs = self.exports_locals = False
        scope.find(self.environment_name)
        fixed = [scope.declare("self")] if is_method(node.element) else []
        declared = [(binding, self.declare(binding)) for binding in parameters.nodes]
        is_vararg = parameters.find("...") is not None
        if self.vm.sandbox.is_folding:
            body = variables.unknown(_NOT_CONSTANT, None)
        elif is_vararg and self.vm.version == LUA51:
            body = control.sequence([*self._observers(declared), self._with_arg(block)])
        else:
            body = control.sequence([*self._observers(declared), self.statements(block.nodes)])
        self.scope, self.uses_varargs, self.exports_locals = outer
        fixed += [local for _, local in declared]
        prototype = functions.Prototype(node.element, scope, fixed, is_vararg, body)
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
            if node.kind == LABEL:
                labels[text_of(node.element.children[1])] = len(codes)
            elif node.kind != EMPTY:
                codes.append(self.with_enter_hook(node, _RULES[node.kind](self, node)))
                if node.kind == LOCAL and (binding := _to_be_closed(node)):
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
        self, binding: Cursor, rest: Sequence[Cursor], last: Callable[[], Code] | None
    ) -> Code:
        name = binding.child(0).text
        variable = self.scope.find(name)
        assert variable is not None
        self.scope.closing += 1
        scope = self.statements(rest, last)
        self.scope.closing -= 1
        value = variables.read(variable, None)
        return control.closing(self.vm, value, name, scope, self.site(binding))

    def _observers(self, declared: Sequence[tuple[Cursor, Local]]) -> list[Code]:
        """Code that taps variables which no statement has initialized."""
        value_hooks = [
            (on_value, local) for binding, local in declared if (on_value := self.on_value(binding))
        ]
        return [
            _observing(on_value, variables.read(local, None)) for on_value, local in value_hooks
        ]

    def _local(self, node: Cursor) -> Code:
        return self.local(node)

    def _assignment(self, node: Cursor) -> Code:
        return self.assignment(node)

    def _local_function(self, node: Cursor) -> Code:
        local = self.declare(node.child(2))
        initialize, write = variables.initialize(local), variables.write(local)
        function = self.function(node)

        def run(frame: Frame) -> None:
            initialize(frame, None)
            write(frame, function(frame))

        return run

    def _function_statement(self, node: Cursor) -> Code:
        return self.assign(node.child(1), self.function(node))

    def _call_statement(self, node: Cursor) -> Code:
        return _discarding(self.values(node.child(0)))

    def _expressions(self, node: Cursor) -> Code:
        return _discarding(self.value_list(node.nodes))

    def _do(self, node: Cursor) -> Code:
        return self.block(node.child(1))

    def _if(self, node: Cursor) -> Code:
        parts = node.nodes
        pairs = zip(parts[::2], parts[1::2], strict=False)
        branches = [(self.value(condition), self.block(block)) for condition, block in pairs]
        code = self.block(parts[-1]) if len(parts) % 2 else None
        for condition, block in reversed(branches):
            code = control.branch(condition, block, code)
        assert code is not None
        return code

    def _while(self, node: Cursor) -> Code:
        condition, block = node.nodes
        return control.loop(self.vm, self.value(condition), self.block(block))

    def _repeat(self, node: Cursor) -> Code:
        block, condition = node.nodes
        leave = variables.constant(control.BREAK)
        body = self.block(block, lambda: control.branch(self.value(condition), leave, None))
        return control.loop(self.vm, variables.constant(True), body)

    def _numeric_for(self, node: Cursor) -> Code:
        binding, header, block = node.nodes
        bounds = functions.value_list([self.value(bound) for bound in header.nodes], None)
        newest, slot = self.scope.newest, self.scope.size
        local = self.declare(binding)
        first = []
        if local.is_shared or self.on_value(binding):
            initialize = self.initializer(binding, local)
            first.append(lambda frame: initialize(frame, frame[slot]))
        body = control.sequence([*first, self.block(block)])
        self.scope.leave(newest)
        site = self.site(header, anchor=node.child(-3).start)
        return control.numeric_for(self.vm, bounds, slot, body, site)

    def _generic_for(self, node: Cursor) -> Code:
        *bindings, header, block = node.nodes
        values, newest = self.value_list(header.nodes), self.scope.newest
        stores = [self.initializer(binding, self.declare(binding)) for binding in bindings]
        may_close = self.vm.version >= LUA54
        self.scope.closing += may_close
        body = self.block(block)
        self.scope.closing -= may_close
        self.scope.leave(newest)
        name = "(for generator)" if self.vm.version == LUA51 else "for iterator"
        iterator = Variable("for iterator", name)
        site = Site(self.chunk, header, header.start, (iterator,))
        return control.generic_for(self.vm, values, stores, body, site)

    def _return(self, node: Cursor) -> Code:
        results = found.nodes if (found := node.find(EXPRESSIONS)) else []
        if len(results) != 1 or results[0].kind != CALL or self.scope.closing:
            return self.value_list(results)
        on_value = self.on_value(results[0])
        return self.values(
            results[0], lambda site, f, arguments: TailCall(f, arguments, site, on_value)
        )

    def _break(self, node: Cursor) -> Code:
        return variables.constant(control.BREAK)

    def _goto(self, node: Cursor) -> Code:
        return variables.constant(text_of(node.element.children[1]))


_RULES = {
    LOCAL: StatementCompiler._local,
    ASSIGNMENT: StatementCompiler._assignment,
    LOCAL_FUNCTION: StatementCompiler._local_function,
    FUNCTION_STATEMENT: StatementCompiler._function_statement,
    CALL_STATEMENT: StatementCompiler._call_statement,
    EXPRESSIONS: StatementCompiler._expressions,
    DO: StatementCompiler._do,
    IF: StatementCompiler._if,
    WHILE: StatementCompiler._while,
    REPEAT: StatementCompiler._repeat,
    NUMERIC_FOR: StatementCompiler._numeric_for,
    GENERIC_FOR: StatementCompiler._generic_for,
    RETURN: StatementCompiler._return,
    BREAK: StatementCompiler._break,
    GOTO: StatementCompiler._goto,
}


def _to_be_closed(statement: Cursor) -> Cursor | None:
    for binding in statement.nodes:
        children = binding.element.children
        if binding.kind == BINDING and len(children) > 1 and text_of(children[2]) == "close":
            return binding
    return None


def _final_labels(statements: Sequence[Cursor]) -> list[str]:
    """The labels that end a block, where the scopes of its locals are over."""
    labels = []
    for statement in reversed(statements):
        if statement.kind == LABEL:
            labels.append(text_of(statement.element.children[1]))
        elif statement.kind != EMPTY:
            break
    return labels


def _discarding(code: Code) -> Code:
    def run(frame: Frame) -> None:
        code(frame)

    return run


def _observing(on_value: ValueHook, value: Code) -> Code:
    return lambda frame: on_value(value(frame))
