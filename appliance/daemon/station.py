"""Puts a station together, runs it until it is stopped, and takes it apart."""

import logging
import sys
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from appliance.aiming.feedback import AimingFeedback
from appliance.capture.feed import Feed, LiveFeed, RecordedFeed
from appliance.catalog.store import Catalog
from appliance.context import Context
from appliance.core.disk import MEGABYTE
from appliance.core.errors import StationError, StorageError
from appliance.core.fault import Fault
from appliance.core.scan import Scan
from appliance.core.version import version
from appliance.daemon import memory, optional_parts
from appliance.daemon.clock_watch import ClockWatch
from appliance.daemon.intake import Intake
from appliance.daemon.printing import Printing
from appliance.daemon.reader import prepare_reader
from appliance.daemon.scan_loop import Beeper, Listener, ScanHandler, ScanLoop
from appliance.daemon.stop import Stop
from appliance.daemon.warming import prepare_decoder
from appliance.exposure.lighting import Lighting
from appliance.history.records import History
from appliance.history.snapshots import SnapshotStore
from appliance.history.store import Store
from appliance.outputs.output import Output
from appliance.outputs.till.text import is_kept_back
from appliance.settings.sections import Settings
from appliance.status.faults import Faults
from appliance.status.line_writer import BACKLOG, LineWriter
from appliance.status.logs import logging_to_stderr
from appliance.status.monitor import Monitor
from appliance.status.notify import Notifier
from appliance.symbologies.advice import Adviser
from appliance.unread.log import UnreadLog
from hw.signals.player import SignalError, open_signals
from hw.sources.source import Frame, Source, SourceError
from web.contracts import Shop
from web.options import WebOptions
from web.words import load_words

if TYPE_CHECKING:
    from appliance.tracking.frame_reader import FrameReader

log = logging.getLogger(__name__)

# Seconds for which a stalled reader of stdout may delay a stop.
_OUTPUT_TIMEOUT = 1.0


def run_station(
    settings: Settings,
    source: Source,
    stop: Stop,
    *,
    needs_page: bool = False,
    printing: Printing | None = None,
) -> None:
    """Return when the source has ended or a stop is requested, or raise StationError.

    A live source is scanned even while the page cannot be served, unless it `needs_page`.
    """
    memory.share_one_heap()
    try:
        with logging_to_stderr(), ExitStack() as parts:
            _run(
                settings, source, stop, parts, needs_page or not source.live, printing or Printing()
            )
    except (SourceError, SignalError) as error:
        raise StationError(str(error)) from error


@dataclass(frozen=True, kw_only=True)
class _Station:
    """The parts that are open before the decoder is."""

    settings: Settings
    context: Context
    feed: Feed
    store: Store
    monitor: Monitor
    notifier: Notifier
    listeners: list[Listener]
    stdout: LineWriter | None
    printing: Printing
    handler: ScanHandler
    intake: Intake
    unread: UnreadLog
    outputs: list[Output]
    page_fault: Callable[[], Fault | None]


def _run(
    settings: Settings,
    source: Source,
    stop: Stop,
    parts: ExitStack,
    needs_page: bool,
    printing: Printing,
) -> None:
    """Whatever can fail on a wrong setting comes before the decoder, which may take minutes."""
    make_reader = prepare_reader(settings, parts, live=source.live)
    station = _open(settings, source, parts, needs_page, printing)
    faults, store = station.context.faults, station.store
    faults.update("storage", store.fault)
    faults.update("page", station.page_fault())
    # A recording will not wait for the disk to be mended.
    if not (source.live or store.is_open) and (fault := store.fault):
        raise StorageError(fault.cause)

    faults.set_activity("preparing the decoder")
    method, selection = settings.station.method, settings.symbologies.selection
    stop.cut_short(lambda: prepare_decoder(method, selection, station.monitor.post_compiled))
    station.monitor.post_compiled(None)
    if stop.requested:
        log.info("stopped before the decoder was ready")
        return
    loop = _make_loop(station, source, make_reader())
    station.feed.start()
    faults.set_activity("scanning")
    station.notifier.ready()
    log.info("ready: scanning %s", source.name)
    _scan(loop, station, stop)
    if station.feed.ended or printing.is_done:
        _finish(loop, station, stop)


