"""Samples a code again as the network reads best: whole, and at the scale of most of its training.

The locator's region can be a part of a blurred or glaring code, or a code with its surroundings.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from decoder._locate.pyramid import Pyramid
from decoder._model.fit import Seed
from decoder._propose.proposal import Proposal, module_of
from decoder._read.band import Band
from decoder._sample.patch import Patch, sample_span
from decoder._symbols.retail import EAN_13

_SAMPLES_A_MODULE = 3.6
# Bars that come within this many modules of a profile's end may go on, by this share of the rest.
_NEAR_THE_END, _GOES_ON = 6, 0.6
# The network often overlooks a blurred code whose module has only this many samples.
_SMALL_MODULE = 2.5
# Modules that differ by less than this share look the same to it.
_SAME_SCALE = 0.08
# The modules that are taken off an end which may be false.
_TRIMMED = 4


class Frame(NamedTuple):
    """Where a code may lie, between which u of a patch's region, and its module in pixels."""

    patch: Patch
    first: float
    last: float
    module: float
    inverted: bool

    def is_like(self, other: "Frame") -> bool:
        """Whether the network would see much the same in both."""
        return self.inverted == other.inverted and abs(self.module / other.module - 1) < _SAME_SCALE


def frames_of(band: Band) -> list[Frame]:
    """The frames round the proposed code, the likeliest first."""
    proposal, (first, last) = band.proposal, band.proposal.ends
    modules = [proposal.module]
    if proposal.retail > 0.5 and proposal.retail_seeds:  # Its cells tell the module best.
        modules = [module_of(proposal.retail_seeds[0])]
    if proposal.is_vague:
        modules.append((last - first) / EAN_13.modules)
    return [_frame(band, first, last, module) for module in modules]


def closer(band: Band) -> Frame:
    """The frame for a code that fills only a part of the located bars."""
    return _frame(band, *band.patch.bars, _SMALL_MODULE)


def _frame(band: Band, first: float, last: float, module: float) -> Frame:
    """It has room for an EAN-13 of which these samples are either end."""
    patch, missing = band.patch, max(EAN_13.modules * module - (last - first), 0)
    before, after = (
        max(missing, _GOES_ON * (last - first)) if room < _NEAR_THE_END * module else missing
        for room in (first, len(band.profile) - last)
    )
    start, end = (patch.start + sample * patch.step for sample in (first - before, last + after))
    return Frame(patch, start, end, module * patch.step, band.proposal.inverted)


def trimmed_seeds(proposal: Proposal) -> Iterator[Seed]:
    """The EAN-13 that the network sees with paper from a little within each end in turn.

    Under heavy blur, shade or other print beside a quiet zone can pass for one more digit. The
    seeds have the whole profile, since a fit of the trimmed one could mend a misprint.
    """
    (first, last), inside = proposal.ends, _TRIMMED * proposal.module
    samples = np.arange(len(proposal.profile))
    for kept in samples.clip(int(first + inside)), samples.clip(0, int(last - inside)):
        seeds = Proposal(proposal.profile[kept], proposal.inverted).retail_seeds
        yield from (s._replace(profile=proposal.profile) for s in seeds if s.layout is EAN_13)


def framed(pyramid: Pyramid, frame: Frame, each_side: int = 7) -> Patch:
    """All rows across a frame."""
    step = frame.module / _SAMPLES_A_MODULE
    return sample_span(pyramid, frame.patch.region, frame.first, frame.last, step, each_side)
