"""Draws how a QR or Data Matrix code was fitted: the grid on the picture, and the modules found."""

import numpy as np
from PIL import Image, ImageDraw

from decoder._station import Grey, MatrixAttempt

SIDE = 400
# The picture is cut out this many times as large as the code.
_AROUND = 1.2


def with_grid(grey: Grey, attempt: MatrixAttempt, colour: str) -> Image.Image:
    """The code enlarged, under the lines between its modules."""
    rows, columns = attempt.fit.modules.shape
    nodes = np.stack(np.meshgrid(np.linspace(0, 1, columns + 1), np.linspace(0, 1, rows + 1)), 2)
    mesh = attempt.fit.placed(nodes.reshape(-1, 2)).reshape(nodes.shape) + 0.5
    low, high = mesh.min((0, 1)), mesh.max((0, 1))
    side = _AROUND * (high - low).max()
    corner = (low + high - side) / 2
    box = (*corner.tolist(), *(corner + side).tolist())
    cut = Image.fromarray(grey).transform(
        (SIDE, SIDE), Image.Transform.EXTENT, box, Image.Resampling.BICUBIC, fillcolor=255
    )
    picture, mesh = cut.convert("RGB"), (mesh - corner) * SIDE / side
    for line in *mesh, *mesh.transpose(1, 0, 2):
        ImageDraw.Draw(picture).line(line.ravel().tolist(), colour)
    return Image.blend(cut.convert("RGB"), picture, 0.6)


def modules_of(attempt: MatrixAttempt) -> Image.Image:
    """Upright and dark on light. A grey module is one that the picture leaves in doubt."""
    shades = np.round(255 * (1 - np.pad(attempt.fit.modules, 2))).astype(np.uint8)
    scale = SIDE // max(shades.shape)
    return Image.fromarray(shades.repeat(scale, 0).repeat(scale, 1))
