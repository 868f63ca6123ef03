"""Calls each of the tracker's kernels once, so that none is loaded or compiled for a live frame."""

import numpy as np

from appliance.tracking.motion.pack import Pack
from appliance.tracking.scene.background import Background
from appliance.tracking.scene.thumbnail import shrink

_TRIAL_FRAME = 48, 64


def warm_up() -> None:
    means, cell = shrink(np.full(_TRIAL_FRAME, 128, np.uint8))
    background = Background(means, 0.0)
    # A picture that is all foreground has the next one searched for flicker.
    first, second = (
        background.observe(means / np.float32(4), cell, time, ()) for time in (0.0, 1.0)
    )
    pack = Pack.around(first.size / 2, 10.0, first)
    pack.found_in(second)
    pack.guessed_in(second)
    first.is_like(first.box_around(pack.centre, pack.template.radius), second.levels)
