"""The host's variables and functions as Lua values."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice
from typing import Any, TypeVar, cast

from exprlang.languages.lua.runtime import display
from exprlang.languages.lua.runtime.library import builtins
from exprlang.languages.lua.runtime.values import LazyContents, Table, Values
from exprlang.languages.lua.runtime.vm.machine import Machine, Native
from exprlang.languages.lua.syntax.numbers import parse_number, wrap
from exprlang.languages.lua.syntax.strings import to_bytes
from exprlang.runtime.host import HostFunction, Json, why_unsampled
from exprlang.runtime.interruption import Unknown
from exprlang.runtime.sandbox import SAMPLE
from exprlang.runtime.value import as_data, bytes_data

T = TypeVar("T")

_ITEMS_A_STEP = 2_000
_ITEMS_A_CHARACTER = 8  # converting this many takes as long as compiling a character


def install_variables(vm: Machine) -> None:
    variables = vm.sandbox.host.variables or {}
    for some in _in_steps(vm, variables.items()):
        for name, sample in some:
            vm.globals.set(to_bytes(name), from_json(vm, sample))


def install_declared(vm: Machine) -> None:
    """Its functions, and what has no known value. `luup.log` makes the table too."""
    host = vm.sandbox.host
    for name, function in host.functions.items():
        *path, key = to_bytes(name).split(b".")
        if holder := _table_at(vm, path):
            holder.set(key, Native(name, partial(_call, function)))
    for name in sorted(host.declared):
        *path, key = to_bytes(name).split(b".")
        holder = _table_at(vm, path, may_create=False)
        if holder and key not in holder.filled().hash:
            holder.invalidate(key, why_unsampled(name))
    for name in host.unlisted:
        *path, key = to_bytes(name).split(b".")
        if holder := _table_at(vm, path, may_create=False):
            holder.invalidate(key, f"{host.title or 'the host'} may not have `{name:.80}`")


def _table_at(vm: Machine, path: list[bytes], *, may_create: bool = True) -> Table | None:
    holder = vm.globals
    for part in path:
        if type(holder.filled().hash.get(part)) is not Table:
            if not may_create:
                return None
            holder.set(part, table := Table())
            table.invalidate_absent("`{key}` is the host's, and is not declared")
        holder = holder.hash[part]
    return holder


def from_json(vm: Machine, sample: Json) -> Any:
    """A table's contents are converted when they are needed, since a context may be huge."""
    if isinstance(sample, list | dict):
        table = Table()
        table.unknown_keys = LazyContents(partial(_fill, vm, table, sample))
        return table
    if type(sample) is int and not (vm.version.has_integers and wrap(sample) == sample):
        return parse_number(b"%d.0" % sample, vm.version)
    return to_bytes(sample) if isinstance(sample, str) else sample


def _fill(vm: Machine, table: Table, sample: list[Json] | dict[str, Json]) -> None:
    """What a poll lets in may fill the table first."""
    lazy = table.unknown_keys
    if isinstance(sample, list):
        array = [value for some in _in_steps(vm, sample) for value in _converted(vm, some)]
        if table.unknown_keys is lazy:
            table.array += array
            table.may_have_holes, table.unknown_keys = True, None
        return
    pairs = (pair for some in _in_steps(vm, sample.items()) for pair in some)
    fields = {to_bytes(key): from_json(vm, value) for key, value in pairs if value is not None}
    if table.unknown_keys is lazy:
        table.hash |= fields
        table.unknown_keys = None


def _converted(vm: Machine, samples: list[Json]) -> list[Any]:
    """A long list is often of numbers alone, which need no converting."""
    types = set(map(type, samples))
    if int in types and types <= {int, float} and vm.version.has_integers:
        numbers = cast(list[float], samples)
        types -= {int} if min(numbers) >= -(1 << 63) and max(numbers) < 1 << 63 else set()
    return samples if types <= {float} else [from_json(vm, sample) for sample in samples]


def _in_steps(vm: Machine, items: Iterable[T]) -> Iterator[list[T]]:
    """Each step lets other work in, and adds its time to the budget."""
    rest = iter(items)
    while some := list(islice(rest, _ITEMS_A_STEP)):
        vm.budget.extend_for(len(some) // _ITEMS_A_CHARACTER)
        yield some


def _call(function: HostFunction, vm: Machine, arguments: Values) -> Values:
    # A sample of a method's call does not have the receiver.
    is_method = (function.signature.parameters or ())[:1] == ("self",)
    given, describe = arguments[is_method:], partial(display.describe, version=vm.version)
    if (sample := function.sample_for(as_data(given, describe))) is not None:
        vm.sandbox.note(SAMPLE)
        return [from_json(vm, sample)]
    if function.implementation != "log":
        raise Unknown(function.why_unknown)
    return _log(function.signature.name, vm, given)


def _log(name: str, vm: Machine, arguments: Values) -> Values:
    """Prints what `string.format` makes of the arguments."""
    vm.sandbox.side_effect("logging")
    is_formatted, text = vm.protected_call(builtins(vm.version)["string.format"].value, arguments)
    if not is_formatted:
        raise Unknown(f"it is not known what the host's `{name}` makes of these arguments")
    vm.budget.step(len(text) >> 4)
    vm.print(f"{bytes_data(text)}\n")
    return []
