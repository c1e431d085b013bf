"""The setting `exclude`, whose patterns are those of a .gitignore."""

from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from exprls.settings.mistakes import Mistake, quoted

if TYPE_CHECKING:
    from pathspec import GitIgnoreSpec

# The time to match grows as a name's length to the power of this.
_MOST_WILDCARDS = 4


class Exclusion(NamedTuple):
    folder: Path  # what the patterns start from
    patterns: tuple[str, ...]

    def says_of(self, path: Path) -> bool | None:
        """False if a `!` pattern takes the file in again, and None if no pattern is about it."""
        if not path.is_relative_to(self.folder):
            return None
        return _compiled(self.patterns).check_file(path.relative_to(self.folder)).include


def is_excluded(path: Path, exclusions: Iterable[Exclusion]) -> bool:
    """The first that is about it decides."""
    verdicts = (exclusion.says_of(path) for exclusion in exclusions)
    return next((verdict for verdict in verdicts if verdict is not None), False)


def checked(pattern: str) -> str:
    """Raises Mistake."""
    if pattern.strip("*").replace("**", "*").count("*") > _MOST_WILDCARDS:
        raise Mistake(f"has {quoted(pattern)}, with more than {_MOST_WILDCARDS} wildcards inside")
    # To Git, `./vendor` matches nothing.
    pattern = pattern[1:] if pattern.startswith("./") else pattern
    try:
        _compiled((pattern,))
    except Exception:  # its own error, or that of a regular expression
        raise Mistake(f"has {quoted(pattern)}, which is no .gitignore pattern") from None
    return pattern


@lru_cache(256)
def _compiled(patterns: tuple[str, ...]) -> "GitIgnoreSpec":
    from pathspec import GitIgnoreSpec  # slow to import, and many runs have no use for it

    return GitIgnoreSpec.from_lines(patterns)
