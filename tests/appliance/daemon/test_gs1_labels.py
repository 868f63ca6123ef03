"""Labels with a count, a weight or a price, from pictures through the real command."""

import re
from contextlib import closing

import av
import pytest
import tomli_w
from PIL import Image

from appliance.history.records import History
from tests.support.common import scanstation
from tests.support.kiosk_rig import Rig
from tests.support.symbology_rig import (
    FPS,
    HEIGHT,
    WIDTH,
    at,
    bare,
    bars,
    ean,
    held,
    matrix,
    pack,
    qr,
)
from tests.support.terminal import Terminal

pytestmark = pytest.mark.slow

JUICE, RICE, CHEESE = "09527183000012", "09527183000029", "09527183000036"
LAMB, CASE = "99527183000107", "19527183000019"
SHOP = f"""barcode,name,price,unit
{JUICE},Apple juice,2.00,each
{CHEESE},Soft cheese,4.00,each
{LAMB},Lamb mince,16.00,weight
{RICE},Apples,3.00,weight
"""
CASES = f"Name,Barcode,Case barcode,Case quantity,Price\nApple juice,{JUICE[1:]},{CASE},12,2.00\n"
TWO_CODES = f"Name,Barcode,Barcode 2,Price,quantity\nRice,{JUICE[1:]},{RICE[1:]},2.15,2\n"
GOOD, REFUSED = "good read", "refused"


def gs1(form, content):
    return bars(form, content, gs1=True)


def still(*labels):
    """Each is a picture of its own."""
    return [
        Image.fromarray(at(pack(*each) if type(each) is tuple else pack(each))) for each in labels
    ]


def late(gtin, rest, seconds):
    """A pack whose Data Matrix is covered for so long after its EAN shows."""
    cover = Image.new("L", matrix(gtin, rest).size, 190)
    return (
        held(pack(ean(gtin), cover), seconds) + held(pack(ean(gtin), matrix(gtin, rest))) + bare()
    )


class Station:
    def __init__(self, folder):
        self.folder, self.config = folder, folder / "settings.toml"

    def run(self, shown, products=SHOP, **sections):
        """Gives the sounds of its scans. `shown` is pictures, or the frames of a clip."""
        settings = {
            "station": {"data_dir": str(self.folder)},
            "signals": {"backend": "mock"},
            "web": {"port": 0},
            "catalog": {"currency": "EUR"},
            "symbologies": {"read": ["qr", "datamatrix", "itf", "databar"]},
        }
        self.config.write_text(tomli_w.dumps(settings | sections))
        (listed := self.folder / "products.csv").write_text(products)
        self.ask("catalog", "import", listed)
        log = self.ask("run", "--source", self._saved(shown)).stderr
        return [sound for sound in re.findall(r"mock buzzer: .*\((.*)\)", log) if sound != "ready"]

    def ask(self, *arguments):
        done = scanstation(*arguments, "--config", self.config)
        assert done.returncode == 0, done.stderr
        return done

    def sell(self, shown, products=SHOP):
        sounds = self.run(shown, products, kiosk={"mode": "basket"})
        with closing(Rig(self.folder)) as rig:
            return rig.start().basket, sounds

    def count(self, shown, products=SHOP):
        sounds = self.run(shown, products, stock={"enabled": True})
        rows = self.ask("stock").stdout.splitlines()[1:]
        return [row.replace('"', "").split(",", 1)[1] for row in rows], sounds

    def send(self, shown, **serial):
        with closing(Terminal(self.folder / "port")) as till:
            sounds = self.run(shown, serial={"enabled": True, "device": str(till.path), **serial})
            return till.read().decode().splitlines(), sounds

    def _saved(self, shown):
        if isinstance(shown[0], Image.Image):
            (pictures := self.folder / "shown").mkdir()
            for place, picture in enumerate(shown):
                picture.save(pictures / f"{place:02}.png")
            return pictures
        with av.open(str(clip := self.folder / "shown.mp4"), "w") as container:
            stream = container.add_stream("mpeg4", rate=FPS)
            stream.width, stream.height, stream.bit_rate = WIDTH, HEIGHT, 6_000_000
            for luma in bare() + shown:
                container.mux(stream.encode(av.VideoFrame.from_ndarray(luma, "gray")))
            container.mux(stream.encode())
        return clip


@pytest.fixture
def station(tmp_path):
    return Station(tmp_path)


