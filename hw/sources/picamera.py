"""A Raspberry Pi camera, through picamera2."""

import errno
import logging
import os
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from hw.sources.camera import CameraOptions
from hw.sources.exposure import LIGHT, PI_TONE_CURVE, Exposure, ExposureRange
from hw.sources.source import Frame, SourceError

log = logging.getLogger(__name__)

# Seconds to wait for a frame. picamera2 would wait for ever once the ribbon is loose. Two frame
# times at the lowest frame rate, and room for the sensor's start-up.
CAPTURE_TIMEOUT = 3.0
# One being filled, one queued, one being copied and one spare.
_BUFFERS = 4
# libcamera's values for AfMode, AfRange and AeExposureMode.
_AF_MANUAL, _AF_CONTINUOUS = 0, 2
_AF_RANGE_MACRO = 1
_AE_SHORT = 1
# The NoiseReductionMode of each image processor. Noise hides blurred bars in dim light, so luma is
# denoised ("Minimal"). But in every mode except "Off", a Pi 5 also blends each frame with those
# before it, which smears moving bars.
_DENOISING = {"VC4": 3, "PISP": 0}
# libcamera makes up a gain beyond the sensor's in the image processor, by at most this factor.
_DIGITAL_GAIN = 4.0

# A sensor mode that sees this share of the widest mode's area counts as the full view.
_FULL_VIEW = 0.99


class SensorMode(NamedTuple):
    """`area_seen` is in the sensor's own pixels, and `fps` is the most that the mode gives."""

    size: tuple[int, int]
    bit_depth: int
    fps: float
    area_seen: int


def sensor_modes(camera: Any) -> Iterator[SensorMode]:
    """The modes of a Picamera2, which is left configured for the last.

    Only a configured camera tells a mode's view and rate. picamera2's own `sensor_modes` takes four
    raw buffers for each, up to 74 MB of contiguous memory, which a Zero 2 W may not have.
    """
    from libcamera import StreamRole
    from picamera2.sensor_format import SensorFormat

    formats = camera.camera.generate_configuration([StreamRole.Raw]).at(0).formats
    for pixel_format in formats.pixel_formats:
        bit_depth = SensorFormat(str(pixel_format)).bit_depth
        for raw in formats.sizes(pixel_format):
            size = raw.width, raw.height
            configure(camera, size, bit_depth, frame=(640, 480), buffers=1)
            shortest_frame_us, *_ = camera.camera_controls["FrameDurationLimits"]
            _, (_, _, width, height), _ = camera.camera_controls["ScalerCrop"]
            yield SensorMode(size, bit_depth, 1e6 / shortest_frame_us, width * height)


def configure(
    camera: Any, size: tuple[int, int], bit_depth: int, *, frame: tuple[int, int], buffers: int
) -> None:
    """As a preview, whose luma has all 256 levels: a video's has only 220."""
    camera.configure(
        camera.create_preview_configuration(
            main={"format": "YUV420", "size": frame},
            raw=None,
            sensor={"output_size": size, "bit_depth": bit_depth},
            buffer_count=buffers,
        )
    )


def full_view_mode(modes: list[SensorMode], width: int, fps: int) -> SensorMode:
    """The smallest uncropped mode that is fast enough and, if possible, wide enough.

    Left to itself, libcamera serves a small frame from a mode that sees only the middle.
    """

    def merit(mode: SensorMode) -> tuple[float, int, int, int]:
        return min(mode.fps, fps), min(mode.size[0], width), -mode.size[0], mode.bit_depth

    widest = max(mode.area_seen for mode in modes)
    return max((mode for mode in modes if mode.area_seen >= _FULL_VIEW * widest), key=merit)


class PiCamera:
    """The luma plane of the first camera on a ribbon connector."""

    name = "picamera"
    live = True

    def __init__(self, options: CameraOptions) -> None:
        self._options = options
        self._library: Any = None
        self._camera: Any = None
        self._size = (0, 0)
        self._exposure: Exposure | None = None
        self.exposure_range: ExposureRange | None = None

    def expose(self, exposure: Exposure) -> None:
        self._exposure = exposure

    def open(self) -> None:
        self.close()
        self._library = _import_picamera2()
        try:
            self._start()
        except Exception as error:  # libcamera's bindings share no base class for their errors
            self.close()
            if isinstance(error, SourceError):
                raise
            cause = error.__cause__ or error
            raise SourceError(f"cannot start the Pi camera ({cause}); {_cure(cause)}") from error

    def read(self) -> Frame:
        if self._camera is None:
            raise SourceError("the Pi camera is not open")
        width, height = self._size
        try:
            # With every frame, because picamera2's own thread can lose controls that are set once.
            if exposure := self._exposure:
                shutter_us = round(exposure.shutter * 1e6)
                self._camera.set_controls(
                    {"ExposureTime": shutter_us, "AnalogueGain": exposure.gain}
                )
            with (
                self._camera.captured_request(wait=CAPTURE_TIMEOUT) as request,
                self._library.MappedArray(request, "main", write=False) as mapped,
            ):
                # The rest of the buffer is row padding and chroma; all of it goes back on exit.
                luma = np.array(mapped.array[:height, :width], np.uint8, order="C")
                metadata = request.get_metadata()
            return Frame(luma, metadata["SensorTimestamp"] / 1e9, exposure=_exposure_of(metadata))
        except TimeoutError as error:
            raise SourceError(
                f"the Pi camera gave no frame for {CAPTURE_TIMEOUT:g} s; check its ribbon cable"
            ) from error
        except (RuntimeError, OSError) as error:
            raise SourceError(f"the Pi camera failed: {error}") from error

    def close(self) -> None:
        camera, self._camera = self._camera, None
        self.exposure_range = None
        if camera is None:
            return
        try:
            # A capture that timed out is still queued, and close() would wait behind it.
            camera.cancel_all_and_flush()
            camera.close()
        except (RuntimeError, OSError) as error:
            log.warning("the Pi camera did not close cleanly: %s", error)

    def _start(self) -> None:
        _require_free_camera(self._library.Picamera2.global_camera_info())
        camera = self._camera = self._library.Picamera2()
        if "ColorFilterArrangement" not in camera.camera_properties:
            raise SourceError(
                "the only camera is a USB one; use the source v4l2:/dev/video0 for it"
            )
        options = self._options
        mode = full_view_mode(list(sensor_modes(camera)), options.width, options.fps)
        size = _frame_size(mode, options)
        configure(camera, mode.size, mode.bit_depth, frame=size, buffers=_BUFFERS)
        # The limits of the controls depend on the sensor mode, so they are set after it.
        camera.set_controls(_controls(camera, mode, options))
        self._size = camera.camera_configuration()["main"]["size"]
        camera.start()
        self.exposure_range = _exposure_range(camera, mode, options)


