"""Loads the libraries for the other symbologies and for GS1 data, if the settings want them."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from appliance.settings.sections import Settings
    from appliance.tracking.items.grouper import Packs


def prepare_packs(
    settings: Settings, parts: ExitStack, *, live: bool
) -> Callable[[], Packs | None]:
    """A missing extra is reported now. Call the result once the decoder is ready.

    A kiosk needs the expiry in a GS1-128 even if no other symbology is on.
    """
    options = settings.symbologies
    if not options.read and settings.kiosk.mode == "off":
        return lambda: None
    import appliance.symbologies.gs1  # noqa: F401  Before the collector is told what will stay.

    if options.read:
        from appliance.symbologies.zxing import Zxing

    def make() -> Packs:
        from appliance.tracking.items.decode_worker import InlineScout, ThreadScout
        from appliance.tracking.items.grouper import Packs
        from appliance.tracking.items.tracker_2d import Lookout  # These need numba.

        lookout = None
        if options.read and live:
            scout = ThreadScout(options.cpu_percent)
            parts.callback(scout.close)
            lookout = Lookout(Zxing(options), scout)
        elif options.read:
            lookout = Lookout(Zxing(options), InlineScout())
        return Packs(lookout, live=live, without_gtin=options.without_gtin)

    return make