def _open(
    settings: Settings, source: Source, parts: ExitStack, needs_page: bool, printing: Printing
) -> _Station:
    options, notifier = settings.station, Notifier()
    stdout = _open_output(source, parts)
    feed: Feed = LiveFeed(source) if source.live else RecordedFeed(source)
    parts.callback(feed.close)
    # Before the port and the pins: a second station must not touch those of the first.
    store, listeners = _open_storage(settings, parts)
    listeners.append(_printer(printing, stdout))
    monitor = Monitor(options.name, source.name, method=options.method)
    log.info("scanstation %s, storing scans in %s", version(), options.folder)
    if options.method != "auto":
        log.warning(
            "the method %s may read a wrong number: only auto is for a till", options.method
        )
    _upgrade_list(options.folder)
    # Opened after the camera and so closed before it: one that hangs cannot leave a pin on.
    signals = parts.enter_context(closing(open_signals(settings.signals)))
    context = Context(
        station=options.name,
        folder=options.folder,
        history=History(options.folder, store.suspect),
        signals=signals,
        faults=Faults(signals, monitor, notifier),
        live=source.live,
        note_refusal=store.note_refusal,
    )
    kiosk, outputs = (
        optional_parts.open_kiosk(settings, context, parts),
        optional_parts.open_outputs(settings, context, parts),
    )
    counter = optional_parts.open_stock(settings, context, store, parts)
    shown = Shop(
        products=optional_parts.open_products(settings, parts),
        checkout=kiosk,
        words=load_words(settings.kiosk.locale, settings.kiosk.words_file),
        stock=counter is not None,
        outputs=lambda: [output.state() for output in outputs],
    )
    page_fault = _serve_page(settings.web, context, monitor, shown, parts, required=needs_page)
    parts.callback(notifier.stopping)
    return _Station(
        settings=settings,
        context=context,
        feed=feed,
        store=store,
        monitor=monitor,
        notifier=notifier,
        listeners=listeners,
        stdout=stdout,
        printing=printing,
        handler=kiosk or counter or Beeper(signals, partial(_is_kept_back, settings)),
        intake=Intake(store, options.codes, counter),
        unread=shown.unread,
        outputs=outputs,
        page_fault=page_fault,
    )


def _upgrade_list(folder: Path) -> None:
    """An old product list can still be read, though slowly, so a failure stops nothing."""
    try:
        Catalog(folder).upgrade()
    except StorageError as error:
        log.warning("the product list is not upgraded: %s", error)


def _is_kept_back(settings: Settings, scan: Scan) -> bool:
    tills = settings.keyboard, settings.serial
    return any(till.enabled and is_kept_back(scan, till) for till in tills)


def _printer(printing: Printing, stdout: LineWriter | None) -> Listener:
    def write(scan: Scan, frame: Frame) -> None:
        if (line := printing.line_for(scan)) is not None and stdout:
            stdout.write(line)

    return write


def _make_loop(station: _Station, source: Source, reader: "FrameReader") -> ScanLoop:
    context, has_lamp = station.context, station.settings.signals.lamp_pin
    return ScanLoop(
        feed=station.feed,
        reader=reader,
        store=station.store,
        signals=context.signals,
        faults=context.faults,
        monitor=station.monitor,
        notifier=station.notifier,
        listeners=station.listeners,
        outputs=station.outputs,
        aiming=AimingFeedback(station.settings.aiming, context.signals, station.monitor),
        lighting=Lighting(source, context.signals.lamp if has_lamp else None),
        adviser=Adviser(station.settings.symbologies, station.monitor.post_advice),
        handler=station.handler,
        intake=station.intake,
        watcher=optional_parts.open_watcher(station.settings, station.unread),
    )


def _scan(loop: ScanLoop, station: _Station, stop: Stop) -> None:
    clock, sweeper = ClockWatch(), memory.Sweeper()
    while not (stop.requested or station.feed.ended or station.printing.is_done):
        loop.turn()
        clock.look()
        sweeper.tend()
        station.context.faults.update("page", station.page_fault())
    ending = "finished" if station.feed.ended else "stopped"
    log.info("%s: frames decoded %d, scans stored %d", ending, loop.frames, loop.stored)


def _finish(loop: ScanLoop, station: _Station, stop: Stop) -> None:
    if station.stdout:
        stop.cut_short(station.stdout.flush)
    if loop.not_stored:
        total = loop.stored + loop.not_stored
        raise StorageError(f"{loop.not_stored} of {total} scans could not be stored")
    for output in station.outputs:
        stop.cut_short(output.drain)


def _open_storage(settings: Settings, parts: ExitStack) -> tuple[Store, list[Listener]]:
    station, history = settings.station, settings.history
    # Also with pictures off: those of earlier runs still go with their scans.
    snapshots = SnapshotStore(station.folder, history.pictures_mb * MEGABYTE)
    parts.callback(snapshots.close)
    store = Store(
        station.folder,
        station.name,
        keep_days=history.keep_days,
        on_pruned=snapshots.delete_through,
    )
    parts.callback(store.close)
    return store, [snapshots.add] if history.pictures else []


def _open_output(source: Source, parts: ExitStack) -> LineWriter | None:
    if sys.stdout is None:
        return None
    output = LineWriter(
        sys.stdout.fileno(),
        on_trouble=lambda reason: log.warning("standard output: %s", reason),
        backlog=BACKLOG if source.live else sys.maxsize,
    )
    parts.callback(output.close, _OUTPUT_TIMEOUT)
    return output


def _serve_page(
    options: WebOptions,
    context: Context,
    monitor: Monitor,
    shown: Shop,
    parts: ExitStack,
    *,
    required: bool,
) -> Callable[[], Fault | None]:
    """Gives the way to ask for the page's fault."""
    if not options.enabled:
        return lambda: None
    # Imported here, so that a headless station never loads Flask.
    from appliance.daemon.page_supervisor import PageSupervisor

    page = PageSupervisor(
        options, monitor, context.history, required=required, shop=shown, folder=context.folder
    )
    parts.callback(page.close)
    return lambda: page.fault
