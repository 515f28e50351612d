import json

import httpx
import pytest

from benchmarks.cases import ROOT
from collateral_choice import Client


@pytest.fixture(scope="session")
def sent():
    """The requests that `ctd` has sent."""
    return []


@pytest.fixture(scope="session")
def connect(client, sent):
    """Make a client of the service that runs in this process."""

    def forward(request):
        sent.append(request)
        reply = client.request(request.method, str(request.url), content=request.content)
        return httpx.Response(reply.status_code, headers=reply.headers, content=reply.content)

    return lambda: Client("http://testserver", transport=httpx.MockTransport(forward))


@pytest.fixture(scope="session")
def ctd(connect):
    return connect()


@pytest.fixture(scope="session")
def example():
    return lambda name: json.loads((ROOT / "examples" / f"{name}.json").read_text())


@pytest.fixture(scope="session")
def files():
    return ROOT / "examples/files"
