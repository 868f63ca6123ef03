"""A pack whose only code is a 2D one out of focus, from the counter to the basket."""

from contextlib import closing

import numpy as np
import pytest
from PIL import Image

from bench._symbols import symbol
from bench.counter.camera import Conditions, Layer, Pose, Script, eased, film
from bench.counter.props import face
from bench.squares.packs import exposed
from decoder import Symbology
from decoder._zxing.contents import codes_in
from tests.support.kiosk_rig import Rig
from tests.support.symbology_rig import OATS, Till

MODULE, RADIUS = 4.5, 1.4


def frames_of(form, seed):
    """A hand brings the pack in, holds it, and takes it away. Its price is reduced to 2.50."""
    rng = np.random.default_rng(seed)
    label = symbol(form, f"(01){OATS}(17)370331(3922)250", MODULE, gs1=True)
    pack = face(rng, None, (300, 240))
    ink = (225 - np.asarray(label, np.float32)) / 195
    pack.paste(Image.fromarray(exposed(rng, ink, RADIUS * MODULE)), (70, 40))
    angle = rng.uniform(0, 360)
    places = (0.3, -200, 260, 0), (0.9, 300, 240, 6), (1.4, 330, 250, 2), (2.0, 850, 230, 9)
    path = eased(*((time, Pose(x, y, angle + turn)) for time, x, y, turn in places))
    return [frame.luma for frame in film(Script(2.3, [Layer(pack, path)], {}), Conditions(), rng)]


@pytest.mark.parametrize(("form", "late"), [("DataMatrix", None), ("DataMatrix", 3), ("QRCode", 2)])
def test_it_is_sold_once_at_its_own_price(tmp_path, form, late):
    frames = frames_of(form, late or 0)
    assert codes_in(frames[35], [Symbology.QR_CODE, Symbology.DATA_MATRIX]) == []
    (scan,) = Till(tmp_path / "station", late, read=("qr", "datamatrix")).scans(frames)
    with closing(Rig(tmp_path)) as shop:
        shop.list(OATS, "Oats", "3.90")
        shop.start().scan(scan.text, gtin=scan.gtin, expiry=scan.expiry)
        assert shop.basket == [("Oats", 1, "2.50")]
