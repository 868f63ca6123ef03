import math
import os
import termios
from contextlib import closing, suppress

import pytest

from appliance.outputs.till.options import SerialOptions
from hw.till.interface import TillError, UnsendableError
from hw.till.serial_device import SerialNode
from hw.till.usb_gadget import Gadget
from tests.support.simulated_till import SimulatedPort
from tests.support.terminal import NUMBER, OTHER, sender

FIRST, NEXT = f"{NUMBER}\r", f"{OTHER}\r"


def on(path, baud=9600, framing="8N1", **line):
    return closing(sender(lambda: SerialNode(str(path), baud, framing, Gadget()), **line))


def test_the_bytes_arrive_as_they_are_and_the_line_is_set(terminal):
    with on(terminal.path, 19200, "8N2", encoding="utf-8") as port:
        port.send("\x02Käse\n\x03")
        assert terminal.read(b"\x03") == "\x02Käse\n\x03".encode()
        flags_in, _, control, local, speed, *_ = termios.tcgetattr(terminal.station)
    assert (speed, bool(control & termios.CSTOPB)) == (termios.B19200, True)
    assert not (flags_in & termios.IXON or control & termios.CRTSCTS or local & termios.ECHO)


def test_of_a_text_that_the_encoding_lacks_nothing_is_sent(terminal):
    with on(terminal.path) as port:
        with pytest.raises(UnsendableError, match="ascii has no 'ä'"):
            port.send("Käse\r")
        port.send(NEXT)
    assert terminal.read(b"\r") == NEXT.encode()


def test_an_adapter_that_is_unplugged_is_opened_again(terminal):
    with on(terminal.path) as port:
        port.check()
        terminal.close()
        for cause in "Input/output error", "No such file":
            with pytest.raises(TillError, match=f"cannot use port: {cause}"):
                port.send(FIRST)
        terminal.plug_in()
        port.send(NEXT)
    assert terminal.read(b"\r") == NEXT.encode()


def test_a_port_that_takes_nothing_keeps_nothing_for_later(terminal):
    with on(terminal.path) as port:
        port.check()
        termios.tcflow(terminal.station, termios.TCOOFF)
        for attempt in lambda: port.send(FIRST), port.check:
            with pytest.raises(TillError, match="does not read"):
                attempt()
        termios.tcflow(terminal.station, termios.TCOON)
        port.check()
        port.send(NEXT)
    assert terminal.read(NEXT.encode()) == f"?\r{NEXT}".encode()


def test_a_till_that_talks_is_not_held_up(terminal):
    os.set_blocking(terminal.till, False)
    with on(terminal.path) as port:
        port.check()
        with suppress(BlockingIOError):
            while True:
                os.write(terminal.till, b"chatter" * 100)
        port.check()
        assert os.write(terminal.till, b"more") == 4


def test_what_is_no_usable_port_is_named(terminal, tmp_path):
    (plain := tmp_path / "plain").touch()
    with on(plain) as port, pytest.raises(TillError, match="not a serial port"):
        port.check()
    with on(terminal.path, handshake="dsr") as port, pytest.raises(TillError, match="no DSR line"):
        port.check()
    with on(terminal.path) as first, on(terminal.path) as second:
        first.check()
        with pytest.raises(TillError, match="another program"):
            second.check()


@pytest.mark.parametrize("taken", range(len(FIRST)))
def test_a_part_of_a_number_is_spoilt_and_the_rest_never_comes(taken):
    till = SimulatedPort(reads=taken)
    port = sender(lambda: till)
    with pytest.raises(TillError):
        port.send(FIRST)
    till.reads = math.inf
    port.send(NEXT)
    assert till.received.decode() == f"{FIRST[:taken]}?\r{NEXT}"


@pytest.mark.parametrize(("line", "other"), [("dsr", "cts"), ("cts", "dsr")])
def test_nothing_is_sent_while_the_handshake_line_is_down(line, other):
    till = SimulatedPort(raised=(other,))
    port = sender(lambda: till, line)
    for attempt in port.check, lambda: port.send(FIRST):
        with pytest.raises(TillError, match=f"does not raise {line.upper()}"):
            attempt()
    till.raised = (line,)
    port.send(NEXT)
    assert till.received.decode() == NEXT


def test_a_line_that_falls_during_a_scan_fails_it():
    class Leaving(SimulatedPort):
        def write(self, data):
            self.raised = ()
            return super().write(data)

    with pytest.raises(TillError, match="DSR"):
        sender(lambda: Leaving(raised=("dsr",)), "dsr").send(FIRST)


def test_a_gadget_with_no_host_queues_nothing():
    till = SimulatedPort(is_gadget=True, attached=False, reads=0)
    port = sender(lambda: till)
    with pytest.raises(TillError, match="no till"):
        port.send(FIRST)
    till.attached, till.reads = True, math.inf
    port.send(NEXT)
    assert till.received.decode() == NEXT


def test_a_gadget_port_that_is_not_open_shows_at_the_second_scan_and_both_are_taken_back():
    till = SimulatedPort(is_gadget=True, reads=0)
    port = sender(lambda: till)
    port.send(FIRST)
    with pytest.raises(TillError, match="does not read") as caught:
        port.send(FIRST)
    till.reads = math.inf
    port.send(NEXT)
    assert (caught.value.earlier, till.received.decode()) == (1, NEXT)


def test_without_replugging_what_comes_late_is_not_joined_to_the_next_scan():
    till = SimulatedPort(is_gadget=True, reads=0, can_replug=False)
    port = sender(lambda: till)
    port.send(FIRST)
    for attempt in lambda: port.send(FIRST), port.check, lambda: port.send(FIRST):
        with pytest.raises(TillError, match="does not read"):
            attempt()
    till.reads = math.inf
    port.send(NEXT)
    assert till.received.decode() == f"{FIRST}952?\r{NEXT}"


def test_by_default_it_shows_at_the_first_scan():
    till = SimulatedPort(is_gadget=True, reads=0)
    port = sender(lambda: till, SerialOptions().handshake)
    for attempt in lambda: port.send(FIRST), port.check, lambda: port.send(FIRST):
        with pytest.raises(TillError, match="does not read"):
            attempt()
    till.reads = math.inf
    port.check()
    port.send(NEXT)
    assert till.received.lstrip(b"\0").decode() == NEXT
