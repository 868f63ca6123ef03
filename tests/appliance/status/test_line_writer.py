import os

import pytest

from appliance.status.line_writer import LineWriter
from tests.support.common import Lines

# More than a pipe holds.
LONG = "x" * 2_000_000


@pytest.mark.parametrize("blocking", [True, False])
def test_a_reader_that_comes_late_gets_every_line_in_order(blocking):
    reading, writing = os.pipe()
    os.set_blocking(writing, blocking)
    troubles, sent = [], [LONG, "é", *map(str, range(1000))]
    writer = LineWriter(writing, troubles.append)
    for line in sent:
        writer.write(line)
    lines = Lines(os.fdopen(reading, encoding="utf-8"))
    writer.flush()
    writer.close(0)
    os.close(writing)
    assert lines.whole().splitlines() == sent
    assert troubles == []


def test_a_stalled_reader_costs_lines_but_holds_nothing_up():
    reading, writing = os.pipe()
    troubles = []
    writer = LineWriter(writing, troubles.append, backlog=3)
    for _ in range(10):
        writer.write(LONG)
    writer.close(0)
    assert troubles == [
        "its reader has stalled, so lines are being dropped",
        "its reader has stalled, so the last 3 lines were not written",
    ]
    os.close(reading)
    os.close(writing)


def test_a_reader_that_has_gone_is_reported_once():
    reading, writing = os.pipe()
    os.close(reading)
    troubles = []
    writer = LineWriter(writing, troubles.append)
    for line in "ab":
        writer.write(line)
        writer.flush()
    os.close(writing)
    assert troubles == ["Broken pipe, so no more lines are written"]
