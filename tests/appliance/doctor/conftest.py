import pytest

from tests.support.doctor import Patient


@pytest.fixture
def patient(tmp_path, monkeypatch):
    patient = Patient(tmp_path)
    monkeypatch.setattr("hw.sources.opening.PiCamera", lambda _: patient.camera)
    monkeypatch.setattr("decoder._station.cache_state", lambda: patient.cache)
    monkeypatch.setattr("hw.signals.panel.MODEL_FILES", (tmp_path / "model",))
    return patient
