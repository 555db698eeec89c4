import pytest


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    """Every command is given from an empty folder, whose path has a space and non-ASCII letters."""
    folder = tmp_path / "Åse's kurs"
    folder.mkdir()
    monkeypatch.chdir(folder)
    return folder
