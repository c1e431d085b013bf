"""What spoils SiteSensor's pass over its expressions, although none of them fails.

These rest on the values as they are at each place, so a pass is run to see them.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from types import NoneType

from exprlang.languages.luaxp.runtime.interpreter import SiteSensorInterpreter
from exprlang.languages.luaxp.runtime.results import UNSTORABLE
from exprlang.languages.luaxp.runtime.values import Table
from exprlang.languages.luaxp.semantics.folding import Folder
from exprlang.languages.luaxp.semantics.lints import codes
from exprlang.languages.luaxp.semantics.lints.operands import Operands
from exprlang.languages.luaxp.semantics.names import LuaXPNames
from exprlang.languages.luaxp.syntax import ast
from exprlang.languages.luaxp.syntax import kinds as k
from exprlang.languages.luaxp.syntax.dialect import SITESENSOR
from exprlang.languages.luaxp.syntax.embedded import embedded_in
from exprlang.languages.luaxp.syntax.scopes import occurrences
from exprlang.runtime.budget import Budget
from exprlang.runtime.interpreter import run_entry
from exprlang.runtime.interruption import Limit, Unknown
from exprlang.runtime.observer import Observer, Raw, ValueHook
from exprlang.runtime.sandbox import Sandbox
from exprlang.runtime.value import Value
from exprlang.semantics.variables import Access
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, warning
from exprlang.syntax.lines import LineIndex
from exprlang.syntax.parse import Parse
from exprlang.syntax.text import Span, abbreviate


def pass_traps(parse: Parse, names: LuaXPNames, budget: Budget) -> Iterator[Diagnostic]:
    host, lines, watch = names.environment.host, LineIndex(parse.text), _Watch()
    interpreter = SiteSensorInterpreter(Sandbox(host, budget, watch))
    operands = Operands(Folder(names, Sandbox(host, budget, is_folding=True)), SITESENSOR)
    for entry in parse.root.nodes:
        watch.is_unstorable = False
        stop = run_entry(interpreter, entry, watch.take_result, lines).stop
        if isinstance(stop, Limit):
            return
        if not entry.is_broken:
            watch.nulls |= _null_targets(entry, names, operands)
        for span, name in watch.nulls.items():
            message = (
                f"`{abbreviate(name)}` is null, so SiteSensor makes no array: it gives null, and "
                "writes into the null that all expressions share; start with `list()`"
            )
            yield warning(span, message, codes.PUSH_ON_NULL)
        watch.nulls.clear()
        expression = ast.Entry(entry).expression
        if watch.is_unstorable or (isinstance(stop, Unknown) and _is_mixed(expression, operands)):
            message = f"{UNSTORABLE}; to keep it only in a local, put `void(…)` around it"
            yield warning(entry.span, message, codes.UNSTORABLE_ARRAY)


class _Watch(Observer):
    def __init__(self) -> None:
        self.nulls: dict[Span, str] = {}  # the names that `push` or `unshift` found to be null
        self.is_unstorable = False

    def on_value(self, node: Cursor) -> ValueHook | None:
        callee = ast.callee_around(ast.with_empty_index(node), 0) if node.kind == k.NAME else ""
        return partial(self._take_target, node) if callee in ast.ARRAY_GROWERS else None

    def _take_target(self, name: Cursor, value: Raw) -> None:
        if value is None:
            self.nulls[name.span] = name.text

    def take_result(self, results: Sequence[Raw]) -> tuple[Value, ...]:
        [result] = results
        if isinstance(result, Table) and not result.why_unknown:
            self.is_unstorable = any(type(it) not in (float, bytes) for it in result.array)
        return ()


def _null_targets(entry: Cursor, names: LuaXPNames, operands: Operands) -> dict[Span, str]:
    """Those that are never set to anything else, for a branch that the pass did not take."""
    found = list(occurrences(entry, SITESENSOR))
    tested = {it.name for it in found if it.access is Access.READ}
    nulls = {}
    for name, access, node, *_ in found:
        if name and access is Access.EXTEND and name not in tested:
            writes = (it for it in names.writes(name) if it.access is not Access.EXTEND)
            value = write.value if (write := next(writes, None)) else None
            is_only = value and value.end <= entry.start and next(writes, None) is None
            if value and is_only and operands.type_of(value) is NoneType:
                nulls[node.span] = name
    return nulls


def _is_mixed(node: Cursor, operands: Operands) -> bool:
    """Whether it plainly makes an array with other elements than strings and numbers."""
    node = ast.unparenthesized(node)
    if ast.infix_of(node) == "=":
        return _is_mixed(ast.Binary(node).right, operands)
    callee = ast.callee_of(node.element)
    arguments = ast.Call(node).arguments if callee else []
    if callee == "if":
        return any(_is_mixed(branch, operands) for branch in arguments[1:3])
    if callee == "list":
        return any(operands.type_of(it) in (NoneType, bool, Table) for it in arguments)
    if callee not in ("iterate", *ast.ARRAY_GROWERS) or len(arguments) < 2:
        return False
    code = embedded_in(arguments[1], SITESENSOR)
    element = code.expression if code else arguments[1]
    return not element.is_broken and operands.type_of(element) in (bool, Table)
