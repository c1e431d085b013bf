"""Python source that is being written, and what is known of the values in it."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Final, NamedTuple, TypeAlias

from exprlang.runtime.budget import Budget

# Python's compiler cannot be interrupted, takes C stack for each level, and allows 20 loops.
_MOST_LINES: Final = 30_000
_DEEPEST: Final = 40
_DEEPEST_LOOP: Final = 17

Test: TypeAlias = str | bool  # a condition, or its result where that is certain


class Untranslatable(Exception):
    pass


class Operand(NamedTuple):
    text: str  # a name or a literal, so using it has no effect
    kind: type | None = None  # its exact type, where that is certain
    is_known: bool = True  # it is no `UnknownValue`
    number: float | None = None  # its value, if it is a numeral

    def has_type(self, *kinds: type) -> Test:
        if self.kind:
            return self.kind in kinds
        return any_of(*(f"type({self.text}) is {kind.__name__}" for kind in kinds))

    @property
    def is_nil(self) -> Test:
        return self.kind is type(None) if self.kind else f"{self.text} is None"

    @property
    def is_true(self) -> Test:
        if self.kind is None:
            return f"{self.text} is not None and {self.text} is not False"
        return self.text if self.kind is bool else self.kind is not type(None)

    @property
    def is_storable(self) -> Test:
        """Whether a table holds it as it is."""
        if self.kind:
            return self.kind is not type(None)
        is_known = self.is_known or f"type({self.text}) is not UnknownValue"
        return all_of(f"{self.text} is not None", is_known)


NIL: Final = Operand("None", type(None))


def all_of(*tests: Test) -> Test:
    open_ = [test for test in tests if isinstance(test, str)]
    return False not in tests and (" and ".join(open_) or True)


def any_of(*tests: Test) -> Test:
    open_ = [test for test in tests if isinstance(test, str)]
    if True in tests or not open_:
        return True in tests
    return open_[0] if len(open_) == 1 else f"({' or '.join(open_)})"


class Case(NamedTuple):
    test: Test
    lines: str
    kind: type | None = None  # of its result


class Source:
    def __init__(self, budget: Budget, namespace: dict[str, Any]) -> None:
        self.lines: list[str] = []
        self.temporaries = 0  # in use
        self._budget = budget
        self._namespace = namespace
        self._names: dict[int, str] = {}
        self._depth = self._loops = 0

    def write(self, lines: str) -> None:
        self._budget.poll()
        self.lines += [" " * self._depth + line for line in lines.split("\n")]
        if len(self.lines) > _MOST_LINES:
            raise Untranslatable

    @contextmanager
    def block(self, header: str) -> Iterator[None]:
        self.write(f"{header}:")
        is_loop, start = header.startswith(("for ", "while ")), len(self.lines)
        self._depth, self._loops = self._depth + 1, self._loops + is_loop
        if self._depth > _DEEPEST or self._loops > _DEEPEST_LOOP:
            raise Untranslatable
        yield
        if len(self.lines) == start:
            self.write("pass")
        self._depth, self._loops = self._depth - 1, self._loops - is_loop

    def choose(self, cases: Sequence[Case]) -> type | None:
        """Writes those that may apply, and gives the type of their result if they agree on it."""
        kinds: set[type | None] = set()
        for test, lines, kind in cases:
            if test is True and not kinds:
                self.write(lines)
            elif test is not False:
                with self.block("else" if test is True else f"{'elif' if kinds else 'if'} {test}"):
                    self.write(lines)
            kinds |= set() if test is False else {kind}
            if test is True:
                break
        return kinds.pop() if len(kinds) == 1 else None

    def temporary(self, prefix: str = "t") -> str:
        self.temporaries += 1
        return f"{prefix}{self.temporaries}"

    def assign(self, expression: str, prefix: str = "t") -> str:
        """To a new temporary."""
        name = self.temporary(prefix)
        self.write(f"{name} = {expression}")
        return name

    def name(self, value: Any) -> str:
        """By which the source can use any object."""
        if id(value) not in self._names:
            self._names[id(value)] = name = f"k{len(self._names)}"
            self._namespace[name] = value
        return self._names[id(value)]

    def constant(self, value: Any) -> Operand:
        kind = type(value)
        if kind is int or (kind is float and math.isfinite(value)):
            return Operand(f"({value!r})", kind, number=value)
        return Operand(repr(value) if value is None or kind is bool else self.name(value), kind)

    def compile(self) -> dict[str, Any]:
        """Gives the namespace, with the functions that the source defines."""
        self._budget.step(len(self.lines))
        exec(compile("\n".join(self.lines), "<translated Lua>", "exec"), self._namespace)
        return self._namespace
