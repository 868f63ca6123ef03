"""Rendered labels pass the real frame reader, each unreadable for one reason."""

import logging

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from appliance.aiming.aimer import Aimer
from appliance.capture.feed import Numbered
from appliance.tracking.frame_reader import FrameReader
from appliance.unread import KEPT, UnreadLog, Watcher
from bench.unread import CAUSES, FORMS, LINEAR, SQUARES, outcome_of
from decoder import Symbology
from decoder._station import search
from decoder._synth import Look, encode, modules_of, render, widths_of
from hw.sources.source import Frame

SIZE, FPS, GROUND = (480, 320), 10, 110
EAN = encode(Symbology.EAN_13, "9521234500018")
MISPRINT = np.concatenate([EAN[:20], ~EAN[20:40], EAN[40:]])
CODE_39 = [round(width) for width in widths_of(Symbology.CODE_39, "AB-123", ratio=3)]
BARE = [np.full(SIZE[::-1], GROUND, np.uint8)] * 12
LEFT_THIRD = 0, 0, 30, 100


def shown(modules=EAN, frames=7, x=0, **look):
    """In a hand, which is never quite still."""
    look = {"module": 2.5, "blur": 0.3, "noise": 1.5, "surround": GROUND, **look}
    return [
        render(modules, Look(**look, offset=(x + at % 3, 3 * (at % 2))), size=SIZE)
        for at in range(frames)
    ]


def glaring(frames):
    across = np.abs(np.arange(SIZE[0]) - SIZE[0] / 2)
    return [np.where(across < 35, 255, frame).astype(np.uint8) for frame in frames]


def lettered():
    pack = Image.fromarray(BARE[0].copy())
    ImageDraw.Draw(pack).rectangle((60, 60, 420, 260), 220)
    for y in 80, 140, 200:
        words, font = "MILLION HILL MINT LIMITED", ImageFont.load_default(26)
        ImageDraw.Draw(pack).text((70, y), words, 20, font, stroke_width=1)
    return [np.roll(pack, at, axis=1) for at in range(7)]


def watch(frames, before=BARE[:2], after=BARE, **options):
    """The log, with the causes that the aids gave and each change of the advice."""
    reader, log = FrameReader(search=search, **options), UnreadLog()
    log.aimed, log.advice = set(), []
    watcher, aimer = Watcher(log, log.advice.append), Aimer(mirrored=False)
    for number, luma in enumerate([*before, *frames, *after]):
        frame = Frame(luma, number / FPS)
        watcher.follow(reading := reader.read(Numbered(number, frame)), frame)
        if aim := aimer.update(reading):
            log.aimed.add((aim.cause, aim.hint))
    watcher.rest()
    return log


def causes(log):
    return [item.cause for item in log.items()]


@pytest.mark.parametrize(
    ("cause", "frames", "options"),
    [
        ("small", lambda: shown(module=0.7, blur=0.8), {}),
        ("blurred", lambda: shown(blur=3), {}),
        ("blurred", lambda: shown(MISPRINT, blur=1.6), {}),
        ("glare", lambda: glaring(shown()), {}),
        ("dark", lambda: shown(MISPRINT, paper=50, ink=10, noise=0.5), {}),
        ("unknown", lambda: shown(MISPRINT), {}),
        ("cut_off", lambda: shown(x=180), {}),
        ("type_off", lambda: shown(modules_of(CODE_39), module=2), {}),
        ("outside", lambda: shown(x=-60), {"zone": (0, 0, 45, 100)}),
        ("outside", lambda: shown(x=70), {"zone": LEFT_THIRD}),
    ],
)
def test_an_unread_item_is_listed_once_with_its_cause_and_its_bars(cause, frames, options):
    log = watch(frames(), **options)
    assert (causes(log), log.tally().read) == ([cause], 0)
    assert {aimed for aimed, _ in log.aimed} == {cause}
    crop = log.items()[0].crop
    assert crop.base is None and crop.size < 0.8 * BARE[0].size and np.ptp(crop) > 30


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        *zip(LINEAR, CAUSES, strict=False),
        ("Code128", "small"),
        ("QRCode", "outside"),
        *((form, "type_off") for form, (name, _) in FORMS.items() if name),
    ],
)
def test_on_a_textured_counter_and_in_any_symbology(form, cause):
    assert outcome_of(form, cause, 0) == ([cause], cause)


