"""Finds a station that runs on these settings: it holds the devices, so it is asked about them."""

import http.client
import json
import os
import re
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from appliance.core import text_file
from appliance.core.address import names_loopback
from appliance.doctor.finding import CheckResult, fault, ok, skip, warn
from appliance.doctor.machine import Machine
from appliance.settings.sections import Settings
from web.auth.password import PasswordError, read_password
from web.options import WebOptions

# Seconds to wait for the page, and bytes of its reply that are read.
_TIMEOUT, _LARGEST_REPLY = 3.0, 65_536
_ON_THIS_MACHINE = {"0.0.0.0": "127.0.0.1", "::": "::1"}
_FAULTS = re.compile(r"(?:^|; )(\w+) fault: ")
_PROPERTIES = "--property=LoadState,ActiveState,SubState,StatusText,UnitFileState"
_SEE_LOG = "read the cause with: journalctl -u scanstation -n 30"


@dataclass(frozen=True)
class Running:
    """A station that is already running on these settings.

    `state` is that of /api/status, or None if the station cannot be asked.
    """

    state: str | None = None
    faults: dict[str, str] = field(default_factory=dict)
    on_port: bool = False


def service_properties(machine: Machine, config: Path | None) -> dict[str, str]:
    """Empty unless these are the settings of an installed service."""
    if not machine.is_service_config(config):
        return {}
    found = machine.ask("systemctl", "show", _PROPERTIES, "scanstation.service")
    return found if found.get("LoadState") == "loaded" else {}


def find_running(settings: Settings, service: dict[str, str], machine: Machine) -> Running | None:
    status = _ask_page(settings.web)
    if status and status.get("station") == settings.station.name:  # Not a demo, say.
        return Running(status["state"], status["faults"], on_port=True)
    on_port = status == {}
    if service.get("SubState") == "start":
        return Running("starting", on_port=on_port)
    if service.get("SubState") == "running":
        _, *pieces = _FAULTS.split(service["StatusText"])
        faults = dict(zip(pieces[::2], pieces[1::2], strict=True))
        return Running("fault" if faults else "scanning", faults, on_port)
    return Running(on_port=on_port) if holds_folder(settings.station.folder, machine) else None


def holds_folder(folder: Path, machine: Machine) -> bool:
    """By the kernel's list: to try the lock itself could turn away a station that is starting."""
    with suppress(OSError):
        status = folder.stat()
        name = f"{os.major(status.st_dev):02x}:{os.minor(status.st_dev):02x}:{status.st_ino}"
        return name in (machine.root / "proc/locks").read_text().split()
    return False


def check_station(running: Running | None, service: dict[str, str]) -> CheckResult:
    if running and "scanner" in running.faults:
        return fault(running.faults["scanner"], "restart the station")
    if service.get("SubState") == "auto-restart" or service.get("ActiveState") == "failed":
        return fault("the service fails", f"mend the faults below, or {_SEE_LOG}")
    if service and service["UnitFileState"] != "enabled":
        return warn("the service will not start at boot", "sudo systemctl enable scanstation")
    if running and "backup" in running.faults:
        return warn(running.faults["backup"], "see Backup on the page /settings")
    if running:
        return ok("starting" if running.state == "starting" else "running")
    if service:
        return warn("the service is stopped", "sudo systemctl start scanstation")
    return skip("none is running on these settings")


def _ask_page(web: WebOptions) -> dict[str, Any] | None:
    """None if no station answers. Empty if one does, to which the doctor cannot log in."""
    if not (web.enabled and web.port):
        return None
    host = _ON_THIS_MACHINE.get(web.host, web.host)
    with suppress(OSError, ValueError, http.client.HTTPException, PasswordError):
        # Asked first with no password, which is not for whatever else may hold the port.
        if _get(host, web.port, "/healthz", {})[0] != "scanstation":
            return None
        if web.password or (web.https and not names_loopback(host)):
            return {}
        headers = {}
        if web.password_file:
            password = read_password(text_file.expand_home(web.password_file))
            headers["Authorization"] = f"Bearer {password}".encode()
        return dict(json.loads(_get(host, web.port, "/api/status", headers)[1]))
    return None


def _get(host: str, port: int, path: str, headers: dict[str, bytes]) -> tuple[str | None, bytes]:
    with closing(http.client.HTTPConnection(host, port, timeout=_TIMEOUT)) as connection:
        connection.request("GET", path, headers=headers)
        reply = connection.getresponse()
        return reply.getheader("Server"), reply.read(_LARGEST_REPLY)
