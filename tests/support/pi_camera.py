"""picamera2's own code, over the stand-in for libcamera and a heap of ordinary memory.

`make test` unpacks picamera2 beside the environment, where it cannot hide apt's on a Pi.
"""

import errno
import functools
import importlib
import os
import selectors
import sys
import warnings
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import MagicMock, patch

import pytest

from tests.support import libcamera_double
from tests.support.libcamera_double import MODULE_3, Camera, CameraManager

FOLDER = Path(sys.prefix, "picamera2")
# What picamera2 imports for saving and showing pictures, which the station never asks of it.
_UNUSED = "kms piexif pidng pidng.camdefs pidng.core prctl simplejpeg".split()  # noqa: SIM905
_OURS = ("picamera2", "videodev2", "libcamera", *_UNUSED)


class Pi:
    """A board with a camera. `heap` is its contiguous memory, and `peak` the most used of it."""

    def __init__(self, manager):
        self.manager, self.camera = manager, Camera(MODULE_3, manager)
        manager.cameras.append(self.camera)
        self.ribbon_loose = False
        self.heap, self.peak = 256 << 20, 0

    def allocate(self, name, size):
        """picamera2 numbers the buffers of a stream, and frees them all to configure again."""
        streams = self.camera.configuration
        wanted = sum(stream.frame_size * stream.buffer_count for stream in streams)
        if wanted > self.heap:
            raise OSError(errno.ENOMEM, os.strerror(errno.ENOMEM))
        self.peak, descriptor = max(self.peak, wanted), os.memfd_create(name)
        os.ftruncate(descriptor, size)
        return sys.modules["picamera2.dma_heap"].UniqueFD(descriptor)


class _BriskSelector(selectors.DefaultSelector):
    """picamera2's two threads would each take 0.2 s to notice that the camera is closing."""

    def select(self, timeout=None):
        return super().select(timeout and min(timeout, 0.01))


@functools.cache
def _modules():
    import av  # noqa: F401  Loaded for good before the patch, as are numpy and Pillow.
    import PIL.Image  # noqa: F401

    doubles = {"libcamera": libcamera_double} | {name: MagicMock() for name in _UNUSED}
    sys.modules.update(doubles)
    try:
        with patch.object(sys, "path", [str(FOLDER), *sys.path]):
            importlib.import_module("picamera2")
    finally:
        names = [name for name in sys.modules if name.partition(".")[0] in _OURS]
        modules = {name: sys.modules.pop(name) for name in names}
    return modules


@contextmanager
def simulated_pi(monkeypatch):
    if sys.platform != "linux" or not FOLDER.is_dir():
        pytest.skip("needs Linux, and the picamera2 that `make test` unpacks")
    for name, module in _modules().items():
        monkeypatch.setitem(sys.modules, name, module)
    pi, library = Pi(CameraManager()), sys.modules["picamera2"].Picamera2
    allocator = sys.modules["picamera2.allocators.dmaallocator"]
    heap = SimpleNamespace(alloc=pi.allocate, close=lambda: None)
    monkeypatch.setattr(allocator, "DmaHeap", lambda: heap)
    monkeypatch.setattr(allocator, "fcntl", SimpleNamespace(ioctl=lambda *_: 0))
    monkeypatch.setattr(selectors, "DefaultSelector", _BriskSelector)
    monkeypatch.setattr(CameraManager, "instance", pi.manager)
    monkeypatch.setattr(library, "_cm", type(library._cm)())
    capture = library.capture_request

    def capture_a_new_frame(self, wait, flush):
        """The sensor keeps the reader's pace, so that a test sees every frame and never sleeps."""
        if pi.ribbon_loose:
            assert wait not in (None, True), "this would wait for ever"
            return capture(self, wait=0.01, flush=flush)
        pi.camera.expose()
        return capture(self, wait=wait, flush=flush)

    monkeypatch.setattr(library, "capture_request", capture_a_new_frame)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="picamera2")
        yield pi
    for camera in list(library._cm.cameras.values()):
        camera.close()
    os.close(pi.manager.event_fd)
