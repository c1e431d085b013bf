import os

import pytest

from exprls import files

TEXT = "x = 'é€😀'\r\n"
ENCODINGS = ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("text", [TEXT, "1\n", "1 + 1"])
def test_any_unicode_encoding_gives_the_text_and_is_kept(text, encoding, mark):
    data = (mark + text).encode(encoding)
    file = files.decode(data)
    assert (file.text, file.encoded()) == (text, data)


@pytest.mark.parametrize("data", [b"", b"s = 'caf\xe9'", b"s = 'a\0b' .. 'cd'\n", b"\0\0\0"])
def test_other_bytes_are_kept(data):
    assert files.decode(data).text.encode("utf-8", "surrogateescape") == data


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda path: None, "does not exist"),
        (os.mkdir, "is a folder"),
        (os.mkfifo, "is not a regular file"),
        (lambda path: path.write_bytes(b" " * (1 << 20) + b"1"), "reads up to 1 MB"),
        (lambda path: path.write_bytes("1 + 1".encode("utf-16")[:-1]), "UTF-16, but is damaged"),
        (lambda path: path.symlink_to(path), "cannot be read: "),
    ],
)
def test_what_cannot_be_read(tmp_path, make, message):
    make(tmp_path / "a")
    with pytest.raises(files.FileError, match=message):
        files.read(tmp_path / "a", 1 << 20)
