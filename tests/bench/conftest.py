import sys

import pytest


@pytest.fixture
def run(monkeypatch, capsys):
    """Runs a benchmark's module, and gives its status and the lines that it prints."""

    def run(command, *arguments):
        monkeypatch.setattr(sys, "argv", ["bench", *map(str, arguments)])
        return command.main(), capsys.readouterr().out.splitlines()

    return run
