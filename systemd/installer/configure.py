"""Reads and edits the settings for the installer, which runs it with the new release's Python.

usage: configure.py data FILE | address FILE | name FILE | unique-name FILE
       configure.py lan FILE PASSWORD_FILE | gadget FILE KIND
"""

import os
import secrets
import shutil
import socket
import sys
from pathlib import Path

import tomlkit

from appliance.core.address import names_loopback
from appliance.core.errors import StationError
from appliance.settings.loading import load_settings
from appliance.settings.sections import Settings
from appliance.settings.toml_file import read_text
from web.options import WebOptions

_EVERY_ADDRESS = "0.0.0.0"


def address(web: WebOptions) -> str:
    if not web.enabled:
        return "switched off in the settings"
    host = f"{socket.gethostname()}.local" if web.host in (_EVERY_ADDRESS, "::") else web.host
    place = f"[{host}]" if ":" in host else host
    url = f"{'https' if web.https else 'http'}://{place}:{web.port}/"
    return f"{url}  (this machine only; --lan opens it)" if names_loopback(host) else url


def give_unique_name(path: Path, settings: Settings) -> None:
    """Every Pi is raspberrypi at first, and receivers drop a scan whose name and id they have seen.

    A name that the owner has chosen is kept, and so is one under which scans may have been sent.
    """
    has_history = any(settings.station.folder.glob("history.sqlite3*"))
    if not (has_history or "name" in tomlkit.parse(_lines(path)).get("station", {})):
        _edit(path, "station", {"name": f"{settings.station.name}-{secrets.token_hex(3)}"})


def open_to_lan(path: Path, web: WebOptions, password_file: str) -> None:
    """Keeps a password file that the owner has chosen, and an address that is in use."""
    changes: dict[str, object] = {}
    if not web.enabled:
        changes["enabled"] = True
    if names_loopback(web.host):
        changes |= {"host": _EVERY_ADDRESS, "https": True, "redirect_port": 80}
    if not web.password_file:
        changes["password_file"] = password_file
    _edit(path, "web", changes)


def use_gadget(path: Path, settings: Settings, kind: str) -> None:
    """An output that the owner has led to another device is left as it is."""
    for section in "keyboard", "serial":
        options, wanted = getattr(settings, section), kind in (section, "both")
        if options.device == type(options).device and options.enabled != wanted:
            _edit(path, section, {"enabled": wanted})


def _edit(path: Path, section: str, changes: dict[str, object]) -> None:
    """Keeps the comments."""
    if not changes:
        return
    document = tomlkit.parse(_lines(path))
    document.setdefault(section, tomlkit.table()).update(changes)
    _save(path, tomlkit.dumps(document))


def _lines(path: Path) -> str:
    return read_text(path).replace("\r\n", "\n").replace("\r", "\n")


def _save(path: Path, text: str) -> None:
    draft = path.with_name(f"{path.name}.new")
    with draft.open("w", encoding="utf-8", errors="surrogateescape") as file:
        shutil.copymode(path, draft)
        os.fchown(file.fileno(), path.stat().st_uid, path.stat().st_gid)
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)


def main(action: str, file: str, value: str = "") -> None:
    os.environ["STATE_DIRECTORY"] = "/var/lib/scanstation"  # As the service has it.
    settings = load_settings(Path(file))
    if action == "lan":
        open_to_lan(Path(file), settings.web, value)
    elif action == "gadget":
        use_gadget(Path(file), settings, value)
    elif action == "unique-name":
        give_unique_name(Path(file), settings)
    elif action == "name":
        print(settings.station.name)
    else:
        print(settings.station.folder if action == "data" else address(settings.web))


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except StationError as error:
        sys.exit(str(error))
