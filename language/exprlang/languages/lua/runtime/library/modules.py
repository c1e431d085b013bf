"""`require`, and Lua 5.1's `module`.

The project says which file a name means. `package.path` is never searched, and only tells whether
the code has made the real `require` look elsewhere.
"""

from functools import partial
from typing import Any, Final

from exprlang.languages.lua.runtime.library import check
from exprlang.languages.lua.runtime.library.builtin import Purity, declare
from exprlang.languages.lua.runtime.library.chunks import WORDING, shown_name
from exprlang.languages.lua.runtime.library.external import INSTALLED
from exprlang.languages.lua.runtime.library.luajit import PRELOADED
from exprlang.languages.lua.runtime.values import Closure, Table, Values, is_function, is_true
from exprlang.languages.lua.runtime.vm.machine import Machine, Native
from exprlang.languages.lua.runtime.vm.package import Loaded, Package
from exprlang.languages.lua.runtime.vm.site import MayFail
from exprlang.languages.lua.runtime.vm.stack import Calls
from exprlang.languages.lua.runtime.vm.state import Library
from exprlang.languages.lua.syntax.strings import to_bytes, to_text
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA54, LUAJIT
from exprlang.runtime.interruption import Limit, Unknown, UnknownValue
from exprlang.runtime.modules import Module
from exprlang.runtime.sandbox import Caveat, Sandbox
from exprlang.syntax.text import abbreviate

POSIX: Final = Caveat("it depends on the operating system, here taken to be a POSIX one")

# These reasons are told from others, so they also say that a field is as Lua has set it.
_PATH: Final = f"`package.path` {INSTALLED}"
_SEARCHERS: Final = f"what searches for a module {INSTALLED}"
_LOADING: Final = "Lua puts a mark of its own here while a module loads"

_DEEPEST_CYCLE: Final = 8


def install(vm: Machine) -> None:
    vm.package = package = Package(vm.version, vm.sandbox, vm.globals.hash[b"package"])
    libraries = {name: it for name, it in vm.globals.hash.items() if type(it) is Table}
    package.loaded.hash |= libraries
    package.searchers.invalidate_absent(_SEARCHERS)
    if vm.version == LUAJIT:
        package.loaded.invalidate(b"jit.opt", "`jit.opt` is not evaluated")
        for name in (*PRELOADED, "jit.profile", "jit.util"):
            package.preload.invalidate(name.encode(), f"`{name}` is not evaluated")
    vm.libraries[package.loaded] = Library("package.loaded", libraries, holds_modules=True)
    vm.libraries[package.preload] = Library("package.preload", {})
    vm.provide(b"package", b"loaded", package.loaded)
    vm.provide(b"package", b"preload", package.preload)
    vm.provide(b"package", _searchers_key(vm), package.searchers)
    assert package.library.unknown_keys
    config = b"/\n;\n?\n!\n-" + b"\n" * (vm.version != LUA51)
    package.library.unknown_keys.presumed[b"config"] = partial(_on_posix, vm.sandbox, config)


def _on_posix(sandbox: Sandbox, value: bytes) -> bytes:
    sandbox.note(POSIX)
    return value


def _searchers_key(vm: Machine) -> bytes:
    return b"loaders" if vm.version < LUA52 else b"searchers"


@declare(
    "require(name)", "Loads a module, the first time only, and returns its value.", Purity.EXTERNAL
)
def _require(vm: Machine, args: Values) -> Values:
    if not vm.sandbox.is_folding:
        return require(vm, check.string(vm, args, 1).partition(b"\0")[0])
    name = check.optional(args, 1)
    library = vm.libraries[vm.globals].members.get(name)
    if type(library) is not Table or library not in vm.libraries:
        raise Unknown(f"`require` {INSTALLED}")
    return [library]


