"""Puts a station together, runs it until it is stopped, and takes it apart."""

import logging
import sys
from collections.abc import Callable
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING

from appliance import memory
from appliance.album import Album
from appliance.clock_watch import ClockWatch
from appliance.disk import MEGABYTE
from appliance.errors import HistoryError, StationError
from appliance.faults import Faults
from appliance.feed import Feed, LiveFeed, RecordedFeed
from appliance.guide import Guide
from appliance.history import History
from appliance.line_writer import BACKLOG, LineWriter
from appliance.logs import logging_to_stderr
from appliance.monitor import Monitor
from appliance.notify import Notifier
from appliance.scan_loop import Listener, ScanLoop
from appliance.settings import Settings
from appliance.stop import Stop
from appliance.store import Store
from appliance.version import version
from appliance.warming import prepare_decoder
from hw.signals import SignalError, open_signals
from hw.source import Source, SourceError

if TYPE_CHECKING:
    from appliance.frame_reader import FrameReader

log = logging.getLogger(__name__)

# Seconds for which a stalled reader of stdout may delay a stop.
_OUTPUT_PATIENCE = 1.0


def run_station(
    settings: Settings, source: Source, stop: Stop, *, needs_page: bool = False
) -> None:
    """Return when the source has ended or a stop is requested, or raise StationError.

    A live source is scanned even while the page cannot be served, unless it `needs_page`.
    """
    memory.share_one_heap()
    try:
        with logging_to_stderr(), ExitStack() as parts:
            _run(settings, source, stop, parts, needs_page or not source.live)
    except (SourceError, SignalError) as error:
        raise StationError(str(error)) from error


def _run(
    settings: Settings, source: Source, stop: Stop, parts: ExitStack, needs_page: bool
) -> None:
    """Whatever can fail on a wrong setting comes before the decoder, which may take minutes."""
    station, notifier = settings.station, Notifier()
    output = _open_output(source, parts)
    feed: Feed = LiveFeed(source) if source.live else RecordedFeed(source)
    parts.callback(feed.close)
    # Before the port and the pins: a second station must not touch those of the first.
    store, listeners = _open_storage(settings, parts)
    if output:
        listeners.append(lambda scan, frame: output.write(scan.as_json()))
    monitor = Monitor(station.name, source.name, method=station.method)
    log.info("scanstation %s, storing scans in %s", version(), station.folder)
    if station.method != "auto":
        log.warning(
            "the method %s may read a wrong number: only auto is for a till", station.method
        )
    history = History(station.folder, store.suspect)
    page_fault = _serve_page(settings, monitor, history, parts, required=needs_page)
    # Opened last and so closed first: a camera that hangs in closing cannot leave a pin on.
    signals = parts.enter_context(closing(open_signals(settings.signals)))
    parts.callback(notifier.stopping)
    faults = Faults(signals, monitor, notifier)
    faults.update("storage", store.fault)
    faults.update("page", page_fault())
    if not (source.live or store.is_open):  # A recording will not wait for the disk to be mended.
        raise HistoryError(store.fault)

    faults.set_activity("preparing the decoder")
    stop.cut_short(lambda: prepare_decoder(station.method))
    if stop.requested:
        log.info("stopped before the decoder was ready")
        return
    loop = ScanLoop(
        feed=feed,
        reader=_make_reader(settings, source),
        store=store,
        signals=signals,
        faults=faults,
        monitor=monitor,
        notifier=notifier,
        listeners=listeners,
        guide=Guide(settings.aiming, signals, monitor),
    )
    feed.start()
    faults.set_activity("scanning")
    notifier.ready()
    log.info("ready: scanning %s", source.name)
    _scan(loop, feed, output, stop, lambda: faults.update("page", page_fault()))


def _scan(
    loop: ScanLoop,
    feed: Feed,
    output: LineWriter | None,
    stop: Stop,
    look_at_page: Callable[[], None],
) -> None:
    clock = ClockWatch()
    while not (stop.requested or feed.ended):
        loop.turn()
        clock.look()
        look_at_page()
    ending = "finished" if feed.ended else "stopped"
    log.info("%s: frames decoded %d, scans stored %d", ending, loop.frames, loop.stored)
    if feed.ended and output:
        stop.cut_short(output.flush)
    if feed.ended and loop.not_stored:
        total = loop.stored + loop.not_stored
        raise HistoryError(f"{loop.not_stored} of {total} scans could not be stored")


def _open_storage(settings: Settings, parts: ExitStack) -> tuple[Store, list[Listener]]:
    station, history = settings.station, settings.history
    # Also with pictures off: those of earlier runs still go with their scans.
    album = Album(station.folder, history.pictures_mb * MEGABYTE)
    parts.callback(album.close)
    store = Store(
        station.folder, station.name, keep_days=history.keep_days, on_pruned=album.delete_through
    )
    parts.callback(store.close)
    return store, [album.add] if history.pictures else []


def _open_output(source: Source, parts: ExitStack) -> LineWriter | None:
    if sys.stdout is None:
        return None
    output = LineWriter(
        sys.stdout.fileno(),
        on_trouble=lambda reason: log.warning("standard output: %s", reason),
        backlog=BACKLOG if source.live else sys.maxsize,
    )
    parts.callback(output.close, _OUTPUT_PATIENCE)
    return output


def _serve_page(
    settings: Settings, monitor: Monitor, history: History, parts: ExitStack, *, required: bool
) -> Callable[[], str | None]:
    """Gives the way to ask for the page's fault."""
    if not settings.web.enabled:
        return lambda: None
    from appliance.page_keeper import PageKeeper  # A headless station never loads Flask.

    page = PageKeeper(settings.web, monitor, history, required=required)
    parts.callback(page.close)
    return lambda: page.fault


def _make_reader(settings: Settings, source: Source) -> "FrameReader":
    from appliance.frame_reader import FrameReader

    # With no budget, a recording gives the same scans on any machine.
    budget = settings.station.frame_budget_ms / 1000 if source.live else None
    return FrameReader(budget, method=settings.station.method)
