"""The [aiming] section of the settings."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class AimingOptions:
    """Help in placing a barcode that is in view but not yet read.

    Attributes:
        tone: Sound the aiming tone on the buzzer.
        camera_faces_user: Whoever holds the item looks at the camera, so that their left is the
            picture's right.
    """

    tone: bool = False
    camera_faces_user: bool = True
