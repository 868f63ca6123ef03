"""Puts a station together, runs it until it is stopped, and takes it apart."""

import logging
import sys
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from appliance.aiming.aimer import AimingFeedback
from appliance.catalog.store import Catalog
from appliance.context import Context
from appliance.core.disk import MEGABYTE
from appliance.core.errors import StationError, StorageError
from appliance.core.scan import Scan
from appliance.core.version import version
from appliance.daemon import memory, optional_parts
from appliance.daemon.clock_watch import ClockWatch
from appliance.daemon.control import Control
from appliance.daemon.intake import Intake
from appliance.daemon.lasting import Picture
from appliance.daemon.page_supervisor import PageSupervisor
from appliance.daemon.printing import Printing
from appliance.daemon.reader import needs_of, prepare_reader
from appliance.daemon.scan_loop import Beeper, Listener, Parts, ScanLoop
from appliance.daemon.stop import Stop
from appliance.daemon.warming import prepare_decoder
from appliance.exposure.lighting import Lighting
from appliance.history.records import History
from appliance.history.snapshots import SnapshotStore
from appliance.history.store import Store
from appliance.outputs.till.text import is_kept_back
from appliance.settings.sections import Settings
from appliance.status.faults import Faults
from appliance.status.line_writer import BACKLOG, LineWriter
from appliance.status.logs import logging_to_folder, logging_to_stderr
from appliance.status.monitor import Monitor
from appliance.status.notify import Notifier
from appliance.unread import Watcher
from hw.signals.player import SignalError, open_signals
from hw.sources.source import Frame, Source, SourceError
from web.contracts import Shop
from web.words import load_words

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
    control: Control | None = None,
) -> None:
    """Return when the source has ended or a stop is requested, or raise StationError.

    A live source is scanned even while the page cannot be served, unless it `needs_page`.
    With a `control`, the page can change the settings.
    """
    memory.share_one_heap()
    with (
        logging_to_stderr(),
        logging_to_folder(settings.station.folder),
        closing(Picture(source, settings)) as picture,
        closing(PageSupervisor(required=needs_page or not source.live)) as page,
    ):
        lasting = _Lasting(picture, page, Notifier(), printing or Printing(), stop, control)
        if control:
            control.keep_running(partial(_run, lasting), stop)
        else:
            _run(lasting, settings)


@dataclass(frozen=True)
class _Lasting:
    """What outlasts a change of the settings."""

    picture: Picture
    page: PageSupervisor
    notifier: Notifier
    printing: Printing
    stop: Stop
    control: Control | None

    @property
    def is_over(self) -> bool:
        return self.stop.requested or self.picture.feed().ended or self.printing.is_done

    def tell_systemd(self) -> None:
        (self.notifier.stopping if self.is_over else self.notifier.restarting)()


@dataclass(frozen=True, kw_only=True)
class _Station(Parts):
    """The loop's parts, and the output that must be flushed at the end."""

    stdout: LineWriter | None


def _run(lasting: _Lasting, settings: Settings) -> None:
    settings.station.use_time_zone()
    try:
        if lasting.control:
            lasting.picture.follow(settings, lasting.control.source_for)
        with ExitStack() as parts:
            _run_parts(lasting, settings, parts)
    except (SourceError, SignalError) as error:
        raise StationError(str(error)) from error


def _run_parts(lasting: _Lasting, settings: Settings, parts: ExitStack) -> None:
    """Whatever can fail on a wrong setting comes before the decoder, which may take minutes."""
    source, stop = lasting.picture.source, lasting.stop
    make_reader = prepare_reader(settings, lasting.picture.reader_parts, live=source.live)
    station = _open(lasting, settings, parts)
    faults, store = station.faults, station.store
    faults.update("storage", store.fault)
    faults.update("page", lasting.page.fault)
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
    loop = ScanLoop(station, lasting.picture.reader(needs_of(settings), make_reader))
    lasting.picture.start(is_trial=bool(lasting.control and lasting.control.is_trial))
    faults.set_activity("scanning")
    lasting.notifier.ready()
    log.info("ready: scanning %s", source.name)
    _scan(lasting, loop, faults)
    if lasting.picture.feed().ended or lasting.printing.is_done:
        _finish(loop, station, stop)


def _open(lasting: _Lasting, settings: Settings, parts: ExitStack) -> _Station:
    options, source = settings.station, lasting.picture.source
    stdout = _open_output(source, parts)
    lasting.picture.feed()
    # Before the port and the pins: a second station must not touch those of the first.
    store, listeners = _open_storage(settings, parts)
    listeners.append(_printer(lasting.printing, stdout))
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
        faults=Faults(signals, monitor, lasting.notifier),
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
        rotation=settings.kiosk.rotation,
        stock=counter is not None,
        outputs=lambda: [output.state() for output in outputs],
        backups=optional_parts.open_backups(settings, context, lasting.control, parts),
        control=lasting.control,
        try_buzzer=signals.ready,
    )
    lasting.page.show(settings.web, monitor, context.history, shown, options.folder)
    parts.callback(lasting.page.hold)
    parts.callback(lasting.tell_systemd)
    return _Station(
        feed=lasting.picture.feed(),
        notifier=lasting.notifier,
        signals=signals,
        faults=context.faults,
        store=store,
        monitor=monitor,
        listeners=listeners,
        stdout=stdout,
        handler=kiosk or counter or Beeper(signals, partial(_is_kept_back, settings)),
        intake=Intake(store, options.codes, counter),
        observers=[
            Lighting(lasting.picture.source, signals.lamp if settings.signals.lamp_pin else None),
            AimingFeedback(settings.aiming, signals, monitor),
            Watcher(shown.unread, monitor.post_advice),
        ],
        outputs=outputs,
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


def _scan(lasting: _Lasting, loop: ScanLoop, faults: Faults) -> None:
    clock, sweeper, control = ClockWatch(), memory.Sweeper(), lasting.control
    while not (lasting.is_over or (control and control.wants_restart)):
        loop.turn()
        clock.look()
        sweeper.tend()
        faults.update("page", lasting.page.fault)
        if control:
            control.note_running()
    ending = "finished" if lasting.picture.feed().ended else "stopped"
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
