"""Stands in for the picamera2 package, and keeps the habits of its version 0.3.38.

Rows are padded, buffers are few and are used again, an unknown control is an error, and a
capture that has timed out stays queued. Where the real one would block for ever, this raises Hang.
"""

from contextlib import contextmanager
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np

PADDING, CHROMA, RECYCLED = 255, 128, 1
_FIXED_LENS = ("AeExposureMode", "AnalogueGain", "ExposureTime", "FrameDurationLimits")
_MOTOR = ("AfMode", "AfRange", "LensPosition")


class Hang(BaseException):
    """Not an Exception, so that the code under test cannot catch it."""


@dataclass(frozen=True)
class Sensor:
    modes: tuple
    controls: tuple = _FIXED_LENS


def _mode(size, fps, crop, bit_depth=10):
    return {"size": size, "fps": fps, "crop_limits": crop, "bit_depth": bit_depth}


MODULE_1 = Sensor(
    (
        _mode((640, 480), 58.92, (16, 0, 2560, 1920)),
        _mode((1296, 972), 43.25, (0, 0, 2592, 1944)),
        _mode((1920, 1080), 30.62, (348, 434, 1928, 1080)),
        _mode((2592, 1944), 15.63, (0, 0, 2592, 1944)),
    )
)
MODULE_2 = Sensor(
    (
        _mode((640, 480), 103.33, (1000, 752, 1280, 960)),
        _mode((1640, 1232), 41.85, (0, 0, 3280, 2464), bit_depth=8),
        _mode((1640, 1232), 41.85, (0, 0, 3280, 2464)),
        _mode((1920, 1080), 47.57, (680, 692, 1920, 1080)),
        _mode((3280, 2464), 21.19, (0, 0, 3280, 2464)),
    )
)
MODULE_3 = Sensor(
    (
        _mode((1536, 864), 120.13, (768, 432, 3072, 1728)),
        _mode((2304, 1296), 56.03, (0, 0, 4608, 2592)),
        _mode((4608, 2592), 14.35, (0, 0, 4608, 2592)),
    ),
    _FIXED_LENS + _MOTOR,
)
WEBCAM = Sensor(({"format": "MJPEG"}, {"format": "YUYV"}), ())


def scene(number, width, height):
    """What the lens sees in a frame: no two neighbouring rows, columns or frames are alike."""
    rows, columns = np.indices((height, width))
    return ((3 * rows + columns + number) % 100 + 10).astype(np.uint8)


class Library:
    """The module, and the state of the machine that it runs on."""

    def __init__(self, sensor, row_alignment=64):
        self.sensor, self.row_alignment = sensor, row_alignment
        self.ribbon_loose = self.acquired = False
        self.start_failure = self.camera = None
        self.leaked_pipes = 0

        def construct():
            return _Camera(self)

        construct.global_camera_info = lambda: [{"Num": 0}] if self.sensor else []
        self.Picamera2 = construct

    @staticmethod
    @contextmanager
    def MappedArray(request, stream, reshape=True, write=True):  # noqa: N802
        yield SimpleNamespace(array=request.buffers[stream])


class _Camera:
    def __init__(self, library):
        if library.sensor is None or library.acquired:
            library.leaked_pipes += 1
            raise RuntimeError("Camera __init__ sequence did not complete.") from RuntimeError(
                "Failed to acquire camera: Device or resource busy"
            )
        library.acquired, library.camera = True, self
        self._library = library
        self.sensor_modes = list(library.sensor.modes)
        self.camera_controls = dict.fromkeys(library.sensor.controls, (0, 1, 0))
        self.configuration, self.controls = None, {}
        self.started = False
        self._frames = self._jobs = self._free_buffers = 0

    def create_video_configuration(self, main, sensor=None, buffer_count=6):
        main = {"format": "XBGR8888", "size": (1280, 720), **main}
        return {"main": main, "sensor": sensor, "buffer_count": buffer_count}

    def configure(self, configuration):
        if self.started:
            raise RuntimeError("Camera must be stopped before configuring")
        if any(side % 2 for side in configuration["main"]["size"]):
            raise RuntimeError("width and height should be even")
        self.configuration = configuration
        self.controls = {"FrameDurationLimits": (33333, 33333)}  # earlier controls are lost
        self._free_buffers = configuration["buffer_count"]

    def camera_configuration(self):
        return self.configuration

    def set_controls(self, controls):
        for name in controls.keys() - self.camera_controls.keys():
            raise RuntimeError(f"Control {name} is not advertised by libcamera")
        self.controls |= controls

    def start(self):
        if self._library.start_failure:
            raise self._library.start_failure
        self.started = True

    @contextmanager
    def captured_request(self, wait=None):
        if self._library.ribbon_loose or not (self.started and self._free_buffers):
            self._jobs += 1
            raise Hang if wait is None or wait is True else TimeoutError
        buffer = self._filled_buffer()
        metadata = {"SensorTimestamp": 5_000_000_000 + self._frames * 40_000_000}
        self._frames += 1
        self._free_buffers -= 1
        try:
            yield SimpleNamespace(buffers={"main": buffer}, get_metadata=lambda: metadata)
        finally:
            buffer[:] = RECYCLED
            self._free_buffers += 1

    def cancel_all_and_flush(self):
        self._jobs = 0

    def close(self):
        if self._jobs:
            raise Hang
        self.started = self._library.acquired = False

    def _filled_buffer(self):
        assert self.configuration["main"]["format"] == "YUV420"
        width, height = self.configuration["main"]["size"]
        stride = width + -width % self._library.row_alignment
        buffer = np.full((height * 3 // 2, stride), PADDING, np.uint8)
        buffer[:height, :width], buffer[height:] = scene(self._frames, width, height), CHROMA
        return buffer
