"""The invented products of the simulated counter, and the drawing of their packs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from decoder import Symbology
from decoder._synth import ADDON_GAP, Look, encode, photograph, render

# The pack is drawn at this many pixels a module, then turned and shrunk to its size in the frame.
_DRAWN = 6
# The layout, in modules.
_BARS_HEIGHT, _DIGITS_HEIGHT, _GUARD_DROP = 38, 10, 5
_QUIET, _LABEL_TOP = 12, 5
_BORDER, _HEADING = 8, 42
_LABEL_HEIGHT = _LABEL_TOP + _BARS_HEIGHT + _DIGITS_HEIGHT + 2
BARS_BELOW_CENTRE = _LABEL_TOP + (_HEADING + _BARS_HEIGHT - _LABEL_HEIGHT - _BORDER) / 2
_PAPER, _INK = 232, 28
# Standard deviation of the blur of a lens in focus, in modules.
_LENS_BLUR = 0.2
# Room around the pack for its shadow and its blur, and the shadow's offset, in frame pixels.
_MARGIN, _SHADOW_OFFSET = 24, (7, 9)
_SHADOW_DEPTH, _SHADOW_BLUR = 0.45, 6

# Where each printed digit is centred, in modules from the first bar.
_LEFT, _RIGHT = [6.5 + 7 * place for place in range(6)], [53.5 + 7 * place for place in range(6)]
_DIGIT_CENTRES = {
    Symbology.EAN_13: [-5, *_LEFT, *_RIGHT],
    Symbology.UPC_A: [-5, *_LEFT[1:], *_RIGHT[:-1], 100],
    Symbology.EAN_8: [*_LEFT[:4], *(centre - 14 for centre in _RIGHT[:4])],
    Symbology.UPC_E: [-5, *_LEFT, 56],
}
# The spans of modules that are cut short to make room for those digits.
_DIGIT_SPANS = {
    Symbology.EAN_13: [(3, 45), (50, 92)],
    Symbology.UPC_A: [(10, 45), (50, 85)],
    Symbology.EAN_8: [(3, 31), (36, 64)],
    Symbology.UPC_E: [(3, 45)],
}
# The same for an add-on: the centre of its first digit, and the distance to the next.
_ADDON_FIRST, _ADDON_PITCH = 7.5, 9


@dataclass(frozen=True)
class Product:
    """A pack and how it is shown to the camera.

    Attributes:
        shade: Grey level of the pack.
        module: Pixels a module in the frame.
        angle: Clockwise turn in degrees.
        defocus: Radius of the blur disc, in modules.
        scene: How the simulated counter shows it: a name in `hw.sim.scenes.SCENES`.
    """

    name: str
    detail: str
    symbology: Symbology
    text: str
    addon: str | None = None
    shade: int = 60
    module: float = 2.8
    angle: float = 0.0
    defocus: float = 0.0
    scene: str = "held"


# No real product has these numbers: GS1 keeps the prefix 952 for examples, and UPC-A numbers
# from 4 and UPC-E numbers from 001 are for use inside one shop.
PRODUCTS = (
    Product("Rolled Oats", "wholegrain, 500 g", Symbology.EAN_13, "9521234500018", angle=-4),
    Product(
        "Peanut Butter",
        "crunchy, 12 oz",
        Symbology.UPC_A,
        "412345678903",
        shade=190,
        angle=14,
        scene="covered",
    ),
    Product("Mints", "sugar free, 25 g", Symbology.EAN_8, "95212340", module=3.0, angle=-28),
    Product(
        "Green Tea", "20 bags", Symbology.EAN_13, "9527810462039", shade=175, angle=6, defocus=0.9
    ),
    Product(
        "Lemon Soda",
        "12 fl oz",
        Symbology.UPC_E,
        "00123457",
        shade=45,
        module=3.4,
        angle=82,
        scene="row",
    ),
    Product(
        "Bread at Home",
        "a baker's handbook",
        Symbology.EAN_13,
        "9529406173251",
        "51295",
        module=2.4,
        scene="mirrored",
    ),
    Product("Dark Chocolate", "70% cocoa", Symbology.EAN_13, "9523058917645", shade=35, angle=171),
    Product(
        "Tomato Soup", "14 oz", Symbology.UPC_A, "487205319647", shade=200, angle=-12, defocus=0.8
    ),
)


@dataclass(frozen=True)
class Sprite:
    """A pack ready to lay on a frame: `frame * through // 256 + light`."""

    light: NDArray[np.uint8]
    through: NDArray[np.uint16]


def draw_sprite(product: Product) -> Sprite:
    """The pack with its shadow, turned, scaled and blurred as the camera sees it."""
    pack, outline = _pack(product)
    look = Look(module=product.module, blur=_LENS_BLUR, defocus=product.defocus)
    lit = Image.composite(pack, Image.new("L", pack.size), outline)
    light, cover = (_photographed(layer, product, look) for layer in (lit, outline))
    shadow = _photographed(outline, product, Look(module=1, blur=_SHADOW_BLUR))
    shadow = np.roll(shadow, _SHADOW_OFFSET, axis=(1, 0))
    through = (1 - cover / 255) * (1 - _SHADOW_DEPTH * shadow / 255)
    return Sprite(light, np.asarray(256 * through, np.uint16))


def draw_tint(product: Product) -> NDArray[np.uint8]:
    """Where the sprite has the pack's own colour, from 0 to 255: not on its label or its print."""
    pack, outline = _pack(product)
    plain = pack.point(lambda level: 255 * (level == product.shade))
    plain.paste(0, (_px(_BORDER), _px(_HEADING)), _rounded(_label(product).size, 2))
    tint = Image.composite(plain, Image.new("L", pack.size), outline)
    return _photographed(tint, product, Look())


