"""What every frame source offers to the scan loop."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from hw.sources.exposure import Exposure


class SourceError(Exception):
    """A source cannot be opened or has stopped giving frames. The message names the cause."""


@dataclass(frozen=True)
class Frame:
    """One grey picture, owned by the receiver, and its time in seconds on a steady clock.

    `colour` works out the same picture as RGB, if the source has colour and was asked to keep it.
    `exposure` is what it was taken with, if that is known.
    """

    luma: NDArray[np.uint8]
    time: float
    colour: Callable[[], NDArray[np.uint8]] | None = None
    exposure: Exposure | None = None


class Source(Protocol):
    """A camera or a recording. After a SourceError it may be closed and opened again."""

    @property
    def name(self) -> str:
        """What to call the source in the log and on the page."""

    @property
    def live(self) -> bool:
        """True if frames come at their own pace and may be dropped; False for a recording."""

    def open(self) -> None:
        """Acquire the device or file, or raise SourceError."""

    def read(self) -> Frame | None:
        """Wait for the next frame. None marks the end of a recording."""

    def close(self) -> None:
        """Release the device or file. Closing twice is harmless."""
