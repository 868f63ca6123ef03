"""Is an unread item given the right cause? Films packs that each fail for one reason.

    python -m bench.unread [--items 100] [--seed 0] [--causes small glare] [--forms EAN13 QRCode]

The symbologies take turns. An item that is read after all is drawn again. An item differs if the
aiming aid, while it was held still, gave another cause than the list.
"""

import argparse
import sys
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import count, cycle, islice
from typing import NamedTuple, get_args

import numpy as np
from PIL import Image

from appliance.aiming.aimer import Aimer
from appliance.capture.feed import Numbered
from appliance.daemon.reader import prepare_reader
from appliance.settings.loading import load_settings
from appliance.status.live import Cause
from bench._symbols import laid, symbol
from bench.counter import props
from decoder._station import Grey
from decoder._synth import Look, photograph
from hw.sources.source import Frame

WIDTH, HEIGHT, FPS = 640, 480, 15
# By zxing-cpp's name: the name in the settings, if it is optional, and the digits of its content.
FORMS = {
    "EAN13": (None, 12),
    "EAN8": (None, 7),
    "UPCE": (None, 6),
    "Code128": (None, 16),
    "Code39Std": ("code39", 6),
    "Code93": ("code93", 9),
    "Codabar": ("codabar", 8),
    "ITF": ("itf", 14),
    "DataBarOmni": ("databar", 13),
    "PDF417": ("pdf417", 20),
    "QRCode": ("qr", 40),
    "DataMatrix": ("datamatrix", 40),
    "Aztec": ("aztec", 40),
}
LINEAR = list(FORMS)[:9]
SQUARES = "QRCode", "DataMatrix", "Aztec"
CAUSES = get_args(Cause)
ZONE = 0, 0, 50, 100


def _label(form: str, cause: str, rng: props.Rng) -> tuple[Image.Image, float]:
    """The label with its flaw, and its module in pixels."""
    digits = "".join(map(str, rng.integers(3, 10, FORMS[form][1])))
    module = rng.uniform(0.55, 1.1) if cause == "small" else rng.uniform(2, 3)
    module *= 1.8 if form in SQUARES else 1
    drawn = symbol(form, f"A{digits}B" if form == "Codabar" else digits, 4)
    label = np.array(drawn, np.float32)
    height, width = label.shape
    if cause in ("unknown", "dark"):  # Darkness alone seldom stops the decoder.
        part = label[:, width * 3 // 10 : width * 6 // 10]
        part[:] = np.roll(part[::-1, ::-1], 12, 1)
    if cause == "glare":
        x, y = np.ogrid[:width, :height]
        across = (x - width * rng.uniform(0.3, 0.7)) / (width * rng.uniform(0.12, 0.2))
        label += 500 * np.exp(-(across**2) - ((y - height / 2) / height) ** 2).T
    size = round(width * module / 4), round(height * module / 4)
    lit = Image.fromarray((label * rng.uniform(0.7, 1)).clip(0, 255).astype(np.uint8))
    return lit.resize(size, Image.Resampling.BOX), module


def film(form: str, cause: str, rng: props.Rng) -> Iterator[Grey]:
    """A pack comes, trembles in a hand for a second, and goes."""
    label, module = _label(form, cause, rng)
    pack = props.face(rng, None, (label.width + 70, label.height + 90))
    pack.paste(label, (35, 45))
    ground = np.asarray(props.counter(rng, (WIDTH, HEIGHT)))
    x, y = rng.uniform((280, 210), (360, 270))
    angle, side = rng.uniform(-25, 25) + rng.choice([0, 180]), rng.choice([-1, 1])
    if cause == "cut_off":
        x = WIDTH / 2 + side * (WIDTH / 2 - label.width * rng.uniform(0.05, 0.25))
    elif cause == "outside":
        x = WIDTH / 2 + label.width * rng.choice([rng.uniform(-0.2, 0.2), 0.55])
    elif rng.random() < 0.3 and label.width < 350:
        angle += 90
    blur = module * rng.uniform(1.6, 2.8) if cause == "blurred" else rng.uniform(0.4, 0.8)
    light = rng.uniform(0.1, 0.22) if cause == "dark" else 1
    noise = rng.normal(0, rng.uniform(1, 3), (HEIGHT + 64, WIDTH)).astype(np.float32)
    lens = Look(module=1, blur=blur)
    bare, held = (
        light * photograph(scene.astype(np.float32), lens, rng)
        for scene in (ground, laid(ground, pack, x, y, angle))
    )
    for scene in [bare] * 3 + [held] * FPS + [bare] * (FPS // 2 + 1):
        shaken = np.roll(scene, rng.integers(-1, 2, 2), (0, 1))
        yield (shaken + noise[rng.integers(64) :][:HEIGHT]).clip(0, 255).astype(np.uint8)


class Outcome(NamedTuple):
    """The causes that were listed, and the aiming aid's commonest."""

    listed: list[Cause]
    aimed: Cause | None


def outcome_of(form: str, cause: str, seed: int) -> Outcome:
    name = FORMS[form][0]
    tables = {
        "station": {"zone": list(ZONE)} if cause == "outside" else {},
        "symbologies": {"read": [name] if name and cause != "type_off" else []},
    }
    rng = np.random.default_rng([seed, zlib.crc32(f"{form} {cause}".encode())])
    while True:
        listed, aimed, aimer = list[Cause](), Counter[Cause](), Aimer(mirrored=False)
        with ExitStack() as parts:
            reader = prepare_reader(load_settings(None, tables), parts, live=False)(lambda: None)
            for number, luma in enumerate(film(form, cause, rng)):
                reading = reader.read(Numbered(number, Frame(luma, number / FPS)))
                if reading.scans:
                    break
                listed += [label.verdict.cause for label in reading.unread]
                if aim := aimer.update(reading):
                    aimed[aim.cause] += 1
            else:
                return Outcome(listed, max(aimed, key=aimed.__getitem__, default=None))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=100, help="for each cause")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--causes", nargs="+", choices=CAUSES, default=CAUSES)
    parser.add_argument("--forms", nargs="+", choices=FORMS, default=list(FORMS))
    args = parser.parse_args()
    print("| Cause | Right | Wrong | Not listed | Differ |\n|---|--:|--:|--:|--:|")
    for cause in args.causes:
        forms = [form for form in args.forms if FORMS[form][0] or cause != "type_off"]
        counts = Counter[str]()
        for seed, form in islice(zip(count(args.seed), cycle(forms)), args.items):
            listed, aimed = outcome_of(form, cause, seed)
            counts["right" if listed == [cause] else "wrong" if listed else "missed"] += 1
            counts["differ"] += set(listed) != {aimed} - {None}
            if (listed, aimed) != ([cause], cause):
                print(
                    f"{cause}, {form}, seed {seed}: listed {listed}, aimed {aimed}", file=sys.stderr
                )
        figures = (str(counts[key]) for key in ("right", "wrong", "missed", "differ"))
        print(f"| {cause} |", " | ".join(figures), "|", flush=True)


if __name__ == "__main__":
    main()
