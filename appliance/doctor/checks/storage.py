"""Checks the disk that holds the history, the history itself, and the clock that dates it."""

import shlex
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from appliance.core import disk
from appliance.core.errors import DamageError, StorageError
from appliance.core.scan import timestamp
from appliance.doctor.finding import CheckResult, fault, ok, skip, warn
from appliance.doctor.machine import Machine, nearest_existing
from appliance.doctor.running import Running
from appliance.history import schema
from appliance.history.records import History
from appliance.history.store import LEAST_FREE
from appliance.storage import database
from appliance.storage.quarantine import FOLDER_PREFIX

# Room for years of scans, but little for the system's own logs and updates.
_LITTLE_FREE = 200 * disk.MEGABYTE
# The clock may be this far behind without remark: a time service corrects as much.
_SLACK = timedelta(minutes=1)
_MAKE_ROOM = "delete files, as with `sudo apt clean`, or old ones in the data folder's pictures"
_MEND = "mend that, or choose another station.data_dir"
_PASSES = "the fault ends by itself within a minute"
# By words in a running station's fault, which are ours, SQLite's or the system's.
_CURES = {
    "the history was damaged:": f"{_PASSES}; restore a backup, or salvage the folder that it names",
    "the history has lost scans:": f"{_PASSES}; restore a backup, unless you replaced the file",
    " is full": _MAKE_ROOM,
    "No space left": _MAKE_ROOM,
    "is locked": "close the program that has the history open, or end its transaction",
    "newer scanstation": _MEND,
    "not a scanstation history": _MEND,
}
_BARRED = "read-only", "readonly", "permission denied", "unable to open"
_SEE_CARD = "look for card errors in `sudo dmesg`; if there are any, back up and change the card"
# The one folder for lasting data to which the unit lets the service write.
_STATE_DIRECTORY = Path("/var/lib/scanstation")
_SET_CLOCK = "connect it to a network and run `sudo timedatectl set-ntp true`, or fit a clock"


def check_disk(folder: Path) -> CheckResult:
    nearest = nearest_existing(folder)
    if disk.is_read_only(nearest):
        return fault(f"the disk of {folder} is read-only", _SEE_CARD)
    free = disk.free_bytes(nearest)
    detail = f"{free // disk.MEGABYTE:,} MB free for {folder}"
    if free < _LITTLE_FREE:
        return (fault if free < LEAST_FREE else warn)(f"only {detail}", _MAKE_ROOM)
    return ok(detail)


def check_history(folder: Path, running: Running | None, *, confined: bool = False) -> CheckResult:
    """`confined` says that the station runs under the unit, which this program does not."""
    if running and (cause := running.faults.get("storage")):
        return fault(cause, _cure_for(cause, folder, confined))
    history, path = History(folder), folder / schema.FILE_NAME
    try:
        if not history.exists():
            return skip("there is none yet")
        with database.reading(path) as reader:
            database.require_sound(reader, path)
            if garbled := list(schema.garbled_ids(reader)):
                more = f" and {len(garbled) - 1} more" if garbled[1:] else ""
                return warn(f"the text of scan {garbled[0]}{more} is garbled", _SEE_CARD)
        return ok(f"sound, up to scan {history.last_id()}")
    except DamageError as error:
        return fault(str(error), "restore a backup, or let the station set it aside and begin anew")
    except StorageError as error:
        return fault(str(error), _MEND)


def _cure_for(cause: str, folder: Path, confined: bool) -> str:
    for words, cure in _CURES.items():
        if words in cause:
            return cure
    if not any(words in cause.lower() for words in _BARRED):
        return _SEE_CARD
    if confined and not folder.resolve().is_relative_to(_STATE_DIRECTORY):
        return (
            "if the checks of disk and permissions pass, the unit shuts the service out: add"
            f" ReadWritePaths={folder} under [Service] with `sudo systemctl edit scanstation`, and"
            " restart it; a folder in /home or /tmp must move elsewhere"
        )
    return "see the checks of disk and permissions; if they pass, restart the station"


def check_set_aside(folder: Path) -> list[CheckResult]:
    """The station's own fault lasts a minute, and nobody may have been there."""
    return [
        warn(
            f"a damaged history was set aside in {quarantined}",
            "save its scans with `sudo scanstation backup saved.sqlite3 --salvage --data-dir"
            f" {shlex.quote(str(quarantined))}`, and then move the folder away",
        )
        for quarantined in sorted(folder.glob(f"{FOLDER_PREFIX}*"))
    ]


def check_clock(folder: Path, machine: Machine) -> CheckResult:
    moment = machine.calendar()
    shown = timestamp(moment)
    synchronised = machine.ask("timedatectl", "show").get("NTPSynchronized")
    if synchronised == "yes":
        return ok(f"{shown}, set by the network")
    installed = datetime.fromtimestamp(Path(__file__).stat().st_mtime, UTC)
    for event, time in ("the newest scan", _newest_scan(folder)), ("this program", installed):
        if time and moment + _SLACK < time:
            return fault(f"{shown} is earlier than {event}, of {timestamp(time)}", _SET_CLOCK)
    if synchronised == "no":
        return warn(f"{shown}, not set by the network: it falls behind when off", _SET_CLOCK)
    return ok(f"{shown}; the system does not say how it is set")


def check_time_zone(chosen: str, machine: Machine) -> CheckResult:
    """No check can tell that it is wrong, so the owner is shown it."""
    local = machine.calendar().astimezone()
    zone = chosen or machine.ask("timedatectl", "show").get("Timezone") or local.tzname()
    return ok(f"{zone}, where it is {local:%H:%M}. To change it, set station.time_zone")


def _newest_scan(folder: Path) -> datetime | None:
    with suppress(StorageError, ValueError):  # The history has a check of its own.
        if History(folder).exists():
            for scan in History(folder).newest(1):
                return datetime.fromisoformat(scan.time)
    return None
