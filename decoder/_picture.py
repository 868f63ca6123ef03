"""Takes the other forms of picture that a caller may have to an array of bytes."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from PIL.Image import Image

Picture: TypeAlias = "NDArray[np.uint8] | NDArray[np.bool_] | Image | str | os.PathLike[str]"

# Pillow knows more formats, some of which start outside programs.
_FORMATS = "JPEG", "PNG", "GIF", "TIFF", "BMP", "WEBP", "AVIF", "JPEG2000", "PPM"
_PLAIN_MODES = "L", "LA", "RGB", "RGBA"


def as_array(picture: Picture) -> NDArray[Any]:
    """In an array of bool, True is white. An array of any other type is left as it is."""
    array = picture if type(picture) is np.ndarray else _converted(picture)
    return np.where(array, np.uint8(255), np.uint8(0)) if array.dtype.kind == "b" else array


def picture_formats() -> list[str]:
    """The formats of picture file that are read, of those that this Pillow has."""
    from PIL import Image

    Image.init()
    return [name for name in _FORMATS if name in Image.OPEN]


def _loaded(path: str | os.PathLike[str]) -> NDArray[Any]:
    """The first picture of a file, turned as its EXIF orientation says."""
    from PIL import Image, ImageOps

    # Given a name, Pillow maps the file, and scrambles a plain TIFF that lies on its side.
    with Path(path).open("rb") as file, Image.open(file, formats=picture_formats()) as image:
        return _pixels(ImageOps.exif_transpose(image))


def _converted(picture: Any) -> NDArray[Any]:
    if isinstance(picture, str | os.PathLike):
        return _loaded(picture)
    pillow = sys.modules.get("PIL.Image")  # A caller who has an image has imported it.
    return _pixels(picture) if pillow and isinstance(picture, pillow.Image) else np.asarray(picture)


def _pixels(image: "Image") -> NDArray[Any]:
    if image.mode == "F" or image.mode.startswith("I"):
        return _stretched(np.asarray(image))
    if image.mode == "LAB":
        return np.asarray(image.getchannel("L"))
    if image.mode == "La":
        return np.asarray(image.convert("LA"))
    if image.has_transparency_data:
        return np.asarray(image.convert("RGBA"))
    return np.asarray(image if image.mode in _PLAIN_MODES else image.convert("RGB"))


def _stretched(levels: NDArray[Any]) -> NDArray[np.uint8]:
    """Deep pictures have no agreed white, so their own range becomes that of a byte."""
    finite = levels[np.isfinite(levels)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
    scaled = (levels.astype(np.float64) - low) * (255 / (high - low or 1))
    return np.asarray(np.nan_to_num(scaled, nan=255).clip(0, 255).round(), np.uint8)
