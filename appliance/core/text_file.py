"""Reads a small text file, such as the settings or a password."""

import errno
import os
from pathlib import Path

import webencodings


def expand_home(name: str) -> Path:
    """Path.expanduser raises for an account with no home; this leaves the name as it is."""
    return Path(os.path.expanduser(name))  # noqa: PTH111


def read_bytes(path: Path, largest: int, *, allow_pipe: bool = False) -> bytes:
    """At most `largest` bytes. Raises OSError.

    Opening a pipe waits for its writer, which may be for ever.
    """
    if not allow_pipe and path.exists() and not path.is_file():
        raise OSError(errno.EINVAL, "it is not a file")
    with path.open("rb") as file:
        content = file.read(largest + 1)
    if len(content) > largest:
        raise OSError(errno.EFBIG, f"it is too large; the limit is {largest} bytes")
    return content


def read_text(path: Path, largest: int, errors: str = "strict", *, allow_pipe: bool = False) -> str:
    """Likewise, and decoded."""
    try:
        return decode(read_bytes(path, largest, allow_pipe=allow_pipe), errors)
    except UnicodeDecodeError:
        raise OSError(errno.EILSEQ, "it is in an unknown encoding; save it as UTF-8") from None


def decode(content: bytes, errors: str = "strict") -> str:
    """As its byte-order mark says, or else as UTF-8. Raises UnicodeDecodeError."""
    return str(webencodings.decode(content, "utf-8", errors)[0])
