"""Checks that this user may reach the devices and the files that the settings call for."""

import os
import shlex
import stat
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from appliance.doctor.checks.pins import are_real
from appliance.doctor.finding import CheckResult, fault, ok, warn
from appliance.doctor.machine import Machine, nearest_existing
from appliance.settings.sections import Settings

_READ_WRITE = os.R_OK | os.W_OK
_CAMERA_NODES = "dev/media*", "dev/video*", "dev/v4l-subdev*", "dev/dma_heap/*"
_PIN_NODES = ("dev/gpiochip*",)
_OUR_FILES = (
    *("history.sqlite3*", "catalog.sqlite3*", "sales.sqlite3*"),
    *("last-id", "kiosk-*", "sessions.json", "override.toml", "tls.pem"),
    *("pictures", "outputs", "outputs/*"),
)


def check_permissions(settings: Settings, machine: Machine) -> list[CheckResult]:
    findings = [*_devices(settings, machine), *_data(settings.station.folder, machine)]
    with suppress(OSError):  # The port's check says so if the password cannot be read.
        name = settings.web.password_file
        if name and Path(name).stat().st_mode & stat.S_IROTH:
            findings.append(warn(f"anyone may read {name}", f"sudo chmod o= {shlex.quote(name)}"))
    return findings or [ok(f"{machine.user} may use the devices and the data folder")]


def _nodes(settings: Settings, machine: Machine) -> Iterator[Path]:
    kind, _, device = settings.station.source.partition(":")
    patterns = [
        *(_CAMERA_NODES if kind == "picamera" else ()),
        *(_PIN_NODES if are_real(settings.signals) else ()),
    ]
    for pattern in patterns:
        yield from sorted(machine.root.glob(pattern))
    if kind == "v4l2" and device:
        yield Path(device)


def _devices(settings: Settings, machine: Machine) -> Iterator[CheckResult]:
    by_cure: dict[str, list[str]] = {}
    for node in _nodes(settings, machine):
        if node.exists() and not machine.may(node, _READ_WRITE):
            by_cure.setdefault(cure_for(node, machine), []).append(str(node))
    for cure, (first, *others) in by_cure.items():
        more = f" and {len(others)} more" if others else ""
        yield fault(f"{machine.user} may not use {first}{more}", cure)


def cure_for(node: Path, machine: Machine) -> str:
    with suppress(KeyError):
        if node.stat().st_mode & stat.S_IWGRP and (group := node.group()) != "root":
            return f"sudo usermod -aG {group} {machine.user}, and then reboot"
    return "run systemd/install.sh, whose udev rules give such devices to a group"


def _data(folder: Path, machine: Machine) -> Iterator[CheckResult]:
    nearest, quoted = nearest_existing(folder), shlex.quote(str(folder))
    if not nearest.is_dir():
        yield fault(f"{nearest} is not a folder", "choose another station.data_dir")
    elif nearest != folder.absolute():
        if not machine.may(nearest, os.W_OK | os.X_OK):
            cure = f"sudo install -d -o {machine.user} -m 750 {quoted}"
            yield fault(f"{machine.user} may not create {folder}", cure)
    elif barred := _first_barred(folder, machine):
        cure = f"sudo chown -R {machine.user}: {quoted} && sudo chmod -R u+rwX {quoted}"
        yield fault(f"{machine.user} may not write to {barred}", cure)


def _first_barred(folder: Path, machine: Machine) -> Path | None:
    """Most often a file that a command run as root has left."""
    if not machine.may(folder, _READ_WRITE | os.X_OK):
        return folder
    # Not the owner's backups, nor the lost+found of a disk that is mounted here.
    ours = [path for pattern in _OUR_FILES for path in folder.glob(pattern)]
    return next((path for path in sorted(ours) if not machine.may(path, _READ_WRITE)), None)
