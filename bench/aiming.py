"""A simulated hand starts anywhere before a simulated camera, and obeys each aiming hint.

    python -m bench.aiming [--tries 100] [--seed 0]

With no hint it stays where it is. A try fails if there is no scan within 20 seconds.
"""

import argparse
import cmath
import math
from collections import deque
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from typing import NamedTuple

import numpy as np
from PIL import Image

from appliance.aiming.aimer import Aimer
from appliance.capture.feed import Numbered
from appliance.status.live import Aim
from appliance.tracking.frame_reader import FrameReader
from decoder import Symbology
from decoder._station import Grey, search
from decoder._synth import Look, encode, render
from hw.sources.source import Frame

WIDTH, HEIGHT, FPS = 640, 480, 10
_TEXTS = "4006381333931", "9521234500018", "2001234567893", "9529876111111"
_MODULES, _DRAWN, _WALL = 95, 4, 110
# Centimetres at which an EAN-13 is as long as the picture is high, with Camera Module 2's lens.
_FILLS_AT = 3.5
# In a second, the hand moves this share of the picture's height, and changes its distance by this
# factor. It reacts after this many frames, and trembles by this many pixels.
_PACE, _APPROACH, _REACTION, _TREMOR = 0.3, 1.35, 3, 1.5
_DIRECTIONS = {"left": -1, "right": 1, "up": -1j, "down": 1j}
_GIVES_UP_AFTER = 20


@dataclass
class Hand:
    """A code in a hand, before a lens of fixed focus.

    Attributes:
        length: Of the code, as a share of the picture's height.
        offset: From the picture's middle, in pixels, as x + yj.
        aperture: The lens's radius, in modules.
    """

    text: str
    length: float
    offset: complex
    angle: float
    focus_cm: float
    aperture: float

    @classmethod
    def anywhere(cls, rng: np.random.Generator) -> "Hand":
        """From one pixel a module to three pictures long, with its middle anywhere in view."""
        return cls(
            text=str(rng.choice(_TEXTS)),
            length=math.exp(rng.uniform(math.log(0.2), math.log(3))),
            offset=complex(*rng.uniform(-0.5, 0.5, 2) * (WIDTH, HEIGHT)),
            angle=rng.uniform(0, 2 * math.pi),
            focus_cm=rng.uniform(9, 16),
            aperture=rng.uniform(2.3, 3.9),  # From Module 2's to Module 3's.
        )

    def obey(self, aim: Aim | None) -> None:
        if aim and aim.hint in _DIRECTIONS:
            self.offset += _DIRECTIONS[aim.hint] * _PACE * HEIGHT / FPS
        elif aim and aim.hint in ("closer", "further"):
            growth = _APPROACH ** ((1 if aim.hint == "closer" else -1) / FPS)
            self.length, self.offset = self.length * growth, self.offset * growth

    def picture(self, rng: np.random.Generator) -> Grey:
        module = self.length * HEIGHT / _MODULES
        defocus = self.aperture * abs(1 - _FILLS_AT / self.length / self.focus_cm)
        label = _label(self.text, round(4 * defocus) / 4, round(5 * 0.6 / module) / 5)
        turn = cmath.rect(_DRAWN / module, -self.angle)
        middle = complex(WIDTH, HEIGHT) / 2 + self.offset + complex(*rng.normal(0, _TREMOR, 2))
        origin = complex(*label.size) / 2 - turn * middle
        matrix = turn.real, -turn.imag, origin.real, turn.imag, turn.real, origin.imag
        seen = label.transform(
            (WIDTH, HEIGHT),
            Image.Transform.AFFINE,
            matrix,
            Image.Resampling.BILINEAR,
            fillcolor=_WALL,
        )
        return np.asarray(seen) + rng.integers(0, 8, (HEIGHT, WIDTH), np.uint8)


@cache
def _label(text: str, defocus: float, blur: float) -> Image.Image:
    look = Look(module=_DRAWN, height=60, defocus=defocus, blur=blur, paper=205, surround=_WALL)
    return Image.fromarray(render(encode(Symbology.EAN_13, text), look, size=(540, 340)))


class Try(NamedTuple):
    """`seconds` is None if there was no scan."""

    seconds: float | None
    hints: list[str | None]


def try_to_scan(hand: Hand, rng: np.random.Generator) -> Try:
    reader, aimer = FrameReader(live=True, search=search), Aimer(mirrored=False)
    wall = np.full((HEIGHT, WIDTH), _WALL + 4, np.uint8)
    heard: deque[Aim | None] = deque([None] * _REACTION)
    hints, seconds = [], None
    for number in range(-2 * FPS, _GIVES_UP_AFTER * FPS):
        frame = Frame(hand.picture(rng) if number >= 0 else wall, number / FPS)
        reading = reader.read(Numbered(number, frame))
        if any(code.text == hand.text for code in reading.scans):
            seconds = frame.time
            break
        heard.append(aim := aimer.update(reading))
        hints.append(aim and aim.hint)
        hand.obey(heard.popleft())
    return Try(seconds, [hint for hint, _ in groupby(hints)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tries", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    args, times = parser.parse_args(), []
    for seed in range(args.seed, args.seed + args.tries):
        rng = np.random.default_rng(seed)
        start = repr(hand := Hand.anywhere(rng))
        outcome = try_to_scan(hand, rng)
        if outcome.seconds is None:
            print(f"no scan with seed {seed}, from {start}: {outcome.hints}")
        else:
            times.append(outcome.seconds)
    guided = [seconds for seconds in times if seconds > 0.3]
    print(f"{len(times)} of {args.tries} scanned. {len(guided)} needed hints:", end=" ")
    print(f"median {np.median(guided):.1f} s, longest {max(guided):.1f} s")


if __name__ == "__main__":
    main()