def require(vm: Machine, name: bytes) -> Values:
    """Its results are unknown if the project does not have the module. Raises an Interruption."""
    package = vm.package
    assert package, "the machine is one for folding"
    for table in (package.loaded, package.preload):
        if table.may_have_metatable:
            raise Unknown(f"the code may have changed `{vm.libraries[table].name}`")
    if is_true(value := package.loaded.hash.get(name)):
        if loaded := package.modules.get(name):
            vm.sandbox.note(*loaded.caveats)
            _note_use(vm, name)
        return [value]
    doubt = _doubt(package.loaded, name)
    if doubt == _LOADING:
        raise vm.library_error(f"loop or previous error loading module '{to_text(name)}'")
    _check_searchers(vm, package)
    opener = package.preload.hash.get(name)
    module = None if is_function(opener) else _find(vm, package, name)
    if not (is_function(opener) or module):
        return _pass_over(vm, package, name)
    if doubt := doubt or _doubt(package.preload, name) or package.why_unloadable:
        raise Unknown(doubt)
    if module:
        return _load(vm, package, name, module)
    return _open(vm, package, name, opener, b":preload:" if vm.version >= LUA54 else None)


def _doubt(table: Table, key: bytes) -> str | None:
    """Why this very key is unknown. That other code may have added any key does not count."""
    is_unknown = table.unknown_keys and key in table.unknown_keys.keys
    return table.unknown_keys.reason(key) if table.unknown_keys and is_unknown else None


def _check_searchers(vm: Machine, package: Package) -> None:
    fields, searchers = package.library.hash, package.searchers
    unknown = searchers.unknown_keys
    is_untouched = unknown and unknown.others == _SEARCHERS and not unknown.keys
    is_in_place = fields.get(_searchers_key(vm)) is searchers and (
        vm.version >= LUA52 or fields.get(b"preload") is package.preload
    )
    if not (is_in_place and is_untouched) or searchers.array or searchers.hash:
        raise Unknown("the code may have changed how `require` searches")


def _find(vm: Machine, package: Package, name: bytes) -> Module | None:
    if _doubt(package.library, b"path") != _PATH:
        raise Unknown("the code may have changed `package.path`, which is not searched")
    return vm.sandbox.modules.find(to_text(name), vm.calling_module())


def _note_use(vm: Machine, name: bytes) -> None:
    """What a module requires in its turn is part of it."""
    if vm.calling_module() is None:
        vm.sandbox.note(Caveat(f"it rests on {_called(name)} as freshly loaded"))


def _called(name: bytes) -> str:
    return f"the module `{abbreviate(to_text(name))}`"


def _load(vm: Machine, package: Package, name: bytes, module: Module) -> Values:
    assert vm.loader
    sandbox, path = vm.sandbox, to_bytes(module.name)
    _note_use(vm, name)
    if package.loading[module.file] == _DEEPEST_CYCLE:
        raise Limit(f"Stopped since {_called(name)} keeps requiring itself")
    chunk = vm.loader.compile_module(vm, module, to_text(shown_name(b"@" + path, vm.version)))
    if isinstance(chunk, str):
        sandbox.note(WORDING)
        source = f"module '{to_text(name)}' from file '{module.name}'"
        raise vm.error(f"error loading {source}:\n\t{chunk}")
    before = {table: table.hash.copy() for table in vm.libraries}
    vm.budget.step(sum(map(len, before.values())) >> 4)
    package.loading[module.file] += 1
    # Whoever requires it later gets the caveats of this run, and no others.
    earlier, sandbox.caveats = sandbox.caveats, frozenset()
    try:
        results = _open(vm, package, name, chunk, path)
        loaded = Loaded(module, results[0], sandbox.caveats, _changed_since(before))
        package.add(name, loaded, vm.libraries)
    finally:
        sandbox.caveats |= earlier
        package.loading[module.file] -= 1
    return results


def _changed_since(before: dict[Table, dict[Any, Any]]) -> list[tuple[Table, Any]]:
    return [
        (table, key)
        for table, old in before.items()
        for key in old | table.hash
        if old.get(key) is not table.hash.get(key)
    ]


def _open(vm: Machine, package: Package, name: bytes, opener: Any, origin: bytes | None) -> Values:
    """Runs a module's function, and keeps what it gives."""
    arguments = start_loading(vm, name, origin)
    watchers, package.on_load = package.on_load, []
    try:
        value, *_ = *vm.relay(opener, arguments), None
    except (Unknown, Limit):
        abandon_loading(vm, name)
        raise
    finally:
        package.on_load = watchers
    value = finish_loading(vm, name, value)
    for watcher in watchers:
        watcher()
    return [value, origin] if vm.version >= LUA54 else [value]


