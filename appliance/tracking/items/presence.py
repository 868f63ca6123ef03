"""Numbers the spells between one bare counter and the next. No pack outlasts its visit."""

import math
from collections import deque

from appliance.tracking.thumbnail import Scene
from appliance.tracking.track import BARE, HIDDEN_AT_MOST

# Seconds for which a scene must be still to be taken for the counter: longer than a hand holds a
# pack that still, or just a moment while no counter is known.
_SETTLED, _FIRST_SETTLED = 2.0, 0.2
# A pack that is laid down with no code in sight is taken for the counter too, so several are kept.
_COUNTERS = 3


class Visits:
    """Give it every frame."""

    def __init__(self) -> None:
        self.number = 0
        self.is_bare = False
        self._counters: deque[Scene] = deque(maxlen=_COUNTERS)
        self._showing: Scene | None = None
        self._still: tuple[Scene, float] | None = None
        self._time = -math.inf

    def update(self, scene: Scene, time: float, *, occupied: bool) -> None:
        """`occupied` says that a scanned code is still being followed."""
        showing = next((known for known in self._counters if scene.same_as(known, BARE)), None)
        is_bare = showing is not None or scene.featureless
        has_cleared = is_bare and not (self.is_bare and showing is self._showing)
        if has_cleared or abs(time - self._time) > HIDDEN_AT_MOST:
            self.number += 1
        self.is_bare, self._showing, self._time = is_bare, showing, time
        if occupied or self._still is None or not scene.same_as(self._still[0]):
            self._still = scene, time
        elif not is_bare and time - self._still[1] >= self._time_to_settle():
            # Coming to rest ends no visit. Coming back to this scene will.
            self._counters.append(scene)
            self.is_bare, self._showing = True, scene

    def saw_code_in(self, scene: Scene) -> None:
        """A scene with a code in it is no bare counter, however long it lay still."""
        kept = [known for known in self._counters if not scene.same_as(known, BARE)]
        self._counters = deque(kept, maxlen=_COUNTERS)

    def _time_to_settle(self) -> float:
        return _SETTLED if self._counters else _FIRST_SETTLED
