"""What the optional parts of a station are handed."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from appliance.core.scan import Scan
from appliance.history.records import History
from appliance.status.faults import Faults
from hw.signals.player import Signals


@dataclass(frozen=True, kw_only=True)
class Context:
    """What every optional part gets besides its own section of the settings.

    Any thread may use each of these.

    Attributes:
        station: The station's name.
        folder: The data folder.
        live: False while a recording is scanned.
        note_refusal: Stores with a scan why its item was not sold, or None if it was sold after
            all. It neither waits nor raises.
    """

    station: str
    folder: Path
    history: History
    signals: Signals
    faults: Faults
    live: bool
    note_refusal: Callable[[Scan, str | None], None] = lambda scan, reason: None
