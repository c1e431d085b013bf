"""What each identifier stands for, and where else that occurs."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from exprlang.languages.lua.semantics.names import stores
from exprlang.languages.lua.semantics.names.referents import Referent, Referents
from exprlang.languages.lua.semantics.names.signatures import as_method
from exprlang.languages.lua.syntax import ast, declarations
from exprlang.languages.lua.syntax import kinds as k
from exprlang.semantics.environment import Environment
from exprlang.semantics.symbols import Reference, Symbol, SymbolKind
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.parse import Parse
from exprlang.syntax.search import tokens_spelling
from exprlang.syntax.text import Span


class Names:
    def __init__(
        self, parse: Parse, environment: Environment, is_constant: Callable[[Cursor], bool]
    ) -> None:
        self.referents = Referents(parse.root, environment)
        self._parse = parse
        self._is_constant = is_constant
        self._symbols: dict[Referent, Symbol] = {}
        self._labels: dict[Span, dict[str, Referent]] = {}

    def symbol_at(self, token: Cursor) -> Symbol | None:
        referent = self._referent_at(token)
        kind = token.parent.kind if token.parent else None
        if referent is None:
            is_field = kind in (k.MEMBER, k.METHOD, k.NAMED_FIELD)
            declaration = token.span if kind == k.NAMED_FIELD else None
            return Symbol(token.text, SymbolKind.FIELD, declaration) if is_field else None
        symbol = self._symbol(referent)
        return as_called_with_colon(symbol) if kind == k.METHOD else symbol

    def references(self, token: Cursor) -> list[Reference]:
        referent = self._referent_at(token)
        if referent is None:
            own = Reference(token.span, _is_written(token.parent or token))
            return [own] if self.symbol_at(token) else []
        binding = referent.binding
        extent = declarations.sequence_around(binding) if binding else self._parse.root
        return [
            Reference(span, _is_written(holder))
            for span, holder in self._occurrences(referent, token.text, extent)
        ]

    def occurrences_of_global(self, token: Cursor) -> Iterator[Cursor]:
        """The nodes that refer to what an identifier stands for, if that is a global."""
        referent = self._referent_at(token)
        if referent and referent.kind is SymbolKind.GLOBAL:
            yield from (
                node for _, node in self._occurrences(referent, token.text, self._parse.root)
            )

    def _occurrences(
        self, referent: Referent, name: str, extent: Cursor
    ) -> Iterator[tuple[Span, Cursor]]:
        """Where the name is spelt, each with its node. That of `t["name"]` is the whole access."""
        for token in tokens_spelling(name, extent, self._parse.text):
            holder = token.parent or token
            access = ast.Index.key.owner(holder) if token.kind == k.STRING else None
            if token.kind == k.IDENTIFIER and self._referent_at(token) is referent:
                yield token.span, holder
            elif access and self.referents.of(access.syntax) is referent:
                yield Span(token.start + 1, token.end - 1), access.syntax

    def string_library(self, receiver: Cursor) -> Referent | None:
        """Where the receiver's methods are, if it may be a string."""
        referents, receiver = self.referents, ast.unparenthesized(receiver)
        if not _may_be_string(receiver):
            return None
        referent = referents.of(receiver)
        if referent and any(map(_is_no_string, referents.alias_chain(referent))):
            return None
        return referents.field(referents.globals, "string")

    def labels(self, place: Cursor) -> Iterator[Mapping[str, Referent]]:
        """Those that a `goto` there can see, block by block from the innermost."""
        for block in place.ancestors():
            if block.kind in k.FUNCTIONS:
                break
            if block.kind in (k.BLOCK, k.ENTRY):
                if block.span not in self._labels:
                    self._labels[block.span] = _labels_in(block)
                yield self._labels[block.span]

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
        if kind in (k.NAME, k.MEMBER):
            return referents.of(holder)
        if kind == k.METHOD:
            return self._method_at(holder, token.text)
        if kind == k.BINDING:
            return referents.local(holder) if ast.Binding.identifier.owner(token) else None
        if kind == k.NAMED_FIELD:
            table = self._holder_of(holder.parent) if holder.parent else None
            return referents.field(table, token.text) if table else None
        if kind in (k.GOTO, k.LABEL):
            name = token.text
            return next((seen[name] for seen in self.labels(holder) if name in seen), None)
        return referents.named(token.text, holder) if _is_skipped_name(token) else None

    def _method_at(self, access: Cursor, key: str) -> Referent | None:
        if library := self.string_library(ast.Member(access).receiver):
            method = self.referents.field(library, key)
            if method.signature:
                return method
        return self.referents.of(access)

    def _holder_of(self, table: Cursor) -> Referent | None:
        """The variable or field that a constructor is the value of."""
        call = ast.Call.with_argument(table, 0)
        is_wrapped = (
            call and stores.metatable_arguments(call.syntax) and ast.earlier_siblings(table)
        )
        value = call.syntax if call and is_wrapped else table
        holder = value.parent
        if holder and holder.kind == k.NAMED_FIELD:
            return self._referent_at(ast.Field(holder).key)
        if holder and holder.kind == k.EXPRESSIONS and holder.parent:
            for target, given in stores.assigned_by(holder.parent):
                if given and given.element is value.element:
                    is_local = target.kind == k.BINDING
                    return self.referents.local(target) if is_local else self.referents.of(target)
        return None


def as_called_with_colon(symbol: Symbol) -> Symbol:
    return replace(symbol, signature=symbol.signature and as_method(symbol.signature))


def _labels_in(block: Cursor) -> dict[str, Referent]:
    names = [
        ast.Label(label).identifier for label in block.flagged(k.HAS_GOTO) if label.kind == k.LABEL
    ]
    return {name.text: Referent((name.text,), SymbolKind.LOCAL, (), name.span) for name in names}


def _may_be_string(expression: Cursor) -> bool:
    if expression.kind == k.LITERAL:
        return ast.literal_kind(expression.element) == k.STRING
    return expression.kind != k.TABLE and expression.kind not in k.FUNCTIONS


def _is_no_string(referent: Referent) -> bool:
    if referent.host_path is not None:
        return not isinstance(referent.sample, str | None)
    values = (Cursor(store.value) for store in referent.values if store.value)
    is_other = referent.values and not any(map(_may_be_string, values))
    return bool(is_other or referent.fields or referent.signature or referent.owner)


def _is_skipped_name(token: Cursor) -> bool:
    """Whether it looks like a variable among tokens that the parser gave up on."""
    if token.parent is None or token.parent.kind != k.ERROR:
        return False
    return not ast.is_key(token) and ast.opener_of(token.parent.element) != "//"


def _is_written(holder: Cursor) -> bool:
    return holder.kind in (k.BINDING, k.NAMED_FIELD, k.LABEL) or ast.is_assigned(holder)
