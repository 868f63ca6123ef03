"""What cheaper cameras would have made of a grey photo. Any change here changes the rates."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFilter, ImageOps

Rng = np.random.Generator

_GAMMA = 2.2
# Modules along the side of a QR code of version 6, the largest that is read out of focus.
_MOST_MODULES = 41


def vga(photo: Image.Image, rng: Rng) -> Image.Image:
    return _lying(photo).resize((640, 480), Image.Resampling.BOX)


def cif(photo: Image.Image, rng: Rng) -> Image.Image:
    return _lying(photo).resize((352, 288), Image.Resampling.BOX)


def turned(photo: Image.Image, rng: Rng) -> Image.Image:
    """At any angle, and at five eighths of the size."""
    photo = photo.rotate(rng.uniform(0, 360), Image.Resampling.BICUBIC, expand=True, fillcolor=128)
    return photo.resize([side * 5 // 8 for side in photo.size], Image.Resampling.BOX)


def composite(photo: Image.Image, rng: Rng) -> Image.Image:
    """Analogue video: 440 samples in a line of 720, two displaced fields, and levels 16 to 235."""
    narrow = _lying(photo).resize((440, 480), Image.Resampling.LANCZOS)
    levels = _levels(narrow.resize((720, 480), Image.Resampling.BICUBIC))
    levels[1::2] = np.roll(levels[1::2], rng.integers(-6, 7), axis=1)
    return _noisy(16 + levels * (219 / 255), 3, rng)


def swiped(photo: Image.Image, rng: Rng) -> Image.Image:
    """Smeared sideways by 3 to 9 pixels."""
    levels, smear = _levels(vga(photo, rng)), int(rng.integers(3, 10))
    return _noisy(sum(np.roll(levels, step, axis=1) for step in range(smear)) / smear, 2, rng)


def ruined(photo: Image.Image, rng: Rng) -> Image.Image:
    """Out of focus, mostly past reading, to provoke wrong reads."""
    return vga(photo, rng).filter(ImageFilter.GaussianBlur(rng.uniform(2, 7)))


def glare(photo: Image.Image, rng: Rng) -> Image.Image:
    """Overexposed until the paper clips, with a highlight near the middle."""
    light = (_levels(vga(photo, rng)) / 255) ** _GAMMA
    paper = max(np.percentile(light[160:320, 200:440], 90), 0.02)
    light *= rng.uniform(1.3, 2.2) / paper
    x = (np.arange(640) - rng.uniform(240, 400)) / rng.uniform(15, 45)
    y = (np.arange(480) - rng.uniform(190, 290)) / rng.uniform(20, 90)
    light += rng.uniform(0.3, 0.9) * np.exp(-np.add.outer(y**2, x**2) / 2)
    return _noisy(255 * light.clip(0, 1) ** (1 / _GAMMA), 1.5, rng)


def soft(photo: Image.Image, rng: Rng) -> Image.Image:
    """At most 640 pixels long, and a little out of focus."""
    small = photo.copy()
    small.thumbnail((640, 640), Image.Resampling.BOX)
    return _noisy(_levels(small.filter(ImageFilter.GaussianBlur(rng.uniform(1, 2)))), 2, rng)


def defocused(photo: Image.Image, rng: Rng) -> Image.Image | None:
    """A 2D code at 3.5 to 6 pixels a module, under a lens's disc of 0.8 to 1.8 modules' radius.

    zxing-cpp must read the sharp photo, to tell the code's place and size.
    """
    import zxingcpp

    forms = zxingcpp.BarcodeFormat.QRCodeModel2, zxingcpp.BarcodeFormat.DataMatrix
    if not (hits := zxingcpp.read_barcodes(photo, forms)):
        return None
    rows, _, columns = hits[0].extra["Version"].partition("x")
    sides = (int(rows), int(columns)) if columns else (17 + 4 * int(rows),) * 2
    if max(sides) > _MOST_MODULES:
        return None
    place = hits[0].position
    corners = place.top_left, place.top_right, place.bottom_right, place.bottom_left
    a, b, c, d = (complex(corner.x, corner.y) for corner in corners)
    area, module = abs(((c - a).conjugate() * (d - b)).imag) / 2, rng.uniform(3.5, 6)
    scale = module * (sides[0] * sides[1] / area) ** 0.5
    middle = (a + b + c + d) / 4 * scale + complex(*rng.uniform(-60, 60, 2))
    scaled = _levels(ImageOps.scale(photo, scale, Image.Resampling.LANCZOS))
    ys, xs = np.arange(-240, 240) + int(middle.imag), np.arange(-320, 320) + int(middle.real)
    light = (scaled.take(ys, 0, mode="clip").take(xs, 1, mode="clip") / 255) ** _GAMMA
    apart = np.hypot(*np.meshgrid(np.fft.fftfreq(640, 1 / 640), np.fft.fftfreq(480, 1 / 480)))
    disc = (module * rng.uniform(0.8, 1.8) - apart + 0.5).clip(0, 1)
    light = np.fft.irfft2(np.fft.rfft2(light) * np.fft.rfft2(disc / disc.sum()))
    return _noisy(255 * light.clip(0) ** (1 / _GAMMA), 2, rng)


def _lying(photo: Image.Image) -> Image.Image:
    return photo.rotate(90, expand=True) if photo.height > photo.width else photo


def _levels(photo: Image.Image) -> NDArray[np.float32]:
    return np.array(photo, np.float32)


def _noisy(levels: NDArray[np.float32], noise: float, rng: Rng) -> Image.Image:
    seen = levels + rng.normal(0, noise, levels.shape)
    return Image.fromarray(seen.clip(0, 255).astype(np.uint8))
