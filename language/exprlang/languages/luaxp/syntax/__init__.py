"""From text to a tree: LuaXP's tokens, grammar, typed nodes and scopes."""
