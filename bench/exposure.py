"""How many passing items are read on a simulated sensor, with and without the exposure loop.

    python -m bench.exposure [--module 2] [--items 20] [--flicker 0.4 --mains 60] [--lux 100 ...]

Without the loop, the shutter is fixed at 2 ms and the gain follows the whole scene.
"""

import argparse
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from appliance.capture.feed import Numbered
from appliance.exposure.lighting import Lighting
from appliance.tracking.frame_reader import FrameReader
from bench._passing import Pass, background, scenes
from bench._sensor import FPS, MODULE_1, MODULE_2, MODULE_3, Flicker, Plane, Sensor
from decoder._station import check_digit, search
from hw.sources.exposure import Exposure

BACKGROUNDS = {"dark": 0.05, "bright": 0.7}


class Counted(NamedTuple):
    """Of the items shown, how many were scanned, and how many scans were too many."""

    read: int
    extra: int


class Stand:
    """A sensor before a background, with the station's reader and, if asked, its exposure loop."""

    def __init__(
        self,
        sensor: Sensor,
        lux: float,
        reflectance: float,
        *,
        loop: bool = True,
        lamp_lux: float = 0,
    ) -> None:
        self.sensor, self.lux, self.ground = sensor, lux, background(reflectance)
        self.is_lit, self._lamp_lux = False, lamp_lux
        self.scans: list[str] = []
        self.exposures: list[Exposure | None] = []
        self._reader = FrameReader(live=True, search=search)
        self._lighting = Lighting(sensor if loop else None, self._switch if lamp_lux else None)

    def _switch(self, lit: bool) -> None:
        self.is_lit = lit

    def wait(self, seconds: float) -> None:
        self.show([self.ground] * round(seconds * FPS))

    def present(self, items: list[Pass]) -> Counted:
        self.scans = []
        for item in items:
            self.show(scenes(item, self.ground, self.sensor))
            self.wait(0.7)
        read = (Counter(self.scans) & Counter(item.text for item in items)).total()
        return Counted(read, len(self.scans) - read)

    def show(self, pictures: Iterable[Plane]) -> None:
        for scene in pictures:
            frame = self.sensor.capture(scene * (self.lux + self._lamp_lux * self.is_lit))
            reading = self._reader.read(Numbered(len(self.exposures), frame))
            self.exposures.append(frame.exposure)
            self.scans += [code.text for code in reading.scans]
            self._lighting.follow(reading, frame)


def random_items(count: int, seed: int) -> list[Pass]:
    """None stops. Every fourth is the same product as the one before it."""
    rng, items = np.random.default_rng(seed), list[Pass]()
    for number in range(count):
        digits = "".join(map(str, rng.integers(1, 10, 12)))
        items.append(
            Pass(
                text=items[-1].text if number % 4 == 3 else f"{digits}{check_digit(digits)}",
                speed=rng.uniform(300, 900),
                paper=rng.uniform(0.5, 0.9),
                pack=rng.uniform(0.05, 0.7),
                module=rng.uniform(2.0, 2.8),
                angle=rng.uniform(-20, 20),
                defocus=rng.uniform(0, 1.8),
            )
        )
    return items


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--module", type=int, choices=(1, 2, 3), default=2)
    parser.add_argument("--items", type=int, default=20)
    parser.add_argument("--flicker", type=float, default=0.0, help="its depth, from 0 to 1")
    parser.add_argument("--mains", type=int, default=50, help="in hertz")
    parser.add_argument("--lux", type=int, nargs="+", default=(50, 100, 300, 2000))
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    model = (MODULE_1, MODULE_2, MODULE_3)[args.module - 1]
    print("| Lux | Background | Fixed | Loop | Extra scans |\n|--:|---|--:|--:|--:|")
    for lux in args.lux:
        for number, (name, reflectance) in enumerate(BACKGROUNDS.items()):
            items, counts = random_items(args.items, args.seed + lux + number), []
            for loop in False, True:
                sensor = Sensor(model, Flicker(args.mains, args.flicker))
                stand = Stand(sensor, lux, reflectance, loop=loop)
                stand.wait(2)
                counts.append(stand.present(items))
            old, new = counts
            print(
                f"| {lux} | {name} | {old.read} | {new.read} | {old.extra}, {new.extra} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
