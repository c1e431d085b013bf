"""A project's files on the disk. `Mirror` is the entry point."""

from exprls.disk.mirror import Mirror
from exprls.disk.roots import Root, root_around

__all__ = ["Mirror", "Root", "root_around"]
