"""A camera's shutter and gain, for the sources that let the station set them."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol, runtime_checkable

# A tone curve is the grey level that a camera gives for each of these shares of its full scale.
LIGHT = (0.0, 1 / 64, 1 / 32, 1 / 16, 1 / 8, 1 / 4, 3 / 8, 1 / 2, 3 / 4, 1.0)
# From libcamera's tuning file for Camera Module 2.
PI_TONE_CURVE = (0, 20, 36, 60, 100, 158, 193, 214, 238, 255)
SRGB_TONE_CURVE = (0, 34, 49, 71, 99, 137, 165, 188, 225, 255)


class Exposure(NamedTuple):
    """The shutter time in seconds, and the gain as a factor."""

    shutter: float
    gain: float

    @property
    def total(self) -> float:
        """What the picture's brightness is in proportion to."""
        return self.shutter * self.gain


@dataclass(frozen=True, kw_only=True)
class ExposureRange:
    """The exposures that a camera can make. The least gain is 1.

    Attributes:
        shutters: The shortest, usual and longest time in seconds. The settings may fix them all.
        analogue_gain: The most that the sensor itself gives.
        gain: The most, with digital gain.
    """

    shutters: tuple[float, float, float]
    analogue_gain: float
    gain: float
    tone_curve: tuple[int, ...]


@runtime_checkable
class Adjustable(Protocol):
    """A source whose exposure can be set. Any thread may use these."""

    @property
    def exposure_range(self) -> ExposureRange | None:
        """None while the camera is closed, or if it exposes by itself."""

    def expose(self, exposure: Exposure) -> None:
        """Returns at once. Some frames later, `Frame.exposure` shows that it has taken effect."""
