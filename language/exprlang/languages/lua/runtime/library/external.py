"""What needs more than the sandbox has. It is declared for the editor, and its value is unknown."""

from functools import partial

from exprlang.languages.lua.runtime.library import check
from exprlang.languages.lua.runtime.library.builtin import Purity, declare
from exprlang.languages.lua.runtime.values import Values
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53, LUA54, LUAJIT
from exprlang.runtime.interruption import Unknown, UnknownValue

INSTALLED = "depends on the modules that are installed"
INNER_WORKINGS = "depends on the inner workings of the real interpreter"
FILES = "works with files, which evaluation never touches"
_SYSTEM = "needs the operating system, which evaluation never reaches"


@declare("os.getenv(name)", "The value of an environment variable, or `nil`.", Purity.EXTERNAL)
def _getenv(vm: Machine, args: Values) -> Values:
    reason = f"`os.getenv` {_SYSTEM}"
    if vm.sandbox.is_folding:
        raise Unknown(reason)
    check.string(vm, args, 1)
    return [UnknownValue(reason)]


_files = partial(declare.external, FILES)
declare.value("io", "Reading and writing files.")
_files("io.close(file?)", "Closes a file, by default the current output.")
_files("io.flush()", "Writes out what is buffered for the current output.")
_files("io.input(file?)", "The current input. With a file or a name, makes that the input first.")
_files("io.lines(name?)", "For a `for` loop: the lines of a file, or of the input.", until=LUA51)
_files(
    "io.lines(name?, ...)",
    "For a `for` loop: the lines of a file or of the input, or what the formats read.",
    since=LUAJIT,
)
_files(
    "io.open(name, mode?)",
    'Opens a file to read (`"r"`, the default), write (`"w"`) or append (`"a"`). Gives the file, '
    "or `nil` and a message.",
)
_files("io.read(...)", "Reads a line from the current input, or one value for each format.")
_files("io.tmpfile()", "Opens a new file that is removed when the program ends.")
_files("io.type(value)", '`"file"` or `"closed file"`, or `nil` if the value is no file.')
_files("io.stdin", "The standard input file.")
_files("io.stdout", "The standard output file.")
_files("io.stderr", "The standard error file.")
_files("os.remove(name)", "Deletes a file. Gives `true`, or `nil` and a message.")
_files("os.rename(old, new)", "Renames a file. Gives `true`, or `nil` and a message.")
_files("os.tmpname()", "A name for a temporary file.")
_files("dofile(name?)", "Runs a file of Lua, or standard input, and returns its results.")
_files("loadfile(name?)", "Compiles a file. Gives a function, or `nil` and a message.", until=LUA51)
_files(
    "loadfile(name?, mode?, env?)",
    "Compiles a file, with `env` as its globals. Gives a function, or `nil` and a message.",
    since=LUAJIT,
)

_system = partial(declare.external, _SYSTEM)
_system("io.popen(command, mode?)", "Starts a shell command, and gives a file joined to it.")
_system("os.execute(command?)", "Runs a shell command, and gives its status.", until=LUAJIT)
_system(
    "os.execute(command?)",
    'Runs a shell command. Gives `true` or `nil`, then `"exit"` or `"signal"`, then the number.',
    since=LUA52,
)
_system("os.exit(code?)", "Ends the program with a status.", until=LUA51)
_system(
    "os.exit(code?, close?)",
    "Ends the program with a status, where `true` is success. `close` closes the Lua state first.",
    since=LUAJIT,
)
_system(
    "os.setlocale(locale?, category?)", "Sets the locale, if one is given, and returns its name."
)

_modules = partial(declare.external, INSTALLED)
declare.value("package", "Where `require` looks for modules, and those that it has loaded.")
_modules("package.config", "The characters that paths use, one a line; first the folder separator.")
_modules("package.path", "The templates by which `require` finds Lua files.")
_modules("package.cpath", "The templates by which `require` finds C libraries.")
_modules("package.loaded", "The modules that have been loaded, by name.")
_modules("package.preload", "Functions that load modules, by name. `require` tries them first.")
_modules("package.loaders", "The functions that `require` asks to find a module.", until=LUAJIT)
_modules("package.searchers", "The functions that `require` asks to find a module.", since=LUA52)
_modules("package.loadlib(path, name)", "Links a C library, and gives the function of that name.")
_modules(
    "package.searchpath(name, path, sep?, replacement?)",
    "The first readable file that the templates in `path` give for `name`, or `nil` and a message.",
    since=LUAJIT,
)

_inside = partial(declare.external, INNER_WORKINGS)
_inside("collectgarbage(option?, ...)", 'Collects garbage; `"count"` gives the kilobytes in use.')
_inside("gcinfo()", 'The old way to write `collectgarbage("count")`.', until=LUAJIT)
_inside("newproxy(metatable?)", "An empty userdata; with `true`, it has a metatable.", until=LUAJIT)
_inside("string.dump(f)", "A function as precompiled code, which Lua can load.", until=LUA52)
_inside(
    "string.dump(f, strip?)",
    "A function as precompiled code, which Lua can load. `strip` leaves out names and lines.",
    since=LUA53,
)
declare.value("debug", "Looks into running code, and changes it.")
_inside("debug.debug()", "Runs the lines that the user types, up to `cont`.")
_inside("debug.traceback(thread?, message?, level?)", "The message, and the calls that led here.")
_inside("debug.getinfo(thread?, f, what?)", "A table of facts about a function, or a call level.")
_inside("debug.getlocal(thread?, level, n)", "The name and value of the `n`th local at a level.")
_inside("debug.setlocal(thread?, level, n, value)", "Sets the `n`th local at a call level.")
_inside("debug.getupvalue(f, n)", "The name and value of a function's `n`th upvalue.")
_inside("debug.setupvalue(f, n, value)", "Sets a function's `n`th upvalue.")
_inside(
    "debug.upvalueid(f, n)", "A value that identifies a function's `n`th upvalue.", since=LUAJIT
)
_inside(
    "debug.upvaluejoin(f, n, g, m)", "Makes upvalue `n` of `f` upvalue `m` of `g`.", since=LUAJIT
)
_inside("debug.getregistry()", "The table in which C code keeps its values.")
_inside("debug.getfenv(value)", "The environment of a function, thread or userdata.", until=LUAJIT)
_inside(
    "debug.setfenv(value, env)", "Sets the environment of any value that has one.", until=LUAJIT
)
_inside("debug.getuservalue(u)", "The value attached to a userdata.", since=LUA52, until=LUA53)
_inside("debug.getuservalue(u, n?)", "The `n`th value attached to a userdata.", since=LUA54)
_inside(
    "debug.setuservalue(u, value?)", "Attaches a value to a userdata.", since=LUA52, until=LUA52
)
_inside("debug.setuservalue(u, value)", "Attaches a value to a userdata.", since=LUA53, until=LUA53)
_inside("debug.setuservalue(u, value, n?)", "Attaches an `n`th value to a userdata.", since=LUA54)
_inside(
    "debug.setcstacklimit(limit)",
    "Left over from Lua 5.4.0. It does nothing.",
    since=LUA54,
    until=LUA54,
)
