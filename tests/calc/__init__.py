"""A tiny language that is no part of exprls: `test_new_language.py` adds it to a copy."""
