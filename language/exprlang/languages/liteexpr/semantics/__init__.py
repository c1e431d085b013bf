"""What reading liteexpr shows without running it: symbols, constants and mistakes."""