def _import_picamera2() -> Any:
    try:
        import picamera2
    except ImportError as error:
        raise SourceError(
            f"cannot load picamera2 ({error}); on a Pi, install python3-picamera2 with apt and "
            "create the environment with --system-site-packages"
        ) from error
    except ValueError as error:  # how apt's simplejpeg reports a numpy it was not built for
        raise SourceError(
            f"cannot load picamera2 ({error}); uninstall numpy from the environment, so that "
            "the system's own is used"
        ) from error
    return picamera2


def _require_free_camera(cameras: list[dict[str, Any]]) -> None:
    """Asked of libcamera first, because every failed Picamera2() leaks a pipe."""
    from libcamera import CameraManager

    if not cameras:
        raise SourceError(
            "no Pi camera found; check the ribbon cable, and that this user is in group video"
        )
    manager = CameraManager.singleton()
    camera = manager.cameras[cameras[0]["Num"]]
    camera.acquire()
    camera.release()


def _cure(error: BaseException) -> str:
    """libcamera's errors carry no number, only its text."""
    if os.strerror(errno.EBUSY) in str(error):
        return "is another program using it?"
    if os.strerror(errno.ENOMEM) in str(error):
        return "lower camera.width, or give the camera more memory with cma= in cmdline.txt"
    return "check the ribbon cable, and try the camera with rpicam-hello"


def _frame_size(mode: SensorMode, options: CameraOptions) -> tuple[int, int]:
    """Both sides even, as YUV420 needs."""
    height = options.height or round(options.width * mode.size[1] / mode.size[0])
    return options.width // 2 * 2, height // 2 * 2


def _exposure_range(camera: Any, mode: SensorMode, options: CameraOptions) -> ExposureRange | None:
    offered = camera.camera_controls
    if not (options.exposure_us and {"ExposureTime", "AnalogueGain"} <= offered.keys()):
        return None
    shortest_us, analogue_gain = offered["ExposureTime"][0], offered["AnalogueGain"][1]
    return ExposureRange(
        shutters=options.shutter_times(max(shortest_us, 1) / 1e6, 1 / min(options.fps, mode.fps)),
        analogue_gain=analogue_gain,
        gain=analogue_gain * _DIGITAL_GAIN,
        tone_curve=_tone_curve(camera),
    )


def _tone_curve(camera: Any) -> tuple[int, ...]:
    """From the sensor's tuning file. It differs between boards and between releases."""
    try:
        tuning = camera.load_tuning_file(f"{camera.camera_properties['Model']}.json")
        points = np.array(camera.find_tuning_algo(tuning, "rpi.contrast")["gamma_curve"]) / 0xFFFF
    except (RuntimeError, StopIteration, ValueError):  # A mono sensor's file has another name.
        return PI_TONE_CURVE
    return tuple(round(255 * level) for level in np.interp(LIGHT, points[::2], points[1::2]))


def _exposure_of(metadata: dict[str, Any]) -> Exposure | None:
    gain = metadata.get("AnalogueGain", 0.0) * metadata.get("DigitalGain", 1.0)
    exposure = Exposure(metadata.get("ExposureTime", 0) / 1e6, gain)
    return exposure if exposure.total else None


def _controls(camera: Any, mode: SensorMode, options: CameraOptions) -> dict[str, Any]:
    """The wanted controls that this camera has: setting any other is an error."""
    frame_us = round(1e6 / min(options.fps, mode.fps))
    wanted: dict[str, Any] = {
        "FrameDurationLimits": (frame_us, frame_us),
        "NoiseReductionMode": _DENOISING.get(camera.platform.name, 0),
        "Sharpness": 0.0,  # The decoder fits plain blur, and not the halos that sharpening adds.
    }
    if options.exposure_us:
        wanted["ExposureTime"] = options.exposure_us
    else:
        wanted["AeExposureMode"] = _AE_SHORT
    if options.autofocus:
        wanted |= {"AfMode": _AF_CONTINUOUS, "AfRange": _AF_RANGE_MACRO}
    else:
        wanted |= {"AfMode": _AF_MANUAL, "LensPosition": 100 / options.focus_cm}
    return {name: value for name, value in wanted.items() if name in camera.camera_controls}
