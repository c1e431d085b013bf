"""Where a file's functions and the occurrences of its variables are."""

from typing import NamedTuple

from exprlang.languages.liteexpr.syntax import ast
from exprlang.languages.liteexpr.syntax import kinds as k
from exprlang.languages.liteexpr.syntax.embedded import embedded_in
from exprlang.semantics.variables import Access, Bindings, Frame, Occurrence, Variable
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span

# How many arguments each of these always evaluates.
_STRICT_ARGUMENTS = {"IF": 1, "WHILE": 1, "FOR": 2, "FOREACH": 2, "FUNCTION": 1}
_SHORT_CIRCUITS = ("&&", "||", "&&=", "||=")
_LONGEST_SCOPE_PATH = 20


class Site(NamedTuple):
    node: Cursor
    frame: Frame
    is_unconditional: bool  # it runs whenever its frame does


class Scopes(Bindings):
    """An occurrence is a NAME, or a MEMBER of `GLOBAL` or `UPSCOPE`."""

    def __init__(self, root: Cursor) -> None:
        top = Frame()
        self.sites: list[Site] = []  # every node, each after its parent
        # Each after its parent, with the occurrences whose lookup starts there, as they run.
        self.frames: dict[Frame, dict[str, list[Occurrence]]] = {top: {}}
        pending = [Site(root, top, True)]
        while pending:
            self.sites.append(site := pending.pop())
            node = site.node
            if node.kind == k.NAME:
                self._add(site, site.frame, node.span)
            elif node.kind != k.LITERAL:
                if node.kind == k.MEMBER:
                    member = ast.Access(node)
                    self._add(site, frame_named(member.receiver, site.frame), member.key.span)
                pending += reversed(self._parts(site))
            elif embedded := embedded_in(node):
                pending.append(site._replace(node=embedded[0]))
        groups = (group for by_name in self.frames.values() for group in by_name.values())
        super().__init__((occurrence for group in groups for occurrence in group), top)

    def bind(self, name: str, occurrence: Occurrence, frame: Frame) -> Variable:
        """A local that may be read before it is set is the outer variable until then: it is one."""
        first = self.frames[frame][name][0]
        if occurrence is not first:
            return self.variable_at[first.span]
        outer, declares = frame.resolve(name), first.access in (Access.ASSIGN, Access.BIND)
        if outer and not (declares and occurrence.is_unconditional):
            return outer
        home = frame if declares else self.top
        home.declare(name, variable := Variable(name, home))
        return home.variables.setdefault(name, variable)

    def _add(self, site: Site, frame: Frame | None, span: Span) -> None:
        node = site.node
        if frame is None or not (name := ast.identifier_of(node.element)):
            return
        access, source = access_of(node), None
        if access is Access.ASSIGN:
            source = ast.assigned_value(node)
        elif access is Access.BIND and (loop := ast.call_around(node, "FOREACH")):
            source = next(iter(loop.arguments[1:]), None)
        is_unconditional = site.is_unconditional and frame is site.frame
        occurrence = Occurrence(name, access, node, span, source, None, frame, is_unconditional)
        self.frames[frame].setdefault(name, []).append(occurrence)

    def _parts(self, site: Site) -> list[Site]:
        """In the order in which they take effect."""
        node, frame, is_unconditional = site
        nodes, operator = node.nodes, ast.operator_of(node.element)
        is_list = node.kind == k.ARGUMENTS
        callee = ast.callee_of(node.parent.element) if is_list and node.parent else ""
        strict = _STRICT_ARGUMENTS.get(callee, len(nodes)) if is_unconditional else 0
        if strict and (node.kind == k.CONDITIONAL or operator in _SHORT_CIRCUITS):
            strict = 1
        parts = [Site(part, frame, index < strict) for index, part in enumerate(nodes)]
        if callee == "FUNCTION" and (body := parts[1:]):
            self.frames[inner := Frame(frame, Span(body[0].node.start, node.end))] = {}
            parts[1:] = [Site(part.node, inner, True) for part in body]
        if operator == "=" or callee == "FOREACH":
            parts[:2] = parts[1::-1]
        return parts


def frame_named(place: Cursor, frame: Frame) -> Frame | None:
    """The frame that `GLOBAL`, `UPSCOPE` or `UPSCOPE.UPSCOPE` stands for in another."""
    names, element = [], place.element
    while (name := ast.identifier_of(element)) in ast.SCOPE_NAMES:
        names.append(name)
        if element.kind == k.NAME or len(names) > _LONGEST_SCOPE_PATH:
            break
        element = ast.Access.receiver.of(element)
    if element.kind != k.NAME or name not in ast.SCOPE_NAMES:
        return None
    for name in reversed(names):
        if frame.parent is None:
            return None
        frame = [*frame.outwards()][-1] if name == "GLOBAL" else frame.parent
    return frame


def access_of(place: Cursor) -> Access:
    parent = place.parent
    if parent is None or parent.kind not in k.WRITES:
        return Access.BIND if ast.call_around(place, "FOREACH") else Access.READ
    if ast.target_of(parent.element) is not place.element:
        return Access.READ
    return Access.ASSIGN if ast.operator_of(parent.element) == "=" else Access.UPDATE
