"""What each identifier stands for, and where else that is mentioned."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from exprlang.languages.lua.semantics.names import stores
from exprlang.languages.lua.semantics.names.referents import Referent, Referents
from exprlang.languages.lua.semantics.names.signatures import as_method
from exprlang.languages.lua.syntax.kinds import (
    BINDING,
    BLOCK,
    EXPRESSIONS,
    FUNCTIONS,
    GOTO,
    HAS_GOTO,
    LABEL,
    METHOD,
    NAMED_FIELD,
    REPEAT,
    TABLE,
)
from exprlang.languages.lua.syntax.scopes import is_assigned
from exprlang.runtime.host import Host
from exprlang.runtime.signature import Signature
from exprlang.semantics.symbols import Reference, Symbol, SymbolKind
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import (
    ENTRY,
    ERROR,
    IDENTIFIER,
    INDEX,
    LITERAL,
    MEMBER,
    NAME,
    PARENTHESIZED,
    STRING,
)
from exprlang.syntax.parse import Parse
from exprlang.syntax.search import tokens_spelling
from exprlang.syntax.text import Span


class Names:
    def __init__(
        self,
        parse: Parse,
        host: Host,
        builtins: Mapping[str, Signature],
        is_constant: Callable[[Cursor], bool],
    ) -> None:
        self.referents = Referents(parse.root, host, builtins)
        self._parse = parse
        self._is_constant = is_constant
        self._symbols: dict[Referent, Symbol] = {}
        self._labels: dict[Span, dict[str, Referent]] = {}

    def symbol_at(self, token: Cursor) -> Symbol | None:
        referent = self._referent_at(token)
        kind = token.parent.kind if token.parent else None
        if referent is None:
            is_field = kind in (MEMBER, METHOD, NAMED_FIELD)
            declaration = token.span if kind == NAMED_FIELD else None
            return Symbol(token.text, SymbolKind.FIELD, declaration) if is_field else None
        symbol = self._symbol(referent)
        return as_called_with_colon(symbol) if kind == METHOD else symbol

    def references(self, token: Cursor) -> list[Reference]:
        referent = self._referent_at(token)
        if referent is None:
            return (
                [Reference(token.span, _is_written(token.parent or token))]
                if self.symbol_at(token)
                else []
            )
        extent = _scope_of(referent.binding) if referent.binding else self._parse.root
        return [
            Reference(span, _is_written(holder))
            for span, holder in self._mentions(referent, token.text, extent)
        ]

    def holders(self, token: Cursor) -> Iterator[Cursor]:
        """The nodes that mention what an identifier stands for, if that is a global."""
        referent = self._referent_at(token)
        if referent and referent.kind is SymbolKind.GLOBAL:
            yield from (node for _, node in self._mentions(referent, token.text, self._parse.root))

    def _mentions(
        self, referent: Referent, name: str, extent: Cursor
    ) -> Iterator[tuple[Span, Cursor]]:
        """Where the name is spelt, each with its node. That of `t["name"]` is the whole access."""
        for token in tokens_spelling(name, extent, self._parse.text):
            holder = token.parent or token
            access = holder.parent if token.kind == STRING and holder.index else None
            if token.kind == IDENTIFIER and self._referent_at(token) is referent:
                yield token.span, holder
            elif access and access.kind == INDEX and self.referents.of(access) is referent:
                yield Span(token.start + 1, token.end - 1), access

    def string_library(self, receiver: Cursor) -> Referent | None:
        """Where the receiver's methods are, if it may be a string."""
        referents = self.referents
        while receiver.kind == PARENTHESIZED:
            receiver = receiver.child(1)
        if not _may_be_string(receiver):
            return None
        if (referent := referents.of(receiver)) and any(
            map(_is_no_string, referents.lineage(referent))
        ):
            return None
        return referents.field(referents.globals, "string")

    def labels(self, place: Cursor) -> Iterator[Mapping[str, Referent]]:
        """Those that a `goto` there can see, block by block from the innermost."""
        for block in place.ancestors():
            if block.kind in FUNCTIONS:
                break
            if block.kind in (BLOCK, ENTRY):
                known = self._labels.get(block.span)
                yield (
                    self._labels.setdefault(block.span, _labels_in(block))
                    if known is None
                    else known
                )

    def _symbol(self, referent: Referent) -> Symbol:
        if referent not in self._symbols:
            symbol = self.referents.symbol(referent)
            may_be_constant = symbol.kind is SymbolKind.LOCAL and not symbol.signature
            if may_be_constant and referent.binding and self._is_constant(referent.binding):
                symbol = replace(symbol, kind=SymbolKind.CONSTANT)
            self._symbols[referent] = symbol
        return self._symbols[referent]

    def _referent_at(self, token: Cursor) -> Referent | None:
        holder, referents = token.parent, self.referents
        if holder is None:
            return None
        kind = holder.kind
        if kind in (NAME, MEMBER):
            return referents.of(holder)
        if kind == METHOD:
            return self._method_at(holder, token.text)
        if kind == BINDING:
            return None if token.index else referents.local(holder)
        if kind == NAMED_FIELD:
            table = self._holder_of(holder.parent) if holder.parent else None
            return referents.field(table, token.text) if table else None
        if kind in (GOTO, LABEL):
            return next(
                (seen[token.text] for seen in self.labels(holder) if token.text in seen), None
            )
        return referents.named(token.text, holder) if _is_skipped_name(token) else None

    def _method_at(self, access: Cursor, key: str) -> Referent | None:
        if library := self.string_library(access.child(0)):
            method = self.referents.field(library, key)
            if method.signature:
                return method
        return self.referents.of(access)

    def _holder_of(self, table: Cursor) -> Referent | None:
        """The variable or field that a constructor is the value of."""
        value = table
        call = table.parent.parent if table.parent else None
        if call and table.index == 1 and stores.metatable_arguments(call):
            value = call
        holder = value.parent
        if holder and holder.kind == NAMED_FIELD:
            return self._referent_at(holder.child(0))
        if holder and holder.kind == EXPRESSIONS and holder.parent:
            for target, given in stores.targets_of(holder.parent):
                if given and given.element is value.element:
                    is_local = target.kind == BINDING
                    return self.referents.local(target) if is_local else self.referents.of(target)
        return None


