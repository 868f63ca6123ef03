"""Checks the keyboard and the serial port. It opens neither, which the till would notice."""

import os
import re
from contextlib import suppress
from pathlib import Path

from appliance.doctor.checks.permissions import cure_for
from appliance.doctor.finding import CheckResult, fault, ok, warn
from appliance.doctor.machine import Machine
from appliance.doctor.running import Running
from appliance.outputs.till.options import TillOptions
from hw.till.usb_gadget import NO_HOST, Gadget

_GADGET_NODES = "hidg", "ttyGS"
_OVERLAY = re.compile(rb"^dtoverlay=dwc2(?!.*dr_mode=host)", re.MULTILINE)
_WITH_A_HUB = re.compile(rb"Raspberry Pi [23] Model B")
_UNIT = "scanstation-gadget"
_SET_UP = "run `sudo systemd/install.sh --gadget {}`, or `--gadget both`"


def check_till(
    section: str, options: TillOptions, running: Running | None, machine: Machine
) -> list[CheckResult]:
    if not options.enabled:
        return []
    node = machine.root / options.device.lstrip("/")
    is_gadget = Path(os.path.realpath(node)).name.startswith(_GADGET_NODES)
    if not node.exists():
        return [_absent(section, node, machine, is_gadget=is_gadget)]
    if node.is_file() or node.is_dir():
        return [fault(f"{node} is not a device", f"remove it, or correct {section}.device")]
    if not machine.may(node, os.R_OK | os.W_OK):
        return [fault(f"{machine.user} may not use {node}", cure_for(node, machine))]
    findings = _cable(section, machine) if is_gadget else []
    if running and (cause := running.faults.get(section)):
        findings.append(fault(cause, "see to the till, its cable and its program; then scan again"))
    attached = ", and a till is attached" if is_gadget else ""
    return findings or [ok(f"{machine.user} may use {node}{attached}")]


def _absent(section: str, node: Path, machine: Machine, *, is_gadget: bool) -> CheckResult:
    missing = f"there is no {node}"
    if not is_gadget:
        cure = f"plug it in, or correct {section}.device: `ls /dev/serial/by-id` lists the adapters"
        return fault(missing, cure)
    if Gadget(machine.root).controllers():
        if (machine.root / f"etc/systemd/system/{_UNIT}.service").exists():
            return fault(missing, f"{_SET_UP.format(section)}; see `journalctl -u {_UNIT}`")
        return fault(f"{missing}: the gadget is not set up", _SET_UP.format(section))
    if _WITH_A_HUB.search(_content(machine.root / "proc/device-tree/model")):
        return fault(
            f"{missing}: this board cannot be a USB device",
            "use a Zero 2 W, a 3A+, a 4 or a 5, or a serial adapter",
        )
    if _OVERLAY.search(_content(machine.root / "boot/firmware/config.txt")):
        return fault(
            f"{missing}: config.txt has the overlay dwc2, but it is not in force",
            "reboot; if that does not help, take otg_mode=1 and dr_mode=host out of config.txt",
        )
    return fault(f"{missing}: the USB port is not in device mode", _SET_UP.format(section))


def _cable(section: str, machine: Machine) -> list[CheckResult]:
    gadget, findings = Gadget(machine.root), []
    if not gadget.has_host():
        cure = "switch the till on, and use a data cable in the port that can be a device"
        findings.append(warn(NO_HOST, cure))
    if not (gadget.requests.exists() and machine.may(gadget.requests, os.W_OK)):
        detail = f"without {_UNIT}.service, what a till has not taken can reach it later"
        findings.append(warn(detail, _SET_UP.format(section)))
    return findings


def _content(path: Path) -> bytes:
    with suppress(OSError):
        return path.read_bytes()
    return b""
