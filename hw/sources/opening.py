"""From the name of a source, as a user gives it, to the source."""

import stat
from pathlib import Path

from hw.sources.camera import CameraOptions
from hw.sources.grabber import Grabber, GrabberOptions
from hw.sources.picamera import PiCamera
from hw.sources.pictures import is_picture
from hw.sources.source import Source, SourceError
from hw.sources.stills import Stills
from hw.sources.video import VideoFile

_KINDS = "a source is picamera, v4l2:DEVICE, a video file, a picture or a folder of pictures"


def make_source(
    spec: str, *, camera: CameraOptions, grabber: GrabberOptions, colour: bool = False
) -> Source:
    """The unopened source that `spec` names. A device may still be absent; a file may not.

    With `colour`, the frames of a V4L2 device or a video file keep theirs.
    """
    if spec == "picamera":
        return PiCamera(camera)
    kind, _, device = spec.partition(":")
    if kind == "v4l2":
        if not device:
            raise SourceError("the source v4l2 needs a device, as in v4l2:/dev/video0")
        return Grabber(device, grabber, camera=camera, colour=colour)
    if not spec:
        raise SourceError(f"the source is empty; {_KINDS}")
    return _recording(spec, colour)


def _recording(spec: str, colour: bool) -> Source:
    try:
        path = Path(spec).expanduser()
        mode = path.stat().st_mode
    except OSError as error:
        raise SourceError(f"{spec}: {error.strerror}; {_KINDS}") from error
    except (ValueError, RuntimeError) as error:  # a NUL in the name; an unknown ~user
        raise SourceError(f"{spec!r} is not a usable path; {_KINDS}") from error
    if stat.S_ISCHR(mode):
        raise SourceError(f"{spec} is a device; for a grabber or a webcam, write v4l2:{spec}")
    if stat.S_ISDIR(mode) or (stat.S_ISREG(mode) and is_picture(path)):
        return Stills(path)
    return VideoFile(path, colour=colour)
