"""What may be written at the caret."""

import json
import re
from collections.abc import Iterable
from enum import Enum
from itertools import chain, islice
from typing import Final, NamedTuple, TypeVar

from exprlang.ide.analysis import Analysis
from exprlang.ide.completion.caret import Caret, caret_at
from exprlang.ide.completion.fields import Glimpse, fields_of
from exprlang.ide.documentation import documentation_of
from exprlang.ide.markup import Markup, printable, snippet_text
from exprlang.runtime.host import Host
from exprlang.runtime.signature import Signature
from exprlang.runtime.value import Value, count
from exprlang.semantics.symbols import Symbol, SymbolKind
from exprlang.syntax import ast
from exprlang.syntax.kinds import STRING
from exprlang.syntax.lines import after_blanks
from exprlang.syntax.text import Span, abbreviate

MOST_ITEMS: Final = 300
_T = TypeVar("_T")
_LABEL_WIDTH = 100
_LONGEST_KEY = 1_000
_REST_OF_KEY = re.compile(r"""[^"'\\\r\n]*(?=["']\])""")
_REST_OF_NAME = re.compile(r"[\w./-]*")
_OTHER_QUOTE = str.maketrans("\"'", "'\"")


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


def complete(analysis: Analysis, offset: int, *, only_keys: bool = False) -> Completions:
    """`only_keys` is for when a `.`, a `:` or a quote brought it up: they have other uses."""
    caret = None if analysis.is_too_large else caret_at(analysis, offset)
    if caret and caret.token.kind == STRING:
        return _in_string(analysis, caret, offset)
    if caret is None or (only_keys and not caret.is_key):
        return Completions()
    candidates = caret.analysis.semantics.candidates(caret.token)
    typed = analysis.text[caret.word.start : offset]
    found = _evaluated(caret, candidates.receiver) if candidates.receiver else ()
    fields, are_fields_cut = _narrowed(found, typed)
    offered = chain(candidates.symbols, () if fields else candidates.guesses, candidates.unlikely)
    symbols, are_symbols_cut = _narrowed(((each.name, each) for each in offered), typed)
    evaluated = {name: Symbol(name, SymbolKind.FIELD) for name in fields}
    # A run knows what is there, and reading knows what is likely.
    order = (*evaluated, *symbols) if analysis.language.is_worksheet else (*symbols, *evaluated)
    known = {name: symbols.get(name) or evaluated[name] for name in order}
    items = [_item(analysis, caret, each, fields.get(name)) for name, each in known.items()]
    keywords = (Completion(k, CompletionKind.KEYWORD, caret.word, k) for k in candidates.keywords)
    return Completions((*filter(None, items), *keywords), are_fields_cut or are_symbols_cut)


def _evaluated(caret: Caret, receiver: Span) -> Iterable[tuple[str, Glimpse]]:
    """An example's values would take a run of the whole file, so there it only reads."""
    is_example = caret.analysis.parse.examples.at(receiver.start)
    return () if is_example else fields_of(caret.analysis, receiver)


def _narrowed(named: Iterable[tuple[str, _T]], typed: str) -> tuple[dict[str, _T], bool]:
    """All if they fit, for the editor to filter; else the best matches. And whether it cut any."""
    rest = iter(named)
    first = list(islice(rest, MOST_ITEMS + 1))
    is_cut = len(first) > MOST_ITEMS
    typed = typed.lower() if is_cut else ""
    best: dict[str, _T] = {}
    others: dict[str, _T] = {}
    for name, thing in chain(first, rest):
        if (position := name.lower().find(typed)) >= 0:
            (others if position else best).setdefault(name, thing)
        if len(best) == MOST_ITEMS:
            break
    return dict(islice((best | others).items(), MOST_ITEMS)), is_cut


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
        detail = _brief(value) if glimpse else _sample(analysis.host, symbol)
    documentation = documentation_of(symbol, analysis.language)
    item = Completion(
        _on_one_line(name) if name.strip() else json.dumps(name),
        kind,
        caret.word,
        name,
        detail=_on_one_line(detail),
        documentation=documentation if documentation.plain else None,
    )
    if not analysis.language.is_name(name) and symbol.kind is not SymbolKind.BUILTIN:
        return _quoted(analysis, caret, item)
    is_called = analysis.text.startswith("(", after_blanks(analysis.text, caret.word.end))
    if signature and is_function and not is_called:
        return item._replace(snippet=_call_snippet(name, signature))
    return item


