"""What the daemon does to keep its memory flat."""

import gc
import weakref

from appliance.daemon.memory import Sweeper


class Cycle:
    def __init__(self):
        self.itself = self


def test_an_old_cycle_is_freed_after_a_minute_and_not_on_every_frame():
    now = 0.0
    sweeper = Sweeper(lambda: now)
    for _ in range(2):
        cycle = Cycle()
        gc.collect()  # It survives into the oldest generation.
        watched = weakref.ref(cycle)
        del cycle
        now += 59
        sweeper.tend()
        assert watched() is not None
        now += 1
        sweeper.tend()
        assert watched() is None
