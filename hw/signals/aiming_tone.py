"""The sound of an aim. Both scores run from 0 to 5.

web/static/status/tone.js is the page's version.
"""

from typing import NamedTuple

_BEST = 5
# Seconds in which a passive buzzer goes on and off once, as in Tekin and Coughlan's BLaDE.
_PERIOD = 0.05
# Its pitch, as a share of the beep's: an octave lower at best, and three semitones less a step.
_HIGHEST, _STEP = 0.5, 2 ** (3 / 12)
# Seconds of an active buzzer's tick, which has the beep's pitch and so only a sixth of its length.
_TICK = 0.015
# Ticks a second.
_SLOWEST, _FASTEST = 2, 14


class Pulse(NamedTuple):
    """A sound and the silence after it, in seconds. The pitch is a share of the set tone."""

    sound: float
    silence: float
    pitch: float = 1.0


def aiming_pulse(size: int, alignment: int, *, passive: bool) -> Pulse:
    if passive:
        duty = alignment / _BEST
        return Pulse(duty * _PERIOD, (1 - duty) * _PERIOD, _HIGHEST / _STEP ** (_BEST - size))
    rate = _SLOWEST + (_FASTEST - _SLOWEST) * size * alignment / _BEST**2
    return Pulse(_TICK, 1 / rate - _TICK)
