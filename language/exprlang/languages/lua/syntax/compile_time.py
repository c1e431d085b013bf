"""Finds the `<const>` locals that Lua 5.4's compiler replaces with their values.

It goes by form and computes nothing, so it also takes `1 / 0` and `"1" + 1` for constants, which
the compiler does not. To err that way can only hide an upvalue, never invent one.
"""

from collections.abc import Mapping

from exprlang.languages.lua.syntax.declarations import declared_name
from exprlang.languages.lua.syntax.kinds import EXPRESSIONS, HAS_ATTRIBUTE
from exprlang.syntax.kinds import BINARY, LITERAL, NAME, PARENTHESIZED, UNARY
from exprlang.syntax.tree import Element

_FOLDED = frozenset({"+", "-", "*", "/", "//", "%", "^", "&", "|", "~", "<<", ">>", "not"})


def constant_binding(local: Element, is_variable: Mapping[str, bool]) -> Element | None:
    """Only the last name of a `local` can be one, and only if each name has its own value."""
    if not local.flags & HAS_ATTRIBUTE or local.children[-1].kind != EXPRESSIONS:
        return None
    _, *names, _, values = local.children
    attribute = names[-1].children[2:3]
    if len(names) != len(values.children) or [*map(declared_name, attribute)] != ["const"]:
        return None
    return names[-1] if _is_constant(values.children[-1], is_variable) else None


def _is_constant(node: Element, is_variable: Mapping[str, bool], *, may_jump: bool = False) -> bool:
    """With `may_jump`, it is enough that it ends in a constant, as `x and nil` does."""
    parts = node.children
    if node.kind == NAME:
        return not is_variable.get(declared_name(parts[0]), True)
    if node.kind == PARENTHESIZED or (node.kind == UNARY and parts[0].kind in _FOLDED):
        return _is_constant(parts[1], is_variable, may_jump=may_jump)
    if node.kind != BINARY:
        return node.kind == LITERAL
    left, operator, right = parts
    if operator.kind in ("and", "or"):
        is_reached = may_jump or _is_constant(left, is_variable, may_jump=True)
        return is_reached and _is_constant(right, is_variable, may_jump=may_jump)
    is_folded = operator.kind in _FOLDED
    return is_folded and _is_constant(left, is_variable) and _is_constant(right, is_variable)
