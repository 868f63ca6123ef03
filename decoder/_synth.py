"""The door for drawing: encodes a barcode, and renders it as a cheap camera would see it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decoder._result import Symbology
from decoder._symbols.encode import ADDON_GAP, Modules, encode, encode_code_128, modules_of
from decoder._symbols.families import FAMILIES
from decoder._symbols.layout import Proportions

__all__ = [
    "ADDON_GAP",
    "Look",
    "Mark",
    "Modules",
    "encode",
    "encode_code_128",
    "modules_of",
    "photograph",
    "render",
    "render_widths",
    "widths_of",
]

Plane = NDArray[np.float32]

# White kept above and below the bars, in modules.
_LABEL_MARGIN = 4
# Modules by which guards are longer than the other bars, where they are.
_LONGER_GUARDS = 5
# Glare is a round spot whose standard deviation is this share of the code's length.
_GLARE_SIZE = 0.1
# Sharpening takes off a Gaussian blur of 1.2 pixels, which is this in the frequency domain.
_HALO = 2 * (np.pi * 1.2) ** 2
# Keeps a strongly curved label on the visible half of its cylinder.
_MAX_SINE = 0.999


class Mark(NamedTuple):
    """A strip of one grey level. Its place is a share of the length; its width is in modules."""

    place: float
    width: float
    slant: float
    grey: float


@dataclass(frozen=True, kw_only=True)
class Look:
    """How a label is printed, held and photographed.

    Attributes:
        module: Pixels a module at the centre of the code.
        height: Height of the bars in modules.
        quiet: White at each end, in modules.
        angle: Clockwise turn in degrees.
        offset: Shift of the code's centre from the picture's, in pixels.
        blur: Standard deviation of a Gaussian blur, in modules.
        defocus: Radius of a disc blur, in modules.
        smear: Length of a motion blur across the bars, in modules.
        noise: Standard deviation of sensor noise, in grey levels.
        perspective: Share by which the two ends are nearer and further than the centre.
        keystone: The same for the top and bottom of the label, which fans the bars out.
        curvature: Angle in radians that the code spans on a cylinder.
        wrinkle: Largest sideways shift of the bars by a wavy surface, in modules.
        ink_spread: Modules by which every bar is wider than nominal.
        edge_error: Standard deviation of the printer's error in each edge, in modules.
        marks: Scratches and covers that run the whole height.
        sharpening: Strength of the halo that a camera adds to edges.
        glare: Strength of a white spot somewhere on the code; 1 hides the bars at its centre.
        paper, ink: Grey levels. Swap them for light on dark.
        surround: Grey level outside the label; None for paper.
    """

    module: float = 3.0
    height: float = 40.0
    quiet: float = 11.0
    angle: float = 0.0
    offset: tuple[float, float] = (0.0, 0.0)
    blur: float = 0.0
    defocus: float = 0.0
    smear: float = 0.0
    noise: float = 0.0
    perspective: float = 0.0
    keystone: float = 0.0
    curvature: float = 0.0
    wrinkle: float = 0.0
    ink_spread: float = 0.0
    edge_error: float = 0.0
    marks: tuple[Mark, ...] = ()
    sharpening: float = 0.0
    glare: float = 0.0
    paper: float = 225.0
    ink: float = 30.0
    surround: float | None = None


def render(
    modules: NDArray[np.bool_],
    look: Look | None = None,
    *,
    size: tuple[int, int] | None = None,
    rng: np.random.Generator | None = None,
    guards: Sequence[tuple[int, int]] = (),
) -> NDArray[np.uint8]:
    """A grey picture of `size` (width, height), or just large enough for the label.

    `guards` are the ranges of modules whose bars reach further down than the others.
    """
    edges = np.flatnonzero(np.diff(modules, prepend=False, append=False))
    return _render(edges.astype(float), len(modules), look, size, rng, guards)


def render_widths(
    widths: Sequence[float],
    look: Look | None = None,
    *,
    size: tuple[int, int] | None = None,
    rng: np.random.Generator | None = None,
) -> NDArray[np.uint8]:
    """The same for bars and spaces of any widths in modules. The first and last are bars."""
    return _render(np.cumsum([0, *widths]), sum(widths), look, size, rng)


def widths_of(symbology: Symbology, text: str, ratio: float = 2.5, gap: float = 1.0) -> list[float]:
    """The bars and spaces of a Code 39, Code 93, Codabar or ITF."""
    family = FAMILIES[symbology]
    _, body, stop, _ = family.groups.tolist()
    shapes = [0, *(body + value for value in family.values(text)), stop]
    return family.widths(shapes, Proportions(ratio, gap))


def _render(
    edges: NDArray[np.floating],
    length: float,
    look: Look | None,
    size: tuple[int, int] | None,
    rng: np.random.Generator | None,
    guards: Sequence[tuple[int, int]] = (),
) -> NDArray[np.uint8]:
    look, rng = look or Look(), rng or np.random.default_rng(0)
    across, along = _label_coordinates(length, look, size or _fitted_size(length, look), rng)
    if look.edge_error:
        edges = edges + rng.normal(0, look.edge_error, len(edges))
    cover = _ink_cover(edges - length / 2, look.ink_spread, across)
    cover *= np.abs(along) <= look.height / 2
    if guards:
        long = [abs(across + (length - a - b) / 2) < (b - a + 1) / 2 for a, b in guards]
        cover *= np.any(long, 0) | (along <= look.height / 2 - _LONGER_GUARDS)
    scene = look.paper + (look.ink - look.paper) * cover
    if look.surround is not None:
        beyond = np.abs(across) > length / 2 + look.quiet
        scene[beyond | (np.abs(along) > look.height / 2 + _LABEL_MARGIN)] = look.surround
    for place, width, slant, grey in look.marks:
        away = np.abs(across + slant * along - (place - 0.5) * length)
        scene += (grey - scene) * np.clip((width / 2 - away) * look.module + 0.5, 0, 1)
    if look.glare:
        x, y = rng.uniform(-0.5, 0.5, 2) * (length, look.height)
        spot = np.exp(((across - x) ** 2 + (along - y) ** 2) / (-2 * (_GLARE_SIZE * length) ** 2))
        scene += (255 - scene) * np.minimum(look.glare * spot, 1)
    return photograph(scene.astype(np.float32), look, rng)


def photograph(scene: Plane, look: Look, rng: np.random.Generator) -> NDArray[np.uint8]:
    """Apply the blur, smear and noise of `look` to any scene."""
    if look.blur or look.defocus or look.smear or look.sharpening:
        scene = _blurred(scene, look)
    if look.noise:
        scene = scene + look.noise * rng.standard_normal(scene.shape, np.float32)
    return np.asarray(np.clip(np.rint(scene), 0, 255), np.uint8)


def _fitted_size(length: float, look: Look) -> tuple[int, int]:
    scale = look.module / (1 - abs(look.perspective) - abs(look.keystone))
    wide, high = (length + 2 * look.quiet) * scale, (look.height + 2 * _LABEL_MARGIN) * scale
    cos, sin = abs(math.cos(math.radians(look.angle))), abs(math.sin(math.radians(look.angle)))
    width, height = round(wide * cos + high * sin), round(wide * sin + high * cos)
    # With the parity of the code's own length, whole-pixel modules fall on the pixel grid.
    parity = round(length * look.module) % 2
    if cos >= sin:
        return width + (width + parity) % 2, height
    return width, height + (height + parity) % 2


def _label_coordinates(
    length: float, look: Look, size: tuple[int, int], rng: np.random.Generator
) -> tuple[Plane, Plane]:
    """Each pixel's place on the label, in modules from its centre, across and along the bars."""
    x = (np.arange(size[0], dtype=np.float32) - (size[0] - 1) / 2 - look.offset[0])[None, :]
    y = (np.arange(size[1], dtype=np.float32) - (size[1] - 1) / 2 - look.offset[1])[:, None]
    cos, sin = math.cos(math.radians(look.angle)), math.sin(math.radians(look.angle))
    across, along = (x * cos + y * sin) / look.module, (y * cos - x * sin) / look.module
    depth = 1 + 2 * (look.perspective * across / length + look.keystone * along / look.height)
    depth = np.maximum(depth, 0.1)
    across, along = across / depth, along / depth
    if look.curvature:
        radius = length / look.curvature
        rim = np.clip(across, -radius * _MAX_SINE, radius * _MAX_SINE)
        across = radius * np.arcsin(rim / radius) + across - rim
    if look.wrinkle:
        waves, slant, phase = rng.uniform(1.5, 3), rng.uniform(-1, 1), rng.uniform(0, 1)
        turns = waves * (across + slant * along) / length + phase
        across = across + look.wrinkle * np.sin(2 * np.pi * turns)
    return across.astype(np.float32), along.astype(np.float32)


