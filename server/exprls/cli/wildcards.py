"""On Windows, the shell leaves wildcards to the program."""

import glob
import os

from exprls import paths
from exprls.cli.status import Misuse


def expand(name: str) -> list[str]:
    """Raises Misuse."""
    # The `?` in `\\?\C:` is no wildcard, and brackets are plain characters in names there.
    drive, rest = os.path.splitdrive(name)
    if not (paths.IS_WINDOWS and ("*" in rest or "?" in rest)):
        return [name]
    if found := sorted(glob.glob(drive + rest.replace("[", "[[]"), recursive=True)):
        return found
    raise Misuse(f"{name} matches no file")


def expand_to_one(name: str) -> str:
    """Raises Misuse."""
    found = expand(name)
    if len(found) > 1:
        raise Misuse(f"{name} matches {len(found)} files, but one is needed")
    return found[0]
