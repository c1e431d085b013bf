"""What reading Lua shows without running it: symbols, constants and mistakes."""