def test_the_kiosk_prices_a_label_of_any_symbology(station):
    shown = still(
        (ean(CHEESE), matrix(CHEESE, "(3922)250")),
        gs1("Code128", f"(01){LAMB}(3103)000750(15)290205"),
        matrix(CHEESE, "(15)290501(3103)000200"),
        gs1("DataBarExp", f"(01){LAMB}(3202)000165"),
        qr(f"https://a.example/01/{LAMB}?3103=000500"),
        gs1("QRCode", f"(01){CHEESE}(3932)978199"),
        gs1("Code128", f"(02){JUICE}(37)6"),
        (ean(CHEESE), matrix(CHEESE, "(3932)826199")),
    )
    basket, sounds = station.sell(shown)
    assert basket == [
        ("Soft cheese", 1, "2.50"),
        ("Lamb mince", 1, "12.00"),
        ("Soft cheese", 1, "4.00"),
        ("Lamb mince", 1, "11.97"),
        ("Lamb mince", 1, "8.00"),
        ("Soft cheese", 1, "1.99"),
        ("Apple juice", 6, "12.00"),
    ]
    assert sounds == [GOOD] * 7 + [REFUSED]


def test_the_kiosk_heeds_a_code_that_is_read_after_the_ean(station):
    shown = [
        *late(CHEESE, "(3922)250", 0.7),
        *late(JUICE, "(30)6", 0.3),
        *late(CHEESE, "(3932)826199", 0.3),
        *late(RICE, "(3103)001500", 0.3),
    ]
    basket, sounds = station.sell(shown)
    assert basket == [
        ("Soft cheese", 1, "2.50"),
        ("Apple juice", 6, "12.00"),
        ("Apples", 1, "4.50"),
    ]
    assert sounds == [GOOD, GOOD, GOOD, REFUSED, REFUSED, GOOD]
    assert [scan.refused for scan in History(station.folder).oldest()] == [
        None,
        None,
        "currency",
        None,
    ]


def test_a_case_and_a_bottle_are_one_line_of_the_basket(station):
    basket, _ = station.sell(still(bars("ITF", CASE), ean(JUICE)), CASES)
    assert basket == [("Apple juice", 13, "26.00")]


@pytest.mark.parametrize(
    ("shown", "products", "row"),
    [
        (lambda: still(gs1("Code128", f"(02){JUICE}(37)12")), SHOP, "Apple juice,12,,,"),
        (lambda: still(bars("ITF", CASE)), CASES, "Apple juice,12,,,"),
        (lambda: late(JUICE, "(30)12", 0.7), SHOP, "Apple juice,12,,,"),
    ],
    ids=["contents", "listed case", "after the EAN"],
)
def test_a_case_is_counted_as_its_contents(station, shown, products, row):
    assert station.count(shown(), products) == ([row], [GOOD])


def test_two_barcodes_of_a_product_are_one_line_of_the_count(station):
    assert station.count(still((ean(JUICE), ean(RICE))), TWO_CODES) == (
        ["Rice,2,2,0,0"],
        [GOOD] * 2,
    )


def test_a_till_gets_no_bare_number_of_a_pack_with_its_own_measure(station):
    shown = still(
        gs1("Code128", f"(01){LAMB}(3103)000750(15)290205"),
        (ean(CHEESE), matrix(CHEESE, "(3922)250")),
        gs1("Code128", f"(02){JUICE}(37)12"),
        (ean(JUICE), matrix(JUICE)),
    )
    sent, sounds = station.send(shown)
    assert (sent, sorted(sounds)) == ([JUICE[1:]], [GOOD] + [REFUSED] * 3)


def test_a_till_s_ean_waits_for_its_2d_code_and_a_later_one_is_sounded(station):
    shown = late(CHEESE, "(3922)250", 0.4) + held(pack(ean(RICE)), 0.2) + bare()
    shown += late(JUICE, "(30)6", 1.0) + held(pack(ean(CHEESE)), 0.2)
    sent, sounds = station.send(shown)
    assert sent == [RICE[1:], JUICE[1:], CHEESE[1:]]
    assert sounds == [REFUSED, GOOD, GOOD, REFUSED, GOOD]


def test_a_till_that_takes_whole_contents_gets_the_2d_code_in_the_ean_s_place(station):
    shown = late(CHEESE, "(3922)250(10)A", 0.3)
    sent = station.send(shown, content="text", allow="all", separator="|")
    assert sent == ([f"01{CHEESE}3922250|10A"], [GOOD])
