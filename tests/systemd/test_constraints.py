"""The versions that the installer takes, against what the project asks for."""

import re
import tomllib
from importlib import metadata

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support.paths import ROOT


def installed_by_the_installer():
    """Each requirement of the project and of its libraries, at any remove."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = re.search(r"EXTRAS=(.*)", (ROOT / "systemd/installer/release.sh").read_text())[1]
    lines = project["dependencies"]
    lines += [line for name in extras.split(",") for line in project["optional-dependencies"][name]]
    while lines:
        wanted = Requirement(lines.pop())
        if not wanted.marker or wanted.marker.evaluate({"extra": ""}):
            yield wanted
            lines += metadata.requires(wanted.name) or []


def test_every_library_has_a_tested_version_that_suits_all_who_need_it():
    lines = (ROOT / "systemd/constraints.txt").read_text().splitlines()
    tested = dict(line.split("==") for line in lines if not line.startswith("#"))
    from_apt = {"numpy": ["1.24.2", "2.2.4"]}  # On Bookworm and on Trixie.
    allowed = {name: [version] for name, version in tested.items()} | from_apt
    needed = [(canonicalize_name(each.name), each) for each in installed_by_the_installer()]
    assert {name for name, _ in needed} == set(allowed)
    for name, wanted in needed:
        assert all(version in wanted.specifier for version in allowed[name]), wanted
