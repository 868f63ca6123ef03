"""Renders symbols into profiles as cameras see them, with the network's right outputs.

The numbers here are the ranges of what is drawn. Each is a little wider than what can be proven.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import normal, randint, random, uniform

from decoder._jit import Floats, Ints, kernel
from decoder._model.blurs import BLURS
from decoder._propose.channels import (
    INPUTS,
    INVERTED,
    NOTHING,
    PHASES,
    SIDE_GUARD,
    STRIDE,
    inputs_of,
)
from training.symbols import UNLABELLED, Symbols

SAMPLES = 464
# A scene is drawn in this many points for each sample.
_FINE = 2
_POINTS = SAMPLES * _FINE
# An example's blur is named after the one of `BLURS` that passes these frequencies most alike, in
# cycles a module.
_FREQUENCIES = np.linspace(0.06, 0.48, 8)
_BLURS = np.array(BLURS)
# Modules beyond each end of a symbol over which its surface is drawn.
_BEYOND = 12


class Examples(NamedTuple):
    """The inputs by sample, three outputs by row, and two for the whole of each example."""

    inputs: Floats
    parts: Ints
    digits: Ints
    modules: Floats
    blurs: Ints
    spreads: Floats


@kernel
def _log_uniform(low: float, high: float) -> float:
    return float(np.exp(uniform(np.log(low), np.log(high))))


@kernel
def _sometimes(share: float, low: float, high: float) -> float:
    return uniform(low, high) if random() < share else 0.0


@kernel
def _waves(knots: int, count: int) -> Floats:
    """A smooth random curve of `count` points, with a deviation of about 1."""
    heights, curve, first = normal(0, 1, knots + 2), np.empty(count, np.float32), random()
    for at in range(count):
        place = first + at * knots / count
        knot = int(place)
        share = (place - knot) ** 2 * (3 - 2 * (place - knot))
        curve[at] = heights[knot] + share * (heights[knot + 1] - heights[knot])
    return curve


@kernel
def _line_spread(sigma: float, smear: float, disc: float) -> Floats:
    """The picture of a thin line, under blurs that are given in points."""
    reach = int(3 * sigma + smear / 2 + disc / 2) + 1
    places = np.arange(-reach, reach + 1).astype(np.float32)
    line = np.exp(-0.5 * np.minimum((places / (sigma + 0.1)) ** 2, 30)).astype(np.float32)
    box = np.minimum(np.maximum(smear / 2 + 0.5 - np.abs(places), 0), 1)
    chords = np.sqrt(np.maximum((disc / 2 + 0.1) ** 2 - places**2, 0))
    return _filtered(_filtered(line, box.astype(np.float32)), chords.astype(np.float32))


@kernel
def _filtered(values: Floats, line: Floats) -> Floats:
    reach, total = len(line) // 2, line.sum()
    padded, out = np.empty(len(values) + 2 * reach, np.float32), np.zeros_like(values)
    for at in range(len(padded)):
        padded[at] = values[min(max(at - reach, 0), len(values) - 1)]
    for tap in range(len(line)):
        weight, moved = line[tap] / total, padded[tap:]
        for at in range(len(out) if weight else 0):
            out[at] += weight * moved[at]
    return out


@kernel
def _response(sigma: float, smear: float, disc: float) -> Floats:
    """How much of each of `_FREQUENCIES` a blur passes. Two smears stand in for a disc."""
    passed = np.exp(-2 * (np.pi * sigma * _FREQUENCIES) ** 2) * np.sinc(smear * _FREQUENCIES)
    passed *= np.sinc(0.82 * disc * _FREQUENCIES) * np.sinc(0.28 * disc * _FREQUENCIES)
    return np.sign(passed) * np.sqrt(np.abs(passed))  # type: ignore[no-any-return]


@kernel
def _paint(ink: Floats, first: float, second: float, depth: float) -> None:
    start, end = min(first, second), max(first, second)
    for at in range(max(int(start), 0), min(int(end) + 1, len(ink))):
        cover = max(min(end, at + 1) - max(start, at), 0)
        ink[at] = min(max(ink[at] + depth * cover, 0), 1.1)


@kernel
def _surface(length: float, module: float) -> Floats:
    """The point of each module, from `_BEYOND` before the symbol, with tilt, curve and wrinkles."""
    count = int(length) + 2 * _BEYOND + 2
    along = (np.arange(count) - count / 2) / max(length / 2, 40)
    bend = _sometimes(0.3, 0.0, 1.1) * (along - normal(0, 0.25))
    wrinkles = (0.012 + _sometimes(0.3, 0.0, 0.28) * random()) * _waves(randint(3, 16), count)
    pace = np.exp(normal(0, 0.08) * along + wrinkles) * np.maximum(np.cos(bend), 0.3)
    places = np.cumsum(pace) * module / pace[_BEYOND:-_BEYOND].mean()
    spare = _POINTS - length * module
    start = spare / 2 + normal(0, 0.17) * spare + _sometimes(0.1, -150.0, 150.0)
    if spare < 0 and random() < 0.8:  # One end of a long symbol shows.
        start = uniform(20, 200) if random() < 0.5 else spare - uniform(20, 200)
    return (places - places[_BEYOND] + start).astype(np.float32)  # type: ignore[no-any-return]


@kernel
def _clutter(ink: Floats, place: float, way: int, module: float) -> None:
    """Other print from a place outwards: text, lines, or what lies beyond the label."""
    widest, darkest = (2.5 if random() < 0.4 else 40.0), uniform(0.2, 1.2)
    going_on = uniform(0.6, 1.1)
    while 0 <= place <= _POINTS and random() < going_on:
        end = place + way * module * _log_uniform(0.6, widest)
        _paint(ink, place, end, darkest * uniform(0.3, 1))
        place = end + way * module * _log_uniform(0.5, 6.0)


@kernel
def _print(edges: Floats, module: float, spread: float) -> Floats:
    """The ink at each point, with a printer's errors and dead dots, and what lies around."""
    ink, error = np.zeros(_POINTS, np.float32), uniform(0, 0.08) * module
    for bar in range(0, len(edges) - 1, 2):
        start, end = edges[bar] + normal(0, error), edges[bar + 1] + normal(0, error)
        _paint(ink, start - spread * module / 2, end + spread * module / 2, 1.0)
    for _ in range(int(_sometimes(0.05, 1.0, 9.0))):
        dot = uniform(edges[0], edges[-1])
        _paint(ink, dot, dot + uniform(0.2, 0.6) * module, -1.0)
    for way, end in (-1, edges[0]), (1, edges[-1]):
        quiet = uniform(0, 3) if random() < 0.06 or len(edges) == 1 else uniform(3, 18)
        _clutter(ink, end + way * quiet * module, way, module)
    return ink


