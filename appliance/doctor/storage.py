"""Checks the disk that holds the history, the history itself, and the clock that dates it."""

from contextlib import closing, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from appliance import database, disk
from appliance.doctor.finding import Finding, fault, ok, skip, warn
from appliance.doctor.machine import Machine, nearest_existing
from appliance.doctor.running import Running
from appliance.errors import DamageError, HistoryError
from appliance.history import History
from appliance.scan import timestamp
from appliance.store import LEAST_FREE

# Room for years of scans, but little for the system's own logs and updates.
_LITTLE_FREE = 200 * disk.MEGABYTE
# The clock may be this far behind without remark: a time service corrects as much.
_SLACK = timedelta(minutes=1)
_MAKE_ROOM = "delete files, as with `sudo apt clean`, or set history.keep_days"
_SET_CLOCK = "connect it to a network and run `sudo timedatectl set-ntp true`, or fit a clock"


def check_disk(folder: Path) -> Finding:
    nearest = nearest_existing(folder)
    if disk.is_read_only(nearest):
        return fault(
            f"the disk of {folder} is read-only",
            "look for card errors in `sudo dmesg`; if there are any, back up and change the card",
        )
    free = disk.free_bytes(nearest)
    detail = f"{free // disk.MEGABYTE:,} MB free for {folder}"
    if free < _LITTLE_FREE:
        return (fault if free < LEAST_FREE else warn)(f"only {detail}", _MAKE_ROOM)
    return ok(detail)


def check_history(folder: Path, running: Running | None) -> Finding:
    if running and "storage" in running.faults:
        return fault(running.faults["storage"], "see the checks of disk and permissions")
    history, path = History(folder), folder / database.FILE_NAME
    try:
        if not history.exists():
            return skip("there is none yet")
        with database.reported("read", path), closing(database.open_to_read(path)) as reader:
            if damage := database.damage_in(reader):
                raise DamageError(f"{path} is damaged: {damage}")
        return ok(f"sound, up to scan {history.last_id()}")
    except DamageError as error:
        return fault(str(error), "restore a backup, or let the station set it aside and begin anew")
    except HistoryError as error:
        return fault(str(error), "mend that, or choose another station.data_dir")


def check_clock(folder: Path, machine: Machine) -> Finding:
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


def _newest_scan(folder: Path) -> datetime | None:
    with suppress(HistoryError, ValueError):  # The history has a check of its own.
        if History(folder).exists():
            for scan in History(folder).newest(1):
                return datetime.fromisoformat(scan.time)
    return None