@pytest.mark.parametrize("cause", ["small", "blurred", "glare", "dark", "cut_off", "unknown"])
def test_most_2d_codes_that_are_past_reading_get_their_cause(cause):
    """Blur and glare hide about one in seven from the search."""
    outcomes = [outcome_of(form, cause, n) for form in (*SQUARES, "PDF417") for n in range(3)]
    assert outcomes.count(([cause], cause)) >= 8


@pytest.mark.parametrize("seed", range(4))
def test_a_heavily_blurred_ean_in_the_middle_is_not_cut_off(seed):
    assert outcome_of("EAN13", "blurred", seed) == (["blurred"], "blurred")


def test_a_code_across_the_zone_s_edge_is_called_in():
    assert watch(shown(x=-60, module=1.6), zone=(0, 0, 45, 100)).aimed == {("outside", "left")}


def test_a_type_that_is_off_gets_advice_for_a_while_and_no_hint():
    log = watch(shown(modules_of(CODE_39), module=2), after=BARE * 14)
    assert log.aimed == {("type_off", None)}
    assert 'add "code39" to read' in log.advice[0] and log.advice[-1] is None
    assert log.items()[0].advice == log.advice[0]


def test_each_is_logged_though_the_picture_ends_before_it_has_left(caplog):
    with caplog.at_level(logging.INFO):
        watch([*shown(blur=3), *BARE, *shown(x=180)], after=[])
    assert caplog.messages == ["unread item: blurred", "unread item: cut_off"]


def test_a_pack_that_is_turned_from_a_type_that_is_off_to_its_ean_is_not_listed():
    blank = shown(frames=15, ink=225)
    log = watch([*shown(modules_of(CODE_39), module=2), *blank, *shown()])
    assert (causes(log), log.tally().read) == ([], 1)


def test_an_item_that_reads_in_the_end_is_not_listed():
    log = watch([*shown(x=180), *shown(x=90, blur=3), *shown(), *shown(blur=3)])
    assert (causes(log), log.tally().share) == ([], 1)


def test_nor_is_one_on_its_way_through_the_zone():
    log = watch([*shown(x=110), *shown(x=-100), *shown(x=110)], zone=(0, 0, 58, 100))
    assert (causes(log), log.tally().read) == ([], 1)


def test_print_and_bars_that_were_always_there_are_no_items():
    assert causes(watch(lettered())) == []
    assert causes(watch(shown(blur=3, frames=1) * 12, before=[])) == []


def rollers(period, frames=20):
    """They fill the picture's foot, and their shading moves as they turn."""
    shades = (
        40 + 160 * abs(np.sin(np.pi * (np.arange(SIZE[0]) / period + at / 5)))
        for at in range(frames)
    )
    return [np.vstack([BARE[0][:200], np.tile(row, (120, 1))]).astype(np.uint8) for row in shades]


@pytest.mark.parametrize("period", [9, 25, 60])
def test_a_conveyor_s_rollers_are_no_item(period):
    log = watch(rollers(period))
    assert log.aimed and causes(log) == []


def test_but_an_unread_item_beside_them_is():
    item = [*BARE[:5], *shown(MISPRINT, module=2), *BARE[:8]]
    frames = [np.vstack([a[60:260], b[200:]]) for a, b in zip(item, rollers(25), strict=True)]
    assert causes(watch(frames, after=[])) == ["unknown"]


def test_the_list_has_the_cause_that_the_aids_showed_last():
    log = watch([*shown(blur=3, frames=20), *glaring(shown(frames=12))])
    assert ({cause for cause, _ in log.aimed}, causes(log)) == ({"blurred", "glare"}, ["glare"])


def test_the_share_leaves_out_what_is_outside_the_zone_and_the_list_is_short():
    log = UnreadLog()
    assert log.tally().share is None
    log.note_read(3)
    for cause in "glare", *["outside"] * KEPT:
        log.note_unread(cause, BARE[0])
    assert (log.tally().share, len(log.items()), log.items()[0].id) == (0.75, KEPT, KEPT + 1)
