import pytest

from edge.sources import growing
from tests.edge.following import Stopwatch


@pytest.fixture
def stopwatch(monkeypatch):
    monkeypatch.setattr(growing, "time", watch := Stopwatch())
    return watch
