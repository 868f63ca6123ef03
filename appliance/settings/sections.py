"""Every setting with its default. A section is a dataclass that checks its own values."""

import os
import socket
import time
import zoneinfo
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, get_type_hints

from appliance.aiming.options import AimingOptions
from appliance.backup.sticks import plugged_in
from appliance.catalog.options import CatalogOptions
from appliance.checkout.options import KioskOptions
from appliance.core import text_file
from appliance.core.printable import printable
from appliance.outputs.network.options import MqttOptions, WebhookOptions
from appliance.outputs.till.options import KeyboardOptions, SerialOptions
from appliance.symbologies.options import SymbologyOptions
from appliance.tracking.zone import WHOLE, check_zone
from decoder import METHODS
from hw.options import ALWAYS, Options, Purpose, Setting, as_named, setting
from hw.signals.player import SignalOptions
from hw.sources.camera import CameraOptions
from hw.sources.grabber import GrabberOptions, webcams
from web.options import WebOptions

# As long as a host name may be, since that is the default.
_LONGEST_NAME = 255
# Well under the watchdog's period, which a single frame must never outlast.
LONGEST_BUDGET_MS = 2000
# Ten years. Longer is for ever, which is 0.
_MOST_DAYS = 3660
# The station keeps a list of the pictures in memory.
_MOST_PICTURES_MB = 10_000
_SYSTEM_TZ = os.environ.get("TZ")

# The first question of the page: each answer in words, and the values that it stands for.
PURPOSES: dict[Purpose, tuple[str, dict[str, Any]]] = {
    "status": ("Status only: it stores each scan", {"kiosk.mode": "off", "stock.enabled": False}),
    "basket": ("Kiosk: shoppers scan and pay", {"kiosk.mode": "basket", "stock.enabled": False}),
    "price": ("Price checker: it shows prices", {"kiosk.mode": "price", "stock.enabled": False}),
    "stock": ("Stock: it counts items", {"kiosk.mode": "off", "stock.enabled": True}),
}


def _usual_data_dir() -> str:
    if given_by_systemd := os.environ.get("STATE_DIRECTORY"):
        return given_by_systemd.partition(":")[0]
    shared = os.environ.get("XDG_DATA_HOME", "")
    return str(Path(shared if Path(shared).is_absolute() else "~/.local/share", "scanstation"))


def _cameras() -> dict[str, str]:
    """Only opening it shows whether there is a Pi camera."""
    return {"picamera": "Pi camera", **webcams()}


@cache
def _time_zones() -> dict[str, str]:
    return as_named(*sorted(zoneinfo.available_timezones() - {"localtime", "Factory"}))


