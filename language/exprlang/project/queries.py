"""The facts that are derived from a file."""

from contextlib import suppress
from typing import Final

from exprlang.project.database import Database, Query
from exprlang.runtime.modules import FileId
from exprlang.semantics.surroundings import Summary
from exprlang.syntax.parse import Parse, parse
from exprlang.syntax.text import difference

MAX_DOCUMENT: Final = 10 << 20
TOO_LARGE: Final = f"This document is too large: exprls reads up to {MAX_DOCUMENT >> 20} MB"


@Query
def parsed(db: Database, id: FileId) -> Parse:
    """Of an empty text, if the file is too large for us or for the memory."""
    file, poll = db.file(id), db.project.scheduler.poll
    if not is_too_large(file.text):
        with suppress(MemoryError):
            if earlier := parsed.previous(db, id):
                return earlier.edited(difference(earlier.text, file.text), poll)
            return parse(file.language.grammar, file.text, poll=poll)
    return parse(file.language.grammar, "")


@Query
def summary(db: Database, id: FileId) -> Summary | None:
    return db.file(id).language.summary(parsed(db, id), db.project.scheduler.poll)


def is_too_large(text: str) -> bool:
    if len(text) * 4 <= MAX_DOCUMENT or len(text) > MAX_DOCUMENT:
        return len(text) > MAX_DOCUMENT
    return len(text.encode("utf-8", "replace")) > MAX_DOCUMENT