def _ink_cover(edges: NDArray[np.floating], spread: float, across: Plane) -> Plane:
    """The share of each pixel that is ink, from the running total of ink across the code."""
    edges = edges + np.resize([-spread / 2, spread / 2], len(edges))
    ink_before = np.cumsum(np.diff(edges, prepend=edges[0]) * (np.arange(len(edges)) % 2))
    down, right = np.gradient(across)
    pixel = np.maximum(np.hypot(down, right), 1e-3)
    ink = np.interp(across + pixel / 2, edges, ink_before)
    ink -= np.interp(across - pixel / 2, edges, ink_before)
    return np.asarray(ink / pixel, np.float32)


def _blurred(scene: Plane, look: Look) -> Plane:
    sigma, radius, smear = (look.module * x for x in (look.blur, look.defocus, look.smear))
    pad = math.ceil(3 * sigma + radius + smear / 2) + 1
    # Sides that are multiples of 16 keep the FFT quick.
    padded = np.pad(scene, [(pad, pad + -(side + 2 * pad) % 16) for side in scene.shape], "edge")
    fy = np.fft.fftfreq(padded.shape[0]).astype(np.float32)[:, None]
    fx = np.fft.rfftfreq(padded.shape[1]).astype(np.float32)[None, :]
    cos, sin = math.cos(math.radians(look.angle)), math.sin(math.radians(look.angle))
    response = np.exp(-2 * (np.pi * sigma) ** 2 * (fx**2 + fy**2))
    if look.sharpening:
        response = response * (1 + look.sharpening * (1 - np.exp(-_HALO * (fx**2 + fy**2))))
    if smear:
        response = response * np.sinc(smear * (fx * cos + fy * sin))
    if radius:
        distance = np.hypot(fy * padded.shape[0], np.fft.fftfreq(padded.shape[1]) * padded.shape[1])
        disc = np.clip(radius + 0.5 - distance, 0, 1)
        response = response * np.fft.rfft2(disc / disc.sum())
    blurred = np.fft.irfft2(np.fft.rfft2(padded) * response, padded.shape)
    return np.asarray(blurred[pad : pad + scene.shape[0], pad : pad + scene.shape[1]], np.float32)
