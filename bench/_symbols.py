"""Real symbols of the other symbologies, laid on a counter as a camera would see them."""

import numpy as np
import zxingcpp
from numpy.typing import NDArray
from PIL import Image, ImageOps

Grey = NDArray[np.uint8]

PAPER, INK = 225, 30
# The most rows of modules in a linear symbol: the writer's own are as tall as they are wide.
_LINEAR_HEIGHT = 36
_ONE_ROW = "ITF", "Code39Std", "Code128", "EAN13", "UPCE", "DataBarOmni", "DataBarLtd"
_OVERSAMPLE = 4


def symbol(form: str, content: str | bytes, module: float = 3, **options: object) -> Image.Image:
    """A label with its quiet zones. `form` is zxing-cpp's name, and `module` is in pixels."""
    made = zxingcpp.create_barcode(content, zxingcpp.BarcodeFormat[form], **options)
    modules = np.array(made.to_image(add_quiet_zones=False))
    if form in _ONE_ROW:
        modules = modules[len(modules) // 2][None].repeat(_LINEAR_HEIGHT, 0)
    margins = (4, 4), (4, 4) if form in ("QRCode", "DataMatrix") else (11, 11)
    shades = np.pad(np.where(modules, PAPER, INK), margins, constant_values=PAPER)
    fine = Image.fromarray(shades.astype(np.uint8).repeat(_OVERSAMPLE, 0).repeat(_OVERSAMPLE, 1))
    return ImageOps.scale(fine, module / _OVERSAMPLE, Image.Resampling.BOX)


def laid(ground: Grey, label: Image.Image, x: float, y: float, angle: float = 0) -> Grey:
    """A copy of the ground with the label's centre at (x, y)."""
    turned = label.convert("LA").rotate(angle, Image.Resampling.BICUBIC, expand=True)
    picture = Image.fromarray(ground).copy()
    corner = round(x - turned.width / 2), round(y - turned.height / 2)
    picture.paste(turned.getchannel("L"), corner, turned.getchannel("A"))
    return np.array(picture)
