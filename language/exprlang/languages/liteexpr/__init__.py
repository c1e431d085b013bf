"""liteexpr: a small C-like language that Python and C++ hosts embed."""
