"""One item, one beep, one record: rendered packs through the real loop."""

import weakref
from contextlib import closing

import numpy as np
import pytest
from PIL import ImageOps

from bench._symbols import laid
from decoder._synth import Look, photograph
from tests.support.codes import picture
from tests.support.common import connect
from tests.support.symbology_rig import (
    COUNTER,
    HEIGHT,
    OATS,
    TEA,
    WIDTH,
    Till,
    at,
    bare,
    bars,
    behind_a_hand,
    ean,
    held,
    matrix,
    moved,
    pack,
    passing,
    qr,
)

DATED, UNDATED = (OATS, "A1", "2027-03-31"), (OATS, None, None)
ADVERT = "https://example.com/win"
LABELS = {
    "Data Matrix": matrix,
    "QR Code": lambda: qr(f"https://example.com/01/{OATS}/10/A1?17=270331"),
    "DataBar": lambda: bars("DataBarOmni", f"(01){OATS}"),
    "DataBar Expanded": lambda: bars("DataBarExp", f"(01){OATS}(17)270331"),
    "ITF": lambda: bars("ITF", OATS),
    "Code 39": lambda: bars("Code39Std", "A-1"),
}


@pytest.fixture(params=[None, 1, 8], ids=["recorded", "live", "slow"])
def till(request, tmp_path):
    return Till(tmp_path, request.param)


def items(till, *clips):
    frames = [frame for clip in (bare(), *clips, bare(2)) for frame in clip]
    return [(scan.gtin or scan.text, scan.batch, scan.expiry) for scan in till.scans(frames)]


@pytest.mark.parametrize("kind", LABELS)
def test_held_hidden_and_put_down_is_one_scan_and_the_next_is_another(till, kind):
    face = pack(LABELS[kind]())
    first = held(face) + behind_a_hand(held(face, 0.8)) + held(face) + [at(face)] * 200
    scans = till.scans(bare() + first + bare() + held(face) + bare())
    assert [scan.symbology for scan in scans] == [kind] * 2
    assert scans[1].frame >= len(bare() + first)


def test_packs_that_pass_one_after_the_other(till):
    face = pack(ean(), matrix())
    assert items(till, *[passing(face) + bare(0.3)] * 3) == [DATED] * 3


@pytest.mark.parametrize("order", [1, -1])
def test_packs_that_follow_so_closely_that_the_counter_is_never_bare(till, order):
    face = pack(*[ean(), matrix()][::order])
    belt = pack(face, face, face, gap=420)
    assert items(till, passing(belt)) == [DATED] * 3


def test_such_packs_with_only_a_2d_code(till):
    face = pack(matrix())
    assert items(till, passing(pack(face, face, gap=800))) == [DATED] * 2


def test_a_pack_that_is_back_in_its_place_when_a_hand_leaves_is_the_same(till):
    face = pack(ean(), matrix())
    assert items(till, held(face), behind_a_hand(held(pack(), 4)), held(face)) == [DATED]


def test_an_itf_that_blurs_for_seconds_is_one_scan(till):
    sharp, rng = held(pack(bars("ITF", OATS))), np.random.default_rng(0)
    look = Look(module=2, blur=0.9, noise=2)
    blurred = [photograph(frame.astype(np.float32), look, rng) for frame in sharp[:6]]
    assert items(till, sharp, blurred * 28, sharp) == [UNDATED]


@pytest.mark.parametrize("order", [1, -1], ids=["EAN first", "2D first"])
def test_a_pack_that_is_turned_over_slowly_is_one_scan(till, order):
    first, second = [held(pack(ean())), held(pack(matrix()))][::order]
    blank = held(pack(), 7) + [at(pack())] * 90
    assert items(till, first, blank, second) == [DATED]


def test_a_pack_that_is_turned_to_and_fro_is_one_scan(till):
    assert items(till, *[held(pack(ean()), 2), held(pack(matrix()), 6)] * 2) == [DATED]


@pytest.mark.parametrize("order", [1, -1])
def test_a_long_pack_that_shows_one_code_at_a_time_there_and_back(till, order):
    face = pack(*[ean(), matrix()][::order], gap=800)
    there = moved(face, -face.width / 2, face.width / 2 + 100)
    assert items(till, there, there[::-1]) == [DATED]


