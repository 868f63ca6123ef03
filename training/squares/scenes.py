"""Small pictures of a code, or of something like one, among clutter and in all sorts of trouble."""

import string
from functools import cache
from typing import NamedTuple

import numpy as np
import zxingcpp
from numpy.random import Generator
from PIL import Image, ImageDraw, ImageFont

from decoder._jit import Floats, Grey
from decoder._matrix.layouts import LAYOUTS, UNKNOWN
from decoder._matrix.locate import places_in
from decoder._matrix.network import OUTLINE, SIZES
from decoder._matrix.sampling import Points, Pyramid, interpolate, projected, view_of

SIZE = 160
# Pixels of a code's mean side, as the aligner meets it at some level of a pyramid.
_SIDES = 30, 72
_SHEETS, _SHEET = 24, 1400
_LETTERS = list(string.ascii_letters + string.ascii_uppercase + string.digits + " " * 14)
_Y, _X = np.indices((SIZE, SIZE), np.float32).reshape(2, -1)
_APART = np.fft.fftfreq(SIZE, 1 / SIZE).astype(np.float32)
# Half of the codes are QR codes, and few are seen in a mirror.
_SHARES = np.array([8] * 6 + [3.4] * 10 + [1.6] * 6 + [0.7] * 6)
_FORMS = "QRCode", "DataMatrix", "Aztec", "PDF417"


class Scene(NamedTuple):
    """`kind` is 0 for no code, or else 1 more than the layout's place. `outline` is as OUTLINE."""

    grey: Grey
    kind: int
    inverted: bool
    outline: Points


def _spread(rng: Generator, least: float, most: float) -> float:
    return float(np.exp(rng.uniform(np.log(least), np.log(most))))


