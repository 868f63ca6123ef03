"""A stocktake before a simulated camera, by the real command, which is killed in the middle."""

import re
import signal

import av
import numpy as np
import pytest

from appliance.catalog.product import Product
from appliance.catalog.store import Catalog
from decoder import Symbology
from decoder._synth import Look, encode, render
from tests.support.common import Running, scanstation
from tests.support.web import ean

MILK, TEA, RICE, STRANGER = ean(1), ean(2), ean(3), ean(4)
SIZE = 400, 200


def film(path, texts, rest=0):
    """Each label is laid on the counter and taken away. `rest` seconds of nothing follow."""
    bare = np.full(SIZE[::-1], 90, np.uint8)
    frames = [bare] * 3
    for text in texts:
        modules = encode(Symbology.EAN_13 if text.isdigit() else Symbology.CODE_128, text)
        frames += [render(modules, Look(module=2.4, blur=0.3, surround=90), size=SIZE)] * 3
        frames += [bare] * 8
    with av.open(str(path), "w") as video:
        stream = video.add_stream("ffv1", 10, width=SIZE[0], height=SIZE[1], pix_fmt="gray")
        for frame in [*frames, *[bare] * (10 * rest)]:
            video.mux(stream.encode(av.VideoFrame.from_ndarray(frame, "gray")))
        video.mux(stream.encode())
    return path


@pytest.mark.slow
def test_a_stocktake_that_is_killed_gives_the_count_worked_out_by_hand(tmp_path):
    (config := tmp_path / "stock.toml").write_text(
        '[station]\ndata_dir = "data"\ncodes = ["!2L*"]\n[stock]\nenabled = true\n'
        '[web]\nenabled = false\n[signals]\nbackend = "mock"\n'
    )
    for code, name, quantity in (MILK, "Milk", 12), (TEA, "Tea", 1), (RICE, "Rice", 5):
        Catalog(tmp_path / "data").put(Product(f"0{code}", code, name, None, quantity=quantity))
    before = [RICE, "SS:NEW", "SS:X12", MILK, MILK, "2L50667", TEA, TEA, "SS:OUT", "SS:X3"]
    after = [MILK, TEA, "SS:UNDO", "SS:IN", STRANGER]

    source = film(tmp_path / "before.mkv", before, rest=100)
    with Running("run", "--config", config, "--source", source) as station:
        station.log.expect("the card SS:X3")
        assert station.end_with(signal.SIGKILL) == -signal.SIGKILL
    rest = scanstation("run", "--config", config, "--source", film(tmp_path / "after.mkv", after))

    sounds = re.findall(r"mock buzzer: .* \((.*)\)", rest.stderr)
    assert sounds == ["ready", "subtracted", "subtracted", "card", "card", "unknown product"]
    assert scanstation("stock", "--config", config).stdout.splitlines() == [
        "code,name,count,expected,missing,extra",
        f'"{MILK}","Milk",10,12,2,0',
        f'"{RICE}","Rice",0,5,5,0',
        f'"{TEA}","Tea",2,1,0,1',
        f'"{STRANGER}","",1,0,0,1',
    ]
