"""Lua's grammar rules, on the shared parser core."""
