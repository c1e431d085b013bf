"""Tells the places that are assigned to from the expressions that are read."""

from exprlang.languages.language import Language
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import INDEX, MEMBER

_COMPARISONS = frozenset({"==", "~=", "!=", "<=", ">="})


def is_assigned(language: Language, place: Cursor) -> bool:
    """Whether it, or a field of it, is the target of an assignment."""
    while place.parent and place.parent.kind in (MEMBER, INDEX) and not place.index:
        place = place.parent
    if place.parent and place.parent.kind not in language.expression_kinds:
        place = place.parent  # a list of targets
    if place.parent is None:
        return False
    following = place.parent.child(place.index + 1)  # after the last comes the first: `++x`
    return _assigns(following)


def _assigns(token: Cursor) -> bool:
    return token.kind in ("++", "--") or (token.kind[-1] == "=" and token.kind not in _COMPARISONS)
