"""Reads text files as people save them, and encodes them again the same way."""

import codecs
import os
import stat
import time
from pathlib import Path
from typing import BinaryIO, NamedTuple

_BYTE_ORDER_MARK = "\ufeff"
# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8")
_SAMPLE_BYTES = 4_096
_TICK_NS, _COARSE_TICK_NS = 20_000_000, 2_000_000_000


class FileError(Exception):
    """Its text is a clause that follows the file's name: "does not exist"."""


class FileUnreadable(FileError):
    """The system does not let us read it."""


class FileTooLarge(FileError):
    def __init__(self, limit: int) -> None:
        size = f"{limit >> 20} MB" if limit >> 20 else f"{limit >> 10} KB"
        super().__init__(f"is too large: exprls reads up to {size}")


class TextFile(NamedTuple):
    text: str  # without the byte-order mark; a byte that is not UTF-8 is a lone surrogate
    encoding: str = "utf-8"
    has_mark: bool = False

    def encoded(self) -> bytes:
        text = _BYTE_ORDER_MARK * self.has_mark + self.text
        return text.encode(self.encoding, _error_handler(self.encoding))


# Differs whenever a file does. None: there is no such file.
Stamp = tuple[int, int, int, int] | None


def stamp(path: Path | str) -> Stamp:
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


def is_settled(stamp: Stamp) -> bool:
    """A second change within one tick of the file system's clock may leave a stamp as it is."""
    changed = stamp[0] if stamp else 0
    tick = _TICK_NS if changed % 1_000_000_000 else _COARSE_TICK_NS
    return abs(time.time_ns() - changed) >= tick


def read(path: Path, limit: int) -> TextFile:
    """Reads a regular file of at most `limit` bytes. Raises FileError."""
    try:
        status = os.stat(path)
        if stat.S_ISDIR(status.st_mode):
            raise FileError("is a folder")
        # Opening a pipe or a device could wait for ever.
        if not stat.S_ISREG(status.st_mode):
            raise FileError("is not a regular file")
        if status.st_size > limit:
            raise FileTooLarge(limit)
        with open(path, "rb") as stream:
            return read_stream(stream, limit)
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise FileError("does not exist") from None
    except OSError as error:
        raise FileUnreadable(f"cannot be read: {reason(error)}") from None


def read_stream(stream: BinaryIO, limit: int) -> TextFile:
    """Raises FileError."""
    data = stream.read(limit + 1)
    if len(data) > limit:
        raise FileTooLarge(limit)
    return decode(data)


def decode(data: bytes) -> TextFile:
    """Raises FileError."""
    marked = (name for name in _ENCODINGS if data.startswith(codecs.encode(_BYTE_ORDER_MARK, name)))
    encoding = next(marked, None) or _unmarked_encoding(data[:_SAMPLE_BYTES])
    try:
        text = data.decode(encoding, _error_handler(encoding))
    except UnicodeDecodeError as error:
        name = encoding[:6].upper()
        raise FileError(f"looks like {name}, but is damaged at byte {error.start:,}") from None
    has_mark = text.startswith(_BYTE_ORDER_MARK)
    return TextFile(text[has_mark:], encoding, has_mark)


def _unmarked_encoding(sample: bytes) -> str:
    """Code is largely ASCII, which the wide encodings pad with zeros on one side."""
    if len(sample) % 2 or b"\0" not in sample:
        return "utf-8"
    if len(sample) % 4 == 0:
        for encoding, highest, plane in (("utf-32-le", 3, 2), ("utf-32-be", 0, 1)):
            if not any(sample[highest::4]) and sample[plane::4].count(0) * 8 > len(sample):
                return encoding
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if abs(even - odd) * 8 < len(sample):
        return "utf-8"
    return "utf-16-be" if even > odd else "utf-16-le"


def _error_handler(encoding: str) -> str:
    return "surrogateescape" if encoding == "utf-8" else "strict"


def reason(error: OSError) -> str:
    return (error.strerror or str(error)).lower()
