"""Finds the USB sticks that are plugged in. systemd/scanstation.rules mounts them."""

import os
import re
import shutil
from contextlib import suppress
from pathlib import Path

MEDIA = Path("/media")
_LABELS, _BLOCK_DEVICES = Path("/dev/disk/by-label"), Path("/sys/dev/block")
_GIGABYTE = 10**9


def plugged_in() -> dict[str, str]:
    """By its folder, what to call each disk that is mounted in /media or in a folder of it."""
    found = {}
    for folder in _mounted():
        with suppress(OSError):  # It has just been pulled out.
            device, size = _device(folder), shutil.disk_usage(folder).total
            found[str(folder)] = f"{_label(device) or folder.name} ({size / _GIGABYTE:.1f} GB)"
    return found


def on_one_disk(first: Path, second: Path) -> bool:
    """Also for two partitions of one card. Raises OSError."""
    return _disk(_device(first)) == _disk(_device(second))


def _mounted() -> list[Path]:
    places = sorted(MEDIA.glob("*"))
    below = (each for place in places if not os.path.ismount(place) for each in place.glob("*"))
    return list(filter(os.path.ismount, (*places, *sorted(below))))


def _device(folder: Path) -> int:
    """A stick is mounted when its folder is opened, and a mere stat does not do that."""
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        return os.fstat(descriptor).st_dev
    finally:
        os.close(descriptor)


def _disk(device: int) -> Path:
    place = (_BLOCK_DEVICES / f"{os.major(device)}:{os.minor(device)}").resolve()
    return place.parent if (place / "partition").exists() else place


def _label(device: int) -> str | None:
    """udev writes a blank in it as \\x20."""
    names = (link.name for link in _LABELS.glob("*") if link.stat().st_rdev == device)
    name = next(names, None)
    return name and re.sub(r"\\x([0-7][0-9a-f])", lambda code: chr(int(code[1], 16)), name)
