"""Lua 5.1 to 5.4: `.lua` programs, which are folded, and `.luaexpr` worksheets, which are run."""
