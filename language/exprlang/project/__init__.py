"""The files of a project as inputs, and the facts that are derived from them."""
