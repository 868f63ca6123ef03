"""The parts that outlast a change of the settings: the picture and its reader."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from typing import TYPE_CHECKING

from appliance.capture.feed import Feed, LiveFeed, RecordedFeed
from appliance.core.errors import StationError
from appliance.settings.sections import Settings
from hw.sources.source import Source

if TYPE_CHECKING:
    from appliance.tracking.frame_reader import FrameReader

# Seconds between looks at whether a camera that has just been opened has failed.
_LOOK_EVERY = 0.1


class Picture:
    """The source and its feed. A camera runs on, and a recording is not scanned twice.

    Attributes:
        reader_parts: Closed with the reader.
    """

    def __init__(self, source: Source, settings: Settings) -> None:
        self.source, self._settings = source, settings
        self._feed: Feed | None = None
        self._is_started = self._has_worked = False
        self._reader: tuple[object, FrameReader] | None = None
        self.reader_parts = ExitStack()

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

    def reader(
        self, needs: object, make: Callable[[Callable[[], None]], FrameReader]
    ) -> FrameReader:
        """The same while its `needs` are, since a new one would scan a moving item again."""
        if self._reader is None or self._reader[0] != needs:
            self.reader_parts.close()
            self._reader = needs, make(self.feed().wake)
        return self._reader[1]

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
        self.reader_parts.close()
        if self._feed:
            self._feed.close()
        self._feed, self._reader, self._is_started = None, None, False

    def _wanted(self, settings: Settings) -> object:
        how = settings.camera, settings.grabber, settings.web.colour
        return settings.station.source, self.source.live and how
