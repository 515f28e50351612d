import pytest
from fastapi.testclient import TestClient
from hypothesis import HealthCheck, settings

from app.main import create_app

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=25,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def client():
    return TestClient(create_app())


@pytest.fixture(scope="session")
def post(client):
    """Post a request that must succeed, and return its answer."""

    def send(route, request):
        response = client.post(f"/v1/{route}", json=request)
        assert response.status_code == 200, response.text
        return response.json()

    return send


@pytest.fixture(scope="session")
def refusal(client):
    """Post a request that must be refused, and return its messages by field."""

    def send(route, request):
        body = {"content": request} if isinstance(request, str | bytes) else {"json": request}
        response = client.post(f"/v1/{route}", **body)
        assert response.status_code == 422, response.text
        assert response.headers["content-type"] == "application/problem+json"
        return {error["field"]: error["message"] for error in response.json()["errors"]}

    return send
