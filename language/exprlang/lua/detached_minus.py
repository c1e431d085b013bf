"""A worksheet's entry like `- 15`, which reads as a subtraction from the entry above."""

from collections.abc import Iterator
from itertools import pairwise

from exprlang.lua.findings.codes import DETACHED_MINUS
from exprlang.lua.kinds import ASSIGNMENT, EXPRESSIONS, LOCAL, REPEAT, RETURN
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix, Severity
from exprlang.syntax.kinds import ENTRY, UNARY
from exprlang.syntax.lines import line_start
from exprlang.syntax.parse import Parse
from exprlang.syntax.text import TextEdit
from exprlang.syntax.tree import BROKEN, Element

_MESSAGE = "This line is an entry of its own, so it subtracts nothing from the one above"
_TITLE = "Indent it, to subtract from the entry above (changes the meaning)"


def detached_negations(parse: Parse) -> Iterator[Cursor]:
    """The UNARY nodes that open such entries."""
    offset = 0
    for above, entry in pairwise(parse.tree.children):
        offset += above.width
        is_candidate = parse.text.startswith("-", offset + entry.lead) and entry.kind == ENTRY
        if is_candidate and not entry.flags & BROKEN and _ends_in_expression(above):
            negation = Cursor(entry, offset)
            while negation.kind != UNARY:
                negation = negation.child(0)
            if negation.element.children[1].lead:
                yield negation


def detached_minus_warnings(parse: Parse) -> Iterator[Diagnostic]:
    for negation in detached_negations(parse):
        fix = Fix(_TITLE, (TextEdit.insert(line_start(parse.text, negation.start), "    "),))
        yield Diagnostic(negation.span, _MESSAGE, DETACHED_MINUS, Severity.WARNING, (fix,))


def _ends_in_expression(entry: Element) -> bool:
    last = entry.children[-1]
    if last.kind in (ASSIGNMENT, LOCAL, RETURN):
        last = last.children[-1]
    return last.kind in (EXPRESSIONS, REPEAT)
