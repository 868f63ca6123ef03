"""Small frames that might be taken for a 2D code, or for another one than they show."""

import numpy as np
from PIL import Image

from bench.squares.packs import Levels, Rng, exposed, page_of_text, random_code
from decoder._station import Grey

TROUBLES = "text", "fabric", "damaged codes", "covered codes"
_SIDE, _FINE = 144, 4


def troubled(rng: Rng, trouble: str) -> tuple[Grey, str | None]:
    """A frame, and the text of the code in it. Text and fabric are cut to a code's size, or not."""
    text, modules = random_code(rng, "QRCode" if rng.random() < 0.4 else "DataMatrix")
    ink = modules.astype(np.float32)
    if trouble == "damaged codes":  # About as many wrong modules as can be corrected, or more.
        ink = abs(ink - (rng.random(ink.shape) < np.exp(rng.uniform(-5, -1.6))))
    ink = ink.repeat(_FINE, 0).repeat(_FINE, 1)
    module = min(rng.uniform(3, 5), _SIDE / (1.5 * max(modules.shape)))
    if trouble == "covered codes":
        y, x = np.indices(ink.shape) / np.reshape(ink.shape, (2, 1, 1)) - rng.random((2, 1, 1))
        covered = np.hypot(x * rng.uniform(0.2, 2), y * rng.uniform(0.2, 2)) < rng.uniform(
            0.05, 0.3
        )
        ink[covered] = rng.choice([0, 1, rng.random()])
    elif trouble in ("text", "fabric"):
        shape = ink.shape if rng.random() < 0.7 else (2 * _SIDE, 2 * _SIDE)
        text, ink = None, (_text if trouble == "text" else _fabric)(rng, *shape)
    turned = Image.fromarray(ink).rotate(rng.uniform(0, 360), Image.Resampling.BILINEAR, True)
    half = _SIDE / 2 * _FINE / module
    x, y = np.divide(turned.size, 2)
    seen = turned.crop((x - half, y - half, x + half, y + half)).resize((_SIDE, _SIDE))
    return exposed(rng, np.asarray(seen).clip(0, 1), module * rng.uniform(0.3, 2)), text


def _text(rng: Rng, height: int, width: int) -> Levels:
    (left, top), scale = rng.integers(500, size=2), rng.uniform(1, 5)
    box = left, top, left + width * scale, top + height * scale
    return np.asarray(page_of_text().resize((width, height), box=box), np.float32) / 255


def _fabric(rng: Rng, height: int, width: int) -> Levels:
    """A pattern of threads that repeats, with some of them astray."""
    repeat = rng.random(rng.integers(2, 13, 2)) < 0.5
    y, x = (np.indices((height, width)) / rng.uniform(2, 8)).astype(int)
    astray = rng.random((y.max() + 1, x.max() + 1)) < rng.uniform(0, 0.3)
    return (repeat[y % len(repeat), x % repeat.shape[1]] ^ astray[y, x]).astype(np.float32)
