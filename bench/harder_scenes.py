"""A second series of frames: the optional symbologies, overexposure, and covered ends."""

import string
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from bench.scenes import (
    Scene,
    characters,
    misprinted,
    random_look,
    random_product,
    random_text,
    scratched_look,
    size_for,
    toned,
)
from decoder import Symbology
from decoder._station import Grey, check_digit
from decoder._synth import Look, encode, render, render_widths, widths_of

OPTIONAL = Symbology.CODE_39, Symbology.CODE_93, Symbology.CODABAR, Symbology.ITF
_CODE_39 = string.digits + string.ascii_uppercase + "-. $/+%"
_GAMMA = 2.2


def random_label(rng: Generator, symbology: Symbology) -> str:
    """A valid content for one of the optional symbologies."""
    if symbology is Symbology.ITF:
        text = characters(rng, int(rng.choice([6, 8, 10, 12, 14, 14, 16])))
        return text[:-1] + check_digit(text[:-1]) if len(text) == 14 else text
    others = string.digits * 2 + "-$:/.+" if symbology is Symbology.CODABAR else _CODE_39
    return characters(
        rng, int(rng.integers(3, 12)), others if rng.random() < 0.6 else string.digits
    )


def _printed(rng: Generator, symbology: Symbology, text: str) -> list[float]:
    """Its widths at any ratio and gap, and in some frames rounded to a coarse printer's dots."""
    gap = rng.uniform(1, 3) if rng.random() < 0.25 else 1.0
    edges = np.cumsum([0, *widths_of(symbology, text, rng.uniform(2, 3), gap)])
    if rng.random() < 0.2:
        dots = rng.uniform(1.8, 4)
        edges = np.round(edges * dots + rng.random()) / dots
    return list(np.diff(edges))


def _any_label(rng: Generator) -> tuple[Symbology, str, list[float]]:
    symbology = OPTIONAL[rng.integers(len(OPTIONAL))]
    text = random_label(rng, symbology)
    return symbology, text, _printed(rng, symbology, text)


def _picture(rng: Generator, widths: list[float], look: Look | None = None) -> Grey:
    look = look or random_look(rng)
    return toned(rng, render_widths(widths, look, size=size_for(sum(widths), look), rng=rng))


def _optional(rng: Generator) -> Scene:
    symbology, text, widths = _any_label(rng)
    return Scene(str(symbology), _picture(rng, widths), text)


def _optional_scratched(rng: Generator) -> Scene:
    symbology, text, widths = _any_label(rng)
    image, length = (
        _picture(rng, widths, scratched_look(rng)),
        len(text) * (symbology is Symbology.ITF),
    )
    return Scene("optional, scratched", image, text, itf_length=length)


def _optional_cut_off(rng: Generator) -> Scene:
    _, text, widths = _any_label(rng)
    look = replace(random_look(rng), angle=rng.normal(0, 2), curvature=0, perspective=0)
    length = sum(widths)
    image = render_widths(widths, look, size=(int((length + 40) * look.module), 64), rng=rng)
    start = rng.uniform(0, 20 + 0.3 * length) if rng.random() < 0.4 else 0
    image = image[
        :, int(start * look.module) : int((20 + rng.uniform(0.5, 1) * length) * look.module)
    ]
    return Scene("optional, cut off", np.rot90(image, int(rng.integers(4))), text)


def _optional_covered(rng: Generator) -> Scene:
    """An end is under something as white as the paper. Only its length can then tell of an ITF."""
    symbology, text, widths = _any_label(rng)
    widths = widths[:: rng.choice([-1, 1])][: int(len(widths) * rng.uniform(0.4, 0.97)) | 1]
    widths[-1] *= min(rng.uniform(0.3, 2), 1)
    length = len(text) if symbology is Symbology.ITF else 0
    return Scene("optional, covered", _picture(rng, widths), text, itf_length=length)


def _optional_bad_check(rng: Generator) -> Scene:
    symbology = OPTIONAL[rng.choice([0, 1, 3])]
    text = random_label(rng, symbology)
    if symbology is Symbology.CODE_93:  # The first character is changed, and the checks are not.
        other = _CODE_39[(_CODE_39.index(text[0]) + rng.integers(1, 43)) % 43] + text[1:]
        widths = widths_of(symbology, other)[:12] + widths_of(symbology, text)[12:]
    elif symbology is Symbology.CODE_39:
        wrong = (sum(map(_CODE_39.index, text)) + rng.integers(1, 43)) % 43
        widths = _printed(rng, symbology, text + _CODE_39[wrong])
    else:
        text = characters(rng, 13)
        wrong = (int(check_digit(text)) + rng.integers(1, 10)) % 10
        widths = _printed(rng, symbology, f"{text}{wrong}")
    return Scene("optional misprint", _picture(rng, widths), code39_check=True)


