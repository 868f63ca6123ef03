"""The [web] section of the settings."""

import re
from dataclasses import dataclass
from typing import Literal

from appliance.core.address import parse_address
from hw.options import ALWAYS, Options, file_setting, setting
from web.auth import password

Overlay = Literal["outlines", "scanlines"]

_OVERLAYS = {"outlines": "Outlines round all bars", "scanlines": "The DM6437 board's scanlines"}
# Each viewer allowed costs three threads, whether or not anybody comes.
_VIEWERS = 1, 64
_HOST_NAME = re.compile(r"[\w-]+(\.[\w-]+)*\.?", re.ASCII)


@dataclass(frozen=True, kw_only=True)
class WebOptions(Options):
    """These pages."""

    enabled: bool = setting(True, "Serve the pages and the API", fixed=True)
    host: str = setting(
        "127.0.0.1", "Address to listen on", "0.0.0.0 is all, and needs a password.", fixed=True
    )
    port: int = setting(8080, "Port", "0 picks a free one.", between=(0, 65535), fixed=True)
    redirect_port: int = setting(
        0,
        "A port that sends browsers on to the page",
        "With 80, the station's name alone finds it. 0 is none.",
        between=(0, 65535),
        fixed=True,
    )
    allowed_hosts: tuple[str, ...] = setting((), "Further names for the station", fixed=True)
    password: str = setting(
        "",
        "New password",
        f"At least {password.SHORTEST} characters. A change ends every session.",
        typed=password.hashed,
        needed=ALWAYS,
        secret=True,
        guarded=True,
    )
    password_file: str = file_setting("A file with the password", "One set on the page goes first.")
    https: bool = setting(
        False,
        "Encrypt the connection (HTTPS)",
        "Each browser warns once of the station's own certificate, and logs in again.",
        guarded=True,
        local=True,
    )
    max_viewers: int = setting(8, "Most viewers of the picture at once", between=_VIEWERS)
    colour: bool = setting(False, "Show a webcam, a grabber or a video in colour")
    overlay: Overlay = setting("outlines", "Overlay", choices=_OVERLAYS)  # noqa: RUF009  A field.
    metrics: bool = setting(True, "Serve /metrics, for Prometheus")

    @property
    def has_password(self) -> bool:
        return bool(self.password or self.password_file)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (_HOST_NAME.fullmatch(self.host) or parse_address(self.host)):
            raise ValueError(f'host must be an address such as "127.0.0.1", not {self.host!r}')
        if self.password and not password.HASH.fullmatch(self.password):
            raise ValueError("password is set only on the page: in a file, use password_file")
        for name in self.allowed_hosts:
            if not _HOST_NAME.fullmatch(name):
                raise ValueError(
                    f'allowed_hosts must hold bare names such as "till.example", not {name!r}'
                )
