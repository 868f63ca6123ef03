"""The [aiming] section of the settings."""

from dataclasses import dataclass

from hw.options import Options, setting


@dataclass(frozen=True, kw_only=True)
class AimingOptions(Options):
    """Help with aiming."""

    tone: bool = setting(False, "Sound a tone that tells how well a code is placed")
    camera_faces_user: bool = setting(
        True, "The camera faces whoever holds the item", "Their left is then the picture's right."
    )