def as_called_with_colon(symbol: Symbol) -> Symbol:
    return replace(symbol, signature=symbol.signature and as_method(symbol.signature))


def _labels_in(block: Cursor) -> dict[str, Referent]:
    names = [label.child(1) for label in block.flagged(HAS_GOTO) if label.kind == LABEL]
    return {name.text: Referent((name.text,), SymbolKind.LOCAL, (), name.span) for name in names}


def _may_be_string(expression: Cursor) -> bool:
    if expression.kind == LITERAL:
        return expression.element.children[0].kind == STRING
    return expression.kind != TABLE and expression.kind not in FUNCTIONS


def _is_no_string(referent: Referent) -> bool:
    if referent.host_path is not None:
        return not isinstance(referent.sample, str | None)
    values = (Cursor(store.value) for store in referent.values if store.value)
    is_other = referent.values and not any(map(_may_be_string, values))
    return bool(is_other or referent.fields or referent.signature or referent.owner)


def _is_skipped_name(token: Cursor) -> bool:
    """Whether it looks like a variable among tokens that the parser gave up on."""
    if token.parent is None or token.parent.kind != ERROR:
        return False
    skipped = token.parent.element.children
    is_key = token.index and skipped[token.index - 1].kind in (".", ":")
    return not is_key and skipped[0].kind != "//"


def _is_written(holder: Cursor) -> bool:
    return holder.kind in (BINDING, NAMED_FIELD, LABEL) or is_assigned(holder)


def _scope_of(binding: Cursor) -> Cursor:
    """A node that holds every mention of a local."""
    for holder in binding.ancestors():
        if holder.kind == BLOCK:
            return holder.parent if holder.parent and holder.parent.kind == REPEAT else holder
    return holder
