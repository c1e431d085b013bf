"""NetScaler's rules for the extension functions of a policy."""

from collections.abc import Iterator
from dataclasses import replace

from exprlang.languages.lua.semantics.lints.codes import EXTENSION_FUNCTION
from exprlang.languages.lua.syntax import ast, declarations, scopes, typed_headers
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.typed_headers import TEXT, TYPES
from exprlang.runtime.budget import Budget
from exprlang.semantics.suggestions import closest, did_you_mean
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix, Related, Severity, hint, warning
from exprlang.syntax.search import tokens_spelling
from exprlang.syntax.text import Span, TextEdit, abbreviate
from exprlang.syntax.tree import source_of

_CHOICES = f"{', '.join(f'`{name}`' for name in TYPES[:-1])} or `{TYPES[-1]}`"
_LUA_TYPES = {"string": TEXT, "boolean": "NSBOOL", "number": "NSNUM"}


def header_mistakes(root: Cursor, budget: Budget) -> Iterator[Diagnostic]:
    seen: dict[tuple[str, str], Cursor] = {}
    others: list[ast.Function] = []
    for function in filter(None, map(ast.Function.cast, root.walk(k.HAS_LOCALS))):
        budget.step()
        if function.parameter_list.is_broken:  # a syntax error says enough
            continue
        if receiver := typed_headers.receiver_of(function.syntax):
            name = ast.last_name(ast.FunctionStatement(function.syntax).name)
            yield from _name_mistakes(
                name, seen.setdefault((receiver.text, name.text.upper()), name)
            )
            yield from _type_mistakes(receiver, function)
            yield from _result_mistakes(function)
        else:
            others.append(function)
    for function in others:
        if function.parameter_list.element.flags & k.HAS_TYPE:
            message = "Only an extension function, `function TYPE:NAME(…)`, has types"
            yield _error(function.parameter_list.span, message)
        elif seen:  # a protocol extension has none, and no such rule
            yield from _global_function(function.syntax)


def _name_mistakes(name: Cursor, first: Cursor) -> Iterator[Diagnostic]:
    if name.text.startswith("_"):
        yield _error(name.span, "The name of an extension function starts with a letter")
    elif first is not name and name.text:
        why = "" if first.text == name.text else ", and a policy ignores the case of its letters"
        found = _error(name.span, f"There is already a function `{abbreviate(first.text)}`{why}")
        yield replace(found, related=(Related(first.span, "The first one"),))


def _type_mistakes(receiver: Cursor, function: ast.Function) -> Iterator[Diagnostic]:
    yield from _unknown_type(receiver)
    if dots := function.dots:
        yield _error(dots.span, "An extension function cannot take `...`")
    for holder in (*function.parameters, function.parameter_list):
        if written := ast.type_of(holder):
            yield from _unknown_type(written.identifier)
            continue
        is_result = holder.kind == k.PARAMETERS
        subject = "The result" if is_result else f"`{abbreviate(holder.text)}`"
        span = Span(holder.end - 1, holder.end) if is_result else holder.span
        fixes = (Fix(f"Make it `{t}`", (TextEdit.insert(holder.end, f" : {t}"),)) for t in TYPES)
        yield _error(span, f"{subject} needs a type: {_CHOICES}", *fixes)


def _unknown_type(name: Cursor) -> Iterator[Diagnostic]:
    if name.text in TYPES:
        return
    longer = (each for each in TYPES if name.text.upper().startswith(each))
    meant = _LUA_TYPES.get(name.text) or next(longer, None) or closest(name.text.upper(), TYPES)
    advice = did_you_mean(meant) if meant else f"; use {_CHOICES}"
    fixes = [Fix.replace(name.span, meant)] if meant else []
    yield _error(name.span, f"There is no type `{abbreviate(name.text)}`{advice}", *fixes)


def _result_mistakes(function: ast.Function) -> Iterator[Diagnostic]:
    pending = [function.body]
    for node in pending:
        if node.kind == k.RETURN and not node.is_broken:
            given = len(ast.Return(node).values)
            if given != 1:
                message = f"An extension function returns one value, not {given or 'none'}"
                yield warning(node.span, message, EXTENSION_FUNCTION)
        elif node.kind not in k.FUNCTIONS and node.kind not in k.EXPRESSION_KINDS:
            pending += node.nodes
    is_written = function.body.nodes and not function.syntax.is_broken
    if is_written and all(node.kind != k.RETURN for node in pending):
        name = ast.last_name(ast.FunctionStatement(function.syntax).name)
        yield hint(
            name.span,
            "An extension function returns one value, and this has no `return`",
            EXTENSION_FUNCTION,
        )


def _global_function(function: Cursor) -> Iterator[Diagnostic]:
    holder = function.parent.parent if function.parent else None
    if statement := ast.FunctionStatement.cast(function):
        name = statement.name
    elif (assignment := ast.Assignment.cast(holder)) and len(assignment.targets) == 1:
        name = assignment.targets[0]
    else:
        return
    if name.kind == k.NAME and name.text and not scopes.resolve(name.text, name):
        message = "Beside extension functions there can be no other global one; make it `local`"
        yield _error(name.span, message, *_making_local(function, name))


def _making_local(function: Cursor, name: Cursor) -> list[Fix]:
    """Only if every use of the name would see the local."""
    if function.kind != k.FUNCTION_STATEMENT:
        return []
    *_, root = function.ancestors()
    scope = declarations.sequence_around(function)
    uses = tokens_spelling(name.text, root, source_of(root.element))
    is_safe = all(function.start <= use.start < scope.end for use in uses)
    return [Fix("Make it `local`", (TextEdit.insert(function.start, "local "),))] * is_safe


def _error(span: Span, message: str, *fixes: Fix) -> Diagnostic:
    return Diagnostic(span, message, EXTENSION_FUNCTION, Severity.ERROR, fixes)
