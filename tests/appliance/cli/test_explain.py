"""The reasons that `--explain` gives, and the picture that it draws."""

import numpy as np
import pytest
from PIL import ImageColor

from appliance.cli import explain
from decoder import Symbology
from decoder._diagnose import diagnose
from tests.support.codes import EAN_8, picture


@pytest.mark.parametrize(
    ("image", "outcome", "why"),
    [
        (picture(), "Accepted EAN-13:  9521234500018", "bands agree"),
        (
            picture(blur=0.9),
            "Accepted EAN-13:  9521234500018",
            "proof that is needed. Next best is ",
        ),
        (picture((Symbology.EAN_13, "9521234500011"), blur=0.6), "Refused", ""),
        (picture(EAN_8, quiet=3), "Refused EAN-8:  95212340", "edge of the picture"),
    ],
    ids=["sharp", "blurred", "wrong check digit", "cut off"],
)
def test_a_region_is_described_with_its_reason(image, outcome, why):
    region = diagnose(image)[0]
    assert f"{region.outcome.title()} {region.attempt.code}".startswith(outcome)
    assert why in region.attempt.reason


@pytest.mark.parametrize("blur", [0, 0.9])
def test_the_model_is_drawn_over_the_profile(blur):
    pixels = np.array(explain.explain(picture(blur=blur)))
    for colour in explain._SEEN, explain._MODEL:
        assert (pixels == ImageColor.getrgb(colour)).all(2).any(0).sum() > 600
