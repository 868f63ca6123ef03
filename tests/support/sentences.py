"""Finds the sentences that the shopper's page can show, as gettext's tools would."""

from babel.messages.extract import extract_from_file

from appliance.checkout.register import UNAVAILABLE
from tests.support.paths import ROOT

KEYWORDS = {"_": None, "ngettext": (1, 2), "ActionError": None, "StaleError": None}
SOURCES = {
    "javascript": ("web/static/checkout/*.js", "web/static/shared/*.js"),
    "jinja2.ext:babel_extract": ("web/templates/checkout/*", "web/templates/kiosk/*"),
    "python": ("appliance/checkout/**/*.py",),
}


def sentences():
    """Each is a text, or a singular and a plural."""
    found = [UNAVAILABLE]
    for method, patterns in SOURCES.items():
        for path in sorted(path for pattern in patterns for path in ROOT.glob(pattern)):
            options = {"parse_template_string": True}
            found += [each[1] for each in extract_from_file(method, path, KEYWORDS, (), options)]
    return list(dict.fromkeys(found))