@kernel
def _lit(ink: Floats, depth: float, module: float, highlights: int) -> Floats:
    """The light that a print reflects, under shades and highlights."""
    shade = (
        (0.25 + _sometimes(0.1, 0.0, 0.8)) * random() * random() * _waves(randint(1, 5), _POINTS)
    )
    shade += (0.008 + _sometimes(0.2, 0.0, 0.2)) * _waves(randint(8, 40), _POINTS)
    light = (1 - np.float32(depth) * ink) * np.exp(shade.astype(np.float32))
    for _ in range(highlights):
        middle, width = uniform(0.1, 0.9) * _POINTS, module * _log_uniform(1.5, 28.0)
        height = uniform(0, 0.55)
        for at in range(max(int(middle - 3 * width), 0), min(int(middle + 3 * width), _POINTS)):
            light[at] += height * np.exp(-0.5 * ((at - middle) / width) ** 2)
    return np.maximum(light, np.float32(0.005))  # type: ignore[no-any-return]


@kernel
def _lens(widest: float) -> tuple[float, float, float]:
    """A Gaussian, a smear and a disc, in modules. Together they are at most so wide."""
    level, kind = random(), random()
    low, high = (0.0, 0.5) if level < 0.17 else (0.4, 1.1) if level < 0.6 else (0.9, widest)
    width, rest = uniform(low, high), uniform(0.05, 0.45)
    if kind < 0.45:
        return width, 0.0, 0.0
    if kind < 0.7:
        return rest * min(width, 1), 0.0, 3.8 * width
    return rest + _sometimes(0.3, 0.0, 0.3), 3.2 * width, 0.0


