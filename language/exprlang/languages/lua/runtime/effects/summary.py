"""What a piece of code does with the values of the variables that are declared outside it.

It takes no account of order. A use of a local that is another name for something counts as a use of
that thing. Like `usage`, the answer is kept on each statement, field and block.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Final, NamedTuple

from exprlang.languages.lua.runtime.effects.builtins import GETMETATABLE, LIBRARIES, REQUIRE
from exprlang.languages.lua.runtime.effects.uses import (
    CALL,
    COMPARE,
    ESCAPE,
    PASS,
    READ,
    STORE,
    Action,
    Path,
    Results,
    Returned,
    Use,
)
from exprlang.languages.lua.syntax.free_names import (
    ENVIRONMENT,
    SEQUENCES,
    body_names,
    declared_names,
    memo_of,
    name_of,
    plain_string,
    reassigned_locals,
    text_of,
)
from exprlang.languages.lua.syntax.kinds import (
    ASSIGNMENT,
    BLOCK,
    CALL_STATEMENT,
    EXPRESSIONS,
    FUNCTION,
    FUNCTION_STATEMENT,
    FUNCTIONS,
    GENERIC_FOR,
    IF,
    LOCAL,
    LOCAL_FUNCTION,
    METHOD,
    NUMERIC_FOR,
    REPEAT,
    TABLE,
    WHILE,
)
from exprlang.syntax import kinds
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import (
    BINARY,
    ENTRY,
    ERROR,
    IDENTIFIER,
    INDEX,
    LITERAL,
    MEMBER,
    NAME,
    PARENTHESIZED,
    UNARY,
)
from exprlang.syntax.tree import Element, Node

_LONGEST_PATH: Final = 8  # a value that is further away escapes
_MOST_ALIASES: Final = 8
_EMPTY: Final[frozenset[Any]] = frozenset()
_NO_TABLES: Final[Mapping[Element, set[Use]]] = {}


class Origin(NamedTuple):
    """Where a local's first value comes from."""

    paths: Sequence[Path] = ()  # it may be any of these values, or one that is not followed
    is_sure: bool = False  # it is the one path's value, or else the table
    table: Element | None = None  # the constructor that makes it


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


def summary_of(code: Element) -> Summary:
    if not isinstance(code, Node):
        return _NOTHING
    memo = memo_of(code)
    if memo.effects is None:
        reader = _Reader()
        reader.read(code)
        memo.effects = reader.summary()
    summary: Summary = memo.effects
    return summary


def summary_of_call(function: Element) -> Summary:
    """What calling it does, without what its statement does by defining it."""
    if function.kind == FUNCTION or function.kind not in FUNCTIONS:
        return summary_of(function)
    reader = _Reader()
    reader.body(function)
    return reader.summary()


def uses_of_table(statement: Cursor, constructor: Element) -> tuple[Cursor, Iterable[Use]]:
    """For a table that a `local` gives to a variable. With a place that sees the same callees."""
    sequence = statement.parent
    assert sequence
    if sequence.parent and (sequence.kind == ENTRY or sequence.parent.kind == REPEAT):
        sequence = sequence.parent
    uses = summary_of(sequence.element).tables.get(constructor)
    return sequence, [Use(ESCAPE, ("",))] if uses is None else uses


def is_place(node: Element) -> bool:
    """Whether it is a variable, or a field of one at any depth."""
    while node.kind in (MEMBER, METHOD, INDEX, PARENTHESIZED):
        node = node.children[node.kind == PARENTHESIZED]
    return node.kind == NAME


