"""The keys of the facts that a Lua name's meaning rests on. See `semantics/dependencies.py`."""

from typing import Final

from exprlang.languages.lua.semantics.index.signatures import parameters_of
from exprlang.languages.lua.syntax import ast, declarations, scopes
from exprlang.languages.lua.syntax import kinds as k
from exprlang.semantics.dependencies import Key
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.memo import memoised
from exprlang.syntax.tree import Element, tokens_of

TYPES: Final[Key] = ("types",)  # the classes and aliases that comments declare
NAMELESS: Final[Key] = ("nameless",)  # the comments on values that no name is given


def local(declaration: Cursor) -> Key:
    """Its declaration, and what is stored to it. The functions around it tell it from most."""
    headers = [
        _header(node.element) for node in declaration.ancestors() if node.kind in k.FUNCTIONS
    ]
    return "local", declarations.name(declaration.element), *headers


@memoised
def _header(function: Element) -> str:
    name = tokens_of(ast.NamedFunction.name.of(function)) if function.kind != k.FUNCTION else ()
    return " ".join([*(token.text for token in name), *(parameters_of(function) or ())])


def global_(name: str) -> Key:
    return "global", name


def variable(name: str, place: Cursor) -> Key:
    declaration = scopes.resolve(name, place)
    return local(declaration) if declaration else global_(name)


def field(key: str) -> Key:
    """Of any table but that of the globals."""
    return "field", key


def below(name: str) -> Key:
    """Whether anything is stored to the fields of a variable or a field with that name."""
    return "below", name


def label(name: str) -> Key:
    return "label", name


def value_of(local: Key) -> Key:
    """What folding makes of it."""
    return "value", local
