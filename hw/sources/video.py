"""A video file, frame by frame, on its own timestamps."""

import logging
import math
from collections.abc import Generator, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from hw.sources.pictures import MAX_PIXELS, too_large
from hw.sources.source import Frame, SourceError

if TYPE_CHECKING:
    from av import Packet, VideoFrame, VideoStream
    from av.container import InputContainer

log = logging.getLogger(__name__)

# Frames a second of a stream that states no rate.
_USUAL_RATE = 25
# A file whose frames end this many seconds before its stated length was cut short.
_MISSING_END = 0.5
# FFmpeg renders text files as terminal art with these.
_TEXT_CODECS = {"ansi", "bintext", "idf", "xbin"}


class VideoFile:
    """Every frame of a recording, upright. Time starts at 0 and always rises.

    Damage costs the frames that it touches and is logged once; the rest are still read.
    """

    live = False

    def __init__(self, path: Path, *, colour: bool = False) -> None:
        self.name = str(path)
        self._path, self._colour = path, colour
        self._container: InputContainer | None = None
        self._frames: Generator[Frame, None, None] | None = None
        self._damage: str | None = None

    def open(self) -> None:
        import av

        self.close()
        try:
            # Named as a file, and held to files: a playlist must not reach into the network.
            self._container = av.open(
                f"file:{self._path}",
                options={"protocol_whitelist": "file"},
                metadata_errors="ignore",
            )
        except OSError as error:
            raise SourceError(f"{self.name}: {error.strerror}") from error
        except av.FFmpegError as error:
            raise SourceError(
                f"{self.name}: not a video or a picture, or cut off before its index"
            ) from error
        try:
            stream = self._video_stream(self._container)
        except SourceError:
            self.close()
            raise
        self._damage = None
        self._frames = self._timed_frames(self._container, stream)

    def read(self) -> Frame | None:
        if self._frames is None:
            raise SourceError(f"{self.name} is not open")
        return next(self._frames, None)

    def close(self) -> None:
        if self._frames is not None:
            self._frames.close()
        if self._container is not None:
            self._container.close()
        self._frames = self._container = None

    def _video_stream(self, container: "InputContainer") -> "VideoStream":
        if not container.streams.video:
            raise SourceError(f"{self.name}: holds no video")
        stream = container.streams.video[0]
        if stream.codec_context is None:
            raise SourceError(f"{self.name}: its video codec is not supported")
        if stream.codec_context.name in _TEXT_CODECS:
            raise SourceError(f"{self.name}: text, not a video or a picture")
        if stream.width * stream.height > MAX_PIXELS:
            raise SourceError(f"{self.name}: {too_large(stream.width, stream.height)}")
        return stream

    def _timed_frames(
        self, container: "InputContainer", stream: "VideoStream"
    ) -> Generator[Frame, None, None]:
        step = 1 / float(stream.guessed_rate or stream.average_rate or _USUAL_RATE)
        time, last_stamp, count = -step, math.nan, 0
        for frame in self._decoded_frames(container, stream):
            stamp = math.nan if frame.pts is None else float(frame.pts * (stream.time_base or 0))
            # Stamps are missing from raw streams, and start again where recordings were joined.
            time += stamp - last_stamp if stamp > last_stamp else step
            last_stamp, count = stamp, count + 1
            yield unpack(frame, time, colour=self._colour)
        if count == 0:
            raise SourceError(f"{self.name}: holds no readable frame")
        length = _stated_length(container, stream)
        if time + step < length - _MISSING_END:
            self._damage = f"it ends after {time + step:.1f} of {length:.1f} s"
        if self._damage:
            log.warning("%s is damaged (%s); read %d frames", self.name, self._damage, count)

    def _decoded_frames(
        self, container: "InputContainer", stream: "VideoStream"
    ) -> Iterator["VideoFrame"]:
        import av

        try:
            for packet in container.demux(stream):
                if packet.size:  # an empty packet would end the decoder
                    yield from self._decode(stream, packet)
        except av.FFmpegError as error:
            self._damage = error.strerror
        yield from self._decode(stream, None)

    def _decode(
        self, stream: "VideoStream", packet: "Packet[VideoStream] | None"
    ) -> list["VideoFrame"]:
        """The frames that a packet completes; None gives those that the decoder still holds."""
        import av

        try:
            return stream.decode(packet)
        except av.FFmpegError as error:
            self._damage = error.strerror
            return []


def _stated_length(container: "InputContainer", stream: "VideoStream") -> float:
    """Seconds of video that the header promises, or 0 if it does not say."""
    if stream.duration and stream.time_base:
        return float(stream.duration * stream.time_base)
    # The container's own length may be that of a longer sound track.
    return (container.duration or 0) / 1e6 if len(container.streams) == 1 else 0.0


def unpack(frame: "VideoFrame", time: float, *, colour: bool) -> Frame:
    """With `colour` the video frame is kept, to be converted only if somebody looks at it."""
    return Frame(
        _upright(frame, "gray"), time, partial(_upright, frame, "rgb24") if colour else None
    )


def _upright(frame: "VideoFrame", pixels: str) -> NDArray[np.uint8]:
    """An 8-bit copy, turned as a player would show it.

    No row's brightness is mixed with its neighbours', so interlaced fields stay apart.
    """
    picture = frame.to_ndarray(format=pixels)
    return np.array(np.rot90(picture, round(frame.rotation / 90)), np.uint8, order="C")
