"""What other Lua tools' files say of a project. `search` finds them, and `layers` reads them."""
