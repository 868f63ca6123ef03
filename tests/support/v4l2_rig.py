"""Runs a Grabber on the driver in v4l2_driver.c, in a process that has that library preloaded."""

import ctypes
import errno
import gc
import io
import tempfile
from collections import deque
from dataclasses import dataclass, field
from unittest.mock import patch

import numpy as np
from PIL import Image

from hw.sources import grabber
from hw.sources.exposure import Exposure
from hw.sources.grabber import Grabber, GrabberOptions
from hw.sources.source import SourceError
from tests.support.common import Clock
from tests.support.devices import START

WIDTH, ROWS = 720, {"ntsc": 480, "pal": 576}
# What may arrive in place of a frame.
DAMAGED, SHORT, GARBLED, UNPLUGGED = "damaged", "short", "garbled", "unplugged"

_NextFrame = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.POINTER(ctypes.c_int))


class _Mode(ctypes.Structure):
    _fields_ = tuple((name, ctypes.c_uint) for name in ("format", "width", "height", "fps"))

    @property
    def layout(self):
        return self.format.to_bytes(4, "little").decode().lower()


class _Control(ctypes.Structure):
    _fields_ = tuple((name, ctypes.c_int) for name in ("id", "low", "high", "value", "doubles"))


def _fourcc(layout):
    return int.from_bytes(layout.upper().encode(), "little")


class Driver(ctypes.Structure):
    _fields_ = (
        ("pixel_format", ctypes.c_uint),
        ("pal", ctypes.c_int),
        ("busy", ctypes.c_int),
        ("streaming", ctypes.c_int),
        ("would_have_hung", ctypes.c_int),
        ("next_frame", _NextFrame),
        ("mode", _Mode),
        ("modes", _Mode * 32),
        ("controls", _Control * 32),
    )

    def plug_in(self, device):
        self.pixel_format = _fourcc(device.layout)
        self.pal, self.busy = device.standard == "pal", device.busy
        self.streaming = self.would_have_hung = 0
        self.modes = tuple((_fourcc(layout), *rest) for layout, *rest in device.modes)
        self.controls = tuple((name, *values) for name, values in device.controls.items())
        self.mode = self.modes[0]

    def values(self):
        return {control.id: control.value for control in self.controls if control.id}


@dataclass(kw_only=True)
class Device:
    """A grabber as it is found. One with a signal gives grey frames while it is being opened.

    A webcam has `modes`, as layout, width, height and rate, and is found in the first. Each of its
    `controls` has its least, its greatest and its present value, and then True if it takes only the
    doublings of its least.
    """

    layout: str = "yuyv"
    standard: str = "ntsc"
    signal: bool = True
    busy: bool = False
    modes: tuple = ()
    controls: dict = field(default_factory=dict)


@dataclass
class Outcome:
    """`results` has a luma plane for each read, and ends with the message of a SourceError."""

    results: list = field(default_factory=list)
    colours: list = field(default_factory=list)
    waited: float = 0.0
    still_streaming: bool = False
    would_have_hung: bool = False
    late_calls: int = 0
    decoded: int = 0
    limits: object = None
    exposures: list = field(default_factory=list)
    mode: tuple = ()
    controls_in_use: dict = field(default_factory=dict)
    controls_left: dict = field(default_factory=dict)


def packed(luma, layout):
    """The bytes of a frame. A raw one has strong colour, which must not leak into the luma."""
    if layout == "mjpg":
        jpeg = io.BytesIO()
        Image.fromarray(luma).convert("RGB").save(jpeg, "JPEG", subsampling="4:2:2")
        return jpeg.getvalue()
    chroma = np.resize(np.array([40, 220], np.uint8), luma.shape)
    return np.dstack((luma, chroma) if layout == "yuyv" else (chroma, luma)).tobytes()


class _Wire:
    """What the driver has to hand out."""

    def __init__(self, device, driver):
        self.device, self.driver = device, driver
        self.waiting = deque()
        self.idling = device.signal

    def next_frame(self, pixels, damaged):
        mode, rows = self.driver.mode, ROWS["pal" if self.driver.pal else "ntsc"]
        blank = np.full((mode.height or rows, mode.width or WIDTH), 128, np.uint8)
        if not self.waiting and not self.idling:
            return -errno.EAGAIN
        arrival = self.waiting.popleft() if self.waiting else blank
        fault = arrival if isinstance(arrival, str) else None
        if fault == UNPLUGGED:
            return -errno.ENODEV
        data = packed(blank if fault else arrival, mode.layout if mode.fps else self.device.layout)
        ctypes.memmove(pixels, bytes(len(data)) if fault == GARBLED else data, len(data))
        damaged[0] = fault == DAMAGED
        return len(data) // 2 if fault == SHORT else len(data)


def play(device, options: GrabberOptions, batches, timeout=grabber.FRAME_TIMEOUT, **others):
    """Open the grabber; then, for each batch, queue its arrivals and read once.

    An Exposure in the place of a batch is asked of the source.
    """
    grabber.FRAME_TIMEOUT = timeout
    process = ctypes.CDLL(None)
    driver, late_calls = (
        Driver.in_dll(process, "driver"),
        ctypes.c_int.in_dll(process, "late_calls"),
    )
    wire = _Wire(device, driver)
    driver.plug_in(device)
    late_calls.value = 0
    driver.next_frame = callback = _NextFrame(wire.next_frame)

    clock, outcome, frames = Clock(START), Outcome(), []
    with (
        tempfile.NamedTemporaryFile() as node,
        patch.object(grabber, "_decode", wraps=grabber._decode) as decode,
    ):
        source = Grabber(node.name, options, clock, clock.sleep, **others)
        try:
            source.open()
            wire.idling = False
            for batch in batches:
                if isinstance(batch, Exposure):
                    source.expose(batch)
                    continue
                wire.waiting.extend(batch)
                frames.append(source.read())
                outcome.results.append(frames[-1].luma)
            outcome.controls_in_use, outcome.limits = driver.values(), source.exposure_range
            outcome.exposures = [frame.exposure for frame in frames]
        except SourceError as error:
            source.close()  # while the error, and all that its traceback holds, is alive
            outcome.results.append(str(error).replace(node.name, "DEVICE"))
        source.close()
    # Only now, as a viewer may ask after the device has gone.
    outcome.colours = [frame.colour and frame.colour() for frame in frames]
    frames.clear()
    gc.collect()
    del callback
    outcome.decoded, outcome.controls_left, mode = decode.call_count, driver.values(), driver.mode
    outcome.mode = mode.layout, mode.width, mode.height, mode.fps
    outcome.waited = clock.now - START
    outcome.still_streaming, outcome.late_calls = bool(driver.streaming), late_calls.value
    outcome.would_have_hung = bool(driver.would_have_hung)
    return outcome
