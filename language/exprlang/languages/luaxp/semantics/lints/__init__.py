"""Mistakes in LuaXP that are no syntax errors."""
