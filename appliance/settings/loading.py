"""From the settings file and the command line to Settings, naming each wrong key or value."""

import difflib
import re
from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from appliance.core.errors import SettingsError
from appliance.settings.sections import Settings
from appliance.settings.toml_file import read_toml

Tables = Mapping[str, Mapping[str, Any]]

# What a value must be, by the type of its default.
_KINDS = {
    bool: "true or false",
    int: "a whole number",
    str: "text in quotes",
}
_LISTS = {
    str: 'a list of texts, such as ["a", "b"]',
    int: "a list of whole numbers, such as [1, 2]",
}
# Characters of a wrong value that are quoted.
_QUOTED = 40
_UNDECODED_BYTE = re.compile("[\udc80-\udcff]")
_PATH_KEY = re.compile(r"source|data_dir|\w+_file")
_DEVICE = re.compile(r"picamera$|v4l2(:|$)")


def load_settings(path: Path | None, *overrides: Tables | None) -> Settings:
    """The defaults, under the file if there is one, under the overrides that are not None."""
    settings = Settings()
    if path is not None:
        tables = read_toml(path)
        if problems := list(_problems(tables, asdict(settings))):
            raise SettingsError(f"{path}: {'; '.join(problems)}")
        _anchor_paths(tables, path.absolute().parent)
        if "exposure_us" in tables.get("camera", {}):  # A time that is written down is meant.
            tables["camera"].setdefault("adapt_shutter", False)
        settings = _changed(settings, tables, f"{path}: ")
    for layer in overrides:
        settings = _changed(settings, layer or {}, "")
    return settings


def _problems(tables: Mapping[str, Any], defaults: Tables) -> Iterator[str]:
    known = [f"{section}.{key}" for section, keys in defaults.items() for key in keys]
    for section, table in tables.items():
        if isinstance(table, dict) and section in defaults:
            for key, value in table.items():
                name = f"{section}.{key}"
                if name not in known:
                    yield f"unknown key {name}{_suggestion(key, known, section)}"
                elif complaint := _wrong_kind(value, defaults[section][key]):
                    yield f"{name} {complaint}"
        elif section in defaults:
            yield f"{section} must be a section, headed [{section}]"
        elif isinstance(table, dict):
            yield f"unknown section [{section}] (the sections are {', '.join(defaults)})"
        else:
            yield f"the key {section} is outside any section{_suggestion(section, known, '')}"


def _suggestion(key: str, known: list[str], section: str) -> str:
    """The nearest key of any section: a right key is often put under the wrong heading."""
    by_key = {name.partition(".")[2]: name for name in known}
    by_key |= {name.partition(".")[2]: name for name in known if name.startswith(f"{section}.")}
    nearest = difflib.get_close_matches(key.lower(), by_key, n=1)
    return f" (did you mean {by_key[nearest[0]]}?)" if nearest else ""


def _wrong_kind(value: object, default: object) -> str | None:
    if isinstance(default, tuple):
        kind = type(default[0]) if default else str
        wanted = _LISTS[kind]
        fits = isinstance(value, list) and all(type(item) is kind for item in value)
    else:
        wanted = _KINDS[type(default)]
        fits = type(value) is type(default)  # Not isinstance, to which true is a number.
    if not fits:
        shown = str(value).lower() if isinstance(value, bool) else repr(value)
        return f"must be {wanted}, not {shown[:_QUOTED]}"
    texts = value if isinstance(value, list) else [value]
    if any(isinstance(text, str) and _UNDECODED_BYTE.search(text) for text in texts):
        return "holds a character in an unknown encoding: save the file as UTF-8"
    return None


def _anchor_paths(tables: Mapping[str, dict[str, Any]], folder: Path) -> None:
    """Relative to the file: a service's working directory is emptied when it stops."""
    for table in tables.values():
        for key in filter(_PATH_KEY.fullmatch, table):
            path = table[key]
            is_device = key == "source" and _DEVICE.match(path)
            if path.strip() and not path.startswith("~") and not is_device:
                table[key] = str(folder / path)


def _changed(settings: Settings, tables: Tables, origin: str) -> Settings:
    sections, problems = {}, []
    for section, table in tables.items():
        values = {
            key: tuple(value) if isinstance(value, list) else value
            for key, value in table.items()
            if value is not None
        }
        try:
            sections[section] = replace(getattr(settings, section), **values)
        except ValueError as error:  # Its message starts with the key.
            problems.append(f"{section}.{error}")
    if problems:
        raise SettingsError(origin + "; ".join(problems))
    return replace(settings, **sections)
