"""Reads and edits the settings for the installer, which runs it with the new release's Python.

usage: configure.py data FILE | address FILE | lan FILE PASSWORD_FILE | gadget FILE KIND
"""

import os
import shutil
import socket
import sys
from pathlib import Path

import tomlkit

from appliance.core.errors import StationError
from appliance.settings.loading import load_settings
from appliance.settings.sections import Settings
from appliance.settings.toml_file import read_text
from web.auth.caller import names_loopback
from web.options import WebOptions

_EVERY_ADDRESS = "0.0.0.0"


def address(web: WebOptions) -> str:
    if not web.enabled:
        return "switched off in the settings"
    host = f"{socket.gethostname()}.local" if web.host in (_EVERY_ADDRESS, "::") else web.host
    url = f"http://[{host}]:{web.port}/" if ":" in host else f"http://{host}:{web.port}/"
    return f"{url}  (this machine only; --lan opens it)" if names_loopback(host) else url


def open_to_lan(path: Path, web: WebOptions, password_file: str) -> None:
    """Keeps an address or a password file that the owner has chosen."""
    changes: dict[str, object] = {}
    if not web.enabled:
        changes["enabled"] = True
    if names_loopback(web.host):
        changes["host"] = _EVERY_ADDRESS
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
    text = read_text(path).replace("\r\n", "\n").replace("\r", "\n")
    document = tomlkit.parse(text)
    document.setdefault(section, tomlkit.table()).update(changes)
    draft = path.with_name(f"{path.name}.new")
    with draft.open("w", encoding="utf-8", errors="surrogateescape") as file:
        shutil.copymode(path, draft)
        os.fchown(file.fileno(), path.stat().st_uid, path.stat().st_gid)
        file.write(tomlkit.dumps(document))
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
    else:
        print(settings.station.folder if action == "data" else address(settings.web))


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except StationError as error:
        sys.exit(str(error))
