"""Only the zone is decoded, and all that is found there has its place in the whole frame."""

import numpy as np
import pytest

from appliance.core.errors import SettingsError
from appliance.settings.loading import load_settings
from appliance.tracking.frame_reader import FrameReader
from tests.support.codes import EAN_13, UPC_A
from tests.support.labels import COUNTER, item
from tests.support.reading import numbered, readings, scans_of
from tests.support.symbology_rig import OATS, TEA, Till, at, bare, held, matrix, pack

RIGHT_HALF = 50, 10, 100, 100
BOTH = np.hstack([item(code=UPC_A), item()])


def test_a_code_outside_is_no_scan_and_one_inside_is_where_it_is_in_the_frame():
    (whole,), (zoned,) = readings([BOTH]), readings([BOTH], zone=RIGHT_HALF)
    (sighting,) = zoned.sightings
    (same,) = (s for s in whole.sightings if s.code.text == EAN_13[1])
    assert [code.text for code in zoned.scans] == [EAN_13[1]]
    for mine, other in (sighting.corners, same.corners), (sighting.code.corners, same.corners):
        assert np.allclose(mine, other, atol=8)
    assert np.allclose(np.mean(sighting.scanlines, (0, 1)), np.mean(same.corners, 0), atol=20)
    assert (whole.zone, zoned.zone) == (None, ((480, 20), (959, 20), (959, 199), (480, 199)))


def test_the_decoder_sees_the_zone_alone_and_rests_while_only_the_outside_changes():
    shapes = []
    reader = FrameReader(lambda luma, in_time: shapes.append(luma.shape) or [], zone=RIGHT_HALF)
    for number in range(6):
        reader.read(numbered(np.hstack([item(-20 * number), COUNTER]), number))
    assert shapes == [(180, 480)]


def test_a_pack_that_strays_from_the_zone_and_returns_is_one_item():
    there = [item(x) for x in range(100, -140, -20)]
    frames = [COUNTER, *there, *there[-1:] * 90, *there[::-1]]
    assert len(scans_of(frames, zone=(40, 0, 100, 100))) == 1


def test_it_holds_for_2d_codes_too(tmp_path):
    till = Till(tmp_path, zone=RIGHT_HALF)
    scans = till.scans(bare() + held(pack(matrix()), x=480, ground=at(pack(matrix(TEA)), x=150)))
    assert [scan.gtin for scan in scans] == [OATS]
    assert np.mean(till.views[-1].sightings[0].corners, 0) == pytest.approx((480, 160), abs=10)


@pytest.mark.parametrize(
    ("zone", "cause"),
    [
        ("[10, 10, 90]", "must be .left, top, right, bottom."),
        ("[0, 0, 640, 480]", "from 0 to 100 per cent"),
        ("[60, 0, 30, 100]", "at least 10 per cent wide"),
        ("[0.2, 0, 0.8, 1]", "a list of whole numbers"),
        ('"10, 10, 90, 90"', "a list of whole numbers"),
    ],
)
def test_a_wrong_zone_is_named(tmp_path, zone, cause):
    (path := tmp_path / "settings.toml").write_text(f"[station]\nzone = {zone}")
    with pytest.raises(SettingsError, match=f"station.zone .*{cause}"):
        load_settings(path)
