"""A sheet of labels, as Chromium draws it, is read back."""

import io

import numpy as np
import pytest
from PIL import Image

from appliance.catalog.errors import CatalogError
from appliance.catalog.printing.sheet import Label, sheet
from decoder import Symbology, decode


def test_every_label_reads_back(page):
    labels = [
        ("SS:X12", "<b>Twelve</b> times"),
        ("4011", "A name that is far too long for one line, and even for two of them"),
        ('A&B <"own"> code 0123456789', "Wide"),
        Label("9521234500018", "Müsli", "3.49", Symbology.EAN_13),
    ]
    page.set_content(sheet(labels))
    assert page.locator("b").count() == 0
    for drawn, label in zip(page.locator("svg").all(), labels, strict=True):
        drawn.evaluate("(svg) => { svg.style.zoom = 2.5 }")
        picture = Image.open(io.BytesIO(drawn.screenshot())).convert("L")
        assert [code.text for code in decode(np.asarray(picture))] == [label[0]]


@pytest.mark.parametrize(("code", "cause"), [("Käse", "Code 128 lacks"), ("x" * 70, "too long")])
def test_a_code_that_cannot_be_drawn_is_named(code, cause):
    with pytest.raises(CatalogError, match=cause):
        sheet([(code, "Cheese")])
