"""The [web] section of the settings."""

import re
from dataclasses import dataclass
from typing import Literal, get_args

from appliance.core.address import is_address

Overlay = Literal["outlines", "scanlines"]

_LARGEST_PORT = 65535
# Each viewer allowed costs three threads, whether or not anybody comes.
_MOST_VIEWERS = 64
_HOST_NAME = re.compile(r"[\w-]+(\.[\w-]+)*\.?", re.ASCII)


@dataclass(frozen=True, kw_only=True)
class WebOptions:
    """Where the page is served.

    Attributes:
        enabled: False runs the station headless, with no port open.
        host: The address to listen on. Any but a loopback address needs `password_file`.
        port: 0 picks a free one.
        allowed_hosts: Names by which browsers reach the station, besides the machine's own.
        password_file: A text file with the password on one line. Once it is set, the password is
            asked on loopback too. A change to the file counts at once. Empty means no password.
        max_viewers: How many may watch the picture at once, from 1 to 64. Twice as many may listen
            for events. Any more are refused with status 503.
        colour: Show the picture in colour, if it comes from a V4L2 device or a video file.
        overlay: "outlines" marks all bars that were found. "scanlines" is the DM6437 board's
            display: green scanlines, and the digits of a code that was read.
        metrics: Serve /metrics, for Prometheus.
    """

    enabled: bool = True
    host: str = "127.0.0.1"
    port: int = 8080
    allowed_hosts: tuple[str, ...] = ()
    password_file: str = ""
    max_viewers: int = 8
    colour: bool = False
    overlay: Overlay = "outlines"
    metrics: bool = True

    def __post_init__(self) -> None:
        if not (_HOST_NAME.fullmatch(self.host) or is_address(self.host)):
            raise ValueError(f'host must be an address such as "127.0.0.1", not {self.host!r}')
        if not 0 <= self.port <= _LARGEST_PORT:
            raise ValueError(f"port must be from 0 to {_LARGEST_PORT}, not {self.port}")
        if "\0" in self.password_file:
            raise ValueError("password_file must not hold a NUL character")
        if not 1 <= self.max_viewers <= _MOST_VIEWERS:
            raise ValueError(
                f"max_viewers must be from 1 to {_MOST_VIEWERS}, not {self.max_viewers}"
            )
        if self.overlay not in get_args(Overlay):
            choices = ", ".join(get_args(Overlay))
            raise ValueError(f"overlay must be one of {choices}, not {self.overlay!r}")
        for name in self.allowed_hosts:
            if not _HOST_NAME.fullmatch(name):
                raise ValueError(
                    f'allowed_hosts must hold bare names such as "till.example", not {name!r}'
                )
