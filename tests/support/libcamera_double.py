"""Stands in for libcamera's Python bindings, so that picamera2's own code runs over it.

It keeps the habits of the Raspberry Pi pipeline: rows are padded, the limits of the controls follow
the sensor mode, a control of the wrong type is an error, and a loose ribbon completes no request.
"""

import os
import threading
from collections import deque
from dataclasses import dataclass, field
from enum import Enum, IntEnum
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

PADDING, CHROMA, RECYCLED = 255, 128, 1


class Mode(NamedTuple):
    size: tuple
    fps: float
    crop: tuple
    format: str = "SRGGB10_CSI2P"


class Sensor(NamedTuple):
    modes: tuple
    highest_gain: float = 1.0
    motor: bool = False
    usb: bool = False


MODULE_1 = Sensor(
    (
        Mode((640, 480), 58.92, (16, 0, 2560, 1920)),
        Mode((1296, 972), 43.25, (0, 0, 2592, 1944)),
        Mode((1920, 1080), 30.62, (348, 434, 1928, 1080)),
        Mode((2592, 1944), 15.63, (0, 0, 2592, 1944)),
    ),
    63.9375,
)
MODULE_2 = Sensor(
    (
        Mode((640, 480), 103.33, (1000, 752, 1280, 960)),
        Mode((1640, 1232), 41.85, (0, 0, 3280, 2464), "SRGGB8"),
        Mode((1640, 1232), 41.85, (0, 0, 3280, 2464)),
        Mode((1920, 1080), 47.57, (680, 692, 1920, 1080)),
        Mode((3280, 2464), 21.19, (0, 0, 3280, 2464)),
    ),
    10.666667,
)
MODULE_3 = Sensor(
    (
        Mode((1536, 864), 120.13, (768, 432, 3072, 1728)),
        Mode((2304, 1296), 56.03, (0, 0, 4608, 2592)),
        Mode((4608, 2592), 14.35, (0, 0, 4608, 2592)),
    ),
    16.0,
    motor=True,
)
WEBCAM = Sensor((Mode((640, 480), 30, (0, 0, 640, 480), "YUYV"),), usb=True)


def scene(number, width, height):
    """What the lens sees in a frame: no two neighbouring rows, columns or frames are alike."""
    rows, columns = np.indices((height, width), np.uint16, sparse=True)
    return ((3 * rows + columns + number) % 100 + 10).astype(np.uint8)


@dataclass
class Size:
    width: int
    height: int


@dataclass
class Rectangle:
    x: int
    y: int
    width: int
    height: int


@dataclass(unsafe_hash=True)
class Transform:
    hflip: int = 0
    vflip: int = 0
    transpose: int = 0
    __str__ = object.__repr__  # picamera2 makes this the class's __repr__.

    def __post_init__(self):
        if isinstance(self.hflip, Transform):
            self.hflip, self.vflip, self.transpose = vars(self.hflip).values()


@dataclass(unsafe_hash=True)
class ColorSpace:
    primaries: str
    transferFunction: str  # noqa: N815
    ycbcrEncoding: str  # noqa: N815
    range: str
    __str__ = object.__repr__

    Sycc = classmethod(lambda cls: cls("Rec709", "Srgb", "Rec601", "Full"))
    Rec709 = classmethod(lambda cls: cls("Rec709", "Rec709", "Rec709", "Limited"))
    Smpte170m = classmethod(lambda cls: cls("Smpte170m", "Rec709", "Rec601", "Limited"))
    Raw = classmethod(lambda cls: cls("Raw", "Linear", "Null", "Full"))


class ControlId(NamedTuple):
    name: str
    type: type


class FrameBuffer:
    Plane = SimpleNamespace

    def __init__(self, planes):
        self.planes, self.metadata = planes, SimpleNamespace(status=FrameMetadata.Status.Success)


PixelFormat, SensorConfiguration = str, SimpleNamespace
ControlType = SimpleNamespace(Rectangle=Rectangle, Size=Size)
FrameMetadata = SimpleNamespace(Status=Enum("Status", "Success Error"))
StreamRole = Enum("StreamRole", "Raw StillCapture VideoRecording Viewfinder")
Orientation = Enum(
    "Orientation",
    [f"Rotate{turn}{mirror}" for turn in (0, 90, 180, 270) for mirror in ("", "Mirror")],
)
_libcamera = SimpleNamespace(ColorSpace=ColorSpace, Transform=Transform)
_TYPES = {
    int: "AeExposureMode AfMode AfRange AnalogueGainMode ExposureTime ExposureTimeMode "
    "NoiseReductionMode SensorTimestamp",
    float: "AnalogueGain DigitalGain LensPosition Sharpness",
    tuple: "FrameDurationLimits",
    Rectangle: "ScalerCrop",
}
controls = SimpleNamespace(
    **{name: ControlId(name, kind) for kind, names in _TYPES.items() for name in names.split()},
    draft=SimpleNamespace(
        NoiseReductionModeEnum=IntEnum("Mode", "Off Fast HighQuality Minimal ZSL", start=0)
    ),
)


