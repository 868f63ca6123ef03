"""How far out of focus can a QR or Data Matrix code be, and is one ever read wrongly?

    python -m bench.squares curve [--count 200]
    python -m bench.squares misreads [--count 100000]

`curve` gives the read rate of so many rendered packs for each symbology and blur, beside
zxing-cpp's. `misreads` shows so many small frames of text, of fabric, and of damaged and covered
codes. The status is 1 if scanstation reads anything wrong.
"""

import argparse
import sys
from collections import Counter

import numpy as np

from bench.photos.codes import Family
from bench.photos.readers import READERS
from bench.squares.packs import random_pack
from bench.squares.troubles import TROUBLES, troubled

_FORMS = {"QR": "QRCode", "Data Matrix": "DataMatrix"}
_RADII = 0.4, 0.6, 0.8, 1.0, 1.2, 1.4, 1.6, 1.8, 2.0, 2.2, 2.4
_READERS = {name: READERS[name](Family.SQUARE) for name in ("scanstation", "zxing-cpp")}


def curve(count: int, seed: int) -> int:
    columns = [(kind, name) for kind in _FORMS for name in _READERS]
    print("| Radius in modules |", " | ".join(map(", ".join, columns)), "|")
    print("|--:" * (1 + len(columns)) + "|")
    wrong = 0
    for radius in _RADII:
        read: Counter[tuple[str, str]] = Counter()
        for number, kind in enumerate(list(_FORMS) * count):
            rng = np.random.default_rng([seed, number, round(10 * radius)])
            pack = random_pack(rng, _FORMS[kind], radius, (360, 480))
            for name, reader in _READERS.items():
                texts = {code.text for code in reader(pack.picture)}
                read[kind, name] += pack.text in texts
                wrong += name == "scanstation" and bool(texts - {pack.text})
        print(f"| {radius} |", *(f"{read[each] / count:.1%} |" for each in columns), flush=True)
    return wrong


def misreads(count: int, seed: int) -> int:
    print("| Frames of | Frames | Read | Wrong |\n|---|--:|--:|--:|")
    wrong = 0
    for place, trouble in enumerate(TROUBLES):
        numbers, tally = range(place, count, len(TROUBLES)), Counter[bool]()
        for number in numbers:
            picture, text = troubled(np.random.default_rng([seed, number]), trouble)
            for code in _READERS["scanstation"](picture):
                tally[code.text == text] += 1
                if code.text != text:
                    print(f"Frame {number}: {code.text!r} for {text!r}", file=sys.stderr)
        print(f"| {trouble} | {len(numbers)} | {tally[True]} | {tally[False]} |", flush=True)
        wrong += tally[False]
    return wrong


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("measure", choices=("curve", "misreads"))
    parser.add_argument("--count", type=int)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    measure, usual = (curve, 200) if args.measure == "curve" else (misreads, 100_000)
    wrong = measure(args.count or usual, args.seed)
    print(f"\nWrong reads: {wrong}")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
