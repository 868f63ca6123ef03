"""What the slopes of a table's shapes look like under each blur, for the beam search.

A shape is compared in a window as long as itself, which opens a little before it. The window then
holds little of the next shape, which is unknown, and the tail of the last, which is known.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decoder._jit import Floats, Ints
from decoder._model import blurs
from decoder._model.blurs import Blur
from decoder._model.linear_algebra import padded
from decoder._model.signal import SAMPLES
from decoder._symbols.layout import Alphabet

# The blurs that are told apart. The fit frees the blur, so a few are enough.
BLURS = tuple(
    blurs.BLURS.index(blur)
    for blur in (
        *(Blur(sigma) for sigma in (0.25, 0.4, 0.55, 0.7, 0.85, 1.0, 1.2, 1.45)),
        *(Blur(0.35, smear=smear) for smear in (2.5, 3.0, 3.5)),
        *(Blur(0.3, disc=disc) for disc in (3.0, 3.6, 4.2)),
    )
)
# Modules by which a window opens early, and those of quiet zone in the first window and the last.
_EARLY, QUIET = 1.5, 3.0
# Samples of a window into which the last shape's blur reaches.
_TAIL = 9


class Templates(NamedTuple):
    """A table's windows. All but `groups` are first of all by proportions.

    Attributes:
        own: By blur, sample and shape (padded), its slopes and the mean of those that may follow.
        tails: By blur, shape and sample, its slopes in the next window.
        energies: By blur and shape, the sum of the squares of `own`.
        lengths, middles: By shape, its window's length and its own middle in that, in modules.
    """

    own: Floats
    tails: Floats
    energies: Floats
    lengths: Floats
    middles: Floats
    groups: Ints


def _slopes(table: Alphabet, edges: Floats, blur: int, places: NDArray[np.floating]) -> Floats:
    """By shape, its slopes at its row of `places`."""
    numbers = np.arange(edges.shape[1])
    signs = (-1.0) ** numbers * (numbers < (table.sizes + table.sizes % 2)[:, None])
    each = blurs.edge_slope(blur, (places[:, None] - edges[..., None]).astype(np.float32))
    return np.asarray(np.einsum("se,set->st", signs, each), np.float32)


def _windows(
    table: Alphabet, edges: Floats, blur: int, leads: Floats, lengths: Floats, samples: int
) -> tuple[Floats, Floats]:
    _, body, stops, count = table.groups
    steps = np.arange(samples, dtype=np.float32) / SAMPLES
    places, pitches = steps - leads[:, None], edges[:, -1:]
    own = _slopes(table, edges, blur, places)
    around = np.arange(-3 * _EARLY, 0, 0.25)
    usual = _slopes(table, edges, blur, around[None])[body:stops].mean(0)
    own[:stops] += np.interp(places - pitches, around, usual, 0, 0)[:stops]
    own *= steps < lengths[:, None]
    tails = _slopes(table, edges, blur, pitches + steps[:_TAIL] - _EARLY)
    return np.pad(own.T, [(0, 0), (0, padded(count) - count)]), tails


@cache
def templates_of(table: Alphabet) -> Templates:
    """Worked out once."""
    numbers, places = np.arange(len(table.shapes)), table.places
    leads = np.where(numbers < table.groups[1], QUIET, _EARLY).astype(np.float32)
    beyond = np.where(numbers < table.groups[2], -_EARLY, QUIET).astype(np.float32)
    lengths, middles = (
        leads + places[..., -1] + beyond,
        leads + places[:, numbers, table.sizes] / 2,
    )
    samples = int(lengths.max() * SAMPLES) + 1
    windows = [
        [_windows(table, edges, blur, leads, long, samples) for blur in BLURS]
        for edges, long in zip(places, lengths, strict=True)
    ]
    own, tails = (np.array([[pair[k] for pair in row] for row in windows]) for k in (0, 1))
    return Templates(
        own,
        tails,
        (own**2).sum(2),
        lengths,
        np.array(middles, np.float32, order="C"),
        table.groups,
    )
