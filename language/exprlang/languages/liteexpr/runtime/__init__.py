"""Runs liteexpr: its values, evaluator and library, and what running code may change."""
