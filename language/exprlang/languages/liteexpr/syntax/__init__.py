"""From text to a tree: liteexpr's tokens, grammar, typed nodes and scopes."""
