"""The picture, when the settings change."""

from contextlib import closing

from appliance.cli.commands.run import named_source
from appliance.daemon.lasting import Picture
from appliance.settings.loading import load_settings
from tests.support.paths import ROOT


def test_a_recording_goes_on_where_it_was():
    pictures = {"station": {"source": str(ROOT / "tests/release/fixtures/pictures")}}
    settings = load_settings(None, pictures)
    with closing(Picture(named_source(settings), settings)) as picture:
        assert picture.feed().take(0).number == 0
        picture.follow(load_settings(None, pictures, {"camera": {"fps": 5}}), named_source)
        picture.start(is_trial=True)
        assert picture.feed().take(0).number == 1
