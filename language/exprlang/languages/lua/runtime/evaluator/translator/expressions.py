"""Translates expressions."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from exprlang.languages.lua.runtime.evaluator import functions, operators, tables
from exprlang.languages.lua.runtime.evaluator.observing import Observed, ObservedList, Paused
from exprlang.languages.lua.runtime.evaluator.translator.calling import (
    Arguments,
    Results,
    can_call_directly,
    direct_call,
    general_call,
    unwrapping,
)
from exprlang.languages.lua.runtime.evaluator.translator.inlining import Inliner
from exprlang.languages.lua.runtime.evaluator.translator.source import (
    Case,
    Operand,
    Source,
    Untranslatable,
    all_of,
)
from exprlang.languages.lua.runtime.evaluator.translator.tallies import Tallies
from exprlang.languages.lua.runtime.evaluator.variables import (
    FIRST_LOCAL,
    Code,
    Constant,
    Layout,
    Local,
    Outer,
    Read,
    Refusal,
    Upvalue,
)
from exprlang.languages.lua.runtime.values import Closure, Table
from exprlang.languages.lua.runtime.vm.coroutines import CHAIN, ENVIRONMENT_PREFIX
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.runtime.vm.site import Site
from exprlang.languages.lua.runtime.vm.stack import BLOCK
from exprlang.runtime.observer import ValueHook
from exprlang.syntax.text import Span


class ExpressionTranslator:
    def __init__(self, vm: Machine, layout: Layout, source: Source, *, is_resumable: bool) -> None:
        self.vm = vm
        self.layout = layout
        self.source = source
        self.is_resumable = is_resumable
        self.tallies = Tallies(source, vm.sandbox.observer)
        self.inliner = Inliner(source, vm.version)
        self.slots: set[int] = set()  # that the source uses
        self.facts: dict[int, Operand] = {}  # of unshared locals, at the line being written
        self.has_pauses = False

    def value(self, code: Code) -> Operand:
        if type(code) not in _RULES:
            raise Untranslatable
        return _RULES[type(code)](self, code)

    def results(self, code: Code) -> Results:
        """Of code that gives a list."""
        source = self.source
        match code:
            case functions.Call():
                return self.call(code.site, *self.prepare(code))
            case functions.Varargs():
                return Results(source.assign(f"{source.name(code.apply)}(varargs)"))
            case functions.ValueList():
                return Results(source.assign(self.arguments(code).as_list))
            case Paused():
                self.pause(code)
                return self.results(code.code)
            case ObservedList():
                self.note_all(code.hook, results := self.results(code.code))
                return results
        raise Untranslatable

    def note_all(self, hook: ValueHook, results: Results) -> None:
        text, is_list = results
        alone = "" if is_list else f" if type({text}) is list else {text}"
        self.tallies.note(hook, f"packed({text}){alone}")

    def arguments(self, values: functions.ValueList) -> Arguments:
        singles = [self.value(code) for code in values.singles]
        return Arguments(singles, self.results(values.tail) if values.tail else None)

    def pause(self, paused: Paused) -> None:
        self.has_pauses = True
        slots = "".join(f", {self.slot(it)}" for it in range(FIRST_LOCAL, self.layout.size))
        self.source.write(f"{self.source.name(paused.pause)}([cells, varargs{slots}])")

    def apply(self, site: Site, operation: Callable[..., Any], *operands: Operand) -> str:
        """The general case, which may call a metamethod."""
        name, texts = self.source.name, ", ".join(operand.text for operand in operands)
        if self.is_resumable:
            self.tallies.may_yield()
            return f"yield from operate(vm, {name(site)}, {name(operation)}, {texts})"
        return f"{name(operation)}({texts})"

    # Variables

    def slot(self, slot: int) -> str:
        self.slots.add(slot)
        return f"v{slot}"

    def cell(self, variable: Local | Upvalue | Outer) -> str:
        assert not isinstance(variable, Outer)  # only a chunk's own function has those
        if isinstance(variable, Local):
            return self.slot(variable.slot)
        return f"cells[{variable.position}]"

    def known(self, operand: Operand, span: Span | None) -> Operand:
        if not operand.is_known:
            stop = f"Unknown({operand.text}.reason, {self.source.name(span)})"
            self.source.write(f"if type({operand.text}) is UnknownValue: raise {stop}")
        return operand._replace(is_known=True)

    @contextmanager
    def branch(self, header: str) -> Iterator[None]:
        """A block that may not run, so what it finds out holds only inside."""
        before = self.facts.copy()
        with self.source.block(header), self.tallies.aside():
            yield
        for slot in self.layout.reassigned & before.keys():
            if self.facts.get(slot) != before[slot]:
                del before[slot]
        self.facts = before

    def _read(self, read: Read) -> Operand:
        variable, span, moves = read
        if isinstance(variable, Upvalue) or variable.is_shared:
            prefix = ENVIRONMENT_PREFIX if variable == Upvalue(0) else "t"
            operand = Operand(self.source.assign(f"{self.cell(variable)}[0]", prefix), None, False)
            return operand if moves else self.known(operand, span)
        operand = self.facts.get(variable.slot) or Operand(self.slot(variable.slot), is_known=False)
        if not moves:
            operand = self.facts[variable.slot] = self.known(operand, span)
        return operand

    def _refusal(self, refusal: Refusal) -> Operand:
        return Operand(self.source.assign(f"{self.source.name(refusal.run)}(None)"))

    def _observed(self, observed: Observed) -> Operand:
        operand = self.value(observed.code)
        self.tallies.note(observed.hook, operand.text)
        return operand

    def _paused(self, paused: Paused) -> Operand:
        self.pause(paused)
        return self.value(paused.code)

    # Operators

    def _pair(self, first: Code, second: Code, *, is_reversed: bool) -> tuple[Operand, Operand]:
        if is_reversed:
            later = self.value(second)
            return self.value(first), later
        return self.value(first), self.value(second)

    def _unary(self, unary: operators.Unary) -> Operand:
        operand, out = self.value(unary.operand), self.source.temporary()
        general = Case(True, f"{out} = {self.apply(unary.site, unary.apply, operand)}")
        cases = self.inliner.unary(out, unary.symbol, operand)
        return Operand(out, self.source.choose([*cases, general]))

    def _binary(self, binary: operators.Binary) -> Operand:
        left, right = self._pair(binary.left, binary.right, is_reversed=binary.is_right_first)
        out, symbol = self.source.temporary(), binary.symbol
        kind = bool if symbol in operators.ORDERS or symbol in ("==", "~=") else None
        general = Case(True, f"{out} = {self.apply(binary.site, binary.apply, left, right)}", kind)
        cases = self.inliner.binary(out, symbol, left, right)
        return Operand(out, self.source.choose([*cases, general]))

    def _logical(self, logical: operators.Logical) -> Operand:
        left = self.value(logical.left)
        out = self.source.assign(left.text)
        with self.branch(f"if {'' if logical.is_and else 'not '}({left.is_true})"):
            right = self.value(logical.right)
            self.source.write(f"{out} = {right.text}")
        return Operand(out, left.kind if left.kind is right.kind else None, right.is_known)

    def _signed_zero(self, noting: operators.SignedZero) -> Operand:
        operand = self.value(noting.code)
        self.source.write(
            f"if not {operand.text}: {self.source.name(noting.check)}({operand.text})"
        )
        return operand

    # Tables

    def _index(self, index: tables.Index) -> Operand:
        return self._lookup(
            index, *self._pair(index.holder, index.key, is_reversed=index.is_key_first)
        )

    def _lookup(self, index: tables.Index, holder: Operand, key: Operand) -> Operand:
        out = self.source.temporary()
        general = f"{out} = {self.apply(index.site, index.apply, holder, key)}"
        cases = self.inliner.index(out, holder, self.inliner.key(key), general)
        self.source.choose([*cases, Case(True, general)])
        return Operand(out, is_known=not index.moves)

    def _list(self, constructor: tables.ListConstructor) -> Operand:
        items = functions.ValueList([field.value for field in constructor.fields], constructor.tail)
        array, make = self.arguments(items).as_list, self.source.name(constructor.make)
        return Operand(self.source.assign(f"{make}({array})"), Table)

    def _record(self, constructor: tables.RecordConstructor) -> Operand:
        source, values = self.source, [self.value(value) for value in constructor.values]
        pairs = zip(constructor.keys, values, strict=True)
        hash = ", ".join(f"{source.name(key)}: {value.text}" for key, value in pairs)
        out, is_full = source.temporary(), all_of(*(value.is_storable for value in values))
        full = f"allocate({constructor.size})\n{out} = Table(None, {{{hash}}})"
        general = f"{out} = {source.name(constructor.make)}({Arguments(values, None).as_list})"
        source.choose([Case(is_full, full), Case(True, general)])
        return Operand(out, Table)

    def _table(self, constructor: tables.Constructor) -> Operand:
        source = self.source
        draft = source.assign(f"{source.name(constructor.start)}()")
        for field in constructor.fields:
            if field.key is None:
                source.write(f"{draft}.append({self.value(field.value).text})")
            else:
                key, value = self._pair(field.key, field.value, is_reversed=field.is_value_first)
                source.write(f"{draft}.put({source.name(field)}, {key.text}, {value.text})")
        tail = self.arguments(functions.ValueList([], constructor.tail))
        return Operand(source.assign(f"{draft}.finish({tail.as_list})"), Table)

    # Functions

    def _function(self, function: functions.Function) -> Operand:
        prototype, source = function.prototype, self.source
        cells = ", ".join(self.cell(variable) for variable in prototype.layout.sources)
        return Operand(source.assign(f"{source.name(prototype.close_over)}([{cells}])"), Closure)

    def _argument_table(self, table: functions.ArgumentTable) -> Operand:
        out = self.source.assign(f"{self.source.name(table.apply)}(varargs)")
        if table.backs_varargs:
            self.source.write(f"varargs = {out}")
        return Operand(out, Table)

    def _first(self, first: functions.First) -> Operand:
        out, is_list = self.results(first.values)
        test = "" if is_list else f"if type({out}) is list: "
        self.source.write(f"{test}{out} = {out}[0] if {out} else None")
        operand = Operand(out, is_known=False)
        return operand if first.moves else self.known(operand, first.span)

    def prepare(self, call: functions.Call) -> tuple[Operand, Arguments]:
        callee = call.callee
        if not (call.is_method and isinstance(callee, tables.Index)):
            return self.value(callee), self.arguments(call.arguments)
        holder = self.value(callee.holder)
        function = self._lookup(callee, holder, self.value(callee.key))
        singles, tail = self.arguments(call.arguments)
        return function, Arguments([holder, *singles], tail)

    def call(self, at: Site, function: Operand, arguments: Arguments) -> Results:
        source, f, listed = self.source, function.text, arguments.as_list
        site, out = source.name(at), source.temporary()
        general = general_call(out, site, function, arguments)
        if self.is_resumable:
            is_chained = all_of(function.has_type(Closure), f"len(calls) & {CHAIN - 1}")
            chained = (
                f"calls.append(({site}, {f}))\n"
                f"{out} = yield from {f}.prototype.resumable({f}.cells, {listed})\n"
                f"if type({out}) is TailCall: {out} = yield from finish(vm, {out})\n"
                "calls.pop()"
            )
            plain = Case(f"type({f}) is Native and {f}.resumable is None", general)
            request = f"{out} = yield {site}, {f}, {listed}\n{unwrapping(out)}"
            source.choose([Case(is_chained, chained), plain, Case(True, request)])
            self.tallies.may_yield()
            return Results(out, is_list=False)
        is_direct = all_of(can_call_directly(function, arguments), f"len(calls) & {BLOCK - 1}")
        direct = (
            f"calls.append(({site}, {f}))\n{direct_call(out, function, arguments)}\ncalls.pop()"
        )
        source.choose([Case(is_direct, direct), Case(True, general)])
        return Results(out, is_list=False)


_RULES: dict[type, Callable[[ExpressionTranslator, Any], Operand]] = {
    Constant: lambda translator, constant: translator.source.constant(constant.value),
    Refusal: ExpressionTranslator._refusal,
    Read: ExpressionTranslator._read,
    Observed: ExpressionTranslator._observed,
    Paused: ExpressionTranslator._paused,
    operators.Unary: ExpressionTranslator._unary,
    operators.Binary: ExpressionTranslator._binary,
    operators.Logical: ExpressionTranslator._logical,
    operators.SignedZero: ExpressionTranslator._signed_zero,
    tables.Index: ExpressionTranslator._index,
    tables.ListConstructor: ExpressionTranslator._list,
    tables.RecordConstructor: ExpressionTranslator._record,
    tables.Constructor: ExpressionTranslator._table,
    functions.Function: ExpressionTranslator._function,
    functions.ArgumentTable: ExpressionTranslator._argument_table,
    functions.First: ExpressionTranslator._first,
}
