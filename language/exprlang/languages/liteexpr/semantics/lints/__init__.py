"""Mistakes in liteexpr that are no syntax errors."""
