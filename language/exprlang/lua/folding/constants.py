"""Evaluates code without running the file around it, from the names that are surely constant."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property, partial
from typing import Any

from exprlang.lua import scopes
from exprlang.lua.evaluator.expressions import is_open_ended
from exprlang.lua.evaluator.frames import ENVIRONMENT, Code, Hidden, Outer
from exprlang.lua.evaluator.loading import Compiler, document_chunk, run
from exprlang.lua.folding.escapes import Escape, escape_of, escaped_tables
from exprlang.lua.kinds import (
    ASSIGNMENT,
    BINDING,
    EXPRESSIONS,
    FUNCTION,
    FUNCTIONS,
    HAS_VARARG,
    LOCAL,
    LOCAL_FUNCTION,
    NAMED_FIELD,
    PARAMETERS,
    TABLE,
)
from exprlang.lua.library import Builtin, builtins, install
from exprlang.lua.strings import to_bytes
from exprlang.lua.usage import ANY_KEY, Path, name_of, text_of, usage_of
from exprlang.lua.values import Cell, Closure, Native, Values
from exprlang.lua.version import LUA51, Version
from exprlang.lua.vm import host
from exprlang.lua.vm.machine import Machine
from exprlang.lua.vm.table import Table
from exprlang.runtime.budget import AT_A_GLANCE, Budget
from exprlang.runtime.host import Host
from exprlang.runtime.interruption import Failure, Limit, Unknown
from exprlang.runtime.sandbox import CONTEXT, Caveat, Sandbox
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import MEMBER, NAME
from exprlang.syntax.lines import LineIndex
from exprlang.syntax.parse import Parse

# Each starts with a literal, which makes searching the whole text on each key many times faster.
_SHARED_METATABLES = (
    re.compile(r"""getmetatable(?<!\wgetmetatable)\s*\(?\s*["'\[]"""),
    re.compile(r"debug(?<!\wdebug)\s*\.\s*setmetatable\b"),
)
_LONGEST_ALIAS_CHAIN = 8


class Constants:
    """What is constant in one version of one file."""

    def __init__(self, parse: Parse, host: Host, version: Version) -> None:
        self.parse = parse
        self.host = host
        self.version = version
        self.library = builtins(version)
        # By the offset of a local's declaration: a value that no evaluation can change.
        self.settled: dict[int, tuple[Any, frozenset[Caveat]]] = {}
        self._escapes: dict[str, set[Escape]] = {}

    def fold(self, expression: Cursor, sandbox: Sandbox) -> Values:
        """A binding, a field or a target has the value that it is given. Raises Interruption."""
        evaluation = _Evaluation(self, sandbox)
        if expression.kind == NAMED_FIELD:
            return evaluation.values(expression.nodes[0])[:1] or [None]
        if expression.kind == BINDING or scopes.is_assigned(expression):
            return [evaluation.given_to(expression)]
        return evaluation.values(expression)

    def run_fragment(self, fragment: Cursor, place: Cursor, sandbox: Sandbox) -> Values:
        return _Evaluation(self, sandbox).run(fragment, place, Compiler.entries)

    def builtin(self, expression: Cursor) -> Builtin | None:
        """The member of the library that an expression is sure to be."""
        path = self.global_path(expression)
        return None if path is None or self.may_change(path) else self.library.get(".".join(path))

    def may_change(self, path: Path) -> bool:
        """Whether the file may overwrite a built-in, a host function or a context's variable."""
        return any(_overlap(path, changed) for changed in self.changed_globals)

    def global_path(self, expression: Cursor) -> Path | None:
        """The global and the keys that an expression like `a.b` reads, also through locals."""
        keys: Path = ()
        for _ in range(_LONGEST_ALIAS_CHAIN):
            if expression.kind == MEMBER:
                keys = (text_of(expression.element.children[2]), *keys)
                expression = expression.child(0)
            elif expression.kind != NAME:
                return None
            elif declaration := scopes.resolve(name_of(expression.element), expression):
                source, position = _source_of(declaration)
                if source is None or position or scopes.is_reassigned(declaration):
                    return None
                expression = source
            elif self.version > LUA51 and scopes.resolve(ENVIRONMENT, expression):
                return None
            else:
                return _without_g((name_of(expression.element), *keys))
        return None

    def is_constant(self, binding: Cursor) -> bool:
        """Whether a local always has one value, which is no table and no function."""
        source, _ = _source_of(binding)
        if source is None or source.kind == TABLE or scopes.is_reassigned(binding):
            return False
        if binding.start not in self.settled:
            with suppress(Limit):
                sandbox = Sandbox(self.host, Budget(AT_A_GLANCE), is_folding=True)
                _Evaluation(self, sandbox).cell(binding)
        value, _ = self.settled.get(binding.start, (Hidden(""), ()))
        return type(value) not in (Hidden, Table, Native)

    @cached_property
    def changed_globals(self) -> frozenset[Path]:
        """What the file may overwrite: `("math", "pi")`, `("print",)`, or `(ANY_KEY,)` for all."""
        usage = usage_of(self.parse.tree)
        changed = {_without_g(path) for path in usage.stores} | {(name,) for name in usage.assigned}
        if (ENVIRONMENT,) in changed or (self.version == LUA51 and "setfenv" in usage.names):
            changed.add((ANY_KEY,))
        if self.changes_metatables:
            changed.add(("string", ANY_KEY))
        roots = {ANY_KEY, *self.library, *(name.partition(".")[0] for name in self.host.functions)}
        variables = self.host.variables or {}
        return frozenset(
            p[:2] for p in changed if p[0] in roots or (p[0] in variables and not p[1:])
        )

    @cached_property
    def changes_metatables(self) -> bool:
        """Whether it may give strings, numbers or nil other metamethods."""
        names = usage_of(self.parse.tree).names
        is_possible = "getmetatable" in names or "debug" in names
        return is_possible and any(each.search(self.parse.text) for each in _SHARED_METATABLES)

    def line_of(self, offset: int) -> int:
        return self._lines.line_of(offset)

    @cached_property
    def _lines(self) -> LineIndex:
        """Shared by all folds, of which thousands may fail."""
        return LineIndex(self.parse.text)

    def escapes_of_global(self, name: str) -> set[Escape]:
        if name not in self._escapes:
            uses = scopes.global_references(name, self.parse.root)
            self._escapes[name] = {escape for use in uses if (escape := escape_of(use))}
        return self._escapes[name]


