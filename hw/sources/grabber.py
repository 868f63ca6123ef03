"""Composite video from a V4L2 grabber, or a USB webcam, through PyAV."""

import errno
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hw.options import Options, as_named, setting
from hw.sources.camera import CameraOptions
from hw.sources.exposure import Exposure, ExposureRange
from hw.sources.source import Frame, SourceError
from hw.sources.v4l2 import unmapped_on_failure
from hw.sources.video import unpack
from hw.sources.webcam import Webcam, find_webcam

if TYPE_CHECKING:
    from av import FFmpegError, Packet, VideoFrame, VideoStream
    from av.container import InputContainer

# Seconds without a whole frame after which the device counts as lost.
FRAME_TIMEOUT = 3.0
# Seconds between looks at a device that has nothing yet: a tenth of an NTSC frame.
_POLL = 0.003
# FFmpeg queues at most this many buffers, so a longer run of packets is no backlog.
_MAX_BACKLOG = 256
# Of a backlog, this many packets are kept, in case the newest turns out to be garbled.
_KEPT = 3
# AVFMT_FLAG_NONBLOCK, which has no name among FFmpeg's options. Without it a silent device
# holds the reader inside the kernel, where no timeout reaches.
_NON_BLOCKING = "+4"
# A packet points into the device's memory, and FFmpeg uses freed memory if one is let go after
# the device is closed. This flag has it drop those that it reads while opening; the others are
# copied at once.
_KEEP_NO_PACKETS = "+nobuffer"
_ROWS = {"ntsc": 480, "pal": 576}
_FFMPEG_FORMATS = {"yuyv": "yuyv422", "uyvy": "uyvy422", "mjpeg": "mjpeg"}
_CURES: dict[int | None, str] = {
    errno.ENOENT: "is it plugged in?",
    errno.ENODEV: "is it plugged in?",
    errno.EACCES: "this user must be in group video",
    errno.EBUSY: "another program is using it",
    errno.ENOSPC: "its USB port lacks the bandwidth: lower camera.width or camera.fps",
    errno.ENOTTY: "it is not a video device",
    errno.EINVAL: "it may lack the chosen input, standard or pixel format",
}


@dataclass(frozen=True, kw_only=True)
class GrabberOptions(Options):
    """Video grabber."""

    standard: str = setting("auto", "Video standard", choices=as_named("auto", *_ROWS))
    input: int = setting(0, "Socket", "The first is 0.", between=(0, 255))
    pixel_format: str = setting("auto", "Pixel format", choices=as_named("auto", *_FFMPEG_FORMATS))


def webcams(root: Path = Path("/")) -> dict[str, str]:
    """Those that are plugged in, and the grabbers, as sources with their labels."""
    return {f"v4l2:{path}": path.name for path in sorted(root.glob("dev/v4l/by-id/*-index0"))}


