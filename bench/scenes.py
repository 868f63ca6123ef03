"""Random rendered frames with known content: good codes, and things that could pass for one."""

import string
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import zxingcpp
from numpy.random import Generator
from PIL import Image, ImageDraw, ImageFont

from decoder import Symbology
from decoder._station import Grey, check_digit, expand_upc_e
from decoder._synth import Look, Mark, Modules, encode, modules_of, photograph, render

_RETAIL = (Symbology.EAN_13, Symbology.UPC_A, Symbology.EAN_8, Symbology.UPC_E)
_BODY_DIGITS = {Symbology.EAN_13: 12, Symbology.UPC_A: 11, Symbology.EAN_8: 7, Symbology.UPC_E: 6}
_FOREIGN = ("Code39", "Code93", "Codabar", "ITF", "DataBar", "DataBarLimited")


@dataclass(frozen=True)
class Scene:
    """A frame, and the only text and add-on that may be read from it with these options."""

    kind: str
    image: Grey
    text: str | None = None
    addon: str | None = None
    itf_length: int = 0
    code39_check: bool = False

    @property
    def is_damaged(self) -> bool:
        """Whether some of its code is hidden or changed."""
        return any(word in self.kind for word in ("covered", "cut off", "scratched"))


def characters(rng: Generator, count: int, choices: str = string.digits) -> str:
    """A random text."""
    return "".join(rng.choice(list(choices), count))


def random_text(rng: Generator, symbology: Symbology) -> str:
    """A valid content for the symbology."""
    if symbology is Symbology.CODE_128:
        if rng.random() < 0.5:
            return characters(rng, 2 * int(rng.integers(2, 9)))
        return characters(rng, int(rng.integers(2, 10)), string.printable[:95])
    body = characters(rng, _BODY_DIGITS[symbology])
    if symbology is Symbology.UPC_E:
        return "0" + body + check_digit(expand_upc_e("0" + body))
    if symbology is Symbology.EAN_13:
        body = str(rng.integers(1, 10)) + body[1:]
    return body + check_digit(body)


def random_look(rng: Generator) -> Look:
    """From clean to past reading. Each fault is present in some frames only."""

    def sometimes(share: float, low: float, high: float) -> float:
        return float(rng.uniform(low, high)) if rng.random() < share else 0.0

    paper = rng.uniform(110, 250)
    tones = paper, paper * rng.uniform(0.05, 0.65)
    paper, ink = tones[::-1] if rng.random() < 0.05 else tones
    lens = rng.choice(["blur", "defocus", "smear"], p=[0.45, 0.3, 0.25])
    blur = {"blur": rng.uniform(0.1, 0.5)}
    blur[lens] = rng.uniform(0, {"blur": 2.4, "defocus": 4.0, "smear": 7.0}[lens])
    return Look(
        module=float(np.exp(rng.uniform(np.log(0.8), np.log(3.0)))),
        height=rng.uniform(12, 45),
        quiet=rng.uniform(4, 14),
        angle=rng.uniform(0, 360) if rng.random() < 0.2 else rng.normal(90 * rng.integers(4), 4),
        offset=(rng.uniform(-1, 1), rng.uniform(-1, 1)),
        noise=float(np.exp(rng.uniform(np.log(0.5), np.log(12)))),
        perspective=sometimes(0.5, -0.12, 0.12),
        keystone=sometimes(0.3, -0.08, 0.08),
        curvature=sometimes(0.25, 0.2, 1.8),
        wrinkle=sometimes(0.2, 0, 0.8),
        ink_spread=sometimes(0.7, -0.4, 0.3),
        edge_error=sometimes(0.5, 0, 0.1),
        sharpening=sometimes(0.25, 0.2, 1.2),
        glare=sometimes(0.15, 0.3, 1.6),
        paper=paper,
        ink=ink,
        surround=rng.uniform(0, 255) if rng.random() < 0.5 else None,
        **blur,
    )


def scratched_look(rng: Generator) -> Look:
    """With a printer's dead dots, right along the bars, or with scratches, strokes or covers."""
    look, marks = random_look(rng), []
    for kind in rng.choice(3, rng.integers(1, 4), p=[0.3, 0.5, 0.2]):
        width = rng.uniform(*((0.2, 0.6), (0.3, 2), (2, 12))[kind])
        grey = rng.choice([look.paper, look.ink, rng.uniform(0, 255)]) if kind else look.paper
        marks.append(Mark(rng.uniform(-0.03, 1.03), width, rng.normal(0, 0.2) * bool(kind), grey))
    return replace(look, marks=tuple(marks))


def _picture(rng: Generator, modules: Modules, look: Look | None = None) -> Grey:
    look = look or random_look(rng)
    return toned(rng, render(modules, look, size=size_for(len(modules), look), rng=rng))


def size_for(modules: float, look: Look) -> tuple[int, int]:
    """The size of a frame that shows a label and a little around it."""
    span = (modules + 2 * look.quiet + 16) * look.module, (look.height + 16) * look.module
    cos, sin = np.abs([np.cos(np.radians(look.angle)), np.sin(np.radians(look.angle))])
    return int(span[0] * cos + span[1] * sin), int(span[0] * sin + span[1] * cos)


def toned(rng: Generator, image: Grey) -> Grey:
    """The picture, through a tone curve in some frames."""
    if rng.random() < 0.4:
        return (255 * (np.arange(256) / 255) ** rng.uniform(0.5, 1.2)).astype(np.uint8)[image]
    return image