class _Evaluation:
    """One machine, whose variables are filled in as the compiler asks for them."""

    def __init__(self, constants: Constants, sandbox: Sandbox) -> None:
        self._constants = constants
        self._sandbox = sandbox
        self._cells: dict[int, Cell] = {}
        self._samples: set[str] = set()
        self._vm = vm = Machine(constants.version, sandbox)
        install(vm)
        host.install_functions(vm)
        self._libraries = [value for value in vm.globals.hash.values() if type(value) is Table]
        for library in self._libraries:
            library.forget_absent(f"`{{key}}` is not in the library of {vm.version.title}")
        vm.globals.forget_absent("`{key}` is a global, which any code may set")
        if constants.changes_metatables:
            vm.metatable_doubt = "this file changes the metatables of strings or other basic types"
        for path in sorted(constants.changed_globals, key=len, reverse=True):
            self._forget(path)

    def values(self, expression: Cursor) -> Values:
        return self.run(expression, expression, Compiler.expression)

    def run(self, node: Cursor, place: Cursor, rule: Callable[[Compiler, Cursor], Code]) -> Values:
        if node.is_broken:
            raise Unknown("it has a syntax error")
        if node.element.flags & HAS_VARARG:
            raise Unknown("`...` depends on the caller")
        surroundings = partial(self._outer, place)
        environment = (self._vm.version > LUA51 and surroundings(ENVIRONMENT)) or None
        environment = environment or Outer([self._vm.globals])
        chunk = document_chunk(node)._replace(line_of=self._constants.line_of)
        compiler = Compiler(self._vm, chunk, node, environment, surroundings)
        return run(self._vm, compiler.finish(rule(compiler, node)), [])

    def given_to(self, target: Cursor) -> Any:
        holder = target.parent
        if holder and holder.kind in FUNCTIONS and target.kind != PARAMETERS:
            return self.run(holder, _inside(holder), Compiler.expression)[0]
        if holder is None or holder.kind not in (LOCAL, EXPRESSIONS):
            is_parameter = target.kind == PARAMETERS or (holder and holder.kind == PARAMETERS)
            role = "a parameter" if is_parameter else "a loop variable"
            raise Unknown(f"`{scopes.declared_name(target)}` is {role}")
        source, position = _source_of(target)
        values = self.values(source) if source else []
        return values[position] if position < len(values) else None

    def _forget(self, path: Path) -> None:
        reason = "this file may change `{}`".format(
            ".".join(k for k in path if k != ANY_KEY) or "_G"
        )
        holder = self._vm.globals.hash.get(path[0].encode()) if path[1:] else self._vm.globals
        if type(holder) is Table and path[-1] == ANY_KEY:
            holder.forget_all(reason)
        elif type(holder) is Table:
            holder.forget(to_bytes(path[-1]), reason)

    def _outer(self, place: Cursor, name: str) -> Outer | None:
        if declaration := scopes.resolve(name, place):
            return Outer(self.cell(declaration))
        variables, changed = self._constants.host.variables or {}, self._constants.changed_globals
        is_fixed = (name,) not in changed and (ANY_KEY,) not in changed
        if name in variables and is_fixed and name not in self._samples:
            self._samples.add(name)
            self._sandbox.note(CONTEXT)
            sample = host.from_json(self._vm, variables[name])
            for escape in self._constants.escapes_of_global(name) if type(sample) is Table else ():
                for table in list(escaped_tables(sample, escape)):
                    table.forget_all(f"the code may change this part of `{name}`")
            self._vm.globals.set(name.encode(), sample)
        return None

    def cell(self, declaration: Cursor) -> Cell:
        key, settled, sandbox = declaration.start, self._constants.settled, self._sandbox
        if key in self._cells:
            return self._cells[key]
        # A function may need its own cell while it is being compiled.
        cell = self._cells[key] = [None]
        if key in settled and sandbox.is_folding:
            cell[0], caveats = settled[key]
        else:
            before, sandbox.caveats = sandbox.caveats, frozenset()
            cell[0] = self._constant_value(declaration)
            caveats, sandbox.caveats = sandbox.caveats, before
            if (
                sandbox.is_folding
                and type(cell[0]) is not Closure
                and cell[0] not in self._libraries
            ):
                settled[key] = cell[0], caveats
        if type(cell[0]) is not Hidden:
            sandbox.note(*caveats)
        return cell

    def _constant_value(self, declaration: Cursor) -> Any:
        name, sandbox = scopes.declared_name(declaration), self._sandbox
        sandbox.budget.admit(declaration.element.width + 20)
        if scopes.is_reassigned(declaration):
            return Hidden(f"`{name}` is assigned again, so it is not constant")
        source, _ = _source_of(declaration)
        is_function = source is None or source.kind == FUNCTION
        # What a variable was given long ago must not come from today's clock, or print again.
        was_folding, sandbox.is_folding = sandbox.is_folding, sandbox.is_folding or not is_function
        try:
            value = self.given_to(declaration)
        except Unknown as unknown:
            return Hidden(unknown.message if source is None else f"`{name}` is not constant")
        except Failure:
            return Hidden(f"the value of `{name}` fails")
        finally:
            sandbox.is_folding = was_folding
        if type(value) is Native and value.holds:
            return Hidden(f"`{name}` is an iterator, which each call changes")
        if type(value) is Table and value not in self._libraries:
            escapes = (
                escape for use in scopes.references(declaration) if (escape := escape_of(use))
            )
            is_own = source is not None and source.kind == TABLE
            if not is_own or any(next(escaped_tables(value, e), None) for e in escapes):
                return Hidden(f"`{name}` is a table that the code may change")
        return value


