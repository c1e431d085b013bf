"""Where a name is defined, and what its declaration and its comment say."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Final

from exprlang.languages.lua.semantics.annotations import tags
from exprlang.languages.lua.semantics.index.mentions import receiver_name, required_by
from exprlang.languages.lua.semantics.index.signatures import as_method, takes_self
from exprlang.languages.lua.semantics.names.meanings import Meaning, Names, as_called_with_colon
from exprlang.languages.lua.semantics.names.symbol_table import Entity
from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.runtime.modules import FileId
from exprlang.runtime.signature import Signature
from exprlang.semantics.surroundings import Definition
from exprlang.semantics.symbols import Description, Place, Symbol, SymbolKind
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span, abbreviate

_MOST_CANDIDATES: Final = 20
_MOST_NAMED: Final = 3
_TOP: Final = Span(0, 0)


def definitions(names: Names, token: Cursor) -> list[Place]:
    if module := module_named_by(names, token):
        return [Place(module, _TOP)]
    meaning = names.meaning(token)
    if meaning is None:
        return []
    places = [place for each in _nearest(meaning) if (place := _place_of(names, each, token.span))]
    is_only_here = places == [Place(names.table.file, token.span)]
    if places and not (is_only_here and _is_read(token)):
        return list(dict.fromkeys(places))
    if any(each.kind in (SymbolKind.BUILTIN, SymbolKind.HOST) for each in meaning.entities):
        return []
    return [Place(file, each.span) for file, each in _candidates(names, token, meaning)]


def module_named_by(names: Names, token: Cursor) -> FileId | None:
    name = ast.simple_string(token.parent.element) if token.parent and is_required(token) else None
    return names.neighbours.find(name, names.table.file) if name else None


def is_required(string: Cursor) -> bool:
    """Whether a token is the name of a module."""
    call = next((each for each in islice(string.ancestors(), 4) if each.kind == k.CALL), None)
    if string.kind != k.STRING or call is None or string.parent is None:
        return False
    return required_by(call.element) is string.parent.element


def _is_read(token: Cursor) -> bool:
    holder = token.parent or token
    return holder.kind in ast.Member.kinds and not ast.is_assigned(holder)


def _nearest(meaning: Meaning) -> Sequence[Entity]:
    """Without those that the first one overrides. A comment gives way to code."""
    found = [each for each in meaning.entities if not each.tag] or meaning.entities
    if meaning.owner is None:
        return found
    own = [each for each in found if each.owner not in meaning.owner.inherited]
    return own or found[:1]


def _place_of(names: Names, entity: Entity, asked_at: Span) -> Place | None:
    """From `M.f = f`, and from the declaration of an alias itself, it goes on to the function."""
    is_here = entity.table is names.table and entity.declaration == asked_at
    function = names.function_of(entity) if entity.owner or is_here else None
    if function and (is_here or function.name == entity.name):
        defining = (store.span for store in function.values if store.signature)
        if span := next(defining, function.declaration):
            return Place(function.table.file, span)
    if is_here and (module := _module_in(names, entity)):
        return Place(module, _TOP)
    return Place(entity.table.file, entity.declaration) if entity.declaration else None


def _module_in(names: Names, entity: Entity) -> FileId | None:
    value = entity.values[0].value if entity.values else None
    if value is None or value.kind != k.CALL or ast.callee_of(value) == "pcall":
        return None
    argument = required_by(value)
    name = ast.simple_string(argument) if argument else None
    return names.neighbours.find(name, entity.table.file) if name else None


def _candidates(names: Names, token: Cursor, meaning: Meaning) -> list[tuple[FileId, Definition]]:
    """Fields of that name elsewhere: of those that fit the place best, all."""
    member = ast.Member.cast(token.parent)
    if member is None or meaning.owner is None:
        return []
    receiver = receiver_name(member.receiver.element).lower()
    is_called = ast.Call.callee.owner(member.syntax) is not None
    here = names.table.file

    def fit(file: FileId, field: Definition) -> tuple[bool, ...]:
        is_function = field.parameters is not None
        return is_called == is_function, field.container.lower() == receiver, file == here

    found = [
        (file, field)
        for file, mentions in names.neighbours.all_mentions()
        for field in mentions.fields.get(member.name, ())
        if (file, field.start) != (here, token.start)
    ]
    best = max((fit(*each) for each in found), default=None)
    # One for each table, which may be given the field again and again.
    distinct: dict[tuple[FileId, str], tuple[FileId, Definition]] = {}
    for file, field in found:
        if fit(file, field) == best:
            distinct.setdefault((file, field.container), (file, field))
    return list(distinct.values())[:_MOST_CANDIDATES]


def describe(names: Names, token: Cursor) -> Description | None:
    meaning = names.meaning(token)
    if meaning is None:
        return None
    if not meaning.is_defined and meaning.owner is not None:
        return _of_untraced(names, token, meaning)
    entity = _nearest(meaning)[0]
    symbol = names.symbol(entity, is_documented=True)
    # A class's `@field` describes what the code only assigns.
    tagged = next((each for each in meaning.entities if each.tag), entity)
    symbol = replace(symbol, comment=symbol.comment or tagged.comment)
    if entity.kind is SymbolKind.PARAMETER:
        tag = tags.read(entity.comment).parameter(entity.name)
        symbol = replace(symbol, comment=f"--- {tag.text}".replace("\n", "\n--- ") if tag else "")
    header = _header(entity, symbol, entity.type or entity.header_type or tagged.type)
    if token.parent and token.parent.kind in (k.GOTO, k.LABEL):
        header = f"::{entity.name}::"
    home, module = (names.function_of(entity) or entity).table.file, _module_in(names, entity)
    name_of = names.neighbours.surroundings.name
    remark = f"From `{name_of(home)}`." if home != names.table.file else ""
    if module:
        remark = f"The module `{name_of(module)}`."
    is_method = token.parent and token.parent.kind == k.METHOD
    symbol = as_called_with_colon(symbol) if is_method else symbol
    return Description(symbol, header, remark, is_module=bool(module))


def _header(entity: Entity, symbol: Symbol, type: str) -> str:
    signature, name = symbol.signature, ".".join(filter(None, entity.path))
    is_local = entity.binding is not None and entity.function is None
    if signature is None:
        typed = f"{name}: {abbreviate(type, 100)}" if type else name
        return f"local {typed}" if is_local else f"({entity.kind.value}) {typed}"
    if signature.parameters is None:
        return signature.label
    # A local function that a table hands out goes by the name that it has there.
    if not signature.name or (entity.owner and not signature.summary and "." not in signature.name):
        signature = replace(signature, name=name)
    if takes_self(signature.parameters) and "." in signature.name:
        signature = as_method(signature)
    return f"{'local ' * (is_local and bool(entity.signature))}function {signature.label}"


def _of_untraced(names: Names, token: Cursor, meaning: Meaning) -> Description:
    symbol = Symbol(token.text, SymbolKind.FIELD)
    found = (
        _candidates(names, token, meaning) if meaning.owner and not meaning.owner.is_sure else []
    )
    forms = {each.parameters for _, each in found}
    if len(forms) == 1 and None not in forms:
        signature = Signature(token.text, forms.pop())
        is_method = token.parent and token.parent.kind == k.METHOD
        symbol = replace(symbol, signature=as_method(signature) if is_method else signature)
    listed = ", or ".join(_listed(names, found[:_MOST_NAMED]))
    remark = f"Its table cannot be traced. It may be {listed}." if found else ""
    return Description(symbol, f"(field) {token.text}", remark)


def _listed(names: Names, found: Sequence[tuple[FileId, Definition]]) -> Iterator[str]:
    for file, each in found:
        label = Signature(each.full_name, each.parameters).label
        where = (
            "" if file == names.table.file else f" in `{names.neighbours.surroundings.name(file)}`"
        )
        yield f"`{label}`{where}"