def random_product(rng: Generator) -> tuple[Symbology, str]:
    """A retail symbology and a valid number for it."""
    symbology = _RETAIL[rng.choice(4, p=[0.45, 0.15, 0.2, 0.2])]
    return symbology, random_text(rng, symbology)


def _retail(rng: Generator) -> Scene:
    symbology, text = random_product(rng)
    addon = characters(rng, int(rng.choice([2, 5]))) if rng.random() < 0.15 else None
    return Scene("retail", _picture(rng, encode(symbology, text, addon)), text, addon)


def _code_128(rng: Generator) -> Scene:
    text = random_text(rng, Symbology.CODE_128)
    return Scene("code128", _picture(rng, encode(Symbology.CODE_128, text)), text)


def _cut_off(rng: Generator) -> Scene:
    """A code that runs out of the frame at one end or both, by a digit or more."""
    symbology = Symbology.CODE_128 if rng.random() < 0.15 else random_product(rng)[0]
    modules = encode(symbology, random_text(rng, symbology))
    look = replace(random_look(rng), angle=rng.normal(0, 2), curvature=0, perspective=0)
    image = render(modules, look, size=(int((len(modules) + 40) * look.module), 64), rng=rng)
    start = rng.uniform(0, 20 + 0.2 * len(modules)) if rng.random() < 0.3 else 0
    end = 20 + rng.uniform(0.45 * len(modules), len(modules) - 10)
    image = image[:, int(start * look.module) : int(end * look.module)]
    return Scene("cut off", np.rot90(image, int(rng.integers(4))))


def _covered(rng: Generator) -> Scene:
    """A long code with an end hidden by something as white as its paper."""
    symbology = _RETAIL[rng.integers(2)]
    text = random_text(rng, symbology)
    modules = encode(symbology, text)[:: rng.choice([-1, 1])]
    return Scene("covered", _picture(rng, modules[: rng.integers(45, 92)]), text)


def _bad_check(rng: Generator) -> Scene:
    symbology = _RETAIL[rng.choice(3, p=[0.6, 0.2, 0.2])]
    text = random_text(rng, symbology)
    return Scene("misprint", _picture(rng, encode(symbology, misprinted(rng, text))))


def misprinted(rng: Generator, text: str) -> str:
    """A number with one digit wrong."""
    at = rng.integers(1, len(text))
    return text[:at] + str((int(text[at]) + rng.integers(1, 10)) % 10) + text[at + 1 :]


def _scratched(rng: Generator) -> Scene:
    symbology = Symbology.CODE_128 if rng.random() < 0.15 else random_product(rng)[0]
    text = random_text(rng, symbology)
    return Scene("scratched", _picture(rng, encode(symbology, text), scratched_look(rng)), text)


def _foreign(rng: Generator) -> Scene:
    name = rng.choice(_FOREIGN)
    text = characters(rng, 12 if name.startswith("DataBar") else 2 * int(rng.integers(1, 6)))
    content = f"A{text}B" if name == "Codabar" else text
    symbol = zxingcpp.create_barcode(content, getattr(zxingcpp.BarcodeFormat, name))
    pixels = np.array(symbol.to_image(add_quiet_zones=False))
    return Scene("other symbology", _picture(rng, pixels[len(pixels) // 2] < 128), text)


def _stripes(rng: Generator) -> Scene:
    """Bars of a code's widths in no code's order, half of them between guards; or a grille."""
    widths = rng.choice([1, 2, 3, 4], 2 * rng.integers(8, 32) + 1, p=[0.5, 0.3, 0.14, 0.06])
    if rng.random() < 0.5:
        widths[:3] = widths[-3:] = 1
    elif rng.random() < 0.3:
        widths = np.resize(widths[: rng.integers(1, 5)], len(widths))
    return Scene("stripes", _picture(rng, modules_of(widths.tolist())))


def _print(rng: Generator) -> Scene:
    """Lines of text, some of it tall and narrow."""
    look, size = random_look(rng), int(rng.integers(10, 40))
    page = Image.new("L", (360, 90), int(look.paper))
    letters = "Il1|!ilj HMNUmnu" if rng.random() < 0.5 else string.printable[:62] + " " * 10
    lines = "\n".join(characters(rng, int(rng.integers(5, 30)), letters) for _ in range(8))
    ImageDraw.Draw(page).text((20, 4), lines, int(look.ink), ImageFont.load_default(size))
    page = page.resize((int(rng.integers(140, 360)), int(rng.integers(90, 200))))
    page = page.rotate(rng.normal(0, 4), Image.Resampling.BILINEAR, fillcolor=int(look.paper))
    return Scene("text", photograph(np.asarray(page, np.float32), replace(look, module=1), rng))


_KINDS: dict[Callable[[Generator], Scene], float] = {
    _retail: 0.44,
    _scratched: 0.08,
    _code_128: 0.08,
    _cut_off: 0.08,
    _covered: 0.06,
    _bad_check: 0.04,
    _foreign: 0.08,
    _stripes: 0.08,
    _print: 0.06,
}


def scene(seed: int, index: int) -> Scene:
    """Frame `index` of a seed's series."""
    rng = np.random.default_rng([seed, index])
    return list(_KINDS)[rng.choice(len(_KINDS), p=list(_KINDS.values()))](rng)
