"""What a piece of code might change and call, judged from its text. In broken code it errs high."""

from dataclasses import dataclass, field
from typing import Final

from exprlang.languages.liteexpr.syntax import ast
from exprlang.languages.liteexpr.syntax import kinds as k
from exprlang.languages.liteexpr.syntax.embedded import code_in
from exprlang.syntax.tree import BROKEN, Element, Node, Token

# What these do to their arguments is seen only where they are called by their own name.
READ_BY_NAME: Final = frozenset({"EVAL", "FOREACH", "FUNCTION"})


@dataclass
class Effects:
    written: set[ast.Path] = field(default_factory=set)
    called: set[ast.Path] = field(default_factory=set)
    passed: set[ast.Path] = field(default_factory=set)  # as arguments
    bodies: list[Element] = field(default_factory=list)  # of the functions that it makes
    runs_unseen_code: bool = False
    renames_builtins: bool = False  # those that are READ_BY_NAME

    @property
    def size(self) -> int:
        return 1 + len(self.written) + len(self.called) + len(self.passed)


def effects_of(code: Element, *, is_body: bool = False) -> Effects:
    """In a function's body, changes to what is sure to be a local are left out."""
    reader = _Reader()
    for step in ast.steps_of(code):
        reader.read(step)
        if is_body and ast.operator_of(step) == "=":
            reader.locals.add(ast.path_of(ast.target_of(step)))
    return reader.effects


def variable_in(path: ast.Path) -> str:
    """The variable that a path leads into, whichever scope that is in."""
    return next((str(key) for key in path if key not in ast.SCOPE_NAMES), "")


class _Reader:
    def __init__(self) -> None:
        self.effects = Effects()
        self.locals: set[ast.Path] = set()

    def read(self, code: Element) -> None:
        pending = [code]
        while pending:
            node = pending.pop()
            if node.kind == k.CALL:
                pending += self._call(node)
                continue
            if node.kind in k.WRITES:
                self._write(ast.target_of(node))
            elif node.kind in (k.ERROR, k.ENTRY) and node.flags & BROKEN:
                self._broken(node)
            elif ast.identifier_of(node) in READ_BY_NAME:
                self.effects.renames_builtins = True
            pending += (child for child in node.children if type(child) is Node)

    def _write(self, place: Element) -> None:
        path = ast.path_of(place)
        if path and path[:1] not in self.locals:
            self.effects.written.add(path)

    def _call(self, call: Element) -> list[Element]:
        """Gives the parts that run along with the call."""
        callee, name = ast.Call.callee.of(call), ast.callee_of(call)
        listed = ast.Call.argument_list.of(call).children
        arguments: list[Element] = [it for it in listed if type(it) is Node]
        self.effects.called.update(filter(None, [ast.path_of(callee)]))
        self.effects.passed.update(filter(None, map(ast.path_of, arguments)))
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

    def _broken(self, node: Element) -> None:
        """A place with nothing to do may have lost its `=`, and a skipped name may be anything."""
        for child in node.children:
            if child.kind in k.PLACES:
                self._write(child)
            elif isinstance(child, Token) and child.kind == k.IDENTIFIER:
                self.effects.called.add((child.text,))
                self.effects.runs_unseen_code |= child.text == "EVAL"
                if not child.text.isupper():
                    self.effects.written |= {(child.text,), ("GLOBAL", child.text)}
