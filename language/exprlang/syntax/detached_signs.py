"""A worksheet's entry like `- 15`, which reads as a subtraction from the entry above."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Final

from exprlang.syntax import ast
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix, Severity
from exprlang.syntax.kinds import UNARY
from exprlang.syntax.lines import line_start
from exprlang.syntax.parse import Parse
from exprlang.syntax.text import TextEdit
from exprlang.syntax.tree import BROKEN

DETACHED_SIGN: Final = "detached-sign"
_VERBS: Final = {"-": ("subtract", "from"), "+": ("add", "to")}


def detached_signs(parse: Parse) -> Iterator[Cursor]:
    """The UNARY nodes that open such entries."""
    can_be_continued, offset = parse.grammar.can_be_continued, 0
    if can_be_continued is None:
        return
    for above, entry in pairwise(parse.tree.children):
        offset += above.width
        is_signed = parse.text.startswith(("-", "+"), offset + entry.lead)
        if is_signed and not entry.flags & BROKEN and can_be_continued(above):
            signed = next(node for node in Cursor(entry, offset).walk() if node.kind == UNARY)
            if ast.Unary.operand.of(signed.element).lead:
                yield signed


def warnings(parse: Parse) -> Iterator[Diagnostic]:
    for signed in detached_signs(parse):
        verb, to = _VERBS[ast.operator_of(signed.element)]
        indent = TextEdit.insert(line_start(parse.text, signed.start), "    ")
        fix = Fix(f"Indent it, to {verb} {to} the entry above (changes the meaning)", (indent,))
        message = f"This line is an entry of its own, so it {verb}s nothing {to} the one above"
        yield Diagnostic(signed.span, message, DETACHED_SIGN, Severity.WARNING, (fix,))
