"""What may be written at the caret."""

import json
import re
from collections.abc import Collection
from enum import Enum
from heapq import nsmallest
from typing import Any, Final, NamedTuple

from exprlang.ide.analysis import Analysis
from exprlang.ide.caret import Caret, caret_at
from exprlang.ide.fields import Glimpse, fields_of
from exprlang.ide.hover import summary_of
from exprlang.ide.markup import Markup, printable
from exprlang.language import Symbol, SymbolKind
from exprlang.runtime.host import Host
from exprlang.runtime.signature import Signature
from exprlang.runtime.value import count
from exprlang.syntax.kinds import LITERAL, STRING
from exprlang.syntax.lines import after_blanks
from exprlang.syntax.text import Span, abbreviate

MOST_ITEMS: Final = 300
_LABEL_WIDTH = 100
_LONGEST_KEY = 1_000
_REST_OF_KEY = re.compile(r"""[^"'\\\r\n]*(?=["']\])""")
_SNIPPET_SYNTAX = re.compile(r"[$}\\]")


class CompletionKind(Enum):
    KEYWORD = "keyword"
    FUNCTION = "function"
    VARIABLE = "variable"
    CONSTANT = "constant"
    FIELD = "field"
    MODULE = "module"


class Completion(NamedTuple):
    label: str
    kind: CompletionKind
    span: Span  # what it replaces: on one line, and around the caret
    text: str
    snippet: str | None = None  # instead of `text`, for editors that take snippets
    filter_text: str | None = None  # where the label does not match what `span` holds
    detail: str = ""
    documentation: Markup | None = None


class Completions(NamedTuple):
    items: tuple[Completion, ...] = ()  # the likeliest first
    is_incomplete: bool = False  # typing on may bring up others


def complete(analysis: Analysis, offset: int) -> Completions:
    caret = None if analysis.is_too_large else caret_at(analysis, offset)
    if caret is None:
        return Completions()
    if caret.token.kind == STRING:
        return _keys_in_string(analysis, caret, offset)
    offers = caret.analysis.semantics.offers(caret.token)
    fields = dict(fields_of(caret.analysis, offers.receiver)) if offers.receiver else {}
    symbols = {symbol.name: symbol for symbol in reversed(offers.symbols)}
    names = dict.fromkeys([*fields, *(symbol.name for symbol in offers.symbols)])
    items = (
        _item(
            analysis, caret, symbols.get(name) or Symbol(name, SymbolKind.FIELD), fields.get(name)
        )
        for name in _narrowed(names, analysis.text[caret.word.start : offset])
    )
    keywords = (Completion(k, CompletionKind.KEYWORD, caret.word, k) for k in offers.keywords)
    return Completions((*filter(None, items), *keywords), len(names) > MOST_ITEMS)


def _narrowed(names: Collection[str], typed: str) -> list[str]:
    """All the names if they fit, for the editor to filter. Otherwise the best matches."""
    if len(names) <= MOST_ITEMS:
        return list(names)
    typed = typed.lower()
    matches = (name for name in names if typed in name.lower())
    return nsmallest(MOST_ITEMS, matches, key=lambda name: not name.lower().startswith(typed))


def _item(
    analysis: Analysis, caret: Caret, symbol: Symbol, glimpse: Glimpse | None
) -> Completion | None:
    name, signature = symbol.name, symbol.signature
    value = glimpse() if glimpse else None
    is_function = signature is not None and signature.parameters is not None
    if is_function or (value and value.type == "function"):
        kind, detail = CompletionKind.FUNCTION, signature.label if signature else "function"
    else:
        kind = _kind_of(analysis, caret, symbol)
        detail = value.text if value else _sample(analysis.host, symbol) if not glimpse else ""
    item = Completion(
        abbreviate(printable(name), _LABEL_WIDTH),
        kind,
        caret.word,
        name,
        detail=abbreviate(printable(detail), _LABEL_WIDTH),
        documentation=summary_of(symbol) if signature and signature.summary else None,
    )
    if not analysis.language.is_name(name) and symbol.kind is not SymbolKind.BUILTIN:
        return _quoted(analysis, caret, item)
    is_called = analysis.text.startswith("(", after_blanks(analysis.text, caret.word.end))
    if signature and is_function and not is_called:
        return item._replace(snippet=_call_snippet(name, signature))
    return item


