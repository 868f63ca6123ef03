"""Any Pillow image to 8-bit grey, without losing the contrast between bars and paper."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from PIL import Image

import decoder

# Weights of red, green and blue in JPEG's Y, and in its Cb and Cr.
_LUMA = np.array([0.299, 0.587, 0.114])
_CHROMA = np.array([[-0.1687, -0.3313, 0.5], [0.5, -0.4187, -0.0813]])

# Coloured stripes are looked for in square tiles of this side, in pixels. At each scale a tile
# spans enough bars of modules from 1 to 6 pixels, so scales can be three times apart.
_TILE = 32
_SCALE_STEP = 3
# Pixels at the finest scale; it bounds the cost on a large photo.
_SEARCH_PIXELS = 3_000_000
# Levels a pixel by which a tile's chroma must swing: eight edges of 16 levels, or two of 64.
_MIN_SWING = 4.0
# Luma hides stripes that swing this many times more in chroma. Sensor noise gives about 1.4.
_HIDDEN_RATIO = 2.0
# Keeps some contrast between two colours that both lie near black or white.
_MIN_GAIN = 0.25

# Ink with less than this share of dark pixels is light, and needs a dark ground.
_MIN_DARK_SHARE = 0.01
_MID_GREY = 128


def to_grey(image: Image.Image) -> Image.Image:
    """An image of mode L and the same size."""
    if image.mode.startswith(("I", "F")):
        return _stretched(image)
    if image.mode == "LAB":
        return image.getchannel("L")
    if image.has_transparency_data:
        image = _flattened(image.convert("RGBA"))
    if image.mode in ("1", "L"):
        return image.convert("L")
    rgb = image if image.mode == "RGB" else image.convert("RGB")
    luma, colours = rgb.convert("L"), _hidden_stripes(rgb)
    if colours is None:
        return luma
    # Coloured print and moiré look like such stripes too, and mixing them in harms a black code.
    mixed = rgb.convert("L", (*_revealing_weights(colours), 0.0))
    return max(luma, mixed, key=lambda grey: len(decoder.decode(np.asarray(grey))))


def _stretched(image: Image.Image) -> Image.Image:
    """Deep samples, whose range no header states: 16-bit files often hold 10 or 12 bits."""
    levels = np.nan_to_num(np.array(image, np.float32), copy=False, posinf=0, neginf=0)
    clear = levels == image.info["transparency"] if "transparency" in image.info else None
    levels -= levels.min()
    levels *= 255 / (levels.max() or 1)
    grey = Image.fromarray(np.rint(levels, out=levels).astype(np.uint8))
    if clear is None:
        return grey
    grey.putalpha(Image.fromarray(~clear))
    return _flattened(grey.convert("RGBA")).convert("L")


def _flattened(rgba: Image.Image) -> Image.Image:
    """Lay the image on white, or on black if all its ink is light."""
    alpha = rgba.getchannel("A")
    ink = rgba.convert("L").histogram(mask=alpha)
    has_dark = sum(ink[:_MID_GREY]) >= _MIN_DARK_SHARE * sum(ink)
    ground = Image.new("RGB", rgba.size, "white" if has_dark else "black")
    ground.paste(rgba, mask=alpha)
    return ground


def _hidden_stripes(rgb: Image.Image) -> NDArray[np.float64] | None:
    """The RGB pixels of the strongest patch of stripes that luma would lose, if there is one."""
    strongest, colours = _MIN_SWING, None
    for scaled in _scales(rgb):
        luma, blue, red = (_swing(np.asarray(band)) for band in scaled.convert("YCbCr").split())
        chroma = np.hypot(blue, red)
        chroma[chroma < _HIDDEN_RATIO * luma] = 0
        if chroma.max() > strongest:
            strongest = float(chroma.max())
            row, column = divmod(int(chroma.argmax()), chroma.shape[1])
            width, height = (min(_TILE, side) for side in scaled.size)
            box = (column * width, row * height, (column + 1) * width, (row + 1) * height)
            colours = np.asarray(scaled.crop(box), np.float64).reshape(-1, 3)
    return colours


def _scales(rgb: Image.Image) -> Iterator[Image.Image]:
    scaled = rgb.reduce(math.ceil(math.sqrt(rgb.width * rgb.height / _SEARCH_PIXELS)))
    while max(scaled.size) >= 2 * _TILE:
        yield scaled
        scaled = scaled.reduce(_SCALE_STEP)


def _swing(plane: NDArray[np.uint8]) -> NDArray[np.float64]:
    """For each tile, the levels a pixel that go up and come down again. One edge counts for 0."""
    height, width = (min(_TILE, side) for side in plane.shape)
    rows, columns = plane.shape[0] // height, plane.shape[1] // width
    tiles = plane[: rows * height, : columns * width].reshape(rows, height, columns, width)
    total = np.zeros((rows, columns))
    for axis in (1, 3):
        steps = np.diff(tiles.astype(np.int16), axis=axis)
        there_and_back = np.abs(steps).sum(axis, np.int32) - np.abs(steps.sum(axis, np.int32))
        total += there_and_back.sum(2 if axis == 1 else 1)
    return total / (height * width)


def _revealing_weights(colours: NDArray[np.float64]) -> list[float]:
    """Luma plus the chroma direction in which `colours` differ most.

    Chroma is 0 for every grey, so a black code on white elsewhere in the picture is untouched.
    """
    _, directions = np.linalg.eigh(np.cov(_CHROMA @ colours.T))
    tint = directions[:, -1] @ _CHROMA
    luma, shift = colours @ _LUMA, colours @ tint
    if np.cov(luma, shift)[0, 1] < 0:  # add to what contrast luma has, never cancel it
        tint, shift = -tint, -shift
    room = np.where(shift > 0, 255 - luma, luma) / np.maximum(np.abs(shift), 1)
    gain = np.clip(np.median(room), _MIN_GAIN, 1)
    return [float(weight) for weight in _LUMA + gain * tint]
