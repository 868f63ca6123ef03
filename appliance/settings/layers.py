"""Where each value comes from, and what the page may change."""

import os
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, Self

import tomli_w

from appliance.core.disk import write_private
from appliance.core.errors import SettingsError, StorageError
from appliance.settings.sections import DECLARED, Settings, StationOptions
from appliance.settings.tables import Tables, Values, checked, nested, settings_from, values_of
from appliance.settings.toml_file import LARGEST_FILE, parse_toml, read_toml
from appliance.storage import swap

# In the data folder.
SAVED = "override.toml"

Origin = Literal["default", "system", "page", "flag"]


@dataclass(frozen=True, kw_only=True)
class Layers:
    """The system's file, under what the page has saved, under the flags of the command line."""

    system: Values = field(default_factory=dict)
    saved: Values = field(default_factory=dict)
    flags: Values = field(default_factory=dict)

    @cached_property
    def settings(self) -> Settings:
        """Raises SettingsError."""
        return settings_from(self._merged())

    @property
    def path(self) -> Path:
        return self.settings.station.folder / SAVED

    @property
    def is_saved(self) -> bool:
        """A data folder that cannot be entered is a fault of the storage, which says so itself."""
        return os.path.exists(self.path)  # noqa: PTH110  Path.exists may raise.

    def origin(self, name: str) -> Origin:
        if name in self.flags:
            return "flag"
        if name in self.saved:
            return "page"
        return "system" if name in self._merged() else "default"

    def is_settable(self, name: str) -> bool:
        return not DECLARED[name].fixed and name not in self.flags

    def shown(self) -> dict[str, Any]:
        """The values in force, but for the secrets."""
        values = values_of(self.settings)
        return {name: value for name, value in values.items() if not DECLARED[name].secret}

    def differences(self, other: Self) -> list[str]:
        ours, theirs = values_of(self.settings), values_of(other.settings)
        return [name for name in DECLARED if ours[name] != theirs[name]]

    def reloaded(self) -> Self:
        """With what the data folder holds now. Raises StationError."""
        swap.finish(self.path.parent)  # A restore may have been killed.
        found = checked(read_toml(self.path), f"{self.path}: ") if self.is_saved else {}
        layers = replace(self, saved=found)
        if fixed := [name for name in found if DECLARED[name].fixed]:
            raise SettingsError(f"{self.path}: {fixed[0]} belongs in the system's file")
        settings_from(layers._merged(), f"{self.path}: ")
        return layers

    def save(self) -> None:
        try:
            write_private(self.path, self._text().encode())
        except OSError as error:
            raise StorageError(f"cannot write {self.path}: {error.strerror}") from error

    def patched(self, tables: Tables) -> Self:
        """With the page's changes, in which None resets a key. Raises SettingsError."""
        shown, changes = self.shown(), {}
        for name, value in checked(tables).items():
            if value is None or name not in shown or value != shown[name]:
                changes[name] = self._accepted(name, value)
        resets = {name for name, value in changes.items() if value is None}
        saved = _without({**self.saved, **changes}, resets)
        left_behind = _left_behind(self._merged(), {**self.system, **saved}) - changes.keys()
        layers = replace(self, saved=_without(saved, left_behind))
        if len(layers._text().encode()) > LARGEST_FILE:
            longest = max(changes, key=lambda name: len(str(changes[name])))
            raise SettingsError(f"{longest} is too long: the limit is {LARGEST_FILE} bytes in all")
        settings_from(layers._merged())
        return layers

    def exported(self) -> str:
        """For a backup: what the owner has set in either file, and another station could use."""
        station = self.settings.station
        values = replace(self, flags={})._merged()
        values |= {"station.name": station.name, "station.time_zone": station.time_zone_name}
        return tomli_w.dumps(nested({name: values[name] for name in values if _is_portable(name)}))

    def restored(self, exported: str) -> str:
        """The saved file with a backup's settings. What belongs to this machine stays as it is."""
        found = checked(parse_toml(exported, "the backup's settings"))
        if fixed := [name for name in found if DECLARED[name].fixed]:
            raise SettingsError(f"{fixed[0]} cannot be set by a backup")
        defaults = values_of(Settings(station=StationOptions(name=self.settings.station.name)))
        changes = {
            name: found.get(name, defaults[name] if name in self.system else None)
            for name in filter(_is_portable, DECLARED)
            if name not in self.flags and not (name in found and _is_absent(name, found[name]))
        }
        return self.patched(nested(changes))._text()

    def _merged(self) -> dict[str, Any]:
        left_behind = _left_behind(self.system, {**self.system, **self.saved})
        return {**_without(self.system, left_behind), **self.saved, **self.flags}

    def _text(self) -> str:
        return tomli_w.dumps(nested(self.saved))

    def _accepted(self, name: str, value: Any) -> Any:
        """As it is saved."""
        declared = DECLARED[name]
        if not self.is_settable(name):
            place = "in the system's file" if declared.fixed else "by the command that is running"
            raise SettingsError(f"{name} can be set only {place}")
        if value is None or (declared.secret and not value):
            return None
        if declared.present and _is_absent(name, value):
            present = ", ".join(declared.present()) or "there is none"
            raise SettingsError(f"{name} must be a device that is present ({present})")
        try:
            return declared.typed(value) if declared.typed and value else value
        except ValueError as error:
            raise SettingsError(f"{name.partition('.')[0]}.{error}") from None


def _left_behind(before: Values, after: Values) -> set[str]:
    """The credentials whose section's address has got another scheme, host or port."""

    def host(values: Values, name: str) -> list[str]:
        return str(values.get(f"{name.partition('.')[0]}.url", "")).split("/")[:3]

    credentials = (name for name, declared in DECLARED.items() if declared.credential)
    return {name for name in credentials if host(before, name) != host(after, name)}


def _without(values: Values, names: set[str]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if name not in names}


def _is_portable(name: str) -> bool:
    declared = DECLARED[name]
    return not (declared.fixed or declared.secret or declared.local)


def _is_absent(name: str, value: object) -> bool:
    present = DECLARED[name].present
    return present is not None and value not in (*present(), values_of(Settings())[name])
