"""Puts a station together, runs it until it is stopped, and takes it apart."""

import gc
import logging
import sys
from contextlib import ExitStack, closing

from appliance.errors import HistoryError, StationError
from appliance.feed import Feed, LiveFeed, RecordedFeed
from appliance.history import History, Recorder
from appliance.line_writer import BACKLOG, LineWriter
from appliance.logs import logging_to_stderr
from appliance.monitor import Monitor
from appliance.notify import Notifier
from appliance.scan_loop import ScanLoop
from appliance.settings import Settings
from appliance.stop import Stop
from appliance.version import version
from hw.signals import SignalError, open_signals
from hw.source import Source, SourceError

log = logging.getLogger(__name__)

# Seconds for which a stalled reader of stdout may delay a stop.
_OUTPUT_PATIENCE = 1.0


def run_station(settings: Settings, source: Source, stop: Stop) -> None:
    """Return when the source has ended or a stop is requested, or raise StationError."""
    try:
        with logging_to_stderr(), ExitStack() as parts:
            _run(settings, source, stop, parts)
    except (SourceError, SignalError) as error:
        raise StationError(str(error)) from error


def _run(settings: Settings, source: Source, stop: Stop, parts: ExitStack) -> None:
    """Whatever can fail on a wrong setting comes before the decoder, which may take minutes."""
    station, notifier = settings.station, Notifier()
    output = _open_output(source, parts)
    feed: Feed = LiveFeed(source) if source.live else RecordedFeed(source)
    parts.callback(feed.close)
    recorder = parts.enter_context(closing(Recorder(station.folder, station.name)))
    monitor = Monitor(station.name, source.name)
    log.info("scanstation %s, storing scans in %s", version(), station.folder)
    if settings.web.enabled:
        _serve_page(settings, monitor, parts)
    # Opened last and so closed first: a camera that hangs in closing cannot leave a pin on.
    signals = parts.enter_context(closing(open_signals(settings.signals)))
    parts.callback(notifier.stopping)

    notifier.status("preparing the decoder")
    stop.cut_short(_prepare_decoder)
    if stop.requested:
        log.info("stopped before the decoder was ready")
        return
    from appliance.frame_reader import FrameReader

    loop = ScanLoop(
        feed=feed,
        # With no budget, a recording gives the same scans on any machine.
        reader=FrameReader(station.frame_budget_ms / 1000 if source.live else None),
        recorder=recorder,
        signals=signals,
        monitor=monitor,
        notifier=notifier,
        publish=output.write if output else lambda line: None,
    )
    feed.start()
    notifier.status("scanning")
    notifier.ready()
    log.info("ready: scanning %s", source.name)
    while not (stop.requested or feed.ended):
        loop.turn()
    ending = "finished" if feed.ended else "stopped"
    log.info("%s: frames decoded %d, scans stored %d", ending, loop.frames, loop.stored)
    if feed.ended and output:
        stop.cut_short(output.flush)
    if feed.ended and loop.not_stored:
        total = loop.stored + loop.not_stored
        raise HistoryError(f"{loop.not_stored} of {total} scans could not be stored")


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


def _serve_page(settings: Settings, monitor: Monitor, parts: ExitStack) -> None:
    from web.server import PageServer, ServerError  # A headless station never loads Flask.

    try:
        server = PageServer(settings.web, monitor, History(settings.station.folder))
    except ServerError as error:
        raise StationError(str(error)) from error
    parts.callback(server.close)
    log.info("the page is at %s", server.url)
    if server.exposed:
        log.warning("the page has no password: anyone on the network sees the camera and the scans")


def _prepare_decoder() -> None:
    log.info("preparing the decoder; the first start compiles it, which takes a minute or more")
    from decoder._survey import warm_up  # numba takes seconds to load, so the page comes first.

    warm_up()
    # Otherwise each full collection walks all of numba's objects, in the middle of some frame.
    gc.collect()
    gc.freeze()
