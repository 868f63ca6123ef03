"""How often are the other symbologies misread, by zxing-cpp alone and by the station?

    python -m bench.symbology_misreads [--count 500] [--photos FOLDER]

Rendered labels that are whole, blurred, cut off by the picture's edge, covered in part by something
white, or stuck next to another. "One picture" is what `scanstation decode` gives. The station also
wants two frames to agree on a DataBar, and gets the same label again a little further on.
With --photos, it lists what is read in each picture under that folder, for checking by eye.
"""

import argparse
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import zxingcpp
from PIL import Image

from appliance.symbologies.options import NAMES, SymbologyOptions
from appliance.symbologies.still import read_still
from bench._station import conclude
from bench._symbols import PAPER, Grey, laid, symbol
from decoder._station import USUAL, check_digit
from decoder._synth import Look, photograph

_WIDTH, _HEIGHT, _COUNTER = 640, 480, 100
_ALL = SymbologyOptions(read=NAMES)
_ANY_ITF = replace(_ALL, itf_length=0)
_FORMS = "QRCode", "DataMatrix", "DataBar", "ITF", "Code39Std"
_TROUBLES = "whole", "blurred", "cut off", "covered", "paired"
_CODE_39 = list("0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ-")

Rng = np.random.Generator


def _gtin(rng: Rng) -> str:
    digits = f"0952{rng.integers(10**9):09d}"
    return digits + check_digit(digits)


def _dated(rng: Rng) -> str:
    return f"(01){_gtin(rng)}(17)270331"


def _numbered(rng: Rng) -> str:
    return f"(01){_gtin(rng)}"


# zxing-cpp's name for the form, what it holds, and the settings that it is read with.
KINDS: dict[str, tuple[str, Callable[[Rng], str], SymbologyOptions]] = {
    "ITF-14": ("ITF", _gtin, _ALL),
    "ITF, any length": ("ITF", _gtin, _ANY_ITF),
    "Code 39": ("Code39Std", lambda rng: "".join(rng.choice(_CODE_39, 8)), _ALL),
    "DataBar": ("DataBarOmni", _numbered, _ALL),
    "DataBar Limited": ("DataBarLtd", _numbered, _ALL),
    "DataBar Stacked": ("DataBarStk", _numbered, _ALL),
    "DataBar Stacked Omni": ("DataBarStkOmni", _numbered, _ALL),
    "DataBar Expanded": ("DataBarExp", _dated, _ALL),
    "DataBar Expanded Stacked": ("DataBarExpStk", _dated, _ALL),
    "Data Matrix": ("DataMatrix", _gtin, _ALL),
    "QR": ("QRCode", _gtin, _ALL),
}


def views(kind: str, trouble: str, rng: Rng) -> tuple[list[Grey], set[str]]:
    """Two frames of one scene, and the texts that are in it."""
    form, make, _ = KINDS[kind]
    contents = make(rng), make(rng)
    module = rng.uniform(1.8, 2.6) * (2 if form in ("QRCode", "DataMatrix") else 1)
    label, neighbour = (symbol(form, content, module) for content in contents)
    x, y, angle = _WIDTH / 2, _HEIGHT / 2, rng.choice([rng.uniform(-10, 10), rng.uniform(0, 360)])
    if trouble == "cut off":
        x = rng.choice([0, _WIDTH]) + rng.uniform(-0.45, 0.45) * label.width
    elif trouble == "covered":
        edge = int(rng.uniform(0.3, 0.9) * label.width)
        label.paste(PAPER, (edge, 0, label.width, label.height))
    elif trouble == "paired":
        pair = Image.new("L", (label.width, label.height + neighbour.height), PAPER)
        pair.paste(label)
        pair.paste(neighbour, (0, label.height))
        label = pair
    blur = rng.uniform(0.4, 0.8) if trouble == "blurred" else rng.uniform(0.1, 0.35)
    look = Look(module=module, blur=blur, noise=rng.uniform(1, 6))
    ground = np.full((_HEIGHT, _WIDTH), _COUNTER, np.uint8)
    scenes = (laid(ground, label, x + step, y, angle + step / 4) for step in (0, 3))
    texts = {content.replace("(", "").replace(")", "") for content in contents}
    return [photograph(scene.astype(np.float32), look, rng) for scene in scenes], texts


def alone(picture: Grey) -> set[str]:
    forms = [zxingcpp.BarcodeFormat[form] for form in _FORMS]
    plain = zxingcpp.TextMode.Plain
    return {hit.text for hit in zxingcpp.read_barcodes(picture, formats=forms, text_mode=plain)}


def gated(picture: Grey, options: SymbologyOptions = _ALL) -> set[str]:
    codes = read_still(picture, "auto", options)[0]
    return {code.text for code in codes if code.symbology not in USUAL}


def tally(kind: str, trouble: str, count: int) -> Counter[tuple[str, bool]]:
    """Scenes with a right read and with a wrong one, by each of the three readers."""
    counts: Counter[tuple[str, bool]] = Counter()
    for seed in range(count):
        frames, texts = views(kind, trouble, np.random.default_rng([seed, len(trouble)]))
        first, second = (gated(frame, KINDS[kind][2]) for frame in frames)
        station = first & second if kind.startswith("DataBar") else first | second
        reads = {"alone": alone(frames[0]), "picture": first, "station": station}
        for reader, found in reads.items():
            counts.update((reader, right) for right in {text in texts for text in found})
    return counts


def _photos(folder: Path) -> Iterator[str]:
    for path in sorted(folder.rglob("*")):
        if path.suffix.lower() in (".png", ".jpg"):
            picture = np.asarray(Image.open(path).convert("L"))
            reads = alone(picture), gated(picture, _ANY_ITF)
            if any(reads):
                yield f"| {path.relative_to(folder)} | {sorted(reads[0])} | {sorted(reads[1])} |"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--count", type=int, default=500, help="scenes of each kind and trouble")
    parser.add_argument("--photos", type=Path, metavar="FOLDER")
    args = parser.parse_args()
    if args.photos:
        print("| Picture | zxing-cpp alone | One picture |\n|---|---|---|")
        print(*_photos(args.photos), sep="\n")
        return
    print(f"Scenes read (misread), of {args.count} each\n")
    print("| Kind | Label | zxing-cpp alone | One picture | Station |\n|---|---|--:|--:|--:|")
    wrong = 0
    for kind, (_, _, options) in KINDS.items():
        for trouble in _TROUBLES:
            counts = tally(kind, trouble, args.count)
            cells = (
                f"{counts[r, True]} ({counts[r, False]})" for r in ("alone", "picture", "station")
            )
            print(f"| {kind} | {trouble} | {' | '.join(cells)} |", flush=True)
            wrong += counts["station", False] if options == _ALL else 0
    conclude({"no misread by the station with the default settings": wrong == 0})


if __name__ == "__main__":
    main()
