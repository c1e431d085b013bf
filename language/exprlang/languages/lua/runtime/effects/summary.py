"""What a piece of code does with the values of the variables that are declared outside it.

It takes no account of order. A use of a local that is another name for something counts as a use of
that thing. The answer is kept on each statement, field and block.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Final, NamedTuple

from exprlang.languages.lua.runtime.effects.builtins import GETMETATABLE, REQUIRE
from exprlang.languages.lua.runtime.effects.uses import Action, Path, Results, Returned, Use
from exprlang.languages.lua.syntax import ast, declarations
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.declarations import ENVIRONMENT
from exprlang.languages.lua.syntax.free_names import free_names, reassigned_locals
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.memo import memoised
from exprlang.syntax.tree import Element

_LONGEST_PATH: Final = 8  # a value that is further away escapes
_MOST_ALIASES: Final = 8
_EMPTY: Final[frozenset[Any]] = frozenset()
_NO_TABLES: Final[Mapping[Element, set[Use]]] = {}


class Origin(NamedTuple):
    """Where a local's first value comes from."""

    paths: Sequence[Path] = ()  # it may be any of these values, or one that is not followed
    is_sure: bool = False  # it is the one path's value, or else the table
    table: Element | None = None  # the constructor that makes it
    is_global: bool = False  # it is no local, but a name that `global` has taken from any


class Summary(NamedTuple):
    uses: frozenset[Use] = _EMPTY
    assigned: frozenset[str] = _EMPTY
    calls: bool = False
    stores_elsewhere: bool = False  # to a table that no use may name, such as a parameter
    makes_functions: bool = False
    origins: Sequence[Origin] = ()  # of a `local` statement's variables
    # Of a sequence: the uses of the constructors that its locals hold. Callees are as seen outside.
    tables: Mapping[Element, set[Use]] = _NO_TABLES


_NOTHING: Final = Summary()
_UNFOLLOWED: Final = Origin()


@memoised
def summary_of(code: Element) -> Summary:
    reader = Reader()
    reader.read(code)
    return reader.summary()


@memoised
def summary_of_call(function: Element) -> Summary:
    """What calling it does, without what its statement does by defining it."""
    if function.kind == k.FUNCTION or function.kind not in k.FUNCTIONS:
        return summary_of(function)
    reader = Reader()
    reader.body(function)
    return reader.summary()


def summary_of_run(statements: Sequence[Element]) -> Summary:
    """Of a part of a block, whose locals later code may use."""
    reader = Reader()
    reader.let_escape(reader.sequence(statements))
    return reader.summary()


def uses_of_table(statement: Cursor, constructor: Element) -> tuple[Cursor, Iterable[Use]]:
    """For a table that a `local` gives to a variable. With a place that sees the same callees."""
    sequence = declarations.sequence_around(statement)
    uses = summary_of(sequence.element).tables.get(constructor)
    return sequence, [Use(Action.ESCAPE, ("",))] if uses is None else uses


