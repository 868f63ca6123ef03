"""The pictures of which the scenes are made: counters, packs and hands."""

import math

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFilter

from decoder import Symbology
from decoder._station import check_digit
from decoder._synth import Look, encode, render

Rng = np.random.Generator


def mottled(rng: Rng, size: tuple[int, int], shade: float, depth: float, grain: int) -> Image.Image:
    """Patches about `grain` pixels wide, that stray from a shade by `depth` grey levels."""
    spots = rng.normal(shade, depth, (size[1] // grain + 2, size[0] // grain + 2))
    coarse = Image.fromarray(spots.clip(0, 255).astype(np.uint8))
    return coarse.resize(size, Image.Resampling.BICUBIC)


def counter(rng: Rng, size: tuple[int, int]) -> Image.Image:
    """Plain, grained, a room full of things, or a black mat."""
    kind = rng.integers(4)
    shade = 12 if kind == 3 else rng.uniform(80, 150)
    picture = mottled(rng, size, shade, (1.5, 14, 20, 1.5)[kind], (200, 40, 150, 30)[kind])
    pen = ImageDraw.Draw(picture)
    for _ in range(30 * (kind == 2)):
        x, y = rng.uniform(0, size)
        width, height = rng.uniform(15, 130, 2)
        pen.rectangle((x, y, x + width, y + height), int(rng.integers(35, 200)))
    return picture.filter(ImageFilter.BoxBlur(2))


def number(rng: Rng) -> str:
    """An EAN-13 with the prefix that GS1 keeps for examples."""
    digits = "952" + "".join(map(str, rng.integers(0, 10, 9)))
    return digits + check_digit(digits)


def face(rng: Rng, text: str | None, size: tuple[int, int], module: float = 2.2) -> Image.Image:
    """One printed side of a pack, with a label near its middle unless `text` is None."""
    picture = mottled(rng, size, rng.uniform(45, 190), rng.uniform(6, 22), 70)
    pen = ImageDraw.Draw(picture)
    for _ in range(size[0] // 50):
        x, y = rng.uniform(0, size)
        pen.rounded_rectangle((x, y, x + rng.uniform(30, 110), y + 16), 6, int(rng.integers(256)))
    if text:
        label = _label(text, module)
        x, y = (np.subtract(size, label.size) / 2 + rng.uniform(-12, 12, 2)).astype(int)
        picture.paste(label, (int(x), int(y)))
    return picture


def _label(text: str, module: float) -> Image.Image:
    look = Look(module=module, height=36, blur=0.3, paper=215, ink=35)
    size = round(117 * module), round(44 * module)
    return Image.fromarray(render(encode(Symbology.EAN_13, text), look, size=size))


def hand(rng: Rng, size: tuple[int, int]) -> Image.Image:
    """A hand and its arm, or a whole person, with a soft outline."""
    outline = Image.new("L", size)
    ImageDraw.Draw(outline).rounded_rectangle((3, 3, size[0] - 4, size[1] - 4), min(size) // 3, 255)
    skin = mottled(rng, size, rng.uniform(55, 180), 9, 60)
    return Image.merge("LA", (skin, outline.filter(ImageFilter.BoxBlur(3))))


def shadow(size: tuple[int, int]) -> Image.Image:
    outline = Image.new("L", size)
    ImageDraw.Draw(outline).ellipse((30, 30, size[0] - 30, size[1] - 30), 120)
    return Image.merge("LA", (Image.new("L", size), outline.filter(ImageFilter.BoxBlur(25))))


def on_a_can(wrapper: NDArray[np.uint8], turn: float) -> Image.Image:
    """A wrapper that goes once round a can, whose middle faces the camera at a turn of 0."""
    radius = wrapper.shape[1] / math.tau
    angles = np.arcsin(np.linspace(-0.99, 0.99, round(2 * radius)))
    places = (angles + turn + math.pi) * radius
    left, share = np.floor(places).astype(int), places % 1
    one, other = (wrapper.take(left + step, 1, mode="wrap") for step in (0, 1))
    lit = (one + (other.astype(float) - one) * share) * (0.5 + 0.5 * np.cos(angles))
    return Image.fromarray(lit.astype(np.uint8))


def on_a_box(front: Image.Image, side: Image.Image, turn: float) -> Image.Image:
    """Two sides of a box. At a turn of 0 only the front shows, and at pi / 2 only the side."""
    shown = []
    for picture, share in (front, math.cos(turn)), (side, math.sin(turn)):
        size = max(round(picture.width * share), 1), picture.height
        shown.append(np.asarray(picture.resize(size, Image.Resampling.BOX)) * (0.6 + 0.4 * share))
    return Image.fromarray(np.hstack(shown).astype(np.uint8))


def mirror_image(picture: Image.Image, shine: float) -> Image.Image:
    """What a glossy counter shows below a pack. The counter shows through it."""
    flipped = picture.transpose(Image.Transpose.FLIP_TOP_BOTTOM)
    return Image.merge("LA", (flipped, Image.new("L", picture.size, round(255 * shine))))
