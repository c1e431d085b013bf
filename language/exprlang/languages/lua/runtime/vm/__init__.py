"""One Lua state, and what its operations do to values. It knows no syntax beyond a `Site`."""
