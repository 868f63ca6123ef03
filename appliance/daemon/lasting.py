"""The parts that outlast a change of the settings: the picture, and the page's server."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from appliance.capture.feed import Feed, LiveFeed, RecordedFeed
from appliance.context import Context
from appliance.core.errors import StationError
from appliance.core.fault import Fault
from appliance.settings.sections import Settings
from appliance.status.monitor import Monitor
from hw.sources.source import Source
from web.contracts import Shop
from web.options import WebOptions

if TYPE_CHECKING:
    from appliance.daemon.page_supervisor import PageSupervisor

# Seconds between looks at whether a camera that has just been opened has failed.
_LOOK_EVERY = 0.1


class Picture:
    """The source and its feed. A camera runs on, and a recording is not scanned twice."""

    def __init__(self, source: Source, settings: Settings) -> None:
        self.source, self._settings = source, settings
        self._feed: Feed | None = None
        self._is_started = self._has_worked = False

    def follow(self, settings: Settings, source_for: Callable[[Settings], Source]) -> None:
        """Take another source if these settings ask for one."""
        if self._wanted(settings) != self._wanted(self._settings):
            source = source_for(settings)
            self._has_worked = self._is_started and not self.feed().fault
            self.close()
            self.source, self._settings = source, settings

    def feed(self) -> Feed:
        if self._feed is None:
            self._feed = LiveFeed(self.source) if self.source.live else RecordedFeed(self.source)
        return self._feed

    def start(self, *, is_trial: bool) -> None:
        """A trial raises StationError if it gets no picture, in the place of one that worked."""
        feed, must_work, self._has_worked = self.feed(), is_trial and self._has_worked, False
        if not self._is_started:
            feed.start()
            self._is_started = True
        while must_work and self.source.live and not feed.take(_LOOK_EVERY):
            if cause := feed.fault:
                raise StationError(cause)

    def close(self) -> None:
        if self._feed:
            self._feed.close()
        self._feed, self._is_started = None, False

    def _wanted(self, settings: Settings) -> object:
        how = settings.camera, settings.grabber, settings.web.colour
        return settings.station.source, self.source.live and how


class Page:
    """Its server stays up, so the request that changes the settings can tell what came of it."""

    def __init__(self, *, required: bool) -> None:
        self._required = required
        self._supervisor: PageSupervisor | None = None

    @property
    def fault(self) -> Fault | None:
        return self._supervisor.fault if self._supervisor else None

    def show(self, options: WebOptions, context: Context, monitor: Monitor, shop: Shop) -> None:
        if self._supervisor:
            self._supervisor.show(options, monitor, context.history, shop)
        elif options.enabled:
            # Imported here, so that a headless station never loads Flask.
            from appliance.daemon.page_supervisor import PageSupervisor

            self._supervisor = PageSupervisor(
                options,
                monitor,
                context.history,
                required=self._required,
                shop=shop,
                folder=context.folder,
            )

    def hold(self) -> None:
        if self._supervisor:
            self._supervisor.hold()

    def close(self) -> None:
        if self._supervisor:
            self._supervisor.close()
