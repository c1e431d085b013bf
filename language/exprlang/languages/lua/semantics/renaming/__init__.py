"""Finds every use of a field or a global in the project, or else the reason why it cannot."""
