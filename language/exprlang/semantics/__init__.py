"""What the languages share in reading code: scopes, symbols, call checks and precedence."""
