import signal

import pytest

from appliance.daemon.stop import Stop

SIGNALS = signal.SIGTERM, signal.SIGINT, signal.SIGHUP


@pytest.fixture(autouse=True)
def usual_handlers():
    former = {number: signal.signal(number, signal.default_int_handler) for number in SIGNALS}
    yield
    for number, handler in former.items():
        signal.signal(number, handler)


@pytest.mark.parametrize("number", SIGNALS)
def test_a_signal_only_asks(number):
    with Stop() as stop:
        assert not stop.requested
        signal.raise_signal(number)
        assert stop.requested


def test_nohup_is_respected():
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    with Stop() as stop:
        signal.raise_signal(signal.SIGHUP)
        assert not stop.requested


def test_a_long_task_is_abandoned_and_the_next_is_not_begun():
    steps = []

    def task():
        steps.append("begun")
        signal.raise_signal(signal.SIGTERM)
        steps.append("finished")

    with Stop() as stop:
        stop.cut_short(task)
        stop.cut_short(task)
    assert steps == ["begun"]


def test_a_failure_of_the_task_is_not_hidden():
    with Stop() as stop, pytest.raises(ZeroDivisionError):
        stop.cut_short(lambda: 1 / 0)
    assert signal.getsignal(signal.SIGTERM) is signal.default_int_handler
