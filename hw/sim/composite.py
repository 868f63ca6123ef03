"""An emulated NTSC camera and grabber, before which coloured products pass in turn."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import replace

import av
import numpy as np
from numpy.typing import NDArray
from PIL import Image

from decoder import Symbology
from hw.sim.motion import FRAMES_PER_PRODUCT, Pace, lay, position, worktop
from hw.sim.packs import BARS_BELOW_CENTRE, Product, Sprite, draw_sprite, draw_tint
from hw.sources.source import Frame
from hw.sources.video import unpack

Colour = tuple[int, int, int]
Planes = NDArray[np.float32]

# BT.601 samples a 4:3 picture as 720 by 480 at 13.5 MHz, so its pixels are narrower than square.
WIDTH, HEIGHT, _SAMPLING_MHZ = 720, 480, 13.5
_STRETCH = WIDTH / (HEIGHT * 4 / 3)
# Where Y, Cb and Cr have lost half their power. A cheap grabber ends the luma below the colour
# subcarrier, at 3.58 MHz.
_BANDWIDTHS_MHZ = 3.0, 0.6, 0.6
# Video black, and the gain from full range to video's, for the same three.
_BLACK = np.array([16, 128, 128], np.float32)[:, None, None]
_GAIN = np.array([219, 224, 224], np.float32)[:, None, None] / 255
# The standard deviation of the noise in levels. It is drawn once, for this many frames.
_NOISE, _NOISY_FRAMES = 2.5, 7
_WORKTOP: Colour = (150, 124, 96)

# Only what `scanline` can read: EAN-13 and UPC-A, in focus, and nearly level or upright. The
# numbers are no real product's, like those in packs.py.
PRODUCTS: Mapping[Product, Colour] = {
    Product(name, detail, symbology, text, module=module, angle=angle): colour
    for name, detail, symbology, text, module, angle, colour in (
        ("Tomato Soup", "14 oz", Symbology.UPC_A, "487205319647", 3.2, -3, (190, 36, 34)),
        ("Green Tea", "20 bags", Symbology.EAN_13, "9527810462039", 3.0, 4, (26, 112, 72)),
        ("Rolled Oats", "500 g", Symbology.EAN_13, "9521234500018", 3.3, 0, (32, 72, 168)),
        ("Peanut Butter", "12 oz", Symbology.UPC_A, "412345678903", 2.8, 90, (236, 178, 44)),
        ("Dark Chocolate", "70% cocoa", Symbology.EAN_13, "9523058917645", 3.1, 177, (92, 40, 112)),
    )
}


class CompositeCounter:
    """A simulated NTSC camera and grabber over a shop counter.

    A live source of interlaced YUYV frames, which are unpacked as a grabber's are.
    """

    name = "emulated NTSC camera"
    live = True

    def __init__(
        self,
        clock: Callable[[], float] = time.monotonic,
        sleep: Callable[[float], object] = time.sleep,
        *,
        colour: bool,
    ) -> None:
        self._pace, self._colour = Pace(clock, sleep), colour
        rng = np.random.default_rng(0)
        shade = worktop(WIDTH, HEIGHT, rng).astype(np.float32)
        ground = _BLACK + _GAIN * _band_limited(_tinted(shade, shade / shade.max(), _WORKTOP))
        self._ground = np.rint(ground).astype(np.uint8)
        self._noise = [_packed(_noise(rng)) for _ in range(_NOISY_FRAMES)]
        self._sprites: list[Sprite] = []

    def open(self) -> None:
        self._sprites = self._sprites or [_sprite(*entry) for entry in PRODUCTS.items()]
        self._pace.start()

    def read(self) -> Frame:
        number, due = self._pace.wait()
        planes = self._ground.copy()
        # NTSC sends the odd rows first, and the even rows half a frame later.
        self._expose(planes, 1, number)
        self._expose(planes, 0, number + 0.5)
        signal = _packed(planes) + self._noise[number % _NOISY_FRAMES]
        return unpack(av.VideoFrame.from_ndarray(signal, "yuyv422"), due, colour=self._colour)

    def close(self) -> None:
        self._pace.stop()

    def _expose(self, planes: NDArray[np.uint8], parity: int, moment: float) -> None:
        """Lay the pack onto one field, where it is at a moment that is counted in frames."""
        turn, step = divmod(moment, FRAMES_PER_PRODUCT)
        sprite = self._sprites[int(turn) % len(self._sprites)]
        if corner := position(sprite, step, WIDTH, HEIGHT):
            left, top = corner
            first = (parity - top) % 2
            rows = Sprite(sprite.light[:, first::2], sprite.through[:, first::2])
            lay(rows, planes[:, parity::2], left, (top + first) // 2)


def _sprite(product: Product, colour: Colour) -> Sprite:
    """Y, Cb and Cr, centred on the bars. Filtered once here, as that is the same at any place."""
    product = replace(product, shade=_ycbcr(colour)[0])
    grey = draw_sprite(product)
    light, tint, cover = (
        _stretched(_centred(layer.astype(np.float32), product))
        for layer in (grey.light, draw_tint(product) / 255, 1 - grey.through / 256)
    )
    covers = _band_limited(np.stack([cover] * 3)).clip(0, 1)
    lights = _BLACK * covers + _GAIN * _band_limited(_tinted(light, tint, colour))
    through = np.rint(256 * (1 - covers)).astype(np.uint16)
    return Sprite(np.rint(lights).clip(0, 255).astype(np.uint8), through)


def _centred(layer: Planes, product: Product) -> Planes:
    turn, reach = math.radians(product.angle), 2 * BARS_BELOW_CENTRE * product.module
    down, right = round(reach * math.cos(turn)), round(-reach * math.sin(turn))
    return np.pad(layer, [(max(-extra, 0), max(extra, 0)) for extra in (down, right)])


def _stretched(layer: Planes) -> Planes:
    size = round(layer.shape[1] * _STRETCH), layer.shape[0]
    return np.asarray(Image.fromarray(layer).resize(size, Image.Resampling.BILINEAR))


def _ycbcr(colour: Colour) -> bytes:
    return Image.new("RGB", (1, 1), colour).convert("YCbCr").tobytes()


def _tinted(luma: Planes, strength: Planes, colour: Colour) -> Planes:
    """Y, and Cb and Cr about zero."""
    _, blue, red = _ycbcr(colour)
    return np.stack([luma, strength * (blue - 128), strength * (red - 128)])


def _band_limited(planes: Planes) -> Planes:
    """Each row through a Gaussian low-pass filter. Rows are sent apart, and do not mix."""
    width = planes.shape[-1]
    megahertz = np.fft.rfftfreq(width, 1 / _SAMPLING_MHZ)
    response = 0.5 ** ((megahertz / np.array(_BANDWIDTHS_MHZ)[:, None, None]) ** 2 / 2)
    return np.fft.irfft(np.fft.rfft(planes) * response, width).astype(np.float32)


def _noise(rng: np.random.Generator) -> NDArray[np.uint8]:
    """To be added modulo 256. Video's range leaves room for it at both ends."""
    noise = _band_limited(rng.standard_normal((3, HEIGHT, WIDTH), np.float32))
    noise *= _NOISE / noise.std(axis=(1, 2), keepdims=True)
    return np.rint(noise).astype(np.int8).view(np.uint8)


def _packed(planes: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """4:2:2 as Y, Cb, Y, Cr: two neighbours share their colour."""
    packed = np.empty((HEIGHT, WIDTH, 2), np.uint8)
    packed[..., 0] = planes[0]
    packed[:, 0::2, 1], packed[:, 1::2, 1] = planes[1:, :, ::2]
    return packed
