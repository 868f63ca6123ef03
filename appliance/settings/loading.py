"""From the files and the command line to the settings in force."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from appliance.settings.layers import Layers
from appliance.settings.sections import DECLARED, Settings
from appliance.settings.tables import Tables, checked, flat, settings_from
from appliance.settings.toml_file import read_toml

_DEVICE = re.compile(r"picamera$|v4l2(:|$)")


def load_settings(path: Path | None, *flags: Tables | None) -> Settings:
    return system_layers(path, *flags).reloaded().settings


def system_layers(path: Path | None, *flags: Tables | None) -> Layers:
    """All but what the page has saved. A flag that is None was not given."""
    pairs = (pair for tables in flags for pair in flat(tables or {}).items())
    layers = Layers(flags={name: value for name, value in pairs if value is not None})
    if path is None:
        return layers
    values = checked(read_toml(path), f"{path}: ")
    _anchor_paths(values, path.absolute().parent)
    settings_from(values, f"{path}: ")
    return replace(layers, system=values)


def _anchor_paths(values: dict[str, Any], folder: Path) -> None:
    """Relative to the file: a service's working directory is emptied when it stops."""
    for name, path in values.items():
        is_path = DECLARED[name].path and not (DECLARED[name].present and _DEVICE.match(path))
        if is_path and path.strip() and not path.startswith("~"):
            values[name] = str(folder / path)