def start_loading(vm: Machine, name: bytes, origin: bytes | None) -> Values:
    """Gives the `...` of the module's function."""
    assert vm.package
    if vm.version >= LUA52:
        return [name, origin]
    vm.package.loaded.invalidate(name, _LOADING)
    return [name]


def abandon_loading(vm: Machine, name: bytes) -> None:
    assert vm.package
    vm.package.loaded.invalidate(name, f"{_called(name)} did not finish loading")


def finish_loading(vm: Machine, name: bytes, value: Any) -> Any:
    """Takes what the module's function has returned, and gives what `require` does."""
    assert vm.package
    loaded, is_old = vm.package.loaded, vm.version < LUA52
    if value is not None:
        loaded.set(name, value)
    elif _doubt(loaded, name) == _LOADING or not (is_old or _is_set(loaded, name)):
        loaded.set(name, True)
    return loaded.get_or_unknown(name)


def _is_set(table: Table, key: bytes) -> bool:
    """Or may be."""
    return key in table.hash or table.may_have_metatable or bool(_doubt(table, key))


def _pass_over(vm: Machine, package: Package, name: bytes) -> Values:
    """The module may be written in C, or be installed elsewhere, or be missing."""
    assert vm.loader
    reason = f"`require` {INSTALLED}, and the project has no `{abbreviate(to_text(name))}`"
    vm.loader.pass_over(vm, f"{_called(name)}, which is not in the project")
    package.loaded.invalidate(name, reason)
    if vm.may_catch(vm.calls):
        raise may_fail(vm, reason)
    # If it fails, so does all the code, and there is no value for this one to contradict.
    vm.sandbox.note(Caveat(f"it rests on {_called(name)} being installed"))
    return [UnknownValue(reason)] * _most_results(vm)


def is_loading(calls: Calls) -> bool:
    """Whether one of these is a `require` that is running a module."""
    return any(type(running) is Native and running.name == "require" for _, running in calls[:-1])


def may_fail(vm: Machine, reason: str) -> MayFail:
    """For the running `require` to raise."""
    return MayFail(reason, _most_results(vm))


def _most_results(vm: Machine) -> int:
    return 2 if vm.version >= LUA54 else 1


@declare(
    "module(name, ...)",
    "Makes a module's table the globals of this file.",
    Purity.EFFECT,
    until=LUAJIT,
)
def _module(vm: Machine, args: Values) -> Values:
    vm.sandbox.side_effect("making a module")
    assert vm.package
    name, loaded = check.string(vm, args, 1).partition(b"\0")[0], vm.package.loaded
    table = None if _doubt(loaded, name) == _LOADING else vm.index(loaded, name)
    if type(table) is not Table:
        table = _global_table(vm, name)
        vm.set_index(loaded, name, table)
    if vm.index(table, b"_NAME") is None:
        vm.set_index(table, b"_M", table)
        vm.set_index(table, b"_NAME", name)
        vm.set_index(table, b"_PACKAGE", name[: name.rfind(b".") + 1])
    caller = vm.calls[-2][1] if len(vm.calls) > 1 else None
    if type(caller) is not Closure:
        raise vm.library_error("'module' not called from a Lua function")
    caller.cells[0][0] = table
    for option in args[1:]:
        vm.relay(option, [table])
    return []


def _global_table(vm: Machine, name: bytes) -> Table:
    """`a.b` is the field `b` of the global `a`. Those that are missing are made."""
    table = vm.globals
    for key in name.split(b"."):
        vm.budget.step()
        if (inner := table.get(key)) is None:
            vm.set_index(table, key, inner := Table())
        elif type(inner) is not Table:
            raise vm.library_error(f"name conflict for module '{to_text(name)}'")
        table = inner
    return table


@declare(
    "package.seeall(module)", "Lets a module's table see the globals.", Purity.EFFECT, until=LUAJIT
)
def _seeall(vm: Machine, args: Values) -> Values:
    vm.sandbox.side_effect("making a module")
    table = check.table(vm, args, 1)
    table.metatable = vm.metatable(table) or Table()
    vm.set_index(table.metatable, b"__index", vm.globals)
    return []
