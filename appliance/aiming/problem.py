"""What keeps a well-placed code from being read."""

from appliance.aiming.bar_run import BarRun
from appliance.aiming.sharpness import around, enough_sharpness, sharpness
from appliance.status.live import Problem
from decoder._station import Grey, length

# A code that is not read is taken to be as long as an EAN-13.
MODULES = 95
# The grey level of paper that gets a sixteenth of the light that would clip it.
_DARK = 60


def problem_of(luma: Grey, run: BarRun) -> Problem | None:
    """Blur comes last, since bars that are dark or washed out seem blurred too."""
    if run.has_glare:
        return "glare"
    if run.paper is not None and run.paper < _DARK:
        return "dark"
    sharp = sharpness(around(luma, run.corners))
    is_blurred = sharp is not None and sharp < enough_sharpness(length(run.corners) / MODULES)
    return "blurred" if is_blurred else None
