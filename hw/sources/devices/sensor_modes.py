"""The ways in which a Pi camera's sensor can be read out, and the choice among them."""

from collections.abc import Iterator
from typing import Any, NamedTuple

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
