"""Keys, prefixes, refusals and retries, against stand-ins for a service."""

import pickle

import httpx
import pytest

from collateral_choice import (
    AuthenticationError,
    BusyError,
    Client,
    ClientError,
    InvalidInputError,
    ProblemError,
    UnreachableError,
)

HEALTHY = httpx.Response(200, json={"status": "ok", "release": "9"})


def scripted(*responses, url="http://service", **options):
    """A client that gets these responses in turn, and then the last again; and its requests."""
    seen = []

    def respond(request):
        seen.append(request)
        response = responses[min(len(seen), len(responses)) - 1]
        if isinstance(response, Exception):
            raise response
        return response

    return Client(url, transport=httpx.MockTransport(respond), **options), seen


def busy(after, status=503, **headers):
    return httpx.Response(status, headers={"Retry-After": after, **headers})


@pytest.fixture
def waits(monkeypatch):
    slept = []
    monkeypatch.setattr("collateral_choice.transport.time.sleep", slept.append)
    return slept


@pytest.mark.parametrize("url", ["https://bank.test/quant/ctd", "https://bank.test/quant/ctd/"])
def test_the_prefix_and_the_key_go_with_each_request(url):
    client, seen = scripted(HEALTHY, url=url, api_key="secret\n")
    assert client.health().release == "9"
    assert seen[0].url == "https://bank.test/quant/ctd/healthz"
    assert seen[0].headers["X-API-Key"] == "secret"
    assert repr(client) == "Client('https://bank.test/quant/ctd')"


def test_a_refusal_names_each_field(ctd):
    market = {"currency": "USD", "curves": {"USD": {"flat_rate": 4}}}
    with pytest.raises(InvalidInputError) as caught:
        ctd.curve(market=market, csa={"eligible": ["USD"], "flor": 0})
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.status, set(error.errors)) == (422, {"market.curves.USD.flat_rate", "csa.flor"})
    assert 'Did you mean "floor"?' in error.errors["csa.flor"]
    assert error.errors["csa.flor"] in error.detail in str(error)


@pytest.mark.parametrize(
    ("status", "kind"),
    [(401, AuthenticationError), (413, InvalidInputError), (503, BusyError), (504, ProblemError)],
)
def test_a_proxys_page_is_a_problem_too(status, kind):
    client, seen = scripted(httpx.Response(status, text="<h1>From the proxy</h1>"))
    with pytest.raises(ProblemError, match="From the proxy") as caught:
        client.health()
    assert (type(caught.value), caught.value.status, len(seen)) == (kind, status, 1)


def test_a_redirect_is_not_followed_with_the_key():
    client, seen = scripted(httpx.Response(307, headers={"Location": "http://other/"}), api_key="k")
    with pytest.raises(ProblemError, match="moved to http://other/"):
        client.health()
    assert len(seen) == 1


def test_another_servers_page_is_not_taken_for_an_answer():
    with pytest.raises(ClientError, match="Check that http://service is collateral-choice"):
        scripted(httpx.Response(200, text="Please log in"))[0].curve({})


def test_a_failed_connection_names_the_service_and_not_its_password():
    client, _ = scripted(httpx.ConnectError("refused"), url="http://me:hidden@service")
    with pytest.raises(UnreachableError, match=r"^http://service did not answer: refused\.$"):
        client.health()


def test_retry_after_is_honoured_in_seconds_and_as_a_date(waits):
    dated = busy("Wed, 21 Oct 2015 07:28:07 GMT", Date="Wed, 21 Oct 2015 07:28:00 GMT")
    client, seen = scripted(busy("2"), dated, busy("3", 429), HEALTHY)
    assert client.ready().status == "ok"
    assert (waits, len(seen)) == ([2, 7, 3], 4)


@pytest.mark.parametrize(
    ("after", "slept", "asked"),
    [("4", [4, 4], 4), ("3600", [], 3600), ("0", [0.25] * 40, 0), ("Wed, 21 Oct 2015 07:28:07 GMT", [0.25] * 40, 0), ("soon", [], None), ("-1", [], None)],
)  # fmt: skip
def test_the_waits_stay_within_max_wait(waits, after, slept, asked):
    with pytest.raises(BusyError) as caught:
        scripted(busy(after), max_wait=10)[0].curve({})
    assert (waits, caught.value.retry_after) == (slept, asked)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"api_key": "k"}, "needs the url"),
        ({"url": ""}, "must start with http"),
        ({"url": "service:8000"}, "must start with http"),
        ({"url": "http://service", "api_key": "a\nb"}, "a header cannot hold"),
        ({"url": "http://service", "settings": {"cores": 1}}, "for a private service"),
        ({"settings": {"api_keys": ""}}, "sets api_keys itself"),
    ],
)
def test_options_that_cannot_work_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        Client(**options)
