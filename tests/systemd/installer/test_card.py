"""The card's script, with the real installer. `make test-card` has cloud-init start it."""

import subprocess
import tarfile

import pytest

from tests.support.paths import ROOT
from web.routes.display import WELCOME


class Card:
    def __init__(self, system):
        self.system, folder = system, system.root / "boot/firmware"
        folder.mkdir(parents=True)
        self.archive, self.welcome = folder / "scanstation.tar.gz", folder / "scanstation.txt"
        self.failure = folder / "scanstation-failed.txt"

    def copy_archive(self):
        with tarfile.open(self.archive, "w:gz") as archive:
            archive.add(self.system.clone, ".")

    def boot(self):
        return self.system.run(ROOT / "systemd/card.sh", "install").returncode


@pytest.fixture
def card(system):
    return Card(system)


@pytest.mark.parametrize("connector", ["connected", "disconnected"])
def test_it_installs_once_and_leaves_the_way_to_the_page(card, system, connector):
    (display := system.root / "sys/class/drm/card1-HDMI-A-1").mkdir(parents=True)
    (display / "status").write_text(f"{connector}\n")
    card.copy_archive()
    assert (card.boot(), system.running) == (0, "one")
    assert (system.state / "enabled-scanstation-kiosk.service").exists() == (
        connector == "connected"
    )
    assert ".local:8080/" in card.welcome.read_text()
    assert system.password.read_text() in card.welcome.read_text()
    assert system.history.with_name(WELCOME).exists()
    assert system.names_in("boot/firmware") == [card.welcome.name]
    assert (card.boot(), system.calls) == (0, [])


@pytest.mark.parametrize("content", [None, b"\x1f\x8b cut short"])
def test_a_bad_copy_is_named_on_the_card(card, system, content):
    if content:
        card.archive.write_bytes(content)
    system.given("power-cut")  # In the pause before the next attempt.
    card.boot()
    assert "copy it onto the card again" in card.failure.read_text()
    assert "pinctrl set 27 op dh" in system.calls
    card.copy_archive()
    assert (card.boot(), card.failure.exists()) == (0, False)


def test_an_upgrade_that_fails_waits_for_the_next_start_and_leaves_the_pins_alone(card, system):
    card.copy_archive()
    card.boot()
    system.set_version("two")
    system.given("no-network")
    card.copy_archive()
    assert (card.boot(), system.running) == (1, "one")
    assert "check the network" in card.failure.read_text()
    assert not [call for call in system.calls if call.startswith("pinctrl")]
    (system.state / "no-network").unlink()
    assert (card.boot(), system.running) == (0, "two")


def test_make_builds_a_boot_hook_and_an_archive_with_no_compiled_files(tmp_path):
    subprocess.run(["make", "--silent", "card", f"CARD={tmp_path}"], cwd=ROOT, check=True)
    assert (tmp_path / "vendor-data").read_text().startswith("#cloud-boothook\n#!/bin/bash\n")
    with tarfile.open(tmp_path / "scanstation.tar.gz") as archive:
        names = archive.getnames()
    assert "systemd/install.sh" in names
    assert not [name for name in names if name.endswith((".pyc", ".kernel"))]
