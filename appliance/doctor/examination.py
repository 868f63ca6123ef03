"""Runs the checks in order. None of them changes anything that the station uses."""

from collections.abc import Callable, Iterator
from dataclasses import asdict
from pathlib import Path

from appliance.core.errors import SettingsError
from appliance.doctor.checks import permissions, picture, pins, port, software, storage, till
from appliance.doctor.checks.optional_parts import (
    check_extras,
    check_products,
    check_receiver,
    check_sales,
)
from appliance.doctor.finding import CheckResult, fault, ok
from appliance.doctor.machine import Machine
from appliance.doctor.running import Running, check_station, find_running, service_properties
from appliance.settings.loading import load_settings
from appliance.settings.sections import Settings
from appliance.status.live import Status


def examine(
    config: Path | None, machine: Machine, *, beep: bool = False, flash: bool = False
) -> Iterator[tuple[str, CheckResult]]:
    """Each check's name with what it found, as soon as that is known."""
    try:
        settings = load_settings(config)
    except SettingsError as error:
        yield "settings", fault(str(error), "correct the file; the other checks depend on it")
        return
    yield "settings", ok(str(config) if config else "the defaults")
    settings.station.use_time_zone()
    service = service_properties(machine, config)
    running = find_running(settings, service, machine)
    yield from _findings(settings, service, running, machine, beep=beep, flash=flash)


def examine_own(config: Path | None, settings: Settings, status: Status) -> list[dict[str, str]]:
    """For the page of the station that runs in this process."""
    machine, running = Machine(), Running(status.state, status.causes, on_port=True)
    found = _findings(settings, service_properties(machine, config), running, machine)
    return [{"check": check, **asdict(finding)} for check, finding in found]


def _findings(
    settings: Settings,
    service: dict[str, str],
    running: Running | None,
    machine: Machine,
    *,
    beep: bool = False,
    flash: bool = False,
) -> Iterator[tuple[str, CheckResult]]:
    folder = settings.station.folder
    checks: dict[str, Callable[[], CheckResult | list[CheckResult]]] = {
        "station": lambda: check_station(running, service),
        "numpy": lambda: software.check_numpy(machine),
        "extras": lambda: check_extras(settings),
        "permissions": lambda: permissions.check_permissions(settings, machine),
        "camera": lambda: picture.check_camera(settings, running),
        "grabber": lambda: picture.check_grabber(settings, running, machine),
        "pins": lambda: pins.check_pins(settings.signals, running, beep=beep, flash=flash),
        "cache": lambda: software.check_cache(running, machine),
        "disk": lambda: storage.check_disk(folder),
        "history": lambda: [
            storage.check_history(folder, running, confined=bool(service)),
            *storage.check_set_aside(folder),
        ],
        "products": lambda: check_products(settings, running),
        "sales": lambda: check_sales(settings, running),
        "keyboard": lambda: till.check_till("keyboard", settings.keyboard, running, machine),
        "serial": lambda: till.check_till("serial", settings.serial, running, machine),
        "webhook": lambda: check_receiver("webhook", settings, running, confined=bool(service)),
        "mqtt": lambda: check_receiver("mqtt", settings, running, confined=bool(service)),
        "clock": lambda: storage.check_clock(folder, machine),
        "time zone": lambda: storage.check_time_zone(settings.station.time_zone, machine),
        "port": lambda: port.check_port(settings.web, running),
    }
    for name, check in checks.items():
        try:
            found = check()
        except Exception as error:  # On a broken machine, the other checks matter all the more.
            found = fault(f"the check failed: {error!r}", "mend the other faults, and try again")
        for finding in found if isinstance(found, list) else [found]:
            yield name, finding
