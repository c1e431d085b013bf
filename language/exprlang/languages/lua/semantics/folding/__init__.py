"""Gives values to code that is not run."""
