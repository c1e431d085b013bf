"""The other files that evaluated code may load."""

from typing import NamedTuple, NewType

from exprlang.syntax.grammar import Grammar
from exprlang.syntax.parse import Parse, parse

FileId = NewType("FileId", int)


class Module(NamedTuple):
    file: FileId
    name: str  # of the file, as messages show it: `src/shop/money.lua`
    text: str


class Modules:
    """These are a lone text's, which has none. A project brings its own."""

    def find(self, name: str, importer: FileId | None = None) -> Module | None:
        """What a module's name means in a file; by default, in the one that is asked about."""
        return None

    def own_name(self) -> str | None:
        """The likeliest name by which `find` gives the file that is asked about."""
        return None

    def parse(self, module: Module, grammar: Grammar) -> Parse:
        return parse(grammar, module.text)
