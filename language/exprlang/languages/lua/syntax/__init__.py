"""From text to a tree: Lua's tokens, grammar, typed nodes and scopes."""
