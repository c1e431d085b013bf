"""Runs generated Lua in our interpreter and in the real ones, and compares the results.

The test suite runs a slice. For more: `python -m tests.lua.differential --cases 100000`.
"""
