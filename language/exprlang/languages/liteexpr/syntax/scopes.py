"""Where a file's functions and the occurrences of its variables are."""

from collections.abc import Hashable, Iterable, Iterator
from functools import cached_property
from itertools import islice
from typing import Final, NamedTuple

from exprlang.languages.liteexpr.syntax import ast
from exprlang.languages.liteexpr.syntax import kinds as k
from exprlang.languages.liteexpr.syntax.embedded import embedded_in
from exprlang.semantics.variables import ASSIGNED, Access, Bindings, Frame, Occurrence, Variable
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.entry_index import Mark
from exprlang.syntax.text import Span

# More roles of names.
KEY: Final = "key"
STORED_KEY: Final = "stored key"
_AT_TOP: Final = "at the top"  # its lookup starts in the file's frame
_GLOBAL: Final = "global"  # its lookup is sure to end there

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
        super().__init__(root, self._found_in, Scopes)
        self._readings: dict[int, Reading] = {}
        self._bound: dict[tuple[Frame, str], Variable] = {}

    def reading(self, entry: Cursor) -> "Reading":
        if entry.index not in self._readings:
            self._readings[entry.index] = Reading(entry, self.top)
        return self._readings[entry.index]

    def _found_in(self, entry: Cursor) -> list[Occurrence]:
        return self.reading(entry).occurrences

    def marks_of(self, entry: Cursor) -> Iterator[Mark]:
        yield from super().marks_of(entry)
        reading = self.reading(entry)
        for it in reading.occurrences:
            assert it.name and it.frame
            if it.frame is self.top:
                yield from ((_GLOBAL, it.name), (_AT_TOP, it.name))
            elif not (_declares(it.frame, it.name) or _enclosing(it.frame, it.name)):
                yield _GLOBAL, it.name
        for node in reading.keys:
            yield KEY, (key := ast.key_of(node).text)
            if is_stored_key(node):
                yield STORED_KEY, key

    def bind(self, occurrence: Occurrence) -> Variable:
        assert occurrence.name and occurrence.frame
        return self._variable_in(occurrence.frame, occurrence.name)

    def _variable_in(self, frame: Frame, name: str) -> Variable:
        """A local that may be read before it is set is the outer variable until then: it is one."""
        variable = self.variable(name)
        if frame is self.top:
            return variable
        if (frame, name) not in self._bound:
            own, enclosing = frame.occurrences[name], _enclosing(frame, name)
            has_outer = enclosing or (_GLOBAL, name) in self.index
            if _declares(frame, name) and (own[0].is_unconditional or not has_outer):
                variable = Variable(name, frame, [it for it in own if it.may_assign])
            elif enclosing:
                variable = self._variable_in(enclosing, name)
            self._bound[frame, name] = variable
        return self._bound[frame, name]

    def has_own(self, frame: Frame, name: str) -> bool:
        if frame is self.top:
            return (_GLOBAL, name) in self.index
        return name in frame.occurrences and self._variable_in(frame, name).frame is frame

    def is_set(self, variable: Variable, offset: int) -> bool:
        return True  # a function may be called after any assignment

    def variables_in(self, frame: Frame) -> Iterable[Variable]:
        if frame is self.top:
            return (it for it in self.globals() if (ASSIGNED, it.name) in self.index)
        names = (name for name in frame.occurrences if self.has_own(frame, name))
        return [self._variable_in(frame, name) for name in names]

    def globals(self) -> Iterable[Variable]:
        """Those that are only read too."""
        return map(
            self.variable, dict.fromkeys(self.index.names(_AT_TOP) + self.index.names(_GLOBAL))
        )

    def first_at_top(self, name: str) -> Occurrence | None:
        return next((it for it in self.named(_AT_TOP, name) if it.frame is self.top), None)

    def facts_about(self, name: str) -> Hashable:
        """They are equal in two versions only if the global's symbol is, but for its place."""
        index, count = self.index, self.index.count((ASSIGNED, name))
        firsts = count and (index.first((ASSIGNED, name)), index.first((_AT_TOP, name)))
        return count, firsts, (_GLOBAL, name) in index

    def keys(self, role: str, key: str) -> Iterator[Cursor]:
        """The PAIR and MEMBER nodes with a key, in the entries where it has the role."""
        self.reads.add(key)
        for entry in self.index.bearing((role, key)):
            yield from self.reading(entry).by_key[key]


def _declares(frame: Frame, name: str) -> bool:
    return frame.occurrences[name][0].access in (Access.ASSIGN, Access.BIND)


def _enclosing(frame: Frame, name: str) -> Frame | None:
    """The nearest function around it that has the name."""
    return next((it for it in islice(frame.outwards(), 1, None) if name in it.occurrences), None)


def is_stored_key(node: Cursor) -> bool:
    return node.kind == k.MEMBER and access_of(node) is not Access.READ


class Reading:
    """Of one entry."""

    def __init__(self, entry: Cursor, top: Frame) -> None:
        self.sites: list[Site] = []  # every node, each after its parent
        self.frames: list[Frame] = []  # of its functions, each after its parent
        self.occurrences: list[Occurrence] = []  # as they run
        self.keys: list[Cursor] = []  # the PAIR and MEMBER nodes that are no variables
        pending = [Site(entry, top, True)]
        while pending:
            self.sites.append(site := pending.pop())
            node = site.node
            if node.kind == k.NAME:
                self._add(site, site.frame, node.span)
            elif node.kind != k.LITERAL:
                if node.kind == k.MEMBER:
                    member = ast.Access(node)
                    self._add(site, frame_named(member.receiver, site.frame), member.key.span)
                elif node.kind == k.PAIR:
                    self.keys.append(node)
                pending += reversed(self._parts(site))
            elif embedded := embedded_in(node):
                pending.append(site._replace(node=embedded[0]))

    @cached_property
    def by_key(self) -> dict[str, list[Cursor]]:
        found: dict[str, list[Cursor]] = {}
        for node in self.keys:
            found.setdefault(ast.key_of(node).text, []).append(node)
        return found

    def _add(self, site: Site, frame: Frame | None, span: Span) -> None:
        node = site.node
        if frame is None or not (name := ast.identifier_of(node.element)):
            self.keys += [node] * (node.kind == k.MEMBER)
            return
        access, source = access_of(node), None
        if access is Access.ASSIGN:
            source = ast.assigned_value(node)
        elif access is Access.BIND and (loop := ast.call_around(node, "FOREACH")):
            source = next(iter(loop.arguments[1:]), None)
        is_unconditional = site.is_unconditional and frame is site.frame
        occurrence = Occurrence(name, access, node, span, source, None, frame, is_unconditional)
        self.occurrences.append(occurrence)
        if frame.parent:
            frame.occurrences.setdefault(name, []).append(occurrence)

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
            self.frames.append(inner := Frame(frame, Span(body[0].node.start, node.end)))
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
