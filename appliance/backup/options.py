"""The [backup] section of the settings."""

from dataclasses import dataclass

from appliance.backup.sticks import plugged_in
from hw.options import Options, setting


@dataclass(frozen=True, kw_only=True)
class BackupOptions(Options):
    """Nightly backup."""

    stick: str = setting(
        "", "USB stick", "The stick that gets a backup each night.", present=plugged_in, local=True
    )
