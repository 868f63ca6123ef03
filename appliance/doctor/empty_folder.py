"""A working directory for lgpio, whose import creates a FIFO there and fails if it cannot."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def in_empty_folder() -> Iterator[None]:
    before = Path.cwd()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        try:
            yield
        finally:
            os.chdir("/")
            # Under sudo, the service's account starts in a folder that it may not enter.
            with suppress(OSError):
                os.chdir(before)
