"""The values that describe the station's present moment."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Literal

from appliance.core.fault import Fault

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from decoder._station import Corners, Sighting

State = Literal["starting", "scanning", "fault"]
Hint = Literal["closer", "further", "left", "right", "up", "down", "hold"]
Cause = Literal["small", "blurred", "glare", "dark", "cut_off", "type_off", "outside", "unknown"]

# The blur, in modules, that leaves the decoder a margin for tilt, motion and poor print.
TOLERABLE_BLUR = 0.6


@dataclass(frozen=True, eq=False)
class View:
    """A frame together with what was found in that very frame.

    Attributes:
        colour: Gives the frame as RGB.
        ignored: The outlines of the codes that lay there when the picture began.
        zone: The outline of the part that is decoded, unless that is all of it.
    """

    luma: NDArray[np.uint8]
    sightings: Sequence[Sighting]
    colour: Callable[[], NDArray[np.uint8]] | None = None
    ignored: Sequence[Corners] = ()
    zone: Corners | None = None


@dataclass(frozen=True, kw_only=True)
class Aim:
    """Why a barcode is not read, how well it is placed, and how to move it, if that would help.

    The body of /api/aim; the fields are public and described in docs/http-api.md.
    """

    cause: Cause
    hint: Hint | None
    size: int
    alignment: int
    advice: str | None = None

    def as_dict(self) -> dict[str, object]:
        is_problem = self.cause in ("blurred", "dark", "glare") and self.hint in ("further", "hold")
        return asdict(self) | {"problem": self.cause if is_problem else None}


@dataclass(frozen=True, kw_only=True)
class Status:
    """The state of the whole station.

    The body of /api/status; the fields are public and described in docs/http-api.md.
    """

    station: str
    version: str
    started: str
    state: State
    faults: dict[str, Fault]
    source: str
    method: str
    width: int | None
    height: int | None
    fps: float
    decode_ms: float | None
    compiled: int | None = None
    advice: str | None = None
    scans: int

    @property
    def causes(self) -> dict[str, str]:
        """Each faulty part, with the cause of its fault."""
        return {part: fault.cause for part, fault in self.faults.items()}

    def as_dict(self) -> dict[str, object]:
        return asdict(self) | {"faults": self.causes}
