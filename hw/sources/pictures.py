"""Picture files as people save them, read into upright grey arrays."""

import itertools
import re
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image, ImageOps, UnidentifiedImageError

from decoder._station import picture_formats
from hw.sources.grey import to_grey

# Room for a 64-megapixel phone photo, which takes about 0.5 GB to read.
MAX_PIXELS = 80_000_000
# As in JPEG. Pillow and the decoder take some 30 bytes for each row and column, however thin.
MAX_SIDE = 65_535

_ANIMATED_FORMATS = {"GIF", "PNG", "WEBP", "AVIF"}
# How files start that people take for pictures and Pillow cannot read.
_FOREIGN = {
    "PDF": rb"%PDF",
    "PostScript": rb"%!PS",
    "SVG": rb"(\xef\xbb\xbf)?(<[?!][^>]*>\s*)*<svg",
    "HEIC": rb"....ftyp(hei|mif1)",
}
# Room for the declaration and the comments that drawing programs put before an SVG's first tag.
_HEADER_BYTES = 1024
# Motion JPEG starts like one JPEG, but is video.
_VIDEO_SUFFIXES = {".mjpeg", ".mjpg"}
# Seconds that browsers give an animation frame which states no time.
_USUAL_FRAME_TIME = 0.1


class PictureError(Exception):
    """A file cannot be read as a picture. The message names the cause, but not the file."""


@dataclass(frozen=True)
class Page:
    """One picture of a file.

    Attributes:
        grey: Its pixels, turned as the EXIF orientation says.
        number: Its place in the file, from 1.
        duration: Seconds on show if it is a frame of an animation; None if it stands alone.
    """

    grey: NDArray[np.uint8]
    number: int
    duration: float | None


def read_pages(path: Path, stream: BinaryIO | None = None) -> Iterator[Page]:
    """Each page of a TIFF, each frame of an animation, or the one picture of any other file.

    A `stream` is read in place of the file, which it only names.

    Raises PictureError, after yielding the pages that come before the fault.
    """
    with ExitStack() as opened:
        with _explained(path):
            # Given a name, Pillow maps the file, and scrambles a plain TIFF that lies on its side.
            file = stream or opened.enter_context(path.open("rb"))
            image = opened.enter_context(Image.open(file, formats=picture_formats()))
        for number in itertools.count(1):
            with _explained(path):
                if number > 1 and not _turn_to(image, number):
                    return
                page = _load(image, number)
            yield page


def is_picture(path: Path) -> bool:
    """Whether a file is meant as a picture, by its name or its content. It may yet be broken."""
    suffix = path.suffix.lower()
    if suffix in _VIDEO_SUFFIXES:
        return False
    if Image.registered_extensions().get(suffix) in picture_formats() or _foreign_format(path):
        return True
    try:
        with _explained(path), Image.open(path, formats=picture_formats()):
            return True
    except PictureError as error:
        return isinstance(error.__cause__, Image.DecompressionBombError)


def too_large(width: int, height: int) -> str:
    """The refusal of a picture past the limit."""
    return f"{width}x{height} pixels is more than the limit of {MAX_PIXELS // 10**6} megapixels"


def _is_animation(image: Image.Image) -> bool:
    return image.format in _ANIMATED_FORMATS and getattr(image, "is_animated", False)


def _turn_to(image: Image.Image, number: int) -> bool:
    # The further pictures in a phone's JPEG are previews and depth maps, not pages.
    if image.format != "TIFF" and not _is_animation(image):
        return False
    try:
        image.seek(number - 1)
    except EOFError:
        return False
    return True


def _load(image: Image.Image, number: int) -> Page:
    if image.width * image.height > MAX_PIXELS:
        raise PictureError(too_large(*image.size))
    if max(image.size) > MAX_SIDE:
        raise PictureError(
            f"a side of {max(image.size):,} pixels is past the limit of {MAX_SIDE:,}"
        )
    animated = _is_animation(image)
    image.load()
    grey = _upright(to_grey(image), image)
    duration = image.info.get("duration", 0) / 1000 or _USUAL_FRAME_TIME
    return Page(np.array(grey, np.uint8), number, duration if animated else None)


def _upright(grey: Image.Image, original: Image.Image) -> Image.Image:
    """Turn the grey copy, which is cheaper than turning the colours."""
    grey.info.clear()
    with suppress(Exception):  # damaged metadata is no reason to refuse sound pixels
        grey.getexif()[ExifTags.Base.Orientation] = original.getexif()[ExifTags.Base.Orientation]
        ImageOps.exif_transpose(grey, in_place=True)
    return grey


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    """Turn whatever Pillow raises into a PictureError, and silence its remarks on metadata."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except PictureError:
        raise
    except Image.DecompressionBombError as error:
        raise PictureError(f"more than the limit of {MAX_PIXELS // 10**6} megapixels") from error
    except UnidentifiedImageError as error:
        raise PictureError(_why_unidentified(path)) from error
    except MemoryError as error:
        raise PictureError("too large for this machine's memory") from error
    except Exception as error:  # Pillow's parsers fail with a dozen unrelated types
        from_system = isinstance(error, OSError) and error.strerror
        raise PictureError(from_system or f"damaged picture ({error})") from error


def _why_unidentified(path: Path) -> str:
    if name := _foreign_format(path):
        return f"{name} is not supported; save it as PNG or JPEG"
    if _header(path) == b"":
        return "the file is empty"
    return "not a picture in a known format, or damaged at its start"


def _foreign_format(path: Path) -> str | None:
    header = _header(path) or b""
    return next((name for name, start in _FOREIGN.items() if re.match(start, header, re.S)), None)


def _header(path: Path) -> bytes | None:
    """The first bytes of a regular file. A pipe cannot be read a second time."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(_HEADER_BYTES)
    return None
