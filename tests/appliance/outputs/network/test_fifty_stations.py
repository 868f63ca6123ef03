"""Fifty histories with their outputs, the manual's broker and the manual's subscriber."""

import signal
import subprocess
import sys
from contextlib import ExitStack

import pytest

from appliance.outputs.network.forwarder import Backoff
from tests.support.outputs_rig import Till, collected, example
from tests.support.waiting import until

pytestmark = pytest.mark.slow

STATIONS = 50
# Seconds, for some thousand synced commits on a busy machine.
TIMEOUT = 180


def test_no_scan_is_lost_when_the_broker_is_killed_midway(tmp_path, broker):
    settings = example("text", "autosave_interval").splitlines()
    program = example("python", "paho").replace("1883", str(broker.port))
    stored = []

    def scan_rounds(count):
        for till in tills * count:
            (scan,) = till.scan(f"item {len(stored)}")
            stored.append((scan.station, scan.id, scan.text))

    with ExitStack() as stack:
        broker.start(*settings)
        subscriber = stack.enter_context(
            subprocess.Popen([sys.executable, "-c", program], cwd=tmp_path)
        )
        stack.callback(subscriber.kill)
        until(lambda: broker.has_saved("scanstation/+/scan"))
        tills = [stack.enter_context(Till(tmp_path / str(n), f"till {n}")) for n in range(STATIONS)]
        for till in tills:
            till.mqtt(broker.url, Backoff(0.2, 1))
        scan_rounds(4)
        until(lambda: len(collected(tmp_path)) == len(stored), TIMEOUT)

        # With the subscriber behind, the broker alone holds what it acknowledges from here on.
        subscriber.send_signal(signal.SIGSTOP)
        scan_rounds(4)
        for till in tills:
            till.caught_up()
        scan_rounds(2)
        broker.kill()
        subscriber.send_signal(signal.SIGCONT)
        scan_rounds(4)
        assert all(till.failing().backlog >= 4 for till in tills)

        broker.start(*settings)
        scan_rounds(4)
        states = [till.caught_up() for till in tills]
        last = set(stored[-STATIONS:])
        until(lambda: last <= set(collected(tmp_path)), TIMEOUT)

    assert broker.process.returncode is None
    assert {(state.delivered, state.missed) for state in states} == {(18, 0)}
    # The sort is stable, so this compares each station's order too.
    assert sorted(collected(tmp_path), key=lambda row: row[0]) == sorted(stored)
