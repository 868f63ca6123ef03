"""What a USB webcam needs and a grabber does not: a choice of mode, and its controls set."""

import math

from hw.sources.camera import CameraOptions
from hw.sources.exposure import SRGB_TONE_CURVE, Exposure, ExposureRange
from hw.sources.v4l2 import Control, Device, Mode

# FFmpeg's names for the pixel formats worth choosing, the cheapest to decode first. Grey would
# save little, and leave the page no colour.
_FORMATS = {b"YUYV": "yuyv422", b"UYVY": "uyvy422", b"GREY": "gray", b"MJPG": "mjpeg"}
_TV_SIZES = {(720, 480), (720, 576)}
# A mode with this share of the rate asked for is fast enough: 25 frames a second will do for 30.
_FAST_ENOUGH = 0.8
# Pixels across below which a code is too coarse for any rate to make up for it.
_WIDE_ENOUGH = 640
# V4L2 gives focus no unit. Its range is taken to run evenly in dioptres, from infinity to here.
_NEAREST_FOCUS_CM = 4
# Nor has gain a unit. Its range is taken to run evenly in stops, up to this factor. That is more
# than most have, so the exposure loop corrects too little at a time rather than too much.
_GAIN = 16.0
# V4L2's unit of exposure time in seconds, and its values for EXPOSURE_AUTO.
_TICK, _MANUAL, _AUTOMATIC = 0.0001, 1, 3
# Frames after a change whose exposure is not known: a webcam does not say when one takes effect.
_SETTLING = 6


class Webcam:
    """A V4L2 device that is a webcam. It keeps its controls when closed, so they are put back."""

    def __init__(self, device: Device, modes: list[Mode], options: CameraOptions) -> None:
        self._device, self._modes, self._options = device, modes, options
        self._found: dict[Control, int] = {}
        self._asked: Exposure | None = None
        self._taken: Exposure | None = None
        self._settling = 0
        self.exposure_range: ExposureRange | None = None

    def ffmpeg_options(self, pixel_format: str | None) -> dict[str, str]:
        """Without them FFmpeg keeps the size that it finds, often 1080p at 5 frames a second."""
        modes = [mode for mode in self._modes if pixel_format in (None, _FORMATS[mode.fourcc])]
        if not modes:
            return {}
        mode = min(modes, key=self._unfitness)
        return {
            "input_format": _FORMATS[mode.fourcc],
            "video_size": f"{mode.width}x{mode.height}",
            "framerate": str(mode.fps),
        }

    def start(self) -> None:
        """Call it once the device streams: one that another program uses must be left alone."""
        self._set(Control.EXPOSURE_AUTO_PRIORITY, 0)  # Or else it slows down in dim light.
        self._set(Control.FOCUS_AUTO, self._options.autofocus)
        if not self._options.autofocus:
            nearness = min(_NEAREST_FOCUS_CM / self._options.focus_cm, 1)
            self._set_share(Control.FOCUS_ABSOLUTE, nearness)
        self._set(Control.EXPOSURE_AUTO, _AUTOMATIC)
        ticks = self._device.limits(Control.EXPOSURE_ABSOLUTE)
        # One with no gain control has its gain only while it exposes by itself.
        if self._options.exposure_us and ticks and self._device.limits(Control.GAIN):
            longest = min(ticks.high * _TICK, 1 / self._options.fps)
            self.exposure_range = ExposureRange(
                shutters=self._options.shutter_times(max(ticks.low, 1) * _TICK, longest),
                analogue_gain=_GAIN,
                gain=_GAIN,
                tone_curve=SRGB_TONE_CURVE,
            )

    def follow(self, wanted: Exposure | None) -> Exposure | None:
        """Call it with each frame. Gives that frame's exposure, if it is known."""
        if wanted and wanted != self._asked and self.exposure_range:
            self._asked, self._taken, self._settling = wanted, self._expose(wanted), _SETTLING
        if self._settling:
            self._settling -= 1
            return None
        return self._taken

    def _expose(self, exposure: Exposure) -> Exposure | None:
        """Some webcams take only certain shutter times. The gain makes up the difference."""
        self._set(Control.EXPOSURE_AUTO, _MANUAL)
        if ticks := self._set(Control.EXPOSURE_ABSOLUTE, exposure.shutter / _TICK):
            gain = min(max(exposure.total / (ticks * _TICK), 1), _GAIN)
            if self._set_share(Control.GAIN, math.log(gain, _GAIN)) is not None:
                return Exposure(ticks * _TICK, gain)
        # It only claims to have these controls, and is better left to itself.
        self._set(Control.EXPOSURE_AUTO, _AUTOMATIC)
        self.exposure_range = None
        return None

    def close(self) -> None:
        self.exposure_range = None
        # In reverse, since a value can be set only while its automatic control is off.
        for control, value in reversed(self._found.items()):
            self._device.set(control, value)
        self._device.close()

    def _set(self, control: Control, value: float) -> int | None:
        if control not in self._found:
            if (found := self._device.get(control)) is None:
                return None
            self._found[control] = found
        return self._device.set(control, round(value))

    def _set_share(self, control: Control, share: float) -> int | None:
        if not (limits := self._device.limits(control)):
            return None
        return self._set(control, limits.low + share * (limits.high - limits.low))

    def _unfitness(self, mode: Mode) -> tuple[float, ...]:
        """Rate comes before size. With no height asked for, the tallest mode sees the most."""
        options, fps = self._options, float(mode.fps)
        return (
            -min(mode.width, options.width, _WIDE_ENOUGH),
            -min(fps, _FAST_ENOUGH * options.fps),
            abs(math.log(mode.width / options.width)),
            abs(mode.height - options.height) if options.height else -mode.height,
            abs(fps - options.fps),
            list(_FORMATS).index(mode.fourcc),
        )


def find_webcam(path: str, socket: int, options: CameraOptions) -> Webcam | None:
    """None for a grabber, and for what cannot be opened, which FFmpeg will explain."""
    try:
        device = Device(path)
    except OSError:
        return None
    modes = [mode for mode in device.modes() if mode.fourcc in _FORMATS]
    # Some grabbers pose as webcams. They offer a television's size, and have no shutter.
    is_grabber = device.has_tv_standards(socket) or (
        any((mode.width, mode.height) in _TV_SIZES for mode in modes)
        and not device.limits(Control.EXPOSURE_ABSOLUTE)
    )
    if modes and not is_grabber:
        return Webcam(device, modes, options)
    device.close()
    return None