def _kind_of(analysis: Analysis, caret: Caret, symbol: Symbol) -> CompletionKind:
    if symbol.kind is SymbolKind.BUILTIN:
        is_library = analysis.language.is_library(symbol)
        return CompletionKind.MODULE if is_library else CompletionKind.CONSTANT
    if symbol.kind is SymbolKind.CONSTANT:
        return CompletionKind.CONSTANT
    is_field = symbol.kind is SymbolKind.FIELD or caret.is_key
    return CompletionKind.FIELD if is_field else CompletionKind.VARIABLE


def _sample(host: Host, symbol: Symbol) -> str:
    """What the context has for a symbol."""
    if not symbol.host_path:
        return ""
    sample = host.sample(symbol.host_path)
    if isinstance(sample, dict | list):
        return count(len(sample), "field" if isinstance(sample, dict) else "item")
    start = sample[:_LABEL_WIDTH] if isinstance(sample, str) else sample
    return json.dumps(start, ensure_ascii=False)


def _quoted(analysis: Analysis, caret: Caret, item: Completion) -> Completion | None:
    """For a key that is no name. After a dot, the whole access takes the dot's place."""
    language, key, dot = analysis.language, item.text, caret.word.start - 1
    if len(key) > _LONGEST_KEY or (caret.is_key and analysis.text[dot] != "."):
        return None
    code = language.member_access(key) if caret.is_key else language.quoted_name(key)
    if code and any(quote in code for quote in caret.quotes):
        can_swap = len(caret.quotes) == 1 and _needs_no_escape(key)
        code = code.translate(_OTHER_QUOTE) if can_swap else None
    if code is None or (caret.quotes and "\\" in code):
        return None
    if caret.is_key:
        item = item._replace(span=Span(dot, caret.word.end), filter_text=f".{item.label}")
    return item._replace(text=code)


def _call_snippet(name: str, signature: Signature) -> str:
    stops = [f"${{{n}:{_escaped(each)}}}" for n, each in enumerate(signature.required, 1)]
    return f"{_escaped(name)}({', '.join(stops) or '$1' * bool(signature.parameters)})"


def _escaped(text: str) -> str:
    return snippet_text(printable(text))


def _in_string(analysis: Analysis, caret: Caret, offset: int) -> Completions:
    names = caret.analysis.semantics.module_names(caret.token)
    if names is None:
        return _keys_in_string(analysis, caret, offset)
    start, rest = caret.token.start + 1, _REST_OF_NAME.match(analysis.text, offset)
    if caret.token.text[0] not in "\"'" or not _REST_OF_NAME.fullmatch(
        analysis.text, start, offset
    ):
        return Completions()
    span = Span(start, rest.end() if rest else offset)
    ordered = sorted(filter(_needs_no_escape, set(names)), key=lambda n: (n.endswith(".init"), n))
    found, is_cut = _narrowed(((name, name) for name in ordered), analysis.text[start:offset])
    return Completions(tuple(Completion(n, CompletionKind.MODULE, span, n) for n in found), is_cut)


def _keys_in_string(analysis: Analysis, caret: Caret, offset: int) -> Completions:
    """In `t["`, the keys of `t`. Any other string is the user's own business."""
    token = caret.token
    literal = ast.Literal.cast(token.parent)
    receiver = ast.subscripted_by(literal.syntax) if literal else None
    if receiver is None:
        return Completions()
    typed = analysis.text[token.start + 1 : offset]
    if token.text[0] not in "\"'" or not _needs_no_escape(typed):
        return Completions()
    rest = _REST_OF_KEY.match(analysis.text, offset)
    span = Span(token.start + 1, rest.end() if rest else offset)
    found = _evaluated(caret, receiver.span)
    fields, is_cut = _narrowed((each for each in found if _needs_no_escape(each[0])), typed)
    items = (
        Completion(key, CompletionKind.FIELD, span, key, detail=_brief(glimpse()))
        for key, glimpse in fields.items()
        if key
    )
    return Completions(tuple(items), is_cut)


def _brief(value: Value | None) -> str:
    return _on_one_line(value.text) if value else ""


def _on_one_line(text: str) -> str:
    return abbreviate(printable(text[: _LABEL_WIDTH + 1]), _LABEL_WIDTH)


def _needs_no_escape(key: str) -> bool:
    return len(key) <= _LONGEST_KEY and key.isprintable() and not any(c in key for c in "\"'\\")
