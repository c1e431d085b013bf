"""Shows what is said of a symbol: our summary of a built-in, or the user's doc comment."""

import re
from collections.abc import Iterator
from textwrap import dedent

from exprlang.ide.markup import Markup
from exprlang.languages.language import Language
from exprlang.semantics.symbols import DocItem, Symbol, SymbolKind

_LONGEST = 8_000  # characters
_FENCED = re.compile(r"^[ \t]*```[^\n]*\n(.*?)^[ \t]*```[ \t]*$", re.S | re.M)


def documentation_of(symbol: Symbol, language: Language) -> Markup:
    if symbol.comment:
        return Markup.paragraphs(*_of_comment(symbol.comment[:_LONGEST], language))
    summary = symbol.signature.summary if symbol.signature else ""
    return Markup.trusted(summary) if symbol.kind is SymbolKind.BUILTIN else Markup.prose(summary)


def _of_comment(comment: str, language: Language) -> Iterator[Markup]:
    description, sections, examples = language.documentation(comment)
    for index, part in enumerate(_FENCED.split(description)):
        is_code = index % 2 and part.strip()
        yield _code(part, language) if is_code else Markup.prose(part.strip())
    for title, items in sections.items():
        yield Markup.bullets(Markup.heading(title), [_item(item) for item in items if any(item)])
    yield from (_code(example, language) for example in examples)


def _code(text: str, language: Language) -> Markup:
    return Markup.code_block(dedent(text.expandtabs(4)).strip("\n"), language.highlighting)


def _item(item: DocItem) -> Markup:
    code = ": ".join(filter(None, (item.name, item.type)))
    text = Markup.prose(item.text)
    return Markup.line(Markup.inline_code(code), " — " * bool(item.text), text) if code else text
