"""Puts the frame reader together, and loads only the libraries that the settings want."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import ExitStack
from typing import TYPE_CHECKING

import decoder._station
from appliance.symbologies.code import Marking, plain_marking

if TYPE_CHECKING:
    from appliance.settings.sections import Settings
    from appliance.symbologies.options import SymbologyOptions
    from appliance.tracking.frame_reader import FrameReader
    from appliance.tracking.zxing_pass import ZxingPass
    from decoder import Barcode

# Seconds for which an EAN waits for its pack's 2D code, where a scan cannot be put right once it
# is sent. GS1 has the two within 50 mm, which a slow hand covers in this time.
PATIENCE = 0.5


def prepare_reader(
    settings: Settings, parts: ExitStack, *, live: bool
) -> Callable[[Callable[[], None]], FrameReader]:
    """A missing extra is reported now. Call the result once the decoder is ready.

    It takes the feed's `wake`, so that a 2D code need not wait for the next frame.
    """
    station, symbologies = settings.station, settings.symbologies
    symbologies.require_extra()
    marking_of, zxing = _marking_reader(settings), symbologies.needs_zxing

    def make(wake: Callable[[], None]) -> FrameReader:
        from appliance.tracking.frame_reader import FrameReader  # It needs numba.

        return FrameReader(
            decoder._station.method_named(station.method, symbologies.selection.linear).survey,
            live=live,
            # With no budget, a recording gives the same scans on any machine.
            budget=station.frame_budget_ms / 1000 if live else math.inf,
            zone=station.zone,
            zxing=_zxing_pass(symbologies, parts, wake, live=live) if zxing else None,
            search=decoder._station.search if station.method == "auto" else None,
            symbologies=symbologies,
            marking_of=marking_of,
            patience=PATIENCE if zxing and _sends_for_good(settings) else 0.0,
        )

    return make


def needs_of(settings: Settings) -> object:
    """All that `prepare_reader` takes from the settings."""
    station = settings.station
    how = station.method, station.frame_budget_ms, station.zone, settings.symbologies
    return how, _marking_reader(settings), _sends_for_good(settings)


def _sends_for_good(settings: Settings) -> bool:
    """Whether a price or a count goes where no amendment follows it."""
    sends_counts = settings.stock.enabled and (settings.webhook.enabled or settings.mqtt.enabled)
    return settings.keyboard.enabled or settings.serial.enabled or sends_counts


def _marking_reader(settings: Settings) -> Callable[[Barcode], Marking]:
    """A kiosk needs the expiry in a GS1-128 even if no other symbology is on."""
    if not settings.symbologies.read and settings.kiosk.mode == "off":
        return plain_marking
    from appliance.symbologies.gs1 import marking_of

    return marking_of


def _zxing_pass(
    options: SymbologyOptions, parts: ExitStack, wake: Callable[[], None], *, live: bool
) -> ZxingPass:
    from appliance.tracking.decode_worker import InlineWorker, ThreadWorker
    from appliance.tracking.zxing_pass import ZxingPass

    if not live:
        return ZxingPass(options, InlineWorker())
    worker = ThreadWorker(options.cpu_percent, wake)
    parts.callback(worker.close)
    return ZxingPass(options, worker)
