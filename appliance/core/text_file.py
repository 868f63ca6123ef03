"""Reads a small text file, such as the settings or a password."""

import os
from pathlib import Path

import webencodings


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
    """As its byte-order mark says, or else as UTF-8. Raises UnicodeDecodeError."""
    return str(webencodings.decode(content, "utf-8", errors)[0])
