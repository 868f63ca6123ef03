"""The symbol tables and the text rules, against zint and zxing-cpp."""

import shutil
import subprocess

import numpy as np
import pytest
import zxingcpp

import decoder
from bench.scenes import random_text
from decoder import Symbology
from decoder._symbols.code128 import code_128_text
from decoder._symbols.encode import encode_code_128
from decoder._synth import encode, render

ZINT_KINDS = {Symbology.EAN_13: 13, Symbology.EAN_8: 13, Symbology.UPC_A: 34, Symbology.UPC_E: 37}
needs_zint = pytest.mark.skipif(not shutil.which("zint"), reason="zint is not installed")


def zint(kind, data, *options):
    command = ["zint", "--dump", f"--barcode={kind}", f"--data={data}", *options]
    digits = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    bits = "".join(f"{int(digit, 16):04b}" for digit in "".join(digits))
    return np.array([bit == "1" for bit in bits.strip("0")])


@needs_zint
@pytest.mark.parametrize("symbology", ZINT_KINDS)
def test_retail_bars_and_check_digits_are_zints(symbology):
    rng = np.random.default_rng(0)
    texts = [random_text(rng, symbology) for _ in range(80)]
    if symbology is Symbology.UPC_E:  # zint refuses a number that has a shorter form
        texts = [text for text in texts if "0" not in text[3:6] and text[3] > "2"]
    assert len(texts) > 30
    for text in texts:
        np.testing.assert_array_equal(
            encode(symbology, text), zint(ZINT_KINDS[symbology], text[:-1])
        )


@needs_zint
@pytest.mark.parametrize("addon", ["00", "13", "26", "99", *(f"5129{d}" for d in range(10))])
def test_add_on_bars_are_zints(addon):
    theirs = zint(13, f"952123450001+{addon}", "--addongap=9")
    np.testing.assert_array_equal(encode(Symbology.EAN_13, "9521234500018", addon), theirs)


@needs_zint
@pytest.mark.parametrize(
    "text", ["a\tb\nc", "AB\x01\x02\x03ab", "x1234567890y", "12345", "Grüße", "ÀÉÎÕÜÀÉx", "~\x7f"]
)
def test_code_sets_shifts_and_latin_1_as_zint_draws_them(text):
    assert [code.text for code in decoder.decode(render(zint(20, text)))] == [text]


@needs_zint
def test_gs1_128_gives_its_fields_and_its_gtin():
    (code,) = decoder.decode(render(zint(16, "[01]09521234500018[10]AB1[21]7", "--gs1")))
    assert (code.text, code.gtin) == ("010952123450001810AB1\x1d217", "09521234500018")


@needs_zint
@pytest.mark.parametrize(
    ("data", "gtin"),
    [
        ("[17]290331[01]09527314008627", "09527314008627"),
        ("[10]01[3103]000450[01]09527314008627[21]7", "09527314008627"),
        ("[10]0109527314008627", None),
        ("[00]095273140000000018[02]09527314008627[37]4", "09527314008627"),
        ("[02]09527314008627[10]7", None),
        ("[02]09527314008627[01]19527314008624[37]4", "19527314008624"),
    ],
)
def test_a_gtin_is_found_in_field_01_or_a_counted_02_wherever_that_stands(data, gtin):
    (code,) = decoder.decode(render(zint(16, data, "--gs1", "--gs1nocheck")))
    assert code.gtin == gtin


@pytest.mark.parametrize(
    ("values", "text"),
    [
        ([104, 33, 102, 56], "AX"),
        ([105, 37, 102, 12], "3712"),
        ([104, 17, 102, 56], "1\x1dX"),
        ([104, 33, 34, 102, 56], "AB\x1dX"),
        ([105, 102, 37, 102, 12], "37\x1d12"),
    ],
)
def test_an_fnc1_after_an_applications_sign_is_no_data(values, text):
    assert code_128_text(values)[0] == text


@pytest.mark.parametrize("first", range(0, 100, 10))
def test_zxing_reads_every_code_128_character_as_we_do(first):
    # The last two values take the check character through all of its own.
    for values in [105, *range(first, first + 10)], [105, 99, first // 10 + 1, 100, 33, 101, 34]:
        (theirs,) = zxingcpp.read_barcodes(render(encode_code_128(values)))
        assert theirs.text == code_128_text(values)[0]
