"""Checks what the editor shows and offers for generated programs against what real Lua does.

python -m tests.lua.truth --programs 100000
python -m tests.lua.truth --projects 10000
python -m tests.lua.truth --examples 10000
"""
