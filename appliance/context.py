"""What the optional parts of a station are handed."""

from dataclasses import dataclass

from appliance.history.records import History
from appliance.settings.sections import Settings
from appliance.status.faults import Faults
from hw.signals.player import Signals


@dataclass(frozen=True, kw_only=True)
class Context:
    """Any thread may use each of these. `live` is false while a recording is scanned."""

    settings: Settings
    history: History
    signals: Signals
    faults: Faults
    live: bool