@kernel
def _blurred(scene: Floats, lens: tuple[float, float, float], module: float) -> Floats:
    """In some examples the focus changes along the symbol, or shake leaves a ghost."""
    scene = _filtered(scene, _line_spread(lens[0] * module, lens[1] * module, lens[2] * module))
    if random() < 0.2:
        softer = _filtered(scene, _line_spread(uniform(0.3, 0.8) * module, 0.0, 0.0))
        other = softer if random() < 0.6 else np.roll(scene, int(normal(0, 1) * module))
        scene += (other - scene) * (np.float32(0.2) + np.float32(0.2) * _waves(2, _POINTS))
    return scene


@kernel
def _sharpened(levels: Floats, module: float) -> Floats:
    halo = _filtered(levels, _line_spread(module * uniform(0.3, 1), 0.0, 0.0))
    return levels + np.float32(uniform(0, 0.9)) * (levels - halo)  # type: ignore[no-any-return]


@kernel
def _clipped(light: Floats) -> Floats:
    """A profile is the mean of rows that clip at different levels, which rounds the knee."""
    knee, one = np.float32(_log_uniform(0.01, 0.25)), np.float32(1)
    near = np.maximum(knee - np.abs(light - one), np.float32(0))
    levels = np.minimum(light, one) - near * near / (np.float32(4) * knee)
    return np.maximum(levels, np.float32(0))  # type: ignore[no-any-return]


@kernel
def _sampled(grey: Floats, pixel: float) -> Floats:
    """Noisy pixels of so many points, interpolated again as the sampler does."""
    grey, noise = _filtered(grey, _line_spread(0.0, pixel, 0.0)), _log_uniform(0.15, 4.5)
    first, pixels = -uniform(0, pixel), np.empty(int(_POINTS / pixel) + 3, np.float32)
    for at in range(len(pixels)):
        place = min(max(first + at * pixel - 0.5, 0), _POINTS - 1.001)
        left = int(place)
        pixels[at] = grey[left] + (place - left) * (grey[left + 1] - grey[left]) + normal(0, noise)
    profile = np.empty(SAMPLES, np.float32)
    for at in range(SAMPLES):
        place = ((at + 0.5) * _FINE - first) / pixel
        left = int(place)
        level = pixels[left] + (place - left) * (pixels[left + 1] - pixels[left])
        profile[at] = min(max(level, 0), 255)
    return profile


@kernel
def _photograph(
    ink: Floats, module: float, widest: float, responses: Floats
) -> tuple[Floats, int, float]:
    """The profile, the nearest of `BLURS`, and the modules by which the tone curve thins bars."""
    overexposed = random() < 0.27
    lens = _lens(1.15 if overexposed else widest)
    depth = uniform(0.75, 0.98) if overexposed or random() < 0.7 else uniform(0.25, 0.8)
    exposure = uniform(1, 2.3) if overexposed else uniform(0.1, 0.9)
    light = _lit(ink, depth, module, int(_sometimes(0.75 if overexposed else 0.25, 1.0, 2.5)))
    # A lens blurs light. Scaling a picture blurs its grey levels, which is like a gamma of 1.
    gamma, halfway = uniform(0.4, 0.65), 0.5
    if overexposed or random() < 0.55:
        light = _blurred(light, lens, module) * np.float32(exposure)
        grey = _clipped(_sharpened(light, module) if random() < 0.2 else light) ** np.float32(gamma)
        middle = (min(exposure, 1) ** gamma + min(exposure * (1 - depth), 1) ** gamma) / 2
        halfway = min(max((1 - middle ** (1 / gamma) / exposure) / depth, 0.1), 0.9)
    else:
        grey = _blurred((light * np.float32(exposure)) ** np.float32(gamma), lens, module)
    grey = _sharpened(grey, module) if random() < 0.25 else grey
    pixel = 1 / _log_uniform(0.8, 6.0)
    sigma = np.hypot(lens[0], pixel / 2)
    nearest = np.argmin(((responses - _response(sigma, lens[1], lens[2])) ** 2).sum(1))
    width = np.sqrt(lens[0] ** 2 + lens[1] ** 2 / 12 + lens[2] ** 2 / 16)
    thinning = 1.2 * min(width, 0.7) * np.log(halfway / (1 - halfway))
    return _sampled(np.float32(255) * grey, max(pixel * module, 1)), int(nearest), thinning