@dataclass(frozen=True, kw_only=True)
class StationOptions(Options):
    """Station and picture."""

    name: str = setting(
        lambda: socket.gethostname() or "scanstation", "Name", "It is stored with each scan."
    )
    time_zone: str = setting(
        "",
        "Time zone",
        "It decides when a day ends. Empty is the system's.",
        suggested=_time_zones,
        needed=ALWAYS,
    )
    source: str = setting("picamera", "Camera", present=_cameras, path=True, needed=ALWAYS)
    data_dir: str = setting(_usual_data_dir, "Data folder", path=True, fixed=True)
    zone: tuple[int, ...] = setting(
        WHOLE, "Part of the picture that is read", "Left, top, right and bottom, in per cent."
    )
    frame_budget_ms: int = setting(
        50,
        "Milliseconds of decoding for a frame",
        "More reads harder codes, at a lower frame rate.",
        between=(1, LONGEST_BUDGET_MS),
    )
    method: str = setting(
        "auto", "Decoding method", "Only auto is for a till.", choices=as_named(*METHODS)
    )
    codes: tuple[str, ...] = setting(
        (), "Patterns for the codes that are scans", "Such as JJD*. One after ! leaves codes out."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.name.strip() or len(self.name) > _LONGEST_NAME:
            raise ValueError(f"name must have 1 to {_LONGEST_NAME} characters")
        if printable(self.name) != self.name:
            raise ValueError("name must not hold a line break or another control character")
        for key, path in ("source", self.source), ("data_dir", self.data_dir):
            if not path.strip():
                raise ValueError(f"{key} must not be empty")
        if self.time_zone and self.time_zone not in _time_zones():
            raise ValueError(f'time_zone must be such as "Europe/Berlin", not {self.time_zone!r}')
        check_zone(self.zone)
        if not all(pattern.removeprefix("!") for pattern in self.codes):
            raise ValueError('codes must not hold an empty pattern: "*" stands for any code')

    @property
    def folder(self) -> Path:
        return text_file.expand_home(self.data_dir)

    @property
    def time_zone_name(self) -> str:
        """The time zone's name, or empty if the system's has none."""
        system = _SYSTEM_TZ or str(Path("/etc/localtime").resolve()).partition("zoneinfo/")[2]
        return self.time_zone or (system if system in _time_zones() else "")

    def use_time_zone(self) -> None:
        """For the whole process, and those that it starts."""
        if (zone := self.time_zone or _SYSTEM_TZ) is None:
            os.environ.pop("TZ", None)
        else:
            os.environ["TZ"] = zone
        time.tzset()


@dataclass(frozen=True, kw_only=True)
class HistoryOptions(Options):
    """History."""

    keep_days: int = setting(
        0, "Trading days to keep", "Older scans are deleted. 0 keeps all.", between=(0, _MOST_DAYS)
    )
    pictures: bool = setting(False, "Store the picture with each scan", "It may show people.")
    pictures_mb: int = setting(
        500, "Megabytes of pictures", between=(1, _MOST_PICTURES_MB), when=("pictures", True)
    )


@dataclass(frozen=True, kw_only=True)
class StockOptions(Options):
    """Stocktaking."""

    enabled: bool = setting(False, "Take stock", "It cannot be on together with a kiosk.")


@dataclass(frozen=True, kw_only=True)
class BackupOptions(Options):
    """Nightly backup."""

    stick: str = setting(
        "", "USB stick", "The stick that gets a backup each night.", present=plugged_in, local=True
    )


@dataclass(frozen=True, kw_only=True)
class Settings:
    """All the settings of a station.

    The sections, keys and defaults are public: see docs/settings.md.
    """

    station: StationOptions = field(default_factory=StationOptions)
    catalog: CatalogOptions = field(default_factory=CatalogOptions)
    kiosk: KioskOptions = field(default_factory=KioskOptions)
    stock: StockOptions = field(default_factory=StockOptions)
    backup: BackupOptions = field(default_factory=BackupOptions)
    symbologies: SymbologyOptions = field(default_factory=SymbologyOptions)
    camera: CameraOptions = field(default_factory=CameraOptions)
    grabber: GrabberOptions = field(default_factory=GrabberOptions)
    signals: SignalOptions = field(default_factory=SignalOptions)
    aiming: AimingOptions = field(default_factory=AimingOptions)
    history: HistoryOptions = field(default_factory=HistoryOptions)
    web: WebOptions = field(default_factory=WebOptions)
    keyboard: KeyboardOptions = field(default_factory=KeyboardOptions)
    serial: SerialOptions = field(default_factory=SerialOptions)
    webhook: WebhookOptions = field(default_factory=WebhookOptions)
    mqtt: MqttOptions = field(default_factory=MqttOptions)

    def __post_init__(self) -> None:
        try:
            self.kiosk.check_currency(self.catalog.currency)
        except ValueError as error:
            raise ValueError(f"kiosk.{error}") from error
        if self.stock.enabled and self.kiosk.mode != "off":
            raise ValueError("stock.enabled and kiosk.mode exclude each other: turn one off")


SECTIONS: dict[str, Any] = get_type_hints(Settings)
DECLARED: dict[str, Setting] = {
    f"{section}.{key}": declared
    for section, options in SECTIONS.items()
    for key, declared in options.declared().items()
}