class _Reader:
    def __init__(self) -> None:
        self._uses: set[Use] = set()
        self._assigned: set[str] = set()
        self._calls = self._stores_elsewhere = self._makes_functions = False
        self._origins: list[Origin] = []
        self._tables: dict[Element, set[Use]] = {}

    def summary(self) -> Summary:
        summary = Summary(
            frozenset(self._uses) or _EMPTY,
            frozenset(self._assigned) or _EMPTY,
            self._calls,
            self._stores_elsewhere,
            self._makes_functions,
            tuple(self._origins),
            self._tables or _NO_TABLES,
        )
        return _NOTHING if summary == _NOTHING else summary

    # Statements

    def read(self, node: Element) -> None:
        kind, children = node.kind, node.children
        if kind in SEQUENCES:
            parts = (each.children if each.kind == ENTRY else (each,) for each in children)
            locals_ = self._sequence([statement for part in parts for statement in part])
            for origin in locals_.values() if kind == ENTRY else ():  # later entries have them
                self._use(ESCAPE, [path for path in origin.paths if type(path[0]) is str])
        elif kind == LOCAL:
            self._local(node)
        elif kind == CALL_STATEMENT:
            self._use(READ, self._call(children[0], Results.DROPPED))
        elif kind == ASSIGNMENT:
            for target in children[0].children[::2]:
                self._assign(target)
            self._parts(ESCAPE, children[1:])
        elif kind in FUNCTIONS:
            self._makes_functions = True
            self.body(node)
            if kind == FUNCTION_STATEMENT:
                self._assign(children[1])
        elif kind in (NUMERIC_FOR, GENERIC_FOR):
            self._loop_header(children[-4], kind)
            self.body(node)
        elif kind == REPEAT:
            self._sequence([*children[1].children, children[3]])
        elif kind in (IF, WHILE):
            self._parts(READ, children)
        elif kind == EXPRESSIONS:  # a worksheet only shows these
            for value in children[::2]:
                is_call = value.kind == kinds.CALL
                self._use(
                    READ, self._call(value, Results.DROPPED) if is_call else self._paths(value)
                )
        else:
            self._use(ESCAPE, self._paths(node))

    def body(self, construct: Element) -> None:
        """Of a function or a `for`."""
        locals_ = dict.fromkeys(body_names(construct), _UNFOLLOWED)
        self._add(summary_of(construct.children[-2]), locals_)

    def _sequence(self, statements: Sequence[Element]) -> dict[str, Origin]:
        """Gives the locals that are in scope at its end."""
        locals_: dict[str, Origin] = {}
        reassigned = reassigned_locals(statements)
        for position, statement in enumerate(statements):
            if statement.kind == LOCAL_FUNCTION:
                locals_ |= dict.fromkeys(declared_names(statement), _UNFOLLOWED)
            summary = summary_of(statement)
            self._add(summary, locals_)
            if statement.kind == LOCAL:
                locals_ |= {
                    name: self._followed(origin, locals_, (position, name) not in reassigned)
                    for name, origin in zip(declared_names(statement), summary.origins, strict=True)
                }
        return locals_

    def _local(self, node: Element) -> None:
        last, names = node.children[-1], declared_names(node)
        values = last.children[::2] if last.kind == EXPRESSIONS else ()
        for name, value in zip(names, values, strict=False):
            paths = self._paths(value)
            # Any name in its scope may be a field of `_ENV`.
            self._use(ESCAPE if name == ENVIRONMENT else READ, paths)
            if value.kind != TABLE:
                self._origins.append(Origin(paths, is_place(value) and len(paths) == 1))
            else:
                self._origins.append(
                    _UNFOLLOWED if name == ENVIRONMENT else Origin((), True, value)
                )
        self._origins += [_UNFOLLOWED] * (len(names) - len(values))
        self._parts(READ, values[len(names) :])

    def _loop_header(self, header: Element, kind: str) -> None:
        values = header.children
        if kind == GENERIC_FOR and len(values) == 1 and values[0].kind == kinds.CALL:
            self._use(ESCAPE, self._call(values[0], Results.ITERATED))
        else:
            self._calls |= kind == GENERIC_FOR
            self._parts(ESCAPE, values)

    def _assign(self, target: Element) -> None:
        if target.kind == NAME:
            self._assigned.add(name_of(target))
        elif target.kind in (MEMBER, METHOD, INDEX):
            holder = target.children[0]
            paths, key = self._paths(holder), self._key(target)
            self._uses.update(Use(STORE, path, key) for path in paths)
            self._stores_elsewhere |= not (paths and is_place(holder))
        else:
            self._use(ESCAPE, self._paths(target))
            self._stores_elsewhere = True

    # Locals

    def _followed(self, origin: Origin, locals_: Mapping[str, Origin], is_fixed: bool) -> Origin:
        """With paths that start outside the sequence, or at one of its constructors."""
        if origin.table:
            self._tables[origin.table] = set()
            return Origin([(origin.table,)], is_fixed)
        paths = [outer for path in origin.paths for outer in self._outside(path, locals_)]
        if len(paths) > _MOST_ALIASES:
            for path in paths:
                self._keep(Use(ESCAPE, path))
            return _UNFOLLOWED
        is_sure = origin.is_sure and is_fixed and _is_sure(origin.paths[0], locals_)
        return Origin(paths, is_sure and bool(paths))

    def _outside(self, path: Path, locals_: Mapping[str, Origin]) -> list[Path]:
        origin = locals_.get(path[0])
        if origin is None:
            return [path]
        paths = []
        for start in origin.paths:
            if len(start) + len(path) <= _LONGEST_PATH + 1:
                paths.append(start + path[1:])
            else:
                self._keep(Use(ESCAPE, start))
                self._stores_elsewhere = True
        return paths

    def _add(self, summary: Summary, locals_: Mapping[str, Origin] | None = None) -> None:
        self._calls |= summary.calls
        self._stores_elsewhere |= summary.stores_elsewhere
        self._makes_functions |= summary.makes_functions
        if not locals_:
            self._uses |= summary.uses
            self._assigned |= summary.assigned
            return
        self._assigned.update([name for name in summary.assigned if name not in locals_])
        # Under another `_ENV`, a name that looks like a global's may be any table's field.
        is_redirected = ENVIRONMENT in locals_
        self._stores_elsewhere |= is_redirected
        for use in summary.uses:
            action, path, _, callee, _, _ = use
            if callee and is_redirected:
                use = Use(ESCAPE, path)
            elif callee and callee[0] in locals_:
                outer = self._outside(callee, locals_) if _is_sure(callee, locals_) else []
                is_known = outer and type(outer[0][0]) is str
                use = use._replace(callee=outer[0]) if is_known else Use(ESCAPE, path)
            origin = locals_.get(path[0])
            if origin is None:
                self._uses.add(use)
                continue
            self._stores_elsewhere |= action is STORE and not origin.is_sure
            for outside in self._outside(path, locals_) if origin.paths else ():
                self._keep(use._replace(path=outside))

    def _keep(self, use: Use) -> None:
        root = use.path[0]
        if type(root) is str:
            self._uses.add(use)
        else:
            self._tables[root].add(use)
            # What a new table holds may be old.
            self._stores_elsewhere |= use.action is STORE and bool(use.path[1:])

    # Expressions

    def _use(self, action: Action, paths: Iterable[Path]) -> None:
        for path in paths:
            self._uses.add(Use(action, path))

    def _parts(self, action: Action, elements: Iterable[Element]) -> None:
        for element in elements:
            if element.height or element.kind == BLOCK:
                self._add(summary_of(element))
            elif element.children:
                self._use(action, self._paths(element))

    def _paths(self, node: Element) -> list[Path]:
        """Reads an expression. Gives the values that it may have, whose use is for the caller."""
        kind, children = node.kind, node.children
        if kind == NAME:
            return [(name_of(node),)]
        if kind == LITERAL:
            return []
        if kind in (MEMBER, METHOD, INDEX):
            return self._step(self._paths(children[0]), self._key(node))
        if kind == kinds.CALL:
            return self._call(node, Results.KEPT)
        if kind == BINARY:
            return self._binary(children[0], children[1].kind, children[2])
        if kind == PARENTHESIZED:
            return self._paths(children[1])
        if kind == FUNCTION:
            self._add(summary_of(node))
        elif kind == ERROR:
            self._skipped(node)
        else:
            self._parts(READ if kind == UNARY else ESCAPE, children)
        return []

    def _key(self, access: Element) -> str | None:
        key = access.children[2]
        if access.kind != INDEX:
            return text_of(key)
        self._use(ESCAPE, self._paths(key))
        return plain_string(key)

    def _step(self, paths: list[Path], step: Any) -> list[Path]:
        self._use(ESCAPE, [path for path in paths if len(path) >= _LONGEST_PATH])
        return [(*path, step) for path in paths if len(path) < _LONGEST_PATH]

    def _binary(self, left: Element, symbol: str, right: Element) -> list[Path]:
        first, second = self._paths(left), self._paths(right)
        if symbol == "and":  # it gives its left side only if that is nil or false
            self._use(READ, first)
            return second
        if symbol == "or" and len(first) + len(second) <= _MOST_ALIASES:
            return first + second
        if symbol in ("==", "~="):
            self._use(READ if LITERAL in (left.kind, right.kind) else COMPARE, first + second)
        else:  # the other side's metamethod may get it
            self._use(ESCAPE, first + second)
        return []

    def _call(self, call: Element, results: Results) -> list[Path]:
        self._calls = True
        function, listed = call.children
        nodes: list[Element] = [child for child in listed.children if isinstance(child, Node)]
        if function.kind == METHOD:
            receivers = self._paths(function.children[0])
            callees = self._step(receivers, self._key(function))
            arguments = [receivers]
            nodes.insert(0, function.children[0])
        else:
            callees, arguments = self._paths(function), []
        for node in nodes[len(arguments) :]:
            arguments.append(self._paths(node))
        callee = callees[0] if len(callees) == 1 and is_place(function) else ()
        literals = [*map(plain_string, nodes), None]
        for position, paths in enumerate(arguments):
            for path in paths:
                passed = Use(PASS, path, literals[position + 1], callee, position, results)
                self._uses.add(passed if callee else Use(ESCAPE, path))
        # The name only decides how closely the result is followed, so it need not be the built-in.
        name = callee[-1] if callee else None
        if name == GETMETATABLE:
            return self._step(callees, Returned(None))
        module = _module_name(nodes[0]) if name == REQUIRE and nodes else None
        if module in LIBRARIES:
            return self._step(callees, Returned(module))
        self._uses.update([Use(CALL, path, module) for path in callees])
        return []

    def _skipped(self, error: Element) -> None:
        """Nobody knows what code that did not parse was meant to do to the names in it."""
        self._parts(ESCAPE, error.children)
        for name in (text_of(token) for token in error.children if token.kind == IDENTIFIER):
            self._assigned.add(name)
            self._uses.add(Use(ESCAPE, (name,)))
            self._stores_elsewhere = True


def _is_sure(path: Path, locals_: Mapping[str, Origin]) -> bool:
    return path[0] not in locals_ or locals_[path[0]].is_sure


def _module_name(node: Element) -> str | None:
    """For a computed name with a dot in it, that part: it is enough to tell it from a library's."""
    while node.kind == BINARY and node.children[1].kind == "..":
        if "." in (part := plain_string(node.children[0]) or ""):
            return part
        node = node.children[2]
        if node.kind != BINARY:
            return part if "." in (part := plain_string(node) or "") else None
    return plain_string(node)