class Request:
    Status = Enum("Status", "Complete Cancelled")

    def __init__(self, cookie):
        self.cookie, self.status = cookie, Request.Status.Complete
        self.buffers, self.controls, self.metadata = {}, {}, {}

    def add_buffer(self, stream, buffer):
        self.buffers[stream] = buffer

    def set_control(self, control, value):
        self.controls[control] = value

    def reuse(self):
        self.controls = {}
        for buffer in self.buffers.values():
            os.pwrite(buffer.planes[0].fd, bytes([RECYCLED]) * buffer.planes[0].length, 0)


class CameraConfiguration(list):
    Status = Enum("Status", "Valid Adjusted Invalid")
    at = list.__getitem__
    sensor_config = None

    def validate(self):
        for each in self:
            each.stride = each.size.width + -each.size.width % self.row_alignment
            bits = {"YUV420": 12, "XBGR8888": 32}.get(each.pixel_format, 10)
            each.frame_size = each.stride * each.size.height * bits // 8
        return self.Status.Valid


@dataclass(eq=False)
class Camera:
    """It completes a request for each call of `expose`. `applied` has the controls in force."""

    sensor: Sensor
    manager: "CameraManager"
    row_alignment: int = 64
    acquired: bool = False
    start_failure: Exception | None = None
    configuration: CameraConfiguration | None = None
    applied: dict = field(default_factory=dict)
    queued: deque = field(default_factory=deque)
    frames: int = 0
    id = "/base/soc/i2c0mux/i2c@1/sensor@1a"

    @property
    def properties(self):
        raw = {} if self.sensor.usb else {ControlId("ColorFilterArrangement", int): 0}
        return {ControlId("Model", str): "sensor", **raw}

    @property
    def mode(self):
        if not self.configuration:
            return self.sensor.modes[0]
        asked = self.configuration.sensor_config
        size, bits = (asked.output_size.width, asked.output_size.height), str(asked.bit_depth)
        return next(mode for mode in self.sensor.modes if mode.size == size and bits in mode.format)

    @property
    def controls(self):
        limits = {
            "AeExposureMode": (0, 3),
            "AnalogueGain": (1.0, self.sensor.highest_gain),
            "AnalogueGainMode": (0, 1),
            "ExposureTime": (75, 1_238_765),
            "ExposureTimeMode": (0, 1),
            "FrameDurationLimits": (round(1e6 / self.mode.fps), 1_238_841),
            "NoiseReductionMode": (0, 4),
            "ScalerCrop": (Rectangle(0, 0, 64, 64), Rectangle(*self.mode.crop)),
            "Sharpness": (0.0, 16.0),
        }
        if self.sensor.motor:
            limits |= {"AfMode": (0, 2), "AfRange": (0, 2), "LensPosition": (0.0, 15.0)}
        return {
            getattr(controls, name): SimpleNamespace(min=low, max=high, default=None)
            for name, (low, high) in limits.items()
        }

    def acquire(self):
        if self.acquired:
            raise RuntimeError("Failed to acquire camera: Device or resource busy")
        self.acquired = True

    def release(self):
        self.acquired = False

    def generate_configuration(self, roles):
        modes = self.sensor.modes
        formats = SimpleNamespace(
            pixel_formats=sorted({mode.format for mode in modes}),
            sizes=lambda name: [Size(*mode.size) for mode in modes if mode.format == name],
        )
        made = CameraConfiguration(SimpleNamespace(stream=role, formats=formats) for role in roles)
        made.row_alignment = self.row_alignment
        return made

    def configure(self, configuration):
        self.configuration = configuration

    def start(self, first_controls):
        if self.start_failure:
            raise self.start_failure
        self.applied = {}
        self._apply(first_controls)

    def stop(self):
        self.queued.clear()

    def create_request(self, cookie):
        return Request(cookie)

    def queue_request(self, request):
        self.queued.append(request)

    def expose(self):
        request, main = self.queued.popleft(), self.configuration.at(0)
        self._apply(request.controls)
        width, height = main.size.width, main.size.height
        picture = np.full((height * 3 // 2, main.stride), PADDING, np.uint8)
        picture[:height, :width], picture[height:] = scene(self.frames, width, height), CHROMA
        os.pwrite(request.buffers[main.stream].planes[0].fd, picture.tobytes(), 0)
        gain = self.applied.get("AnalogueGain", 1.0)
        analogue = min(gain, self.sensor.highest_gain)
        request.metadata = {
            controls.SensorTimestamp: 5_000_000_000 + self.frames * 40_000_000,
            controls.ExposureTime: self.applied.get("ExposureTime", 20_000),
            controls.AnalogueGain: analogue,
            controls.DigitalGain: min(gain / analogue, 4.0),
        }
        self.frames += 1
        self.manager.complete(request)

    def _apply(self, values):
        for control, value in values.items():
            if not isinstance(value, (int, float) if control.type is float else control.type):
                raise RuntimeError(f"Unable to cast {value!r} for {control.name}")
            self.applied[control.name] = value


class CameraManager:
    instance = None

    def __init__(self):
        self.cameras, self._ready, self._lock = [], [], threading.Lock()
        self.event_fd = os.eventfd(0, os.EFD_NONBLOCK)

    @classmethod
    def singleton(cls):
        return cls.instance

    def complete(self, request):
        with self._lock:
            self._ready.append(request)
            os.eventfd_write(self.event_fd, 1)

    def get_ready_requests(self):
        with self._lock:
            ready, self._ready = self._ready, []
            if ready:
                os.eventfd_read(self.event_fd)
        return ready
