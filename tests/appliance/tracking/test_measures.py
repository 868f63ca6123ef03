"""A pack that bears an EAN, and also a code with its count, weight or price."""

import pytest

from tests.support.symbology_rig import (
    OATS,
    TEA,
    Till,
    bare,
    bars,
    ean,
    held,
    matrix,
    pack,
    passing,
)

REDUCED = f"01{OATS}3922250"


def reduced():
    return matrix(OATS, "(3922)250")


@pytest.mark.parametrize("late", [None, 2, 8])
@pytest.mark.parametrize("order", [1, -1])
def test_a_patient_station_stores_the_price_before_the_beep(tmp_path, late, order):
    """However slowly the 2D codes are read, and whichever code comes into view first."""
    till = Till(tmp_path, late, patience=0.5)
    face = pack(*[ean(), reduced()][::order])
    stored = till.scans(bare() + passing(face, 16) + bare() + passing(pack(ean(TEA)), 16) + bare())
    assert [scan.text for scan in till.taken] == [REDUCED, TEA[1:]]
    assert (stored, till.amended) == (till.taken, [])


def test_an_ean_that_is_waiting_is_not_kept_until_a_failed_camera_returns(tmp_path):
    till = Till(tmp_path, 2, patience=0.5)
    till.show(bare() + held(pack(ean()), 0.2))
    assert till.taken == []
    till._next, till.fault = None, "unplugged"
    till.loop.turn()
    assert [scan.text for scan in till.taken] == [OATS[1:]]
    till.store.close()


@pytest.mark.parametrize("order", [1, -1])
def test_of_two_gs1_codes_the_one_with_the_price_makes_the_record(tmp_path, order):
    first, second = [bars("Code128", f"(01){OATS}(3103)000200", gs1=True), reduced()][::order]
    (scan,) = Till(tmp_path).scans(bare() + held(pack(first), 0.3) + held(pack(second), 0.3))
    assert (scan.text, scan.symbology) == (REDUCED, "Data Matrix")