def test_a_later_2d_code_amends_the_record_and_tells_only_the_kiosk(till):
    (scan,) = till.scans(bare() + held(pack(ean())) + held(pack(matrix())))
    assert (scan.symbology, scan.frame, scan.batch) == ("EAN-13", len(bare()), "A1")
    assert (till.taken[0].batch, till.amended) == (None, [scan])


def test_an_add_on_that_is_read_late_is_added_to_the_scan(tmp_path):
    till = Till(tmp_path, read=())
    whole = picture(addon="51295", module=2, size=(WIDTH, HEIGHT), surround=100)
    covered = whole.copy()
    covered[:, 375:] = 225
    (scan,) = till.scans([np.full_like(whole, 100), covered, covered, whole, covered])
    assert (scan.frame, scan.addon) == (1, "51295")
    assert (till.taken[0].addon, till.amended) == (None, [scan])


def test_codes_in_one_frame_of_a_recording_are_a_whole_record_at_once(tmp_path):
    till = Till(tmp_path)
    (scan,) = till.scans([at(pack(matrix(), ean()))])
    assert (scan.symbology, scan.expiry) == ("EAN-13", "2027-03-31")
    assert (till.taken, till.amended) == ([scan], [])


def test_the_kiosk_hears_of_an_expiry_that_cannot_be_stored(till):
    till.show(bare() + held(pack(ean())))
    with connect(till.folder) as other:
        other.execute("BEGIN IMMEDIATE")
        till.show(held(pack(matrix())))
    assert [scan.expiry for scan in till.amended] == ["2027-03-31"]
    assert [scan.expiry for scan in till.scans([])] == [None]


def test_a_bare_counter_parts_one_pack_s_ean_from_the_next_one_s_2d_code(till):
    assert items(till, held(pack(ean())), bare(0.2), held(pack(matrix()))) == [UNDATED, DATED]


def test_so_does_another_product(till):
    clips = held(pack(ean())), held(pack(), 2), held(pack(ean(TEA)), 2, x=260), held(pack(matrix()))
    assert items(till, *clips) == [UNDATED, (TEA, None, None), DATED]


@pytest.mark.parametrize("field", ["(10)", "(21)", "(3103)00012"])
def test_two_packs_of_one_product_that_differ_in_a_field_are_two(till, field):
    one, other = (pack(ean(), matrix(rest=field + value)) for value in "12")
    assert len(items(till, held(one), held(other))) == 2


def test_two_products_in_view_keep_their_own_batches(till):
    oats, tea = pack(ean(), matrix()), pack(matrix(TEA, "(10)B2"), ean(TEA))
    frames = held(oats, y=80, ground=at(tea, y=240))
    assert sorted(items(till, frames)) == [DATED, (TEA, "B2", None)]


def test_two_equal_packs_in_view_are_two(till):
    face = pack(ean(), matrix())
    assert items(till, held(face, y=80, ground=at(face, y=240))) == [DATED] * 2


def test_a_late_look_counts_for_its_own_frame(tmp_path):
    """The first pack has gone, and the next has beeped, before the first one's code is read."""
    till, first = Till(tmp_path, late=20), at(pack(matrix()))
    # The first look ends at frame 20, and the second begins there.
    scans = till.scans([*[COUNTER] * 20, first, *bare(0.3), *held(pack(ean()))])
    assert [(scan.symbology, scan.batch) for scan in scans] == [
        ("EAN-13", None),
        ("Data Matrix", "A1"),
    ]
    assert scans[1].frame < scans[0].frame
    assert till.heard[1][1].luma is first


@pytest.mark.parametrize(
    "clip",
    [
        lambda: held(pack(ean(), qr()), 4),
        lambda: passing(pack(ean(), qr(), gap=150), step=8),
        lambda: passing(pack(qr(), ean(), gap=150), step=8),
        lambda: held(pack(ean())) + held(pack(), 2) + held(pack(qr()), 7),
    ],
    ids=["beside", "ahead", "behind", "on the back"],
)
def test_an_advertisement_on_a_pack_is_no_scan(till, clip):
    assert items(till, clip()) == [UNDATED]


