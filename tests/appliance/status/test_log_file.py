"""The log that outlasts a restart."""

import signal

from appliance.status.log_file import LARGEST, LONGEST_MESSAGE, LogFile, read_log
from tests.support.counter_daemon import start
from tests.support.waiting import TIMEOUT, until
from tests.support.web import ask


def test_it_is_bounded_and_keeps_the_newest_lines_in_order(tmp_path):
    log = LogFile(tmp_path)
    for number in range(100):
        log.write(f"{number} {'x' * 5 * LONGEST_MESSAGE}")
    log.close(TIMEOUT)
    numbers = [int(line.split()[0]) for line in read_log(tmp_path).splitlines()]
    assert numbers == list(range(numbers[0], 100))
    kept = sum(path.stat().st_size for path in tmp_path.iterdir())
    assert LARGEST <= kept <= 2 * (LARGEST + LONGEST_MESSAGE)


def test_it_goes_on_when_the_disk_is_back(tmp_path):
    log = LogFile(folder := tmp_path / "data")
    log.write("lost")
    log.flush()
    folder.mkdir()
    log.write("kept")
    log.close(TIMEOUT)
    assert read_log(folder) == b"kept\n"


def test_the_page_tells_why_earlier_runs_ended(tmp_path):
    command = "run", "--data-dir", tmp_path, "--port", "0"
    with start(*command) as stuck:
        until(lambda: b"ready: scanning" in read_log(tmp_path))
        with start(*command) as second:
            assert second.process.wait(TIMEOUT) != 0
        stuck.process.send_signal(signal.SIGABRT)  # As systemd's watchdog does.
        stuck.process.wait(TIMEOUT)
    with start(*command) as daemon:
        port = int(daemon.log.expect(r"the page is at .*:(\d+)/")[1])
        with ask("127.0.0.1", port, "/api/log.txt") as reply:
            assert reply.headers["Content-Disposition"].startswith("attachment")
            text = reply.read().decode()
    assert "ERROR another scanstation is running" in text
    assert "scan_loop.py" in text.partition("Fatal Python error: Aborted")[2]
