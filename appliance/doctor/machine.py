"""The machine as the checks see it. The tests put one in a folder."""

import getpass
import os
import pwd
import subprocess
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from appliance.core.scan import now

# Seconds to wait for systemd's tools.
_TIMEOUT = 10


def _ask(*command: str) -> dict[str, str]:
    """The NAME=VALUE lines of a command; none if it is absent or fails."""
    with suppress(OSError, subprocess.SubprocessError):
        output = subprocess.run(command, capture_output=True, timeout=_TIMEOUT, check=True).stdout
        return dict(
            line.partition("=")[::2] for line in output.decode(errors="replace").split("\n")
        )
    return {}


@dataclass(frozen=True, kw_only=True)
class Machine:
    """The operating system as the checks see it."""

    root: Path = Path("/")
    may: Callable[[Path, int], bool] = os.access
    ask: Callable[..., dict[str, str]] = _ask
    calendar: Callable[[], datetime] = now

    @property
    def user(self) -> str:
        with suppress(KeyError):  # First, since the environment may still name the caller of sudo.
            return pwd.getpwuid(os.geteuid()).pw_name
        return getpass.getuser()

    @property
    def apt_packages(self) -> Path:
        return self.root / "usr/lib/python3/dist-packages"

    def is_service_config(self, config: Path | None) -> bool:
        installed = self.root / "etc/scanstation/scanstation.toml"
        return config is not None and config.resolve() == installed.resolve()


def nearest_existing(folder: Path) -> Path:
    """The folder, or the one in which it would be made."""
    folder = folder.absolute()
    # Path.exists raises inside a folder that we may not enter.
    return next(path for path in (folder, *folder.parents) if os.path.exists(path))  # noqa: PTH110
