"""What a piece of code might change and call, judged from its text. In broken code it errs high."""

from dataclasses import dataclass, field
from typing import Final

from exprlang.languages.liteexpr.syntax.ast import (
    SCOPE_NAMES,
    Path,
    callee_of,
    code_in,
    name_of,
    operator_of,
    path_of,
    steps_of,
)
from exprlang.languages.liteexpr.syntax.kinds import ASSIGNMENT, PLACES, PREFIX_UPDATE, WRITES
from exprlang.syntax.kinds import CALL, ENTRY, ERROR, IDENTIFIER
from exprlang.syntax.tree import BROKEN, Element, Node, Token

# What these do to their arguments is seen only where they are called by their own name.
READ_BY_NAME: Final = frozenset({"EVAL", "FOREACH", "FUNCTION"})


@dataclass
class Effects:
    written: set[Path] = field(default_factory=set)
    called: set[Path] = field(default_factory=set)
    passed: set[Path] = field(default_factory=set)  # as arguments
    bodies: list[Element] = field(default_factory=list)  # of the functions that it makes
    runs_unseen_code: bool = False
    renames_builtins: bool = False  # those that are READ_BY_NAME

    @property
    def size(self) -> int:
        return 1 + len(self.written) + len(self.called) + len(self.passed)


def effects_of(code: Element, *, is_body: bool = False) -> Effects:
    """In a function's body, changes to what is sure to be a local are left out."""
    reader = _Reader()
    for step in steps_of(code):
        reader.read(step)
        if is_body and step.kind == ASSIGNMENT and operator_of(step) == "=":
            reader.locals.add(path_of(step.children[0]))
    return reader.effects


def variable_in(path: Path) -> str:
    """The variable that a path leads into, whichever scope that is in."""
    return next((str(key) for key in path if key not in SCOPE_NAMES), "")


class _Reader:
    def __init__(self) -> None:
        self.effects = Effects()
        self.locals: set[Path] = set()

    def read(self, code: Element) -> None:
        pending = [code]
        while pending:
            node = pending.pop()
            if node.kind == CALL:
                pending += self._call(node)
                continue
            if node.kind in WRITES:
                self._write(node.children[node.kind == PREFIX_UPDATE])
            elif node.kind in (ERROR, ENTRY) and node.flags & BROKEN:
                self._garbled(node)
            elif name_of(node) in READ_BY_NAME:
                self.effects.renames_builtins = True
            pending += (child for child in node.children if type(child) is Node)

    def _write(self, place: Element) -> None:
        path = path_of(place)
        if path and path[:1] not in self.locals:
            self.effects.written.add(path)

    def _call(self, call: Element) -> list[Element]:
        """Gives the parts that run along with the call."""
        callee, name = call.children[0], callee_of(call)
        arguments: list[Element] = [it for it in call.children[1].children if type(it) is Node]
        self.effects.called.update(filter(None, [path_of(callee)]))
        self.effects.passed.update(filter(None, map(path_of, arguments)))
        if name == "FUNCTION" and arguments:
            self.effects.bodies += arguments[1:] or arguments
            return arguments[:-1]
        if name == "FOREACH" and arguments:
            self._write(arguments[0])
        if name == "EVAL" and arguments:
            if code := code_in(arguments[0]):
                return [code.tree]
            self.effects.runs_unseen_code = True
        return arguments if name else [callee, *arguments]

    def _garbled(self, node: Element) -> None:
        """A place with nothing to do may have lost its `=`, and a skipped name may be anything."""
        for child in node.children:
            if child.kind in PLACES:
                self._write(child)
            elif isinstance(child, Token) and child.kind == IDENTIFIER:
                self.effects.called.add((child.text,))
                self.effects.runs_unseen_code |= child.text == "EVAL"
                if not child.text.isupper():
                    self.effects.written |= {(child.text,), ("GLOBAL", child.text)}