@kernel
def _label(symbols: Symbols, symbol: int, edges: Floats, out: Examples, example: int) -> None:
    for element in range(symbols.counts[symbol]):
        start, end, width = edges[element], edges[element + 1], symbols.widths[symbol, element]
        first, last = np.ceil(start / (STRIDE * _FINE) - 0.5), end / (STRIDE * _FINE) - 0.5
        for row in range(max(int(first), 0), min(int(np.ceil(last)), SAMPLES // STRIDE)):
            part, digit = symbols.parts[symbol, element], symbols.digits[symbol, element]
            if digit != UNLABELLED:
                within = ((row + 0.5) * STRIDE * _FINE - start) / (end - start) * width / 7
                part += min(int(PHASES * (symbols.phases[symbol, element] + within)), PHASES - 1)
            out.parts[example, row], out.digits[example, row] = part, digit
            out.modules[example, row] = np.log((end - start) / width / _FINE)


@kernel
def _draw(symbols: Symbols, responses: Floats, out: Examples, example: int) -> None:
    symbol = randint(0, len(symbols.counts))
    borders = np.zeros(symbols.counts[symbol] + 1)
    borders[1:] = np.cumsum(symbols.widths[symbol, : len(borders) - 1])
    # A symbol of any length has less to hold on to, and is lost in less blur.
    any_length = NOTHING < symbols.parts[symbol].max() < SIDE_GUARD
    usual, widest = (random() < 0.5, 1.3) if any_length else (random() < 0.75, 1.7)
    module = _FINE * (uniform(2.9, 4.3) if usual else _log_uniform(1.6, 7.5))
    surface = _surface(borders[-1], module)
    edges = np.interp(borders + _BEYOND, np.arange(len(surface)), surface).astype(np.float32)
    spread = normal(-0.03, 0.17)
    ink = _print(edges, module, spread)
    _label(symbols, symbol, edges, out, example)
    if random() < 0.05:
        ink = np.maximum(np.float32(1) - ink, np.float32(0))
        out.parts[example] = np.minimum(out.parts[example], INVERTED)
        out.digits[example] = UNLABELLED
    profile, out.blurs[example], thinning = _photograph(ink, module, widest, responses)
    out.spreads[example] = spread - thinning
    # Beyond the edge of the picture, its last pixel repeats.
    before = int((edges[0] - uniform(0, 12) * module) / _FINE)
    after = int((edges[-1] + uniform(0, 12) * module) / _FINE)
    if random() < 0.06 and 0 < before < SAMPLES:
        profile[:before] = profile[before]
    if random() < 0.06 and 0 < after < SAMPLES:
        profile[after:] = profile[after]
    out.inputs[example] = inputs_of(profile, 0)


@kernel
def draw_examples(symbols: Symbols, count: int, seed: int) -> Examples:
    """So many examples. A seed always gives the same."""
    np.random.seed(seed)
    rows = count, SAMPLES // STRIDE
    out = Examples(
        np.empty((count, SAMPLES, INPUTS), np.float32),
        np.full(rows, NOTHING, np.int64),
        np.full(rows, UNLABELLED, np.int64),
        np.zeros(rows, np.float32),
        np.empty(count, np.int64),
        np.empty(count, np.float32),
    )
    responses = np.empty((len(_BLURS), len(_FREQUENCIES)))
    for blur, (sigma, smear, disc) in enumerate(_BLURS):
        responses[blur] = _response(sigma, smear, disc)
    for example in range(count):
        _draw(symbols, responses, out, example)
    return out
