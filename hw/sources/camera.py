"""The [camera] section of the settings."""

from dataclasses import dataclass

from hw.limits import require_between


@dataclass(frozen=True, kw_only=True)
class CameraOptions:
    """How a Pi camera or a webcam is run.

    Attributes:
        width: Of a frame, in pixels.
        height: 0 follows the shape of the sensor, which keeps the whole field of view.
        fps: Frames a second.
        exposure_us: Shutter time in microseconds; gain makes up the brightness. 0 leaves both
            to the camera.
        adapt_shutter: Lets the shutter time depart from `exposure_us` as light and motion require.
        autofocus: Continuous, over the macro range, where the lens has a motor.
        focus_cm: The distance that a motorised lens is held at when autofocus is off.
    """

    width: int = 1280
    height: int = 0
    fps: int = 30
    exposure_us: int = 2000
    adapt_shutter: bool = True
    autofocus: bool = True
    focus_cm: int = 15

    def __post_init__(self) -> None:
        require_between("width", self.width, 64, 4096)
        if self.height:
            require_between("height", self.height, 64, 4096)
        require_between("fps", self.fps, 1, 120)
        require_between("exposure_us", self.exposure_us, 0, 1_000_000 // self.fps)
        require_between("focus_cm", self.focus_cm, 3, 1000)

    def shutter_times(self, shortest: float, longest: float) -> tuple[float, float, float]:
        """The shortest, usual and longest in seconds, on a camera that has these limits."""
        usual = min(max(self.exposure_us / 1e6, shortest), longest)
        return (shortest, usual, longest) if self.adapt_shutter else (usual, usual, usual)