def _patch(rng: Generator, width: int, height: int) -> Image.Image:
    """Text, bars, a weave, a blotchy surface, or a few shapes."""
    paper, ink = rng.permutation([rng.integers(140, 256), rng.integers(110)]).tolist()
    patch, what = Image.new("L", (width, height), paper), rng.random()
    pen, (y, x) = ImageDraw.Draw(patch), np.ogrid[:height, :width]
    if what < 0.45:
        size = int(_spread(rng, 7, 70))
        font, bold = ImageFont.load_default(size), int(rng.integers(1 + size // 14))
        for top in range(0, height, int(size * rng.uniform(0.9, 1.6))):
            words = "".join(
                rng.choice(_LETTERS, rng.integers(width // size, 2 * width // size + 2))
            )
            pen.text((2, top), words, ink, font, stroke_width=bold)
        return patch
    if what < 0.55:
        shades = rng.integers(2, size=width)[(x / _spread(rng, 1, 6)).astype(int)] + 0 * y
    elif what < 0.63:
        across, down = (np.sin(axis / _spread(rng, 0.7, 8)) for axis in (x, y))
        shades = (across * down if what < 0.59 else np.maximum(across, down)) > rng.random()
    elif what < 0.73:
        grain = _spread(rng, 2, 30)
        noise = rng.random((int(height / grain) + 2, int(width / grain) + 2), np.float32)
        shades = np.asarray(Image.fromarray(noise).resize(patch.size)).clip(0, 1)
    else:
        for _ in range(rng.integers(6)):
            box = np.sort(rng.random((2, 2)) * patch.size, 0).ravel().tolist()
            shape = pen.ellipse if rng.random() < 0.4 else pen.rectangle
            shape(box, int(rng.integers(256)), ink, int(rng.integers(9)))
        return patch
    return Image.fromarray((paper + (ink - paper) * shades).astype(np.uint8))


@cache
def _sheet(number: int) -> Grey:
    """Patches that lie over each other, some of them turned."""
    rng, sheet = np.random.default_rng(number), Image.new("L", (_SHEET, _SHEET), 200)
    for most in np.geomspace(600, 120, 30 + 8 * number):
        patch = _patch(rng, *(int(_spread(rng, most / 5, most)) for _ in range(2))).convert("LA")
        angle = rng.choice([0, 0, 90, rng.uniform(0, 360)])
        patch = patch.rotate(angle, Image.Resampling.BILINEAR, expand=True)
        corner = tuple(rng.integers(-100, _SHEET - 50, 2).tolist())
        sheet.paste(patch.getchannel("L"), corner, patch.getchannel("A"))
    return np.asarray(sheet)


def _clutter(rng: Generator, height: int, width: int) -> Grey:
    top, left = rng.integers(_SHEET - height), rng.integers(_SHEET - width)
    return _sheet(int(rng.integers(_SHEETS)))[top : top + height, left : left + width].copy()


def _code(rng: Generator, known: Floats, fine: int) -> Floats:
    """Ink from 0 to 1: random modules, as squares or dots, and perhaps a logo."""
    bits = rng.random(known.shape) < rng.normal(0.5, 0.03)
    ink = np.where(known == UNKNOWN, bits, known).astype("f4").repeat(fine, 0).repeat(fine, 1)
    if fine > 3 and rng.random() < 0.06:
        ink[::fine] = ink[:, ::fine] = 0
    if rng.random() < 0.15:
        (height, width), half = ink.shape, int(min(ink.shape) * rng.uniform(0.06, 0.17)) + 1
        logo = _clutter(rng, 2 * half, 2 * half) / 255 * rng.random()
        ink[height // 2 - half : height // 2 + half, width // 2 - half : width // 2 + half] = logo
    return ink


def _face(rng: Generator, ink: Floats, fine: int, inverted: bool) -> Grey:
    """The flat print: the code in the middle of its quiet zone, a frame, and what lies beyond."""
    (height, width), edge = ink.shape, min(int(1.3 * max(ink.shape)), 440)
    face = _clutter(rng, height + 2 * edge, width + 2 * edge)
    paper, dark = rng.uniform(130, 255), rng.uniform(0.05, 0.6)
    paper, dark = (paper * dark, paper) if inverted else (paper, paper * dark)
    if (ground := rng.random()) < 0.3:
        face[:] = paper if ground < 0.12 else rng.integers(256)
    elif ground < 0.6:  # All is printed in the code's own ink, as on a label.
        usual = np.median(face[::9, ::9])
        shades = (abs(np.arange(256) - usual) / 130).clip(0, 1)
        face = (paper + (dark - paper) * shades).astype(np.uint8)[face]
    quiet = _spread(rng, 0.8, 5) * np.exp(rng.normal(0, rng.choice([0.05, 0.6]), 4)) + 0.2
    frame = rng.uniform(0.5, 4) * (rng.random() < 0.25)
    for margins, shade in (quiet + frame, rng.choice([dark, rng.uniform(0, 255)])), (quiet, paper):
        a, b, c, d = np.maximum(edge - margins * fine, 1).astype(int)
        face[a:-b, c:-d] = shade
    face[edge:-edge, edge:-edge] = paper + (dark - paper) * ink
    return face


def _turn(angle: float) -> Points:
    return np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


def _seen(rng: Generator, face: Grey, size: Points, scale: float) -> tuple[Floats, Points]:
    """The face turned, tilted and bent, and the outline of the code of this size in its middle."""
    tilt, axis = min(abs(rng.normal(0, 0.6)), 1.25), _turn(rng.uniform(0, 2 * np.pi))
    if rng.random() < 0.4:
        axis = _turn(rng.integers(4) * np.pi / 2)
    angle = rng.uniform(0, 2 * np.pi) if rng.random() < 0.7 else rng.integers(4) * np.pi / 2
    view, squash = np.eye(3), np.cos(tilt) ** 0.5
    view[:2, :2] = scale * _turn(angle) @ axis.T @ np.diag([squash, 1 / squash]) @ axis
    view[2, :2] = axis[0] * np.sin(tilt) / (size.max() * _spread(rng, 2.2, 12))
    view = np.vstack([view[:2] + np.outer(SIZE / 2 + rng.uniform(-8, 8, 2), view[2]), view[2]])

    # A can squeezes one axis towards its ends, and bends the other.
    squeeze, sag = (rng.random() < 0.35) * np.array([rng.uniform(0, 0.35), rng.normal(0, 0.14)])
    first, half = int(rng.integers(2)), size / 2
    flat = projected(np.linalg.inv(view), np.stack([_X, _Y], 1)).astype(np.float32).T.copy()
    along = (flat[first] / float(half[first])).clip(-2, 2)
    flat[1 - first] -= float(sag * half[first]) * along**2
    flat[first] *= (1 + float(squeeze) * along**2) / float(1 + squeeze)
    outline = (OUTLINE - 0.5) * size
    outline[:, 1 - first] += sag * half[first] * (outline[:, first] / half[first]) ** 2
    middle = np.array([[1, 0, (face.shape[1] - 1) / 2], [0, 1, (len(face) - 1) / 2], [0, 0, 1]])
    return interpolate(face, middle, *flat).reshape(SIZE, SIZE), projected(view, outline)


def _exposed(rng: Generator, shades: Floats, module: float) -> Grey:
    """Shaded, glaring, out of focus or smeared, and noisy."""
    light, x, y = (shades / 255) ** 2, _X[:SIZE] / SIZE - 0.5, _X[:SIZE, None] / SIZE - 0.5
    a, b, c, d, e, f = rng.normal(0, 1, 6).tolist()
    light *= np.exp(0.6 * a * x) * np.exp(0.6 * b * y)
    if rng.random() < 0.15:
        light *= 1 - rng.uniform(0.3, 0.8) * (20 * (c * x + d * y) + 2 * e).clip(0, 1)
    if rng.random() < 0.2:
        across, along = c * (x - e / 6) + d * (y - f / 6), d * (x - e / 6) - c * (y - f / 6)
        light += rng.random() * np.exp(-_spread(rng, 30, 600) * across**2 - 20 * along**2)
    radius = module * (rng.uniform(0.7, 2) if rng.random() < 0.75 else rng.uniform(0, 0.7))
    (p, q), (r, s) = (_turn(a * 9) * [[1], [_spread(rng, 1, 3) if b > 1.2 else 1]]).tolist()
    apart = np.hypot(p * _APART + q * _APART[:, None], r * _APART + s * _APART[:, None])
    disc = ((radius - apart) / (1 + module * rng.random() ** 3 * 2) + 0.5).clip(0, 1)
    light = np.fft.irfft2(np.fft.rfft2(light) * np.fft.rfft2(disc / disc.sum()))
    grey = 255 * (light.clip(0) * _spread(rng, 0.2, 1.5)) ** rng.uniform(0.4, 0.6)
    noise = _spread(rng, 0.3, 3) * rng.standard_normal(light.shape, np.float32)
    return (grey + noise).clip(0, 255).astype(np.uint8)


def _written(rng: Generator) -> tuple[int, Floats]:
    """A code of any symbology: its place among the spotter's sizes, and its modules."""
    form, text = rng.integers(len(_FORMS)), "".join(rng.choice(_LETTERS, int(_spread(rng, 5, 120))))
    code = zxingcpp.create_barcode(text, zxingcpp.BarcodeFormat[_FORMS[form]])
    known = (np.array(code.to_image(add_quiet_zones=False)) == 0).astype(np.float32)
    return int(form * SIZES.shape[1] + abs(SIZES[form] - known.size**0.5).argmin()), known


def _print(rng: Generator, height: int, width: int) -> Floats:
    """Ink up to 255 that fills a code's place: a word, lines of words, or bars."""
    lines = int(_spread(rng, 1, 1 + 10 * min(height / width, 1)))
    size = int(16 * lines * width / height * rng.uniform(0.8, 1.8)) + 1, 16 * lines
    picture, font = Image.new("L", size), ImageFont.load_default(int(rng.integers(14, 22)))
    pen, bold = ImageDraw.Draw(picture), int(rng.random() < 0.3)
    letters = list(rng.choice([string.ascii_lowercase + "   ", string.digits, "".join(_LETTERS)]))
    for line in range(lines):
        words = "".join(rng.choice(letters, size[0] // 6 + 1))
        pen.text((0, 16 * line + 8), words, 255, font, "lm", stroke_width=bold)
    if rng.random() < 0.25:
        picture = Image.fromarray(rng.random((1, int(rng.integers(20, 120)))) < 0.5).convert("L")
    return np.asarray(picture.resize((width, height), Image.Resampling.BOX), np.float32)


def _ruined(rng: Generator, shades: Floats, module: float) -> Grey:
    """Exposed, and perhaps washed out by glare, dark, far out of focus or cut by an edge."""
    if rng.random() < 0.25:
        spot = np.stack([_X, _Y], 1) - rng.normal(SIZE / 2, 10, 2)
        spot = spot @ _turn(rng.uniform(0, 7)) / (_spread(rng, 5, 22), _spread(rng, 10, 80))
        shades = shades + rng.uniform(100, 600) * np.exp(-(spot**2).sum(1)).reshape(SIZE, SIZE)
    elif rng.random() < 0.15:
        shades = shades * rng.uniform(0.1, 0.4)
    grey = _exposed(rng, shades, module * rng.choice([0.2, 0.5, 1, 2, 3]))
    if rng.random() < 0.2:
        edge = int(rng.integers(SIZE // 2 - 28, SIZE // 2 + 4))
        beyond = np.rot90(grey, rng.integers(4))
        beyond[:edge] = beyond[edge]
    return grey


def scene(number: int, *, ruined: bool = False) -> Scene:
    """Every fifth has no code, but clutter in a code's place or throughout.

    The spotter's are `ruined`, and every second has no code.
    """
    rng = np.random.default_rng([1 + ruined, number])
    place, inverted = int(rng.choice(len(LAYOUTS), p=_SHARES / _SHARES.sum())), rng.random() < 0.2
    place, known = _written(rng) if ruined else (place, LAYOUTS[place].modules)
    has_code = number % (2 if ruined else 5) > 0
    module = _spread(rng, *_SIDES) / known.size**0.5 / (max(known.shape) / min(known.shape)) ** 0.2
    fine = max(round(1.6 * module), 2)
    ink = _code(rng, known, fine) if has_code else _clutter(rng, *np.multiply(known.shape, fine))
    if ruined and not has_code and rng.random() < 0.8:
        ink = _print(rng, *ink.shape)
    face = _face(rng, ink if has_code else ink / 255, fine, inverted)
    if is_bare := number % (8 if ruined else 10) == 0:
        face = _clutter(rng, 600, 600)
    shades, outline = _seen(rng, face, np.array(ink.shape[::-1], float), module / fine)
    blur = module if has_code else min(module, _spread(rng, 0.3, 4))
    grey = (_ruined if ruined else _exposed)(rng, shades, blur)
    if ruined and is_bare:  # It is asked about what has fooled the finder.
        outline = projected(view_of(next(places_in(Pyramid(grey)), outline[:4])), OUTLINE)
    return Scene(grey, (place + 1) * has_code, inverted, outline)
