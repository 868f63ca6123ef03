"""Renders a pack with a QR or Data Matrix code, as a camera out of focus sees it."""

import string
from functools import cache
from typing import NamedTuple

import numpy as np
import zxingcpp
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFilter, ImageFont

from decoder._station import Grey

Rng = np.random.Generator
Levels = NDArray[np.float32]

# Pixels a module of the flat print, and samples a pixel of the picture before it is blurred.
_FINE, _OVERSAMPLE = 8, 2
# Modules of the pack on each side of its code.
_AROUND = 24
_LETTERS = list(string.ascii_letters + string.digits)
# zxing-cpp's numbers of the sizes, and the characters that are sure to fit into each.
_QR = {1: 7, 2: 14, 3: 24, 4: 34, 5: 44, 6: 58}
_SQUARES = {1: 3, 2: 5, 3: 8, 4: 12, 5: 18, 6: 22, 7: 30, 8: 36, 9: 44, 10: 62}
_RECTANGLES = {25: 5, 26: 10, 27: 16, 28: 22, 29: 32, 30: 49}


class Pack(NamedTuple):
    """`modules` is True for ink, and `corners` are the code's in the picture."""

    picture: Grey
    text: str
    modules: NDArray[np.bool_]
    corners: NDArray[np.float64]


def random_code(rng: Rng, form: str) -> tuple[str, NDArray[np.bool_]]:
    """A text and its modules, in any size that the decoder covers."""
    sizes = _QR if form == "QRCode" else _SQUARES | _RECTANGLES
    version = int(rng.choice(list(sizes)))
    text = "".join(rng.choice(_LETTERS, rng.integers(sizes[version] * 2 // 3, sizes[version] + 1)))
    level = {"ec_level": str(rng.choice(list("LMMQ")))} if form == "QRCode" else {}
    made = zxingcpp.create_barcode(text, zxingcpp.BarcodeFormat[form], version=version, **level)
    return text, np.array(made.to_image(add_quiet_zones=False)) == 0


def random_pack(rng: Rng, form: str, radius: float, shape: tuple[int, int] = (480, 640)) -> Pack:
    """`radius` is that of the lens's disc, in modules."""
    text, modules = random_code(rng, form)
    module = min(rng.uniform(3.5, 6), min(shape) / (1.7 * max(modules.shape)))
    face = printed(rng, modules, least_quiet=2 if form == "QRCode" else 1.5)
    picture, corners = photographed(rng, face, module, radius, shape)
    return Pack(picture, text, modules, corners)


@cache
def page_of_text() -> Image.Image:
    """Ink is 255. Lines are from 2 to 7 modules high."""
    rng, page, top = np.random.default_rng(0), Image.new("L", (2000, 2000)), 0
    while top < page.height:
        size = int(rng.uniform(2, 7) * _FINE)
        words = "".join(rng.choice(_LETTERS + [" "] * 12, 4000 // size))
        font, bold = ImageFont.load_default(size), int(rng.integers(3))
        ImageDraw.Draw(page).text((0, top), words, 255, font, stroke_width=bold)
        top += int(size * rng.uniform(1.1, 2.5))
    return page


def printed(rng: Rng, modules: NDArray[np.bool_], least_quiet: float) -> Levels:
    """The ink on a flat pack, from 0 to 1. Round the code is text, a dark ground or nothing."""
    code = Image.fromarray(modules.astype(np.uint8).repeat(_FINE, 0).repeat(_FINE, 1) * 255)
    edge = _AROUND * _FINE
    width, height = code.width + 2 * edge, code.height + 2 * edge
    left, top = rng.integers(1000, size=2)
    face = page_of_text().crop((left, top, left + width, top + height))
    if (ground := rng.integers(3)) < 2:
        face.paste(int(ground * rng.uniform(100, 255)), (0, 0, width, height))
    a, b, c, d = (rng.uniform(least_quiet, 5, 4) * _FINE).astype(int)
    face.paste(0, (edge - a, edge - b, width - edge + c, height - edge + d))
    # Ink spreads or shrinks, by up to a twentieth of a module at each edge.
    soft = np.asarray(code.filter(ImageFilter.BoxBlur(1)), np.float32) / 255
    ink = np.asarray(face, np.float32) / 255
    ink[edge:-edge, edge:-edge] = (3 * soft - 1 + rng.uniform(-0.4, 0.4)).clip(0, 1)
    return ink


def photographed(
    rng: Rng, ink: Levels, module: float, radius: float, shape: tuple[int, int]
) -> tuple[Grey, NDArray[np.float64]]:
    """At any angle and tilted, a third on a can, a sixth light on dark, and unevenly lit."""
    half = np.array(ink.shape[::-1]) / _FINE / 2 - _AROUND
    room = np.maximum(np.array(shape[::-1]) / 2 - 1.7 * module * half.max(), 0)
    centre = np.array(shape[::-1]) / 2 + rng.uniform(-1, 1, 2) * room
    view = np.eye(3)
    tilt, axis = np.radians(rng.uniform(0, 35)), _turn(rng.uniform(0, 2 * np.pi))
    view[:2, :2] = module * _turn(rng.uniform(0, 2 * np.pi)) @ np.diag([np.cos(tilt), 1]) @ axis
    view[2, :2] = axis[0] * np.sin(tilt) / (half.max() * rng.uniform(8, 20))
    # The code covers up to 60 degrees of a can, which is seen from above or below.
    curve = (rng.uniform(0.15, 0.52) if rng.random() < 1 / 3 else 1e-3) / half[0]
    sag = rng.uniform(-0.5, 0.5)

    y, x = ((np.arange(n * _OVERSAMPLE, dtype=np.float32) + 0.5) / _OVERSAMPLE for n in shape)
    x, y = x[None] - np.float32(centre[0]), y[:, None] - np.float32(centre[1])
    s, t, depth = (a * x + b * y + c for a, b, c in np.linalg.inv(view).tolist())
    depth = np.maximum(depth, 0.01)
    angle = np.arcsin((s / depth * float(curve)).clip(-1, 1))
    u, v = angle / float(curve), t / depth - float(2 * sag / curve) * np.sin(angle / 2) ** 2
    rows = (v * _FINE + len(ink) / 2).clip(0, len(ink) - 1).astype(np.int32)
    columns = (u * _FINE + ink.shape[1] / 2).clip(0, ink.shape[1] - 1).astype(np.int32)
    seen = np.asarray(Image.fromarray(ink[rows, columns]).reduce(_OVERSAMPLE))

    u, v = (half * [(-1, -1), (1, -1), (1, 1), (-1, 1)]).T
    points = view @ [np.sin(u * curve) / curve, v + sag * (1 - np.cos(u * curve)) / curve, [1] * 4]
    seen = 1 - seen if rng.random() < 1 / 6 else seen
    return exposed(rng, seen, radius * module), (points[:2] / points[2]).T + centre - 0.5


def exposed(rng: Rng, ink: Levels, radius: float) -> Grey:
    """Light is blurred by a disc of so many pixels, before the camera's gamma and its noise."""
    y, x = (np.fft.fftfreq(n, 1 / n).astype(np.float32) for n in ink.shape)
    rim = rng.uniform(1, 2)
    disc = ((radius - np.hypot(x, y[:, None])) / rim + 0.5).clip(0, 1)
    light = 1 - rng.uniform(0.75, 0.95) * ink
    light = np.fft.irfft2(np.fft.rfft2(light) * np.fft.rfft2(disc / disc.sum()), ink.shape)
    across, down = (np.linspace(0, rng.uniform(-1, 1) * n / 500, n) for n in ink.shape[::-1])
    light *= np.outer(np.exp(down - down.max()), np.exp(across - across.max()))
    grey = rng.uniform(150, 250) * light ** (1 / rng.uniform(1.6, 2.4))
    noise = rng.uniform(1, 3) * rng.standard_normal(ink.shape, np.float32)
    return (grey + noise).clip(0, 255).astype(np.uint8)


def _turn(angle: float) -> NDArray[np.float64]:
    return np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
