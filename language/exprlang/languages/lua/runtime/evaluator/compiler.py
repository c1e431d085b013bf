"""Turns a whole piece of code into a function: a chunk, an entry, a fragment or an expression."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

from exprlang.languages.lua.runtime.effects import changes
from exprlang.languages.lua.runtime.effects.footprint import Footprint, Source
from exprlang.languages.lua.runtime.evaluator import functions, variables
from exprlang.languages.lua.runtime.evaluator.control import Return
from exprlang.languages.lua.runtime.evaluator.observing import Paused
from exprlang.languages.lua.runtime.evaluator.top_level import TopLevelCompiler
from exprlang.languages.lua.runtime.evaluator.variables import Code, Frame, Outer, ResolveOuter
from exprlang.languages.lua.runtime.library import install
from exprlang.languages.lua.runtime.values import Cell, Closure, Values
from exprlang.languages.lua.runtime.vm.machine import Loader, Machine
from exprlang.languages.lua.runtime.vm.site import Chunk
from exprlang.languages.lua.runtime.vm.traceback import traceback
from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.grammar import grammar
from exprlang.languages.lua.syntax.strings import to_text
from exprlang.languages.lua.syntax.version import LUAJIT, Version
from exprlang.runtime.interruption import Interruption
from exprlang.runtime.modules import Module
from exprlang.runtime.observer import EnterHook, Pause
from exprlang.runtime.sandbox import Sandbox
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.lines import LineIndex
from exprlang.syntax.parse import Parse, parse
from exprlang.syntax.tree import source_of

_DOCUMENT_NAME = "input"
_BYTES_A_CHARACTER = 50  # of tree and code


def new_machine(version: Version, sandbox: Sandbox) -> Machine:
    """With the library in it, whose `load` and `require` need this compiler."""
    vm = Machine(version, sandbox, Loader(load, _load_module, changes.pass_over_module))
    vm.translator = _Translator()
    install(vm)
    return vm


class _Translator:
    """It is imported on first use, which most runs of the command line never come to."""

    @staticmethod
    def loop(vm: Machine, loop: Code, layout: variables.Layout) -> Callable[..., Any] | None:
        from exprlang.languages.lua.runtime.evaluator.translator import units

        return units.loop(vm, loop, layout)

    @staticmethod
    def function(
        vm: Machine, definition: functions.Definition, *, is_resumable: bool
    ) -> dict[str, Any]:
        from exprlang.languages.lua.runtime.evaluator.translator import units

        return units.function(vm, definition, is_resumable=is_resumable)


def load(vm: Machine, source: bytes, chunk_name: str, environment: Any) -> Closure | str:
    """What Lua's `load` makes of a text: its function, or a syntax error's message."""
    vm.budget.allocate(len(source) * _BYTES_A_CHARACTER)
    vm.budget.step(len(source))
    # The space keeps a first line's `#` from being skipped, which only LuaJIT does here.
    text = " " * (vm.version != LUAJIT) + to_text(source)
    parsed = parse(grammar(vm.version, is_worksheet=False), text)
    chunk = Chunk(chunk_name, LineIndex(text).line_of, False, vm.calling_module())
    return _compiled(vm, parsed, chunk, environment)


def _load_module(vm: Machine, module: Module, chunk_name: str) -> Closure | str:
    assert vm.package
    vm.budget.allocate(len(module.text) * _BYTES_A_CHARACTER)
    parsed = vm.package.parse(module)
    chunk = Chunk(chunk_name, LineIndex(module.text).line_of, False, module.file, is_file=True)
    return _compiled(vm, parsed, chunk, vm.globals)


def _compiled(vm: Machine, parsed: Parse, chunk: Chunk, environment: Any) -> Closure | str:
    if parsed.errors:
        error = parsed.errors[0]
        return f"{chunk.name}:{chunk.line_of(error.span.start) + 1}: {error.message}"
    compiler = Compiler(vm, chunk, parsed.root, Outer([environment]), lambda name: None)
    body = ast.Root(parsed.root).body
    code = compiler.top_level(body) if chunk.is_file else compiler.statements(body.nodes)
    return compiler.finish(code)


def document_chunk(node: Cursor, name: str = _DOCUMENT_NAME) -> Chunk:
    """For the text that a node is part of. Only an error needs its lines."""

    @cache
    def indexed() -> tuple[int, LineIndex]:
        *_, root = node.ancestors()
        return root.offset, LineIndex(source_of(root.element))

    return Chunk(name, lambda offset: indexed()[1].line_of(offset - indexed()[0]))


class Compiler(TopLevelCompiler):
    def __init__(
        self, vm: Machine, chunk: Chunk, node: Cursor, environment: Outer, outer: ResolveOuter
    ) -> None:
        def resolve_outer(name: str) -> Outer | None:
            return environment if name == variables.environment_name(vm.version) else outer(name)

        super().__init__(vm, chunk, variables.FunctionScope(node.element, resolve_outer))
        self._node = node
        self.scope.find(self.environment_name)

    def finish(self, body: Code) -> Closure:
        node, is_in_module = self._node.element, self.chunk.module is not None
        prototype = functions.Prototype(
            self.vm, node, self.scope, (), body, is_vararg=True, is_in_module=is_in_module
        )
        return functions.Function(prototype).run([])

    def entries(self, node: Cursor) -> Code:
        """Code that returns the values of the last part of an ENTRY, or of a ROOT of them."""
        entries = node.nodes if node.kind == k.ROOT else [node]
        *parts, last = [p for entry in entries for p in entry.nodes if p.kind != k.EMPTY] or [node]
        if last.kind in (k.ENTRY, k.ROOT):
            return self.statements([])
        if last.kind == k.EXPRESSIONS:
            return self.statements(parts, lambda: Return(self.value_list(last.nodes)))
        is_local = last.kind == k.LOCAL and not ast.Local(last).to_be_closed
        if is_local or last.kind in (k.ASSIGNMENT, k.GLOBAL):
            return self.statements(parts, lambda: self.with_enter_hook(last, self._stored(last)))
        return self.statements([*parts, last])

    def _stored(self, node: Cursor) -> Code:
        if node.kind == k.LOCAL:
            return self.local(ast.Local(node), gives_values=True)
        if node.kind == k.GLOBAL:
            return self.global_(ast.Global(node), gives_values=True)
        return self.assignment(ast.Assignment(node), gives_values=True)

    def expression(self, node: Cursor) -> Code:
        """Code that returns all the values of an expression, or a function statement's function."""
        if node.kind in k.FUNCTIONS:
            return Return(functions.ValueList([self.function(ast.Function(node))]))
        return Return(self.value_list([node]))

    def run_hook(self, hook: EnterHook, node: Cursor, code: Code) -> Code:
        scope, newest = self.scope, self.scope.newest

        def pause(frame: Frame) -> None:
            find = partial(scope.find_in, frame, newest)
            has_effects = partial(self._has_effects, node, find)
            hook(Pause(partial(self._run_in, frame, find), has_effects))

        return Paused(code, pause)

    def _has_effects(self, node: Cursor, find: ResolveOuter) -> bool:
        def cell(name: str) -> Cell | None:
            return outer.cell if (outer := find(name)) else None

        footprint = Footprint(self.vm, Source.of(node.element, cell, self._environment(find).cell))
        self.vm.budget.step(footprint.work)
        return footprint.has_effects()

    def _environment(self, find: ResolveOuter) -> Outer:
        environment = find(self.environment_name)
        assert environment is not None
        return environment

    def _run_in(self, frame: Frame, find: ResolveOuter, fragment: Cursor) -> Sequence[Any]:
        environment = self._environment(find)
        compiler = Compiler(self.vm, document_chunk(fragment), fragment, environment, find)
        function = compiler.finish(compiler.entries(fragment))
        return run(self.vm, function, functions.Varargs(self.vm).run(frame))


def run(vm: Machine, function: Closure, arguments: Values) -> Values:
    """Calls a function from outside Lua."""
    depth, tail_calls = len(vm.calls), vm.tail_calls
    try:
        return vm.call_at(None, function, arguments)
    except Interruption as interruption:
        # Code from elsewhere has no place in the document, but the call that led there has.
        spans = (site.span for site, _ in reversed(vm.calls[depth:]) if site)
        interruption.span = interruption.span or next(filter(None, spans), None)
        interruption.traceback = interruption.traceback or traceback(interruption, vm.calls[depth:])
        raise
    finally:
        del vm.calls[depth:]
        vm.tail_calls = tail_calls
