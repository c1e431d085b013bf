"""What LuaJIT has for its compiler and for C. It is declared for the editor, and has no value."""

from functools import partial
from typing import Final

from exprlang.languages.lua.runtime.library.builtin import declare
from exprlang.languages.lua.syntax.version import LUAJIT

# `require` gives these, and until then no variable holds them.
PRELOADED: Final = ("ffi", "string.buffer", "table.clear", "table.new")

_table = partial(declare.value, since=LUAJIT, until=LUAJIT)
_external = partial(declare.external, since=LUAJIT, until=LUAJIT)

_build = partial(_external, "depends on the LuaJIT that runs the code")
_table("jit", "Controls the compiler, and says which LuaJIT this is.")
_build("jit.version", 'The name and number of this build, such as `"LuaJIT 2.1.0"`.')
_build("jit.version_num", "The version as one number, with two digits for each part.")
_build("jit.os", 'The operating system, such as `"Linux"`, `"OSX"` or `"Windows"`.')
_build("jit.arch", 'The kind of processor, such as `"x64"` or `"arm64"`.')
_build("jit.on(f?, recursive?)", "Turns the compiler on, for all code or for one function.")
_build("jit.off(f?, recursive?)", "Turns the compiler off, for all code or for one function.")
_build("jit.flush(f?, recursive?)", "Discards compiled code: all of it, or one function's.")
_build("jit.status()", "Whether the compiler is on, and then the features that it uses.")
_build("jit.attach(handler, event?)", "Has `handler` called on an event of the compiler.")
_build("jit.security(name)", "How one of this build's security options is set.")
_build("jit.opt", "Tunes the compiler, through `jit.opt.start(...)`.")

_module = partial(_external, "is in a module that is not evaluated")
_module("table.new(items, fields)", 'After `require "table.new"`: a table with room for so many.')
_module("table.clear(t)", 'After `require "table.clear"`: empties a table, and keeps its room.')
_module("string.buffer", 'What `require "string.buffer"` gives: buffers, and a serializer.')

_c = partial(_external, "reaches into C, which evaluation never does")
_table("ffi", 'What `require "ffi"` gives: C\'s functions and data, from Lua.')
_c("ffi.cdef(declarations)", "Reads declarations of types and functions, written in C.")
_c("ffi.C", "The C symbols that the program can already see, once `ffi.cdef` has declared them.")
_c("ffi.load(name, global?)", "Opens a shared library, and gives its symbols.")
_c("ffi.new(ctype, ...)", "A new C object, filled with the values or with zeros.")
_c("ffi.typeof(ctype, ...)", "The type as a value. Calling it makes an object.")
_c("ffi.cast(ctype, value)", "Converts a value as a cast in C would.")
_c("ffi.metatype(ctype, metatable)", "Gives all objects of a struct's type a metatable, for good.")
_c("ffi.gc(cdata, finalizer)", "Has `finalizer` called when the object is collected.")
_c("ffi.sizeof(ctype, count?)", "The size in bytes, or `nil` if it is not known.")
_c("ffi.alignof(ctype)", "The alignment in bytes.")
_c("ffi.offsetof(ctype, field)", "How many bytes into a struct a field starts.")
_c("ffi.istype(ctype, value)", "Whether the value has that C type.")
_c("ffi.errno(value?)", "The `errno` that the last C call left. With a value, sets it too.")
_c("ffi.string(pointer, size?)", "A Lua string of `size` bytes, or of those up to a zero.")
_c("ffi.copy(target, source, size?)", "Copies `size` bytes, or a whole string with its zero.")
_c("ffi.fill(target, size, byte?)", "Sets `size` bytes to `byte`, by default zero.")
_c("ffi.abi(name)", 'Whether the platform has a trait, such as `"64bit"` or `"le"`.')
_c("ffi.os", "The same as `jit.os`.")
_c("ffi.arch", "The same as `jit.arch`.")
