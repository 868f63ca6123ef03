"""The picture, when the settings change."""

from contextlib import closing

from appliance.cli.commands.run import named_source
from appliance.daemon.lasting import Picture
from appliance.daemon.reader import needs_of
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


def test_the_reader_and_its_items_outlast_a_change_that_is_not_of_the_reading():
    pictures = {"station": {"source": str(ROOT / "tests/release/fixtures/pictures")}}
    settings, closed = load_settings(None, pictures), []

    def reader_with(tables):
        def make(wake):
            picture.reader_parts.callback(closed.append, reader := object())
            return reader

        return picture.reader(needs_of(load_settings(None, pictures, tables)), make)

    with closing(Picture(named_source(settings), settings)) as picture:
        first = reader_with({})
        assert reader_with({"catalog": {"currency": "CHF"}}) is first
        second = reader_with({"station": {"zone": [20, 0, 80, 100]}})
        assert closed == [first]
    assert closed == [first, second]