class Grabber:
    """The newest frame of a V4L2 device. Interlaced frames keep their two fields woven."""

    live = True

    def __init__(
        self,
        device: str,
        options: GrabberOptions,
        clock: Callable[[], float] = time.monotonic,
        sleep: Callable[[float], None] = time.sleep,
        *,
        camera: CameraOptions | None = None,
        colour: bool = False,
    ) -> None:
        self.name = f"v4l2:{device}"
        self._device, self._options, self._colour = device, options, colour
        self._clock, self._sleep = clock, sleep
        self._camera = camera or CameraOptions()
        self._container: InputContainer | None = None
        self._webcam: Webcam | None = None
        self._exposure: Exposure | None = None

    @property
    def exposure_range(self) -> ExposureRange | None:
        webcam = self._webcam
        return webcam.exposure_range if webcam else None

    def expose(self, exposure: Exposure) -> None:
        self._exposure = exposure

    def open(self) -> None:
        import av

        self.close()
        if self._options.standard == "auto":
            self._webcam = find_webcam(self._device, self._options.input, self._camera)
        try:
            self._container = self._open_at_standard_size()
        except av.ExitError as error:
            raise self._silent() from error
        except av.FFmpegError as error:
            raise SourceError(f"cannot open {self._device}: {_explain(error)}") from error
        if self._webcam:
            self._webcam.start()

    def read(self) -> Frame:
        import av

        if self._container is None:
            raise SourceError(f"{self._device} is not open")
        deadline = self._clock() + FRAME_TIMEOUT
        try:
            while (frame := _newest_frame(self._container)) is None:
                if self._clock() >= deadline:
                    raise self._silent()
                self._sleep(_POLL)
            picture = unpack(frame, self._clock(), colour=self._colour)
        except av.FFmpegError as error:
            raise SourceError(f"lost {self._device}: {_explain(error)}") from error
        if self._webcam:
            return replace(picture, exposure=self._webcam.follow(self._exposure))
        return picture

    def close(self) -> None:
        container, self._container = self._container, None
        webcam, self._webcam = self._webcam, None
        if webcam is not None:
            webcam.close()
        if container is not None:
            container.close()

    def _open_at_standard_size(self) -> "InputContainer":
        """FFmpeg settles the frame size before it sets the standard.

        So the open that changes the standard expects the old size: it rejects every frame, or
        finds the buffers too small. It does leave the device changed, and a second open is right.
        """
        import av

        if self._options.standard != "auto":
            try:
                container = self._open_device()
            except (av.ExitError, av.MemoryError):
                return self._open_device()
            if container.streams.video[0].height == _ROWS[self._options.standard]:
                return container
            container.close()
        return self._open_device()

    def _open_device(self) -> "InputContainer":
        import av

        options = {"fflags": _NON_BLOCKING + _KEEP_NO_PACKETS, "channel": str(self._options.input)}
        if self._options.standard != "auto":
            options["standard"] = self._options.standard.upper()
        if self._options.pixel_format != "auto":
            options["input_format"] = _FFMPEG_FORMATS[self._options.pixel_format]
        if self._webcam:
            options |= self._webcam.ffmpeg_options(options.get("input_format"))
        with unmapped_on_failure(self._device):
            return av.open(self._device, format="v4l2", options=options, timeout=FRAME_TIMEOUT)

    def _silent(self) -> SourceError:
        return SourceError(
            f"{self._device} gave no whole frame for {FRAME_TIMEOUT:g} s; "
            "check the video cable, the input and the standard"
        )


def _newest_frame(container: "InputContainer") -> "VideoFrame | None":
    """Empty the device's queue, and return the last whole frame that was in it."""
    stream = container.streams.video[0]
    whole = (each for each in islice(_waiting_packets(container), _MAX_BACKLOG) if each is not None)
    if stream.codec_context.codec.intra_only:
        # A board that decoded every packet, more slowly than they come, would never catch up.
        frames = (
            frame for packet in reversed(deque(whole, _KEPT)) for frame in _decode(stream, packet)
        )
        return next(frames, None)
    newest = deque((frame for packet in list(whole) for frame in _decode(stream, packet)), 1)
    return newest.pop() if newest else None


def _decode(stream: "VideoStream", packet: "Packet[Any]") -> "list[VideoFrame]":
    import av

    try:
        return stream.decode(packet)
    except av.FFmpegError:  # a garbled JPEG; if all are, the timeout reports it
        return []


def _waiting_packets(container: "InputContainer") -> "Iterator[Packet[VideoStream] | None]":
    with suppress(BlockingIOError):
        yield from map(_copy_if_whole, container.demux(container.streams.video[0]))


def _copy_if_whole(packet: "Packet[VideoStream]") -> "Packet[Any] | None":
    """A damaged frame arrives as an empty packet, which would end the decoder for good."""
    import av

    if packet.size == 0 or packet.is_corrupt:
        return None
    copy = av.Packet(packet.size)
    copy.update(bytes(packet))
    return copy


def _explain(error: "FFmpegError") -> str:
    cure = _CURES.get(error.errno)
    return f"{error.strerror}; {cure}" if cure else str(error.strerror)
