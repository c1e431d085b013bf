"""Gathers each version's library from what its modules declare as they are imported."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from exprlang.languages.lua.runtime.library import (  # noqa: F401
    base,
    bit,
    bit32,
    chunks,
    coroutines,
    debug,
    external,
    files,
    iteration,
    luajit,
    maths,
    modules,
    os_time,
    shortcuts,
    sorting,
    string_format,
    string_pack,
    string_search,
    strings,
    tables,
    utf8,
)
from exprlang.languages.lua.runtime.library.builtin import Builtin, Purity, declare
from exprlang.languages.lua.runtime.values import Table
from exprlang.languages.lua.runtime.vm import int64
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.runtime.vm.state import Library
from exprlang.languages.lua.syntax.version import LUA54, Version


@cache
def builtins(version: Version) -> Mapping[str, Builtin]:
    """By full name."""
    found = {form.signature.name: form for form in declare if form.since <= version <= form.until}
    return dict(sorted(found.items()))


def versions_having(name: str) -> list[Version]:
    return [version for version in Version if name in builtins(version)]


@cache
def in_any_version() -> Mapping[str, Builtin]:
    return {name: builtin for version in Version for name, builtin in builtins(version).items()}


def install(vm: Machine) -> None:
    members, unknowns = _contents(vm.version)
    libraries = {name: Table(hash=values.copy()) for name, values in members.items() if name}
    for library, key, reason in unknowns:
        libraries[library].invalidate(key, reason)
    vm.globals.hash |= members[b""]
    vm.globals.hash |= libraries
    vm.globals.hash[b"_G"] = vm.globals
    vm.string_metatable.hash[b"__index"] = libraries[b"string"]
    vm.cdata_metatable = int64.METATABLE
    if vm.version >= LUA54:
        vm.string_metatable.hash |= strings.ARITHMETIC
    vm.libraries = {
        vm.globals: Library("_G", vm.globals.hash.copy()),
        vm.string_metatable: Library("metatable", vm.string_metatable.hash.copy(), True),
    }
    for name, table in libraries.items():
        vm.libraries[table] = Library(name.decode(), members[name], name == b"string")
    if not vm.sandbox.is_folding:
        files.install(vm)
        modules.install(vm)


@cache
def _contents(
    version: Version,
) -> tuple[dict[bytes, dict[bytes, Any]], list[tuple[bytes, bytes, str]]]:
    """Each library's values, with the globals under no name; and the values that are unknown."""
    members: dict[bytes, dict[bytes, Any]] = {}
    unknowns = []
    for name, builtin in builtins(version).items():
        library, _, key = name.encode().rpartition(b".")
        if name in luajit.PRELOADED or library.decode() in luajit.PRELOADED:
            continue
        members.setdefault(library, {})
        if builtin.value is not None:
            members[library][key] = builtin.value
        elif builtin.purity is Purity.EXTERNAL:
            unknowns.append((library, key, builtin.reason))
    return members, unknowns
