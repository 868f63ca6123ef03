"""Sets the weights of the decoder's evidence from rendered frames, and writes them.

    python -m training.calibrate --frames 240000 --seed 13

It fits the odds that a reading is right by logistic regression. No check character helps to choose
a shape, so every wrong fit is an example, and counts by its chance of passing the check.
"""

import argparse
import multiprocessing
from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bench.misreads import frame_of, selection_for
from bench.scenes import Scene
from decoder import Symbology
from decoder._model.fit import LEAST_CLARITY, Fit
from decoder._read.evidence import SPEAK_FOR, WEIGHTS_FILE, Signs, signs_of
from decoder._read.picture import examine
from decoder._station import as_grey
from decoder._warm_up import repertoire_of, warm_up

# The regression weighs a wrong fit like so many right ones. With more, a few would decide it all.
_EMPHASIS = 500
# The check is trusted as if one code in so many were misprinted, and as if it passed at least one
# wrong symbol in so many: a part of a Code 93 can pass both of its checks.
_MISPRINTS, _STRONGEST_CHECK = 5, 103
# Symbologies that go wrong in the same ways share their weights, and differ only in their bias.
# Each group's number is the policy: a reading must be so many times as likely to be right as wrong.
# A product's number sets a price, and a tag does not. Short codes are few, so a miss costs little.
_GROUPS = {
    (Symbology.EAN_13,): 6000,
    (Symbology.EAN_8, Symbology.UPC_E): 15_000,
    (Symbology.CODE_128, Symbology.CODE_93): 5000,
    (Symbology.CODE_39, Symbology.CODABAR, Symbology.ITF): 1200,
}


class Example(NamedTuple):
    """The fits of one frame that share a `symbol` count as one. `chance` is 0 for a right one."""

    symbology: Symbology
    symbol: tuple[int, bytes]
    signs: Signs
    chance: float


def _is_one_shape_from(fit: Fit, text: str) -> bool:
    layout, shapes = fit.seed.layout, fit.seed.shapes.tolist()
    return any(
        (content := layout.spell([*shapes[:cell], other, *shapes[cell + 1 :]]))
        and content.text == text
        for cell, (first, count) in enumerate(layout.ranges)
        for other in range(first, first + count)
    )


def examples_of(fit: Fit, frame: Scene, index: int) -> Iterator[Example]:
    """A wrong fit also stands for one that has mended a misprint, whose true symbol is no rival."""
    layout, right = fit.seed.layout, bool(fit.content and fit.content.text == frame.text)
    assert layout.symbology
    symbol, example = (
        b"" if right else fit.seed.shapes.tobytes(),
        partial(Example, layout.symbology),
    )
    chance = 1 / min(layout.check, _STRONGEST_CHECK)
    if right or layout.check == 1:
        if fit.content:
            yield example((index, symbol), signs_of(fit), 0.0 if right else 1.0)
    elif "misprint" not in frame.kind:
        # The check catches every fit that is wrong in a single shape.
        if fit.content or not (frame.text and _is_one_shape_from(fit, frame.text)):
            yield example((index, symbol), signs_of(fit), chance)
        if frame.text and not frame.is_damaged:
            others = (lead for lead, content in fit.valid_rivals() if content.text != frame.text)
            signs = signs_of(fit._replace(lead=next(others, np.inf)))
            yield example((~index, symbol), signs, chance / _MISPRINTS)


def examples_in(seed: int, index: int) -> list[Example]:
    """Those of every fit in one frame that is not refused as a part."""
    frame = frame_of(seed, index)
    findings = examine(as_grey(frame.image), lambda: True, repertoire_of(selection_for(frame)))
    readings = [each for f in findings if f.reader for each in f.reader.readings if each.proof]
    fits = [each.fit for each in readings if each.fit and each.fit.clarity > LEAST_CLARITY]
    return [example for fit in fits for example in examples_of(fit, frame, index)]


def _regress(
    signs: NDArray[np.float64], right: NDArray[np.bool_], counts: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Newton's method, with a weak pull to 0 on all but the bias."""
    weights, pull = np.zeros(signs.shape[1]), np.diag(2.0 * (np.ptp(signs, axis=0) > 0) + 1e-6)
    for _ in range(60):
        odds = 1 / (1 + np.exp(-np.clip(signs @ weights, -30, 30)))
        slope = signs.T @ (counts * (right - odds)) - pull @ weights
        step = np.linalg.solve((signs.T * counts * odds * (1 - odds)) @ signs + pull, slope)
        weights += step / max(np.abs(signs @ step).mean(), 1)
    return weights


def weights_for(group: tuple[Symbology, ...], examples: list[Example]) -> NDArray[np.float64]:
    """For each symbology, its bias and its weights. One that would point the wrong way is 0."""
    signs = np.array([(1, *e.signs, *(e.symbology is each for each in group)) for e in examples])
    right, repeats = np.array([not e.chance for e in examples]), Counter(e.symbol for e in examples)
    counts = np.array([(e.chance * _EMPHASIS or 1) / repeats[e.symbol] for e in examples])
    ways = np.array(
        [0, *[1] * SPEAK_FOR, *[-1] * (len(Signs._fields) - SPEAK_FOR), *[0] * len(group)]
    )
    used, weights = np.ptp(signs, axis=0) > 0, np.zeros(len(ways))
    used[0] = True
    while True:
        weights[:] = 0
        weights[used] = _regress(signs[:, used], right, counts)
        if (weights * ways).min() >= 0:
            break
        used[(weights * ways).argmin()] = False
    rows = np.tile(weights[: -len(group)], (len(group), 1))
    rows[:, 0] += weights[-len(group) :] - np.log(_GROUPS[group] / _EMPHASIS)
    return rows.round(2)


def write_weights(examples: list[Example], frames: int) -> None:
    """Also prints what the weights would accept of these same frames."""
    lines = ["# Written by `make calibrate`. docs/decoder.md explains the names."]
    for group in _GROUPS:
        rows = weights_for(group, [example for example in examples if example.symbology in group])
        for symbology, (bias, *weights) in zip(group, rows.tolist(), strict=True):
            named = zip(("bias", *Signs._fields), (bias, *weights), strict=True)
            lines += [f'\n["{symbology}"]', *(f"{name} = {weight}" for name, weight in named)]
            own = (e for e in examples if e.symbology is symbology)
            passed = {
                e.symbol: e.chance for e in own if bias + np.dot(weights, e.signs) > 0
            }.values()
            read, wrong = sum(not chance for chance in passed), sum(passed) / frames * 1e6
            print(f"{symbology}: {read:,} read, and {wrong:.1f} wrong expected in a million frames")
    WEIGHTS_FILE.write_text("\n".join(lines) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--frames", type=int, default=240_000)
    parser.add_argument("--seed", type=int, default=13)
    args = parser.parse_args()
    warm_up()
    with multiprocessing.Pool() as pool:
        found = pool.map(partial(examples_in, args.seed), range(args.frames), chunksize=200)
    write_weights([example for each in found for example in each], args.frames)


if __name__ == "__main__":
    main()