def _source_of(target: Cursor) -> tuple[Cursor | None, int]:
    """The expression that gives a binding or a target its value, and which of its values."""
    holder = target.parent
    if holder and holder.kind == LOCAL and holder.element.children[-1].kind == EXPRESSIONS:
        sources, position = holder.child(-1).nodes, (target.index - 1) // 2
    elif holder and holder.parent and holder.parent.kind == ASSIGNMENT:
        sources, position = holder.parent.child(2).nodes, target.index // 2
    else:
        return None, 0
    if position < len(sources):
        return sources[position], 0
    return (sources[-1], position - len(sources) + 1) if is_open_ended(sources[-1]) else (None, 0)


def _inside(statement: Cursor) -> Cursor:
    """A place from which a function statement sees its own name, but not its parameters."""
    if statement.kind != LOCAL_FUNCTION:
        return statement
    return Cursor(statement.element, statement.offset, statement.parent, statement.index + 1)


def _without_g(path: Path) -> Path:
    while path[1:] and path[0] in ("_G", ENVIRONMENT):
        path = path[1:]
    return path


def _overlap(path: Sequence[str], changed: Path) -> bool:
    return len(changed) <= len(path) and all(
        key in (wanted, ANY_KEY) for wanted, key in zip(path, changed, strict=False)
    )
