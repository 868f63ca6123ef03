"""Tells a person which setting would read the bars that have been left unread."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from appliance.symbologies.options import SymbologyOptions
from decoder import Symbology
from decoder._station import Sighting, length, name_of

# Seconds between two looks at a camera's unread bars, and for which advice then stands.
_INTERVAL, _LASTS = 0.5, 15.0


class Advice(NamedTuple):
    """A symbology that was seen and needs to be turned on, another ITF length, or both."""

    symbology: Symbology
    is_off: bool
    itf_length: int | None

    def as_flags(self) -> str:
        flags = [f"--symbologies {name_of(self.symbology)}"] * self.is_off
        flags += [f"--itf-length {self.itf_length}"] * bool(self.itf_length)
        return f"there are bars that look like {self.symbology}: try {' '.join(flags)}"

    def as_settings(self) -> str:
        changes = [f'add "{name_of(self.symbology)}" to read'] * self.is_off
        changes += [f"set itf_length = {self.itf_length}"] * bool(self.itf_length)
        return (
            f"Bars that look like {self.symbology} were not read."
            f" Under [symbologies] in the settings, {' and '.join(changes)}."
        )


def advice_on(sighting: Sighting, options: SymbologyOptions) -> Advice | None:
    """What would read these bars, if a setting is all that is missing."""
    from decoder._station import hint_for  # numba takes seconds to load.

    if (hint := hint_for(sighting)) is None:
        return None
    is_off, digits = name_of(hint.symbology) not in options.read, 2 * hint.characters
    differs = hint.symbology is Symbology.ITF and options.itf_length not in (0, digits)
    return (
        Advice(hint.symbology, is_off, digits if differs else None) if is_off or differs else None
    )


class Adviser:
    """Looks at a camera's unread bars now and then, and posts advice once two looks agree."""

    def __init__(self, options: SymbologyOptions, post: Callable[[str | None], None]) -> None:
        self._options, self._post = options, post
        self._last: Advice | None = None
        self._looked, self._posted = -math.inf, math.inf

    def follow(self, sightings: Sequence[Sighting], time: float) -> None:
        if time - self._posted > _LASTS:
            self._posted = math.inf
            self._post(None)
        unread = [sighting for sighting in sightings if not sighting.code]
        if not unread or abs(time - self._looked) < _INTERVAL:
            return
        self._looked = time
        advice = advice_on(max(unread, key=lambda each: length(each.corners)), self._options)
        if advice and advice == self._last:
            self._posted = time
            self._post(advice.as_settings())
        self._last = advice or self._last