def test_a_plain_qr_by_itself_is_a_scan_while_it_is_held(till):
    till.show(bare() + held(pack(ean())) + bare() + held(pack(qr()), 1.5))
    assert [scan.text for scan in till.taken] == [OATS[1:], ADVERT]
    assert len(till.scans(held(pack(qr()), 4))) == 2


def test_so_is_one_that_only_passes(till):
    assert items(till, passing(pack(qr()), step=24)) == [(ADVERT, None, None)]


@pytest.mark.parametrize(("rule", "count"), [("never", 1), ("alone", 2), ("always", 3)])
def test_the_setting_for_codes_without_a_gtin(tmp_path, rule, count):
    till = Till(tmp_path, without_gtin=rule)
    assert len(items(till, held(pack(ean(), qr())), bare(), held(pack(qr())))) == count


def test_each_picture_of_a_folder_stands_alone(tmp_path):
    labels = qr(), qr(), bars("ITF", OATS), ean(), matrix(), qr()
    scans = Till(tmp_path).scans([at(pack(label)) for label in labels], fps=0.5)
    assert [scan.frame for scan in scans] == list(range(len(labels)))


def test_bars_that_only_one_frame_reads_are_no_scan(tmp_path):
    assert items(Till(tmp_path), [at(pack(LABELS["DataBar"]()))]) == []


def test_a_kiosk_gets_the_data_of_a_gs1_128_with_nothing_else_on(tmp_path):
    marked = pack(bars("Code128", f"(01){OATS}(17)270331(10)A1", gs1=True))
    unmarked = pack(bars("Code128", text := f"01{OATS}17270331"))
    clips = held(marked), bare(), held(unmarked), bare(), held(pack(matrix()))
    assert items(Till(tmp_path, read=()), *clips) == [DATED, (text, None, None)]


def test_an_unchanged_scene_is_seldom_looked_at(tmp_path):
    till = Till(tmp_path, late=1)
    assert len(till.scans([COUNTER] + [at(pack(matrix()))] * 120)) == 1
    assert till.worker.looks <= 10


@pytest.mark.parametrize("kind", ["ITF", "DataBar"])
def test_the_aiming_tone_leaves_scanned_bars_alone(till, tmp_path, kind):
    label = ImageOps.scale(LABELS[kind](), 1.5)
    frames = bare() + held(pack(label), 4)
    unread = Till(tmp_path / "unread", read=("qr",))
    assert (len(till.scans(frames)), unread.scans(frames)) == (1, [])
    assert unread.aims == []  # No aim would read a type that is off.
    assert [frame for frame in till.aims if frame > len(bare() + bare(1))] == []


def test_the_overlay_outlines_a_code_while_it_is_there(till):
    till.scans(bare() + [at(pack(bars("ITF", OATS)))] * 45 + bare())
    (sighting,) = till.views[len(bare()) + 44].sightings
    assert sighting.code.text == OATS
    assert np.mean(sighting.corners, axis=0)[0] == pytest.approx(WIDTH / 2, abs=4)
    assert till.views[-1].sightings == []


def test_the_next_shopper_s_pack_is_a_scan_though_the_counter_never_looked_the_same(till):
    bag = behind_a_hand(bare(20))
    assert items(till, held(pack(ean())), bag, held(pack(matrix()))) == [UNDATED, DATED]


def test_codes_that_change_on_a_screen_do_not_hoard_their_frames(till):
    alive = []

    def screen():
        for serial in range(60):
            alive.append(weakref.ref(frame := at(pack(matrix(rest=f"(21){serial}")))))
            yield frame
            del till.heard[:], till.views[:]

    with closing(till.store):
        till.show(screen())
    assert len(till.taken) > 5
    assert sum(frame() is not None for frame in alive) <= 4


@pytest.mark.parametrize(("first", "item"), [(ean, UNDATED), (matrix, DATED)])
def test_a_qr_that_is_stuck_on_the_counter_leaves_it_bare(tmp_path, first, item):
    counter = laid(COUNTER, qr(), 60, 60)
    one, other = (held(pack(label()), ground=counter) + [counter] * 30 for label in (first, matrix))
    scans = Till(tmp_path, without_gtin="never").scans([counter] * 30 + one + other)
    assert [(scan.gtin, scan.batch, scan.expiry) for scan in scans] == [item, DATED]
