"""The standard files. Code can keep them and tell them apart, and write to standard output."""

from typing import Final

from exprlang.languages.lua.runtime.library import check
from exprlang.languages.lua.runtime.library.builtin import Purity, declare
from exprlang.languages.lua.runtime.library.external import FILES
from exprlang.languages.lua.runtime.values import Table, Userdata, Values
from exprlang.languages.lua.runtime.vm.machine import Machine, Native
from exprlang.languages.lua.syntax.version import LUA52, LUA54, LUA55
from exprlang.runtime.interruption import Unknown
from exprlang.runtime.value import bytes_data

_METHOD: Final = f"a file's method {FILES}"
_LONGEST_WRITTEN: Final = 1 << 20  # far more than the sandbox keeps


def install(vm: Machine) -> None:
    metatable = Table()
    methods = Table() if vm.version >= LUA54 else metatable
    for table in (metatable, methods):
        table.invalidate_absent(_METHOD)
    for absent in (b"__metatable", b"__eq"):
        metatable.set(absent, None)
    metatable.set(b"__index", methods)
    methods.set(b"write", _WRITE_METHOD)
    vm.provide(b"io", b"stdout", Userdata(metatable, None))
    for name in ("stdin", "stderr"):
        vm.provide(b"io", name.encode(), Userdata(metatable, f"`io.{name}` {FILES}"))


def standard_output(vm: Machine) -> Userdata:
    """Whatever the code has since put in `io.stdout`."""
    assert vm.package, "the machine is one for folding"
    library = vm.libraries[vm.package.loaded].members[b"io"]
    file: Userdata = vm.libraries[library].members[b"stdout"]
    return file


def lacks_only_methods(table: Table) -> bool:
    """Whether all that is unknown in it is Lua's own methods of a file, which change no value."""
    unknown = table.unknown_keys
    return unknown is not None and unknown.others == _METHOD and not any(unknown.keys.values())


def _current_output(vm: Machine) -> Userdata:
    vm.sandbox.side_effect("using the output")
    if vm.sandbox.why_output_unknown:
        raise Unknown(vm.sandbox.why_output_unknown)
    return standard_output(vm)


@declare(
    "io.output(file?)",
    "The current output. With a file or a name, makes that the output first.",
    Purity.EXTERNAL,
)
def _output(vm: Machine, args: Values) -> Values:
    if check.optional(args, 1) is None:
        return [_current_output(vm)]
    vm.sandbox.side_effect("choosing the output")
    vm.sandbox.why_output_unknown = "`io.output` has chosen another output"
    raise Unknown(f"`io.output` {FILES}")


@declare(
    "io.write(...)",
    "Writes strings and numbers to the current output, with nothing between.",
    Purity.EFFECT,
)
def _write(vm: Machine, args: Values) -> Values:
    return _write_to(vm, _current_output(vm), args, 1)


def _write_method(vm: Machine, args: Values) -> Values:
    file = check.optional(args, 1)
    if type(file) is not Userdata:
        raise check.wrong_type(vm, args, 1, "FILE*")
    if file is not standard_output(vm):
        raise Unknown(_METHOD)
    return _write_to(vm, file, args, 2)


_WRITE_METHOD: Final = Native("file:write", _write_method)


def _write_to(vm: Machine, file: Userdata, args: Values, first: int) -> Values:
    written = bytearray()  # a character may be split between arguments
    try:
        for position in range(first, len(args) + 1):
            text = check.string(vm, args, position)
            if type(args[position - 1]) is float and vm.version < LUA55:
                text = text.removesuffix(b".0")  # C formats it, not `tostring`
            text = text[: _LONGEST_WRITTEN - len(written)]
            vm.budget.step(1 + (len(text) >> 4))
            written += text
    finally:  # what comes before a bad argument is written
        if written:
            vm.print(bytes_data(bytes(written)))
    return [file if vm.version >= LUA52 else True]
