"""Lua and LuaJIT: `.lua` programs, which are folded, and `.luaexpr` worksheets, which are run."""