def _photographed(layer: Image.Image, product: Product, look: Look) -> NDArray[np.uint8]:
    turned = layer.rotate(-product.angle, Image.Resampling.BILINEAR, expand=True)
    width, height = (round(side * product.module / _DRAWN) for side in turned.size)
    scene = np.asarray(turned.resize((width, height), Image.Resampling.HAMMING), np.float32)
    return photograph(np.pad(scene, _MARGIN), look, np.random.default_rng(0))


def _pack(product: Product) -> tuple[Image.Image, Image.Image]:
    """The upright face of the pack, and the mask of its rounded shape."""
    label = _label(product)
    width, height = label.width + 2 * _px(_BORDER), label.height + _px(_HEADING + _BORDER)
    pack = Image.new("L", (width, height), product.shade)
    draw = ImageDraw.Draw(pack)
    ink = _PAPER if product.shade < 128 else _INK
    _write(draw, (width / 2, _px(16)), product.name, 15, ink, bold=True)
    draw.line((width / 2 - _px(12), _px(27), width / 2 + _px(12), _px(27)), ink, _px(0.6))
    _write(draw, (width / 2, _px(34)), product.detail, 7, ink)
    pack.paste(label, (_px(_BORDER), _px(_HEADING)), _rounded(label.size, 2))
    return pack, _rounded(pack.size, 6)


def _label(product: Product) -> Image.Image:
    modules = encode(product.symbology, product.text, product.addon)
    size = _px(len(modules) + 2 * _QUIET), _px(_LABEL_HEIGHT)
    tall = _BARS_HEIGHT + _GUARD_DROP
    look = Look(module=_DRAWN, height=tall, paper=_PAPER, ink=_INK)
    label = Image.new("L", size, _PAPER)
    bars = render(modules, look, size=(size[0], _px(tall)))
    label.paste(Image.fromarray(bars), (0, _px(_LABEL_TOP)))
    draw = ImageDraw.Draw(label)
    spans, centres = _DIGIT_SPANS[product.symbology], _DIGIT_CENTRES[product.symbology]
    _print_digits(draw, product.text, spans, centres, _LABEL_TOP + _BARS_HEIGHT)
    if product.addon:
        start = len(encode(product.symbology, product.text)) + ADDON_GAP
        centres = [start + _ADDON_FIRST + _ADDON_PITCH * at for at in range(len(product.addon))]
        _print_digits(draw, product.addon, [(start, len(modules))], centres, _LABEL_TOP - 1)
    return label


def _print_digits(
    draw: ImageDraw.ImageDraw,
    digits: str,
    spans: list[tuple[int, int]],
    centres: list[float],
    top: int,
) -> None:
    for start, end in spans:
        right, bottom = _px(_QUIET + end) - 1, _px(top + _DIGITS_HEIGHT)
        draw.rectangle((_px(_QUIET + start), _px(top), right, bottom), _PAPER)
    for digit, centre in zip(digits, centres, strict=True):
        _write(draw, (_px(_QUIET + centre), _px(top + _DIGITS_HEIGHT / 2)), digit, 10, _INK)


def _write(
    draw: ImageDraw.ImageDraw,
    centre: tuple[float, float],
    text: str,
    size: int,
    ink: int,
    bold: bool = False,
) -> None:
    font = ImageFont.load_default(_px(size))
    draw.text(centre, text, ink, font, anchor="mm", stroke_width=2 if bold else 1)


def _rounded(size: tuple[int, int], radius: int) -> Image.Image:
    mask = Image.new("L", size)
    ImageDraw.Draw(mask).rounded_rectangle((0, 0, size[0] - 1, size[1] - 1), _px(radius), 255)
    return mask


def _px(modules: float) -> int:
    return round(modules * _DRAWN)