class Reader:
    def __init__(self) -> None:
        self._uses: set[Use] = set()
        self._assigned: set[str] = set()
        self._calls = self._stores_elsewhere = self._makes_functions = False
        self._origins: list[Origin] = []
        self._tables: dict[Element, set[Use]] = {}

    def summary(self) -> Summary:
        summary = Summary(
            frozenset(self._uses) if self._uses else _EMPTY,
            frozenset(self._assigned) if self._assigned else _EMPTY,
            self._calls,
            self._stores_elsewhere,
            self._makes_functions,
            tuple(self._origins),
            self._tables or _NO_TABLES,
        )
        return _NOTHING if summary == _NOTHING else summary

    # Statements

    def read(self, node: Element) -> None:
        kind = node.kind
        if kind in declarations.SEQUENCES:
            locals_ = self.sequence(declarations.segments_in(node))
            if kind == k.ENTRY:  # later entries have them
                self.let_escape(locals_)
        elif kind == k.LOCAL:
            self._local(node)
        elif kind == k.CALL_STATEMENT:
            self._use(Action.READ, self._call(ast.CallStatement.call.of(node), Results.DROPPED))
        elif kind in (k.ASSIGNMENT, k.GLOBAL):
            for target in ast.assigned_by(node):
                self._assign(target)
            self._parts(Action.ESCAPE, ast.values_of(node))
        elif kind in (k.IF, k.WHILE):
            self._parts(Action.READ, node.children)
        elif kind in k.FUNCTIONS:
            self._makes_functions = True
            self.body(node)
            if kind == k.FUNCTION_STATEMENT:
                self._assign(ast.FunctionStatement.name.of(node))
        elif kind in k.FOR_LOOPS:
            self._loop_header(ast.For.header.of(node), kind)
            self.body(node)
        elif kind == k.EXPRESSIONS:  # a worksheet only shows these
            for value in ast.expressions_of(node):
                is_call = value.kind == k.CALL
                paths = self._call(value, Results.DROPPED) if is_call else self.paths(value)
                self._use(Action.READ, paths)
        else:
            self._use(Action.ESCAPE, self.paths(node))

    def body(self, construct: Element) -> None:
        """Of a function or a `for`."""
        locals_ = _unfollowed(declarations.for_body(construct))
        self.add(summary_of(ast.WithBody.body.of(construct)), locals_)

    def sequence(self, statements: Sequence[Element]) -> dict[str, Origin]:
        """Gives the locals that are in scope at its end."""
        locals_: dict[str, Origin] = {}
        reassigned = reassigned_locals(statements, summary_of)
        for position, statement in enumerate(statements):
            if origins := self.statement(position, statement, locals_):
                names = declarations.names(declarations.after(statement))
                locals_ |= {
                    name: self._followed(origin, locals_, (position, name) not in reassigned)
                    for name, origin in zip(names, origins, strict=True)
                }
        return locals_

    def let_escape(self, locals_: Mapping[str, Origin]) -> None:
        for origin in locals_.values():
            paths = () if origin.is_global else origin.paths
            self._use(Action.ESCAPE, [path for path in paths if type(path[0]) is str])

    def statement(
        self, position: int, statement: Element, locals_: dict[str, Origin]
    ) -> Sequence[Origin]:
        """One of a sequence. Gives the origins of the locals that it declares."""
        if declared := declarations.within(statement):
            locals_ |= _unfollowed(declared)
        summary = summary_of(statement)
        if statement.flags & k.HAS_GLOBAL:
            summary = self._with_globals(statement, summary, locals_)
        self.add(summary, locals_)
        return summary.origins

    def _with_globals(
        self, statement: Element, summary: Summary, locals_: dict[str, Origin]
    ) -> Summary:
        """From a `global` on, a name is a field of `_ENV`. Gives what is left to add."""
        names = declarations.globals_after(statement)
        if statement.kind == k.GLOBAL:  # its values still see the locals
            self.add(summary._replace(assigned=summary.assigned.difference(names)), locals_)
            # A function among them may assign to a local of the same name.
            shadowed = (free_names(value).assigned for value in ast.values_of(statement))
            self.add(Summary(assigned=_EMPTY.union(*shadowed)), locals_)
            summary = Summary(assigned=summary.assigned.intersection(names))
        locals_ |= {name: Origin([(ENVIRONMENT, name)], True, is_global=True) for name in names}
        return summary

    def _local(self, node: Element) -> None:
        names, values = declarations.names(declarations.after(node)), ast.values_of(node)
        for name, value in zip(names, values, strict=False):
            paths, is_environment = self.paths(value), name == ENVIRONMENT
            # Any name in its scope may be a field of `_ENV`.
            self._use(Action.ESCAPE if is_environment else Action.READ, paths)
            if value.kind != k.TABLE:
                self._origins.append(Origin(paths, ast.is_place(value) and len(paths) == 1))
            else:
                self._origins.append(_UNFOLLOWED if is_environment else Origin((), True, value))
        self._origins += [_UNFOLLOWED] * (len(names) - len(values))
        self._parts(Action.READ, values[len(names) :])

    def _loop_header(self, header: Element, kind: str) -> None:
        if kind == k.GENERIC_FOR and (call := ast.lone_call(header)):
            self._use(Action.ESCAPE, self._call(call, Results.ITERATED))
        else:
            self._calls |= kind == k.GENERIC_FOR
            self._parts(Action.ESCAPE, header.children)

    def _assign(self, target: Element) -> None:
        if target.kind == k.NAME:
            self._assigned.add(ast.name_of(target))
        elif target.kind in k.ACCESSES:
            holder = ast.Access.receiver.of(target)
            paths, key = self.paths(holder), self._key(target)
            self._uses.update(Use(Action.STORE, path, key) for path in paths)
            self._stores_elsewhere |= not (paths and ast.is_place(holder))
        else:
            self._use(Action.ESCAPE, self.paths(target))
            self._stores_elsewhere = True

    # Locals

    def _followed(self, origin: Origin, locals_: Mapping[str, Origin], is_fixed: bool) -> Origin:
        """With paths that start outside the sequence, or at one of its constructors."""
        if origin.table:
            self._tables[origin.table] = set()
            return Origin([(origin.table,)], is_fixed)
        paths = [outer for path in origin.paths for outer in self.outside(path, locals_)]
        if len(paths) > _MOST_ALIASES:
            for path in paths:
                self.keep(Use(Action.ESCAPE, path))
            return _UNFOLLOWED
        is_sure = origin.is_sure and is_fixed and _is_sure(origin.paths[0], locals_)
        return Origin(paths, is_sure and bool(paths))

    def outside(self, path: Path, locals_: Mapping[str, Origin]) -> list[Path]:
        origin = locals_.get(path[0])
        if origin is None:
            return [path]
        paths = []
        for start in origin.paths:
            if len(start) + len(path) <= _LONGEST_PATH + 1:
                paths.append(start + path[1:])
            else:
                self.keep(Use(Action.ESCAPE, start))
                self._stores_elsewhere = True
        return paths

    def add(self, summary: Summary, locals_: Mapping[str, Origin] | None = None) -> None:
        self._calls |= summary.calls
        self._stores_elsewhere |= summary.stores_elsewhere
        self._makes_functions |= summary.makes_functions
        if not locals_:
            self._uses |= summary.uses
            self._assigned |= summary.assigned
            return
        for name in summary.assigned:
            if name not in locals_:
                self._assigned.add(name)
            elif locals_[name].is_global:
                self._uses.add(Use(Action.STORE, (ENVIRONMENT,), name))
        # Under another `_ENV`, a name that looks like a global's may be any table's field.
        is_redirected = ENVIRONMENT in locals_
        self._stores_elsewhere |= is_redirected
        for use in summary.uses:
            action, path, _, callee, _, _ = use
            if callee and is_redirected:
                use = Use(Action.ESCAPE, path)
            elif callee and callee[0] in locals_:
                outer = self.outside(callee, locals_) if _is_sure(callee, locals_) else []
                is_known = outer and type(outer[0][0]) is str
                use = use._replace(callee=outer[0]) if is_known else Use(Action.ESCAPE, path)
            origin = locals_.get(path[0])
            if origin is None:
                self._uses.add(use)
                continue
            self._stores_elsewhere |= not origin.is_sure and action is Action.STORE
            for outside in self.outside(path, locals_) if origin.paths else ():
                self.keep(use._replace(path=outside))

    def keep(self, use: Use) -> None:
        root = use.path[0]
        if type(root) is str:
            self._uses.add(use)
        else:
            self._tables[root].add(use)
            # What a new table holds may be old.
            self._stores_elsewhere |= use.action is Action.STORE and bool(use.path[1:])

    # Expressions

    def _use(self, action: Action, paths: Iterable[Path]) -> None:
        for path in paths:
            self._uses.add(Use(action, path))

    def _parts(self, action: Action, elements: Iterable[Element]) -> None:
        for element in elements:
            if element.height or element.kind == k.BLOCK:
                self.add(summary_of(element))
            elif element.children and element.kind != k.LITERAL:
                for path in self.paths(element):
                    self._uses.add(Use(action, path))

    def paths(self, node: Element) -> list[Path]:
        """Reads an expression. Gives the values that it may have, whose use is for the caller."""
        kind = node.kind
        if kind == k.NAME:
            return [(ast.name_of(node),)]
        if kind == k.LITERAL:
            return []
        if kind in k.ACCESSES:
            return self._step(self.paths(ast.Access.receiver.of(node)), self._key(node))
        if kind == k.CALL:
            return self._call(node, Results.KEPT)
        if kind == k.BINARY:
            return self._binary(node)
        if kind == k.PARENTHESIZED:
            return self.paths(ast.Parenthesized.inner.of(node))
        if kind == k.FUNCTION:
            self.add(summary_of(node))
        elif kind == k.ERROR:
            self._skipped(node)
        elif kind == k.TABLE:
            self._parts(Action.ESCAPE, declarations.SEGMENTS.parts(node))
        else:
            self._parts(Action.READ if kind == k.UNARY else Action.ESCAPE, node.children)
        return []

    def _key(self, access: Element) -> str | None:
        if access.kind == k.INDEX:
            self._use(Action.ESCAPE, self.paths(ast.Index.key.of(access)))
        return ast.key_of(access)

    def _step(self, paths: list[Path], step: Any) -> list[Path]:
        longer = []
        for path in paths:
            if len(path) < _LONGEST_PATH:
                longer.append((*path, step))
            else:
                self._uses.add(Use(Action.ESCAPE, path))
        return longer

    def _binary(self, node: Element) -> list[Path]:
        left, right = ast.Binary.left.of(node), ast.Binary.right.of(node)
        first, symbol, second = self.paths(left), ast.operator_of(node), self.paths(right)
        if symbol == "and":  # it gives its left side only if that is nil or false
            self._use(Action.READ, first)
            return second
        if symbol == "or" and len(first) + len(second) <= _MOST_ALIASES:
            return first + second
        if symbol in ("==", "~="):
            has_literal = k.LITERAL in (left.kind, right.kind)
            self._use(Action.READ if has_literal else Action.COMPARE, first + second)
        else:  # the other side's metamethod may get it
            self._use(Action.ESCAPE, first + second)
        return []

    def _call(self, call: Element, results: Results) -> list[Path]:
        self._calls = True
        function, nodes = ast.Call.callee.of(call), ast.arguments_of(call)
        if function.kind == k.METHOD:
            nodes.insert(0, ast.Access.receiver.of(function))
            receivers = self.paths(nodes[0])
            callees = self._step(receivers, self._key(function))
            arguments = [receivers]
        else:
            callees, arguments = self.paths(function), []
        for node in nodes[len(arguments) :]:
            arguments.append(self.paths(node))
        callee = callees[0] if len(callees) == 1 and ast.is_place(function) else ()
        for position, paths in enumerate(arguments):
            has_next = position + 1 < len(nodes)
            for path in paths:
                read = _module_name if path[-1] == REQUIRE else ast.plain_string  # for `pcall`
                literal = read(nodes[position + 1]) if has_next else None
                passed = Use(Action.PASS, path, literal, callee, position, results)
                self._uses.add(passed if callee else Use(Action.ESCAPE, path))
        # The name only decides how closely the result is followed, so it need not be the built-in.
        name = callee[-1] if callee else None
        if name == GETMETATABLE:
            return self._step(callees, Returned(None))
        if name == REQUIRE and nodes:
            return self._step(callees, Returned(_module_name(nodes[0])))
        self._use(Action.CALL, callees)
        return []

    def _skipped(self, error: Element) -> None:
        """Nobody knows what code that did not parse was meant to do to the names in it."""
        self._parts(Action.ESCAPE, error.children)
        for name in (ast.text_of(token) for token in error.children if token.kind == k.IDENTIFIER):
            self._assigned.add(name)
            self._uses.add(Use(Action.ESCAPE, (name,)))
            self._stores_elsewhere = True


def _unfollowed(declared: Sequence[Element]) -> dict[str, Origin]:
    return dict.fromkeys(declarations.names(declared), _UNFOLLOWED)


def _is_sure(path: Path, locals_: Mapping[str, Origin]) -> bool:
    return path[0] not in locals_ or locals_[path[0]].is_sure


def _module_name(node: Element) -> str | None:
    """With `*` for what is computed. None unless a dot tells it from a library's name."""
    name = ast.string_pattern(node)
    return name if "." in name or "*" not in name else None
