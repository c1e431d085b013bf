"""Constant expressions that are sure to fail, in code that may not run."""

from collections.abc import Collection, Iterator, Sequence

from exprlang.languages.liteexpr.semantics.folding import FOLDED_BUILTINS, Constants
from exprlang.languages.liteexpr.syntax import ast
from exprlang.languages.liteexpr.syntax import kinds as k
from exprlang.languages.liteexpr.syntax.embedded import embedded_in
from exprlang.languages.liteexpr.syntax.scopes import Site
from exprlang.runtime.interruption import Failure, Unknown
from exprlang.runtime.sandbox import Sandbox
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import ALWAYS_FAILS, Diagnostic, warning
from exprlang.syntax.text import Span

_LONGEST_CONDITION = 40  # characters; a longer one does not plainly rule anything out


def broken_code(literal: Cursor, constants: Constants) -> Diagnostic | None:
    embedded = embedded_in(literal)
    if not (embedded and embedded[1].errors and constants.is_builtin("EVAL")):
        return None
    root, error = embedded[0], embedded[1].errors[0]
    message = f"`EVAL` fails if it runs. {error.message}"
    return warning(error.span.shifted(root.offset), message, ALWAYS_FAILS)


def sure_failures(
    sites: Sequence[Site], constants: Constants, sandbox: Sandbox, reported: Collection[Span]
) -> Iterator[Diagnostic]:
    """The run itself finds the failures of top-level code that is sure to run."""
    suspects = [site.node for site in sites if _may_not_run(site)]
    varying = _varying(sites, constants, reported) if suspects else set()
    if varying.issuperset(suspects):  # which spares folding the conditions
        return
    passed: set[Cursor | None] = set()
    unreachable: set[Span] = set()
    for site in sites:
        node = site.node
        sandbox.budget.step()
        if node.parent in passed or node.span in unreachable:
            passed.add(node)
        elif node in varying or node.kind not in k.EXPRESSION_KINDS:
            unreachable.update(part.span for part in _never_run(node, constants, sandbox))
        else:
            passed.add(node)
            if not _may_not_run(site):
                continue
            try:
                constants.evaluate(node, sandbox)
            except Failure as failure:
                message = f"This fails if it runs. {failure.message}"
                yield warning(failure.span or node.span, message, ALWAYS_FAILS)
            except Unknown:
                continue


def _may_not_run(site: Site) -> bool:
    """And whether it is an expression that could fail."""
    node, frame, is_unconditional = site
    if is_unconditional and frame.parent is None:
        return False
    return node.kind != k.LITERAL and node.kind in k.EXPRESSION_KINDS


def _varying(
    sites: Sequence[Site], constants: Constants, reported: Collection[Span]
) -> set[Cursor | None]:
    varying: set[Cursor | None] = set()
    for node, _, _ in reversed(sites):
        name = ast.identifier_of(node.element) if node.kind == k.NAME else None
        is_variable = name and not (name in FOLDED_BUILTINS and constants.is_builtin(name))
        is_unfit = node.is_broken or node.kind in k.WRITES or node.span in reported
        if is_variable or is_unfit or node in varying:
            varying.update((node, node.parent))
    return varying


def _never_run(node: Cursor, constants: Constants, sandbox: Sandbox) -> list[Cursor]:
    """The parts that a constant condition rules out."""
    if (symbol := ast.operator_of(node.element)) in ("&&", "||"):
        left, right = ast.Binary(node).left, ast.Binary(node).right
        # In a chain, the operand just before decides too.
        last = ast.Binary(left).right if ast.operator_of(left.element) == symbol else left
        return [right] if _truth(last, constants, sandbox) is (symbol == "||") else []
    if node.kind == k.CONDITIONAL:
        conditional = ast.Conditional(node)
        parts = [conditional.condition, conditional.chosen, conditional.otherwise]
    elif ast.callee_of(node.element) in ("IF", "WHILE"):
        parts = ast.Call(node).arguments
    else:
        return []
    never: list[Cursor] = []
    for position in range(0, len(parts) - 1, 2):
        truth = _truth(parts[position], constants, sandbox)
        if truth:
            return never + parts[position + 2 :]
        if truth is False:
            never.append(parts[position + 1])
    return never


def _truth(condition: Cursor, constants: Constants, sandbox: Sandbox) -> bool | None:
    if condition.is_broken or condition.end - condition.start > _LONGEST_CONDITION:
        return None
    try:
        return bool(constants.evaluate(condition, sandbox))
    except (Failure, Unknown):
        return None
