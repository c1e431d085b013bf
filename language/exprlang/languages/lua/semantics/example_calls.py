"""How an example, which runs after the file's top level, can call one of its functions."""

from exprlang.languages.lua.semantics.index import stores
from exprlang.languages.lua.syntax import ast, declarations, scopes
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.lexer import is_name
from exprlang.languages.lua.syntax.strings import quote, to_bytes
from exprlang.semantics.symbols import ExampleCall
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.examples import place_of_examples
from exprlang.syntax.text import Span


def example_call(place: Cursor, root: Cursor, module: str | None) -> ExampleCall | None:
    """`module` is the name by which the file can be required."""
    function = ast.Function.cast(_function_at(place))
    if function is None or function.parameter_list.is_broken:
        return None
    closer, definer = function.parameter_list.find(")"), _definer(function.syntax)
    callee = _Namer(place_of_examples(root), module).of_value(function.syntax)
    if not (closer and definer and callee):
        return None
    parameters = tuple(declarations.name(each.element) for each in function.declarations)
    return ExampleCall(Span(definer.start, closer.end), callee, parameters)


def _function_at(place: Cursor) -> Cursor | None:
    """The outermost around it, or else one that its statement or field defines."""
    around = list(place.ancestors())
    if any(node.kind == k.ENTRY for node in around):
        return None  # a worksheet's, or an example's own
    if functions := [node for node in around if node.kind in k.FUNCTIONS]:
        return functions[-1]
    for node in around:
        if result := ast.Return.cast(node):
            return next(iter(result.values), None)
        if field := ast.Field.cast(node):
            return field.value
        if given := ast.given_by(node):
            pairs = [pair for pair in given if pair[1] and pair[1].kind == k.FUNCTION]
            chosen = [pair for pair in given if pair[0].span.covers(place.span)] or pairs
            return chosen[0][1] if chosen else None
    return None


def _definer(function: Cursor) -> Cursor | None:
    kinds = ast.GIVING_KINDS | ast.Field.kinds | {k.RETURN}
    return next((node for node in function.ancestors() if node.kind in kinds), None)


class _Namer:
    """Each method gives code that has the same value at `end`, or None."""

    def __init__(self, end: Cursor, module: str | None) -> None:
        self._end = end
        self._module = module

    def of_value(self, value: Cursor) -> str | None:
        if function := ast.NamedFunction.cast(value):
            return self._of_target(function.name)
        call, holder = ast.Call.with_argument(value, 0), value.parent
        if call and stores.metatable_arguments(call.syntax):
            return self.of_value(call.syntax)
        if holder is None or holder.parent is None:
            return None
        if holder.kind == k.PARENTHESIZED:
            return self.of_value(holder)
        if field := ast.Field.cast(holder):
            table = self.of_value(holder.parent) if field.value.span == value.span else None
            key = _position(holder) if holder.kind == k.POSITIONAL_FIELD else _access(field.key)
            return table + key if table and key else None
        if result := ast.Return.cast(holder.parent):
            return self._required() if result.values[0].span == value.span else None
        targets = (
            t for t, given in ast.given_by(holder.parent) if given and given.span == value.span
        )
        return next(map(self._of_target, targets), None)

    def _required(self) -> str | None:
        return f"require({quote(to_bytes(self._module))})" if self._module else None

    def _of_target(self, target: Cursor) -> str | None:
        if access := ast.Access.cast(target):
            table, key = self._of_target(access.receiver), _access(access.key)
            return table + key if table and key else None
        if target.kind not in (k.NAME, k.BINDING):
            return None
        name = ast.name_of(target.element)
        if target.kind == k.BINDING:
            return name if name and self._means(name, target) else None
        local, environment = scopes.resolve(name, target), declarations.ENVIRONMENT
        is_in_reach = local or self._means(environment, scopes.resolve(environment, target))
        return name if is_in_reach and self._means(name, local) else None

    def _means(self, name: str, declaration: Cursor | None) -> bool:
        found = scopes.resolve(name, self._end)
        return (found and found.span) == (declaration and declaration.span)


def _access(key: Cursor) -> str | None:
    """None for a key that is computed."""
    name = key.text if key.is_token else ast.plain_string(key.element)
    if name and (key.is_token or is_name(name)):
        return f".{name}"
    is_literal = key.kind == k.LITERAL and not key.is_broken and key.text.isprintable()
    return f"[{key.text}]" if is_literal and not key.text.startswith("[") else None


def _position(field: Cursor) -> str:
    return f"[{1 + sum(each.kind == field.kind for each in ast.earlier_siblings(field))}]"
