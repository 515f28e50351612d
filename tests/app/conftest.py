import pytest
from fastapi.testclient import TestClient

from app.main import create_app
from app.runtime.settings import Settings


@pytest.fixture(scope="session")
def uncached():
    """A client whose every request is priced and drawn afresh."""
    return TestClient(create_app(Settings(cache_bytes=0)))


@pytest.fixture
def figures(monkeypatch):
    """The figures that requests go on to draw, kept as matplotlib's objects and never written."""
    from app.render import canvas

    kept = []

    def keep(chart, kind, width):
        page = canvas.Canvas(width)
        chart(page)
        kept.append(page.figure)
        return f"figure {len(kept) - 1}".encode()

    monkeypatch.setattr(canvas, "draw", keep)
    return kept


@pytest.fixture
def on_budget():
    """Post to a service that has so many core-seconds for a request, and an empty cache."""

    def send(seconds, route, request, **query):
        client = TestClient(create_app(Settings(work_budget_seconds=seconds)))
        return client.post(f"/v1/{route}", json=request, params=query)

    return send
