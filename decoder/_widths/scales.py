"""Lists the modules that a run of bars may have, each with the blur that it would then be under."""

import numpy as np

from decoder._jit import Floats, kernel
from decoder._model.slopes import measure_stretch

# A sharp symbol has from this many modules for each edge, and a blurred one up to this many.
_FEWEST, _MOST, _MOST_IF_CRISP = 0.95, 4.6, 2.2
# The search takes up an error of half this step. The blur is recognised at every few steps.
_STEP, _STEPS_A_BLUR = 1.055, 2
# A module takes at least this many samples of a profile.
_FINEST = 1.0


@kernel
def possible_scales(
    signal: Floats, start: float, end: float, edges: float, crisp: bool, signatures: Floats
) -> Floats:
    """Rows of a module, in samples, and the row of `signatures` that suits it best."""
    steps = int(np.log((_MOST_IF_CRISP if crisp else _MOST) / _FEWEST) / np.log(_STEP)) + 1
    scales, modules, blur = np.empty((steps, 2), np.float32), _FEWEST * edges, 0
    for step in range(steps):
        if end - start < _FINEST * modules:
            return scales[:step]
        if step % _STEPS_A_BLUR == 0:
            misfits = measure_stretch(signal, start, end, 0.0, 0.0, int(modules), signatures)[2]
            blur = int(np.argmin(misfits))
        scales[step, 0], scales[step, 1] = (end - start) / modules, blur
        modules *= _STEP
    return scales
