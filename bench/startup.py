"""How long from the start of the process to READY=1, as systemd would hear it?

    python -m bench.startup [--runs 7] [--cold]

Runs `scanstation run` with the page on, mock pins and no camera: readiness does not wait for one.
With --cold the first start has an empty kernel cache, and so compiles the decoder.
"""

import os
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

from bench._station import conclude, parser_for, resident_mb, scratch

_MOST_SECONDS = 3
_SETTINGS = """
[station]
source = "v4l2:{folder}/no-camera"
data_dir = "."
[signals]
backend = "mock"
[web]
port = 0
"""


class _Start(NamedTuple):
    seconds: float
    decoder_seconds: float
    cpu_seconds: float
    megabytes: float


def _start(folder: Path, environment: dict[str, str]) -> _Start:
    command = [sys.executable, "-m", "appliance", "run", "--config", str(folder / "settings.toml")]
    with (
        tempfile.TemporaryDirectory() as short,  # A socket's path has a limit.
        socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd,
        (folder / "log").open("w") as log,
    ):
        systemd.bind(f"{short}/notify")
        systemd.settimeout(1)
        environment = environment | {"NOTIFY_SOCKET": systemd.getsockname()}
        began = time.monotonic()
        with subprocess.Popen(command, env=environment, stderr=log) as station:
            try:
                preparing = _hear(systemd, b"STATUS=preparing the decoder", station, folder)
                ready = _hear(systemd, b"READY=1", station, folder)
                used = _cpu_seconds(station.pid), resident_mb(station.pid)
            finally:
                station.terminate()
    return _Start(ready - began, ready - preparing, *used)


def _hear(
    systemd: socket.socket, message: bytes, station: subprocess.Popen[bytes], folder: Path
) -> float:
    while station.poll() is None:
        try:
            if systemd.recv(4096) == message:
                return time.monotonic()
        except TimeoutError:
            continue
    sys.exit(f"the station ended before it was ready:\n{(folder / 'log').read_text()}")


def _cpu_seconds(process: int) -> float:
    """In user and kernel mode, with that of any child that it has waited for."""
    fields = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()
    return sum(map(int, fields[11:15])) / os.sysconf("SC_CLK_TCK")


def _row(name: str, start: _Start) -> None:
    print(f"| {name} | {start[0]:.2f} | {start[1]:.2f} | {start[2]:.2f} | {start[3]:.0f} |")


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--runs", type=int, default=7)
    parser.add_argument("--cold", action="store_true")
    args = parser.parse_args()
    with scratch(args.folder) as folder:
        (folder / "settings.toml").write_text(_SETTINGS.format(folder=folder))
        environment = dict(os.environ)
        if args.cold:
            environment["NUMBA_CACHE_DIR"] = str(folder / "cache")
        first = _start(folder, environment)  # It fills whatever cache was not yet full.
        warm = [_start(folder, environment) for _ in range(args.runs)]
    print("| Start | Seconds to ready | Of which the decoder | CPU seconds | Resident MB |")
    print("|---|--:|--:|--:|--:|")
    if args.cold:
        _row("Cold cache", first)
    _row(f"Warm, median of {args.runs}", _Start(*map(median, zip(*warm, strict=True))))
    _row("Warm, slowest", max(warm))
    conclude({f"ready within {_MOST_SECONDS} s when warm": max(warm).seconds <= _MOST_SECONDS})


if __name__ == "__main__":
    main()
