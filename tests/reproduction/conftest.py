import pytest

from scalcg_reproduction import recorded
from scalcg_reproduction.report import figures


@pytest.fixture
def results(tmp_path, monkeypatch):
    """An empty place for recorded results, so that no test can touch the real ones."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(recorded, "find", lambda: tmp_path / "results")
    return tmp_path / "results"


@pytest.fixture
def no_figures(monkeypatch):
    """Drawing takes most of a small report's time."""
    monkeypatch.setattr(figures, "draw", lambda outcomes, folder: None)
