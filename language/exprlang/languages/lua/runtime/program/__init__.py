"""Runs a `.lua` file, for its examples or for a selection."""
