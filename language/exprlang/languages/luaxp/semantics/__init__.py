"""What reading LuaXP shows without running it: symbols, constants and mistakes."""
