"""Compiles the kernels that one clean code does not need: those for stacks and low bars."""

from decoder._locate.regions import locate, locate_low
from decoder._result import Symbology
from decoder._sample.blend import coherence
from decoder._sample.gap import is_paper_between
from decoder._sample.labels import labels_in
from decoder._sample.patch import sample_span
from decoder._symbols.encode import encode
from decoder._synth import Look, render


def find_labels() -> None:
    """One step of the warm-up."""
    modules = encode(Symbology.EAN_8, "20012342")
    pyramid, (region, *_) = locate(render(modules, Look(module=3, height=20)), 1)
    locate_low(pyramid, 1)
    labels_in(pyramid, region)
    patch = sample_span(pyramid, region, -1.0, 1.0, 1.0)
    coherence(patch.rows, patch.bars)
    upper, lower = ((0.0, 0.0), (99.0, 0.0)), ((0.0, 9.0), (99.0, 9.0))
    is_paper_between(pyramid.image, upper, lower, len(modules))
