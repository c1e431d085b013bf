"""Runs worksheets, and keeps track of what is no longer known in them."""
