import pytest


@pytest.fixture
def load(client):
    """Post a file, and return the answer, or the first error of a 422."""

    def send(kind, body, status=200, **options):
        response = client.post(f"/v1/imports/{kind}", content=body, params=options)
        assert response.status_code == status, response.text
        return response.json() if status != 422 else response.json()["errors"][0]

    return send