def _kind_of(analysis: Analysis, caret: Caret, symbol: Symbol) -> CompletionKind:
    if symbol.kind is SymbolKind.BUILTIN:
        prefix = f"{symbol.name}."
        has_members = any(name.startswith(prefix) for name in analysis.language.builtins)
        return CompletionKind.MODULE if has_members else CompletionKind.CONSTANT
    if symbol.kind is SymbolKind.CONSTANT:
        return CompletionKind.CONSTANT
    is_field = symbol.kind is SymbolKind.FIELD or caret.token.index
    return CompletionKind.FIELD if is_field else CompletionKind.VARIABLE


def _sample(host: Host, symbol: Symbol) -> str:
    """What the context has for a symbol."""
    if not symbol.host_path:
        return ""
    sample: Any = host.variables
    for key in symbol.host_path:
        sample = sample[key]
    if isinstance(sample, dict | list):
        return count(len(sample), "field" if isinstance(sample, dict) else "item")
    start = sample[:_LABEL_WIDTH] if isinstance(sample, str) else sample
    return json.dumps(start, ensure_ascii=False)


def _quoted(analysis: Analysis, caret: Caret, item: Completion) -> Completion | None:
    """A key that is no name. Its access takes the place of the dot."""
    dot = caret.word.start - 1
    access = analysis.language.member_access(item.text)
    if access is None or dot < 0 or analysis.text[dot] != "." or len(access) > _LONGEST_KEY:
        return None
    if any(quote in access for quote in caret.quotes):
        if len(caret.quotes) > 1 or not _needs_no_escape(item.text):
            return None
        access = access.replace(caret.quotes, "'" if caret.quotes == '"' else '"')
    return item._replace(span=Span(dot, caret.word.end), text=access, filter_text=f".{item.label}")


def _call_snippet(name: str, signature: Signature) -> str:
    stops = [f"${{{n}:{_escaped(each)}}}" for n, each in enumerate(signature.required, 1)]
    return f"{_escaped(name)}({', '.join(stops) or '$1' * bool(signature.parameters)})"


def _escaped(text: str) -> str:
    return _SNIPPET_SYNTAX.sub(r"\\\g<0>", printable(text))


def _keys_in_string(analysis: Analysis, caret: Caret, offset: int) -> Completions:
    """In `t["`, the keys of `t`. Any other string is the user's own business."""
    token = caret.token
    index = token.parent.parent if token.parent else None
    kinds = [child.kind for child in index.element.children[-3:]] if index else []
    if not index or kinds != ["[", LITERAL, "]"] or index.child(0).is_token:
        return Completions()
    typed = analysis.text[token.start + 1 : offset]
    if token.text[0] not in "\"'" or not _needs_no_escape(typed):
        return Completions()
    rest = _REST_OF_KEY.match(analysis.text, offset)
    span = Span(token.start + 1, rest.end() if rest else offset)
    found = fields_of(caret.analysis, index.child(0).span)
    fields = {key: glimpse for key, glimpse in found if key and _needs_no_escape(key)}
    items = []
    for key in _narrowed(fields, typed):
        detail = abbreviate(printable(value.text), _LABEL_WIDTH) if (value := fields[key]()) else ""
        items.append(Completion(key, CompletionKind.FIELD, span, key, detail=detail))
    return Completions(tuple(items), len(fields) > MOST_ITEMS)


def _needs_no_escape(key: str) -> bool:
    return len(key) <= _LONGEST_KEY and key.isprintable() and not any(c in key for c in "\"'\\")