def overexposed(rng: Generator, image: Grey) -> Grey:
    """The picture with its paper past white, and in most frames a highlight."""
    light = (image.astype(np.float32) / max(np.percentile(image, 85), 1)) ** _GAMMA
    light *= rng.uniform(1, 2.4)
    if rng.random() < 0.7:
        y, x = (
            (np.arange(side) / side - rng.uniform(0.2, 0.8)) * side / max(image.shape)
            for side in image.shape
        )
        spot = (x / rng.uniform(0.04, 0.2)) ** 2 + (y[:, None] / rng.uniform(0.04, 0.3)) ** 2
        light += rng.uniform(0.2, 1) * np.exp(-spot / 2)
    grey = 255 * np.minimum(light, 1) ** (1 / _GAMMA) + rng.normal(0, 1.5, light.shape)
    return np.asarray(grey.clip(0, 255), np.uint8)


def close_look(rng: Generator) -> Look:
    """A label that is near enough to be overexposed, and so only half as blurred as others."""
    look = random_look(rng)
    look = replace(look, paper=220, ink=rng.uniform(15, 90), glare=0, noise=min(look.noise, 4))
    return replace(look, blur=look.blur / 2, defocus=look.defocus / 2, smear=look.smear / 2)


def _clipped(rng: Generator) -> Scene:
    """Any code, and in some frames a retail code with a wrong check digit."""
    look = close_look(rng)
    if rng.random() < 0.25:
        _, text, widths = _any_label(rng)
        return Scene("clipped", overexposed(rng, _picture(rng, widths, look)), text)
    symbology, text = random_product(rng)
    if rng.random() < 0.12:
        symbology, text = Symbology.CODE_128, random_text(rng, Symbology.CODE_128)
    wrong = symbology in (Symbology.EAN_13, Symbology.UPC_A) and rng.random() < 0.2
    modules = encode(symbology, misprinted(rng, text) if wrong else text)
    image = overexposed(rng, render(modules, look, size=size_for(len(modules), look), rng=rng))
    return Scene("clipped misprint", image) if wrong else Scene("clipped", image, text)


def covered_at_both_ends(rng: Generator, look: Look | None = None) -> Scene:
    """A UPC-A of which little more than an EAN-8's length shows.

    In half of the frames its centre guard is longer than the other bars, as in most print. Where
    what shows has an EAN-8's very bars, another is drawn, since a frame may not show that length.
    """
    while True:
        text = random_text(rng, Symbology.UPC_A)
        whole, first = encode(Symbology.UPC_A, text), rng.integers(11, 16)
        modules = np.trim_zeros(whole[first : -rng.integers(11, 16)])
        if not np.array_equal(modules, encode(Symbology.EAN_8, text[2:10])):
            look, centre = look or random_look(rng), 46 - int(first + whole[first:].argmax())
            guards = [(centre, centre + 3)] * (int(text[0]) % 2)
            image = render(modules, look, size=size_for(len(modules), look), rng=rng, guards=guards)
            return Scene("covered at both ends", image, text)


def _addon_covered(rng: Generator) -> Scene:
    """A book whose five digits are partly under something as white as the paper."""
    text, addon = "978" + characters(rng, 9), characters(rng, 5)
    text += check_digit(text)
    modules, look = encode(Symbology.EAN_13, text, addon)[: -rng.integers(3, 35)], random_look(rng)
    image = render(modules, look, size=size_for(len(modules), look), rng=rng)
    return Scene("add-on covered", image, text, addon)


_KINDS: dict[Callable[[Generator], Scene], float] = {
    _optional: 0.37,
    _optional_scratched: 0.05,
    _optional_cut_off: 0.07,
    _optional_covered: 0.09,
    _optional_bad_check: 0.05,
    _clipped: 0.27,
    covered_at_both_ends: 0.07,
    _addon_covered: 0.03,
}


def harder_scene(seed: int, index: int) -> Scene:
    """Frame `index` of a seed's series."""
    rng = np.random.default_rng([seed, index, 1])
    return list(_KINDS)[rng.choice(len(_KINDS), p=list(_KINDS.values()))](rng)
