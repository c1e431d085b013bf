"""LuaXP, as release 1.0.4 runs it and as its manual describes it."""
