"""Keeps compiled kernels on disk, safe from a pulled plug, a full disk and an upgrade.

numba's own files are run unchecked, so a torn one crashes every later start, and those of older
versions stay for ever. This keeps numba's choice of folder and its serialisation, and replaces
only the files.
"""

import hashlib
import logging
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

log = logging.getLogger(__name__)

_TOOLS = sys.implementation.cache_tag, numba.__version__, np.__version__
_SEAL_BYTES = hashlib.sha256().digest_size


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


@cache
def _warn_once(message: str) -> None:
    log.warning("%s", message)


class _KernelFiles:
    """One file for each signature and processor, which starts with the hash of the rest.

    Its name is MODULE.TOOLS.SOURCE.KERNEL.KEY.kernel.
    """

    def __init__(self, folder: Path, function: Callable[..., Any], source: str, role: str) -> None:
        self._folder = folder
        self._module = f"{Path(function.__code__.co_filename).stem}.{_digest(_TOOLS)}."
        self._version = f"{self._module}{source}."
        self._name = f"{function.__name__}-{role}"

    def load(self, key: object) -> object:
        """What was saved under the key, or None if it must be compiled."""
        try:
            sealed = self._path(key).read_bytes()
        except OSError:
            return None
        seal, data = sealed[:_SEAL_BYTES], sealed[_SEAL_BYTES:]
        if hashlib.sha256(data).digest() != seal:
            _warn_once("the decoder's cache is damaged, so those kernels are compiled again")
            return None
        return pickle.loads(data)

    def save(self, key: object, compiled: object) -> None:
        """Save under the key, and remove what other versions of the module have left."""
        for old in self._folder.glob(f"{self._module}*"):
            if not old.name.startswith(self._version):
                old.unlink(missing_ok=True)
        data, path = dumps(compiled), self._path(key)
        draft = path.with_suffix(f".{os.getpid()}")
        try:
            draft.write_bytes(hashlib.sha256(data).digest() + data)
            draft.replace(path)
        finally:
            with suppress(OSError):
                draft.unlink()

    def _path(self, key: object) -> Path:
        return self._folder / f"{self._version}{self._name}.{_digest(key)}.kernel"


@cache
def _is_filled(folder: str) -> bool:
    return any(Path(folder).glob("*.kernel"))


def _also_read_only(locator: Any) -> Any:
    """One of numba's ways to choose a folder, made to accept a filled one that is read-only."""

    class Lenient(locator):  # type: ignore[misc]
        def ensure_cache_path(self) -> None:
            if not _is_filled(self.get_cache_path()):
                super().ensure_cache_path()

    return Lenient


class _Folders(CompileResultCacheImpl):  # type: ignore[misc]
    """The folder that the owner named comes first, then the package's own, then the user's."""

    _named, _in_tree, *_others = CompileResultCacheImpl._locator_classes
    _locator_classes = (_also_read_only(_named), _in_tree, *_others, _also_read_only(_in_tree))


class KernelCache(FunctionCache):  # type: ignore[misc]
    """`source` is a digest of all that is compiled in, and `role` tells a kernel's twins apart.

    Raises RuntimeError if no folder is writable or filled.
    """

    _impl_class = _Folders

    def __init__(self, function: Callable[..., Any], source: str, role: str) -> None:
        super().__init__(function)
        self._cache_file = _KernelFiles(Path(self.cache_path), function, source, role)

    def load_overload(self, signature: object, context: object) -> object:
        """numba would first load its whole compiler, of which a cached kernel needs the runtime."""
        rtsys.initialize(context)
        return self._load_overload(signature, context)

    def save_overload(self, signature: object, compiled: object) -> None:
        """A kernel that cannot be saved still runs."""
        try:
            super().save_overload(signature, compiled)
        except OSError as error:
            _warn_once(f"the decoder's cache cannot be saved, so starts are slow: {error.strerror}")
