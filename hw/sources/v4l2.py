"""The V4L2 requests that FFmpeg does not make: a device's modes, its controls and its release."""

import ctypes
import fcntl
import os
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum
from fractions import Fraction
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

_CAPTURE, _DISCRETE = 1, 1
# V4L2_CTRL_FLAG_DISABLED and V4L2_CTRL_FLAG_READ_ONLY.
_UNUSABLE = 0x1 | 0x4


class _Request(NamedTuple):
    """An ioctl's number, and the layout of its structure in linux/videodev2.h."""

    number: int
    layout: str


_ENUM_FMT = _Request(2, "=II36x4s16x")
_ENUMINPUT = _Request(26, "=I44xQ24x")
_G_CTRL = _Request(27, "=Ii")
_S_CTRL = _Request(28, "=Ii")
_QUERYCTRL = _Request(36, "=I36xii8xI8x")
_ENUM_FRAMESIZES = _Request(74, "=I4s7I8x")
_ENUM_FRAMEINTERVALS = _Request(75, "=I4s5I24x")


class Control(IntEnum):
    GAIN = 0x980913
    EXPOSURE_AUTO = 0x9A0901
    EXPOSURE_ABSOLUTE = 0x9A0902
    EXPOSURE_AUTO_PRIORITY = 0x9A0903
    FOCUS_ABSOLUTE = 0x9A090A
    FOCUS_AUTO = 0x9A090C


class Limits(NamedTuple):
    low: int
    high: int


class Mode(NamedTuple):
    """`fourcc` names the pixel format, as in b"YUYV"."""

    fourcc: bytes
    width: int
    height: int
    fps: Fraction


class Device:
    """A second descriptor of a device, beside FFmpeg's. What the driver refuses gives None."""

    def __init__(self, path: str) -> None:
        self._descriptor = os.open(path, os.O_RDWR | os.O_NONBLOCK | os.O_NOCTTY)

    def close(self) -> None:
        os.close(self._descriptor)

    def has_tv_standards(self, socket: int) -> bool:
        reply = self._ask(_ENUMINPUT, socket, 0)
        return bool(reply and reply[1])

    def modes(self) -> Iterator[Mode]:
        """Those that the driver lists one by one, as a webcam's does. Ranges are left out."""
        for _, _, fourcc in self._list(_ENUM_FMT, _CAPTURE, b""):
            for _, _, kind, width, height, *_ in self._list(_ENUM_FRAMESIZES, fourcc, *[0] * 7):
                rates = self._list(_ENUM_FRAMEINTERVALS, fourcc, width, height, 0, 0, 0)
                for *_, rate_kind, seconds, frames in rates:
                    if kind == rate_kind == _DISCRETE and seconds and frames:
                        yield Mode(fourcc, width, height, Fraction(frames, seconds))

    def limits(self, control: Control) -> Limits | None:
        """None for a control that cannot be changed."""
        _, low, high, flags = self._ask(_QUERYCTRL, control, 0, 0, 0) or (0, 0, 0, 0)
        return Limits(low, high) if low < high and not flags & _UNUSABLE else None

    def get(self, control: Control) -> int | None:
        reply = self._ask(_G_CTRL, control, 0)
        return int(reply[1]) if reply else None

    def set(self, control: Control, value: int) -> int | None:
        """The value now in force. It is asked for anew, since the device itself may round it."""
        return self.get(control) if self._ask(_S_CTRL, control, value) else None

    def _list(self, request: _Request, *fields: object) -> Iterator[tuple[Any, ...]]:
        for index in count():
            if not (reply := self._ask(request, index, *fields)):
                return
            yield reply

    def _ask(self, request: _Request, *fields: object) -> tuple[Any, ...] | None:
        data = bytearray(struct.pack(request.layout, *fields))
        read_and_write = 3 << 30 | len(data) << 16 | ord("V") << 8 | request.number
        try:
            fcntl.ioctl(self._descriptor, read_and_write, data)
        except OSError:
            return None
        return struct.unpack(request.layout, data)


@contextmanager
def unmapped_on_failure(path: str) -> Iterator[None]:
    """FFmpeg leaves the buffers mapped if a stream does not start, as when USB lacks the bandwidth.

    They would keep the device busy for as long as this process lives.
    """
    node = os.path.realpath(path)
    before = _mappings(node)
    try:
        yield
    except Exception:
        for span in _mappings(node) - before:
            start, end = (int(address, 16) for address in span.split("-"))
            ctypes.CDLL(None).munmap(ctypes.c_void_p(start), ctypes.c_size_t(end - start))
        raise


def _mappings(node: str) -> set[str]:
    lines = map(str.split, os.fsdecode(Path("/proc/self/maps").read_bytes()).splitlines())
    return {fields[0] for fields in lines if node in fields}
