import pytest

from scalcg_reproduction import recorded
from scalcg_reproduction.report import drawing, readme


@pytest.fixture
def results(tmp_path, monkeypatch):
    """An empty place for recorded results, so that no test can touch the real ones."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(recorded, "find", lambda: tmp_path / "results")
    return tmp_path / "results"


@pytest.fixture
def no_figures(monkeypatch):
    """Drawing takes most of a small report's time."""
    monkeypatch.setattr(drawing, "draw", lambda material, folder: None)


@pytest.fixture
def own_readme(tmp_path, monkeypatch):
    file = tmp_path / "README.md"
    parts = "".join(f"{start}\nstale\n{end}\n" for start, end in readme.MARKERS.values())
    file.write_text(f"Before\n{parts}After\n", encoding="utf-8")
    monkeypatch.setattr(recorded, "readme", lambda: file)
    return file
