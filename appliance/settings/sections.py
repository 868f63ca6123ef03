"""Every setting with its default. A section is a dataclass that checks its own values."""

import os
import socket
from dataclasses import asdict, dataclass, field
from pathlib import Path

import tomli_w

from appliance.aiming.options import AimingOptions
from appliance.catalog.options import CatalogOptions
from appliance.checkout.options import KioskOptions
from appliance.core import text_file
from appliance.core.errors import SettingsError
from appliance.core.printable import printable
from appliance.outputs.network.options import MqttOptions, WebhookOptions
from appliance.outputs.till.options import KeyboardOptions, SerialOptions
from appliance.stock.options import StockOptions
from appliance.symbologies.options import SymbologyOptions
from appliance.tracking.zone import WHOLE, check_zone
from decoder import METHODS
from hw.limits import require_between, require_one_of
from hw.signals.player import SignalOptions
from hw.sources.camera import CameraOptions
from hw.sources.grabber import GrabberOptions
from web.options import WebOptions

# As long as a host name may be, since that is the default.
_LONGEST_NAME = 255
# Well under the watchdog's period, which a single frame must never outlast.
LONGEST_BUDGET_MS = 2000
# Ten years. Longer is for ever, which is 0.
_MOST_DAYS = 3660
# The station keeps a list of the pictures in memory.
_MOST_PICTURES_MB = 10_000


def _usual_data_dir() -> str:
    if given_by_systemd := os.environ.get("STATE_DIRECTORY"):
        return given_by_systemd.partition(":")[0]
    shared = os.environ.get("XDG_DATA_HOME", "")
    return str(Path(shared if Path(shared).is_absolute() else "~/.local/share", "scanstation"))


@dataclass(frozen=True, kw_only=True)
class StationOptions:
    """What the station is called, what it looks at and where it keeps its scans.

    Attributes:
        name: Stored with each scan, and shown on the page.
        source: picamera, v4l2:DEVICE, a video file, a picture or a folder of pictures.
        data_dir: The folder of the history.
        frame_budget_ms: The decoding time after which a live frame is given up for a newer one.
        zone: The left, top, right and bottom edge of what is decoded, in per cent of the picture.
        method: How frames are decoded. Only "auto" is for a till.
        codes: Patterns for the codes that are scans, or after "!" for those that are not.
    """

    name: str = field(default_factory=lambda: socket.gethostname() or "scanstation")
    source: str = "picamera"
    data_dir: str = field(default_factory=_usual_data_dir)
    frame_budget_ms: int = 50
    zone: tuple[int, ...] = WHOLE
    method: str = "auto"
    codes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not self.name.strip() or len(self.name) > _LONGEST_NAME:
            raise ValueError(f"name must have 1 to {_LONGEST_NAME} characters")
        if printable(self.name) != self.name:
            raise ValueError("name must not hold a line break or another control character")
        for key, path in ("source", self.source), ("data_dir", self.data_dir):
            if not path.strip() or "\0" in path:
                raise ValueError(f"{key} must not be empty or hold a NUL character")
        if not 1 <= self.frame_budget_ms <= LONGEST_BUDGET_MS:
            raise ValueError(
                f"frame_budget_ms must be from 1 to {LONGEST_BUDGET_MS}, not {self.frame_budget_ms}"
            )
        check_zone(self.zone)
        if not all(pattern.removeprefix("!") for pattern in self.codes):
            raise ValueError('codes must not hold an empty pattern: "*" stands for any code')
        require_one_of("method", self.method, METHODS)

    @property
    def folder(self) -> Path:
        return text_file.expand_home(self.data_dir)


@dataclass(frozen=True, kw_only=True)
class HistoryOptions:
    """What is kept of each scan, and for how long.

    Attributes:
        keep_days: Scans are deleted after this many further days with scans. 0 keeps them all.
        pictures: Store the frame in which each scan was read.
        pictures_mb: Megabytes of pictures beyond which the oldest are deleted.
    """

    keep_days: int = 0
    pictures: bool = False
    pictures_mb: int = 500

    def __post_init__(self) -> None:
        require_between("keep_days", self.keep_days, 0, _MOST_DAYS)
        require_between("pictures_mb", self.pictures_mb, 1, _MOST_PICTURES_MB)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """All the settings of a station.

    The sections, keys and defaults are public: see docs/settings.md.
    """

    station: StationOptions = field(default_factory=StationOptions)
    camera: CameraOptions = field(default_factory=CameraOptions)
    grabber: GrabberOptions = field(default_factory=GrabberOptions)
    signals: SignalOptions = field(default_factory=SignalOptions)
    aiming: AimingOptions = field(default_factory=AimingOptions)
    history: HistoryOptions = field(default_factory=HistoryOptions)
    web: WebOptions = field(default_factory=WebOptions)
    symbologies: SymbologyOptions = field(default_factory=SymbologyOptions)
    catalog: CatalogOptions = field(default_factory=CatalogOptions)
    kiosk: KioskOptions = field(default_factory=KioskOptions)
    stock: StockOptions = field(default_factory=StockOptions)
    keyboard: KeyboardOptions = field(default_factory=KeyboardOptions)
    serial: SerialOptions = field(default_factory=SerialOptions)
    webhook: WebhookOptions = field(default_factory=WebhookOptions)
    mqtt: MqttOptions = field(default_factory=MqttOptions)

    def __post_init__(self) -> None:
        try:
            self.kiosk.check_currency(self.catalog.currency)
        except ValueError as error:
            raise SettingsError(f"kiosk.{error}") from error
        if self.stock.enabled and self.kiosk.mode != "off":
            raise SettingsError(
                "stock.enabled and a kiosk exclude each other: turn one of them off"
            )

    def as_toml(self) -> str:
        return tomli_w.dumps(asdict(self))
