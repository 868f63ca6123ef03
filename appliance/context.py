"""What the optional parts of a station are handed."""

from dataclasses import dataclass

from appliance.faults import Faults
from appliance.history import History
from appliance.settings import Settings
from hw.signals import Signals


@dataclass(frozen=True, kw_only=True)
class Context:
    """Any thread may use each of these. `live` is false while a recording is scanned."""

    settings: Settings
    history: History
    signals: Signals
    faults: Faults
    live: bool
