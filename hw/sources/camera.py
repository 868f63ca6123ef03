"""The [camera] section of the settings."""

from dataclasses import dataclass

from hw.options import Options, require_between, setting


@dataclass(frozen=True, kw_only=True)
class CameraOptions(Options):
    """Pi camera or webcam."""

    width: int = setting(1280, "Width in pixels", between=(64, 4096))
    height: int = setting(0, "Height in pixels", "0 keeps the sensor's shape and its whole view.")
    fps: int = setting(30, "Frames a second", between=(1, 120))
    exposure_us: int = setting(
        2000, "Shutter time in microseconds", "Shorter smears less. 0 leaves it to the camera."
    )
    adapt_shutter: bool = setting(True, "Let that time follow the light and the motion")
    autofocus: bool = setting(True, "Keep a motorised lens focusing")
    focus_cm: int = setting(15, "Focus in cm", between=(3, 1000), when=("autofocus", False))

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.height:
            require_between("height", self.height, 64, 4096)
        require_between("exposure_us", self.exposure_us, 0, 1_000_000 // self.fps)

    def shutter_times(self, shortest: float, longest: float) -> tuple[float, float, float]:
        """The shortest, usual and longest in seconds, on a camera that has these limits."""
        usual = min(max(self.exposure_us / 1e6, shortest), longest)
        return (shortest, usual, longest) if self.adapt_shutter else (usual, usual, usual)
