"""Reads a small text file, such as the settings or a password, however an editor saved it."""

import codecs
import os
from pathlib import Path

# UTF-32 comes first, as its little-endian mark starts like that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class TooLargeError(Exception):
    """The file is longer than its reader's limit."""


class NotAFileError(Exception):
    """The name is that of a folder, a pipe or a device."""


def expand_home(name: str) -> Path:
    """Path.expanduser raises for an account with no home; this leaves the name as it is."""
    return Path(os.path.expanduser(name))  # noqa: PTH111


def read_bytes(path: Path, largest: int, *, allow_pipe: bool = False) -> bytes:
    """At most `largest` bytes. Raises TooLargeError, NotAFileError or OSError.

    Opening a pipe waits for its writer, which may be for ever.
    """
    if not allow_pipe and path.exists() and not path.is_file():
        raise NotAFileError
    with path.open("rb") as file:
        content = file.read(largest + 1)
    if len(content) > largest:
        raise TooLargeError
    return content


def decode(content: bytes, errors: str = "strict") -> str:
    """The text without its byte-order mark. Raises UnicodeDecodeError."""
    return content.decode(encoding_of(content), errors).lstrip("\ufeff")


def encoding_of(content: bytes) -> str:
    """By the byte-order mark, or else by the zero bytes that come with a first ASCII character."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    if content.startswith(b"\0"):
        return "utf-32-be" if content[1:2] == b"\0" else "utf-16-be"
    if content[1:2] == b"\0":
        return "utf-32-le" if content[2:4] == b"\0\0" else "utf-16-le"
    return "utf-8"
