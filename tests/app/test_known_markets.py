"""A market that is read once must give what it gives when read each time."""

import json

import pytest

from app.problems import RefusalError
from app.schemas.curves import CurveRequest
from app.schemas.known_markets import KnownMarkets
from app.schemas.reading import read

MARKET = {
    "currency": "USD",
    "curves": {"USD": {"flat_rate": 0.04}, "EUR": {"pillars": [5], "zero_spreads": [0.001]}},
}
REST = {"csa": {"eligible": ["USD", "EUR"]}, "tenors": [10]}
PLAIN = json.dumps({"market": MARKET} | REST)


def renamed(name):
    return PLAIN.replace('"EUR"', json.dumps(name))


BODIES = [
    PLAIN,
    json.dumps(REST | {"market": MARKET}, indent=2),
    *map(renamed, ["}", "{", "}}{{", '"market": {', "é"]),
    # A model's factor that is named "market", before the market itself.
    json.dumps(
        {"model": {"factors": {"market": {"volatility": 0.002, "mean_reversion": 0.1}}}}
        | json.loads(renamed("market"))
    ),
    json.dumps({"csa": {"market": MARKET}}),
    PLAIN.replace('"csa"', f'"market": {json.dumps(MARKET)}, "csa"'),
    PLAIN.replace('"currency": "USD"', '"currency": "USD", "currency": "EUR"'),
    PLAIN.replace("0.04", "4"),
    PLAIN.replace("[5]", "[5, 5]"),
    PLAIN.replace("[10]", '"soon"'),
    PLAIN.replace("0.04", "4").replace("[10]", "[]"),
    PLAIN[:-1],
    PLAIN[:60],
    f"[{PLAIN}]",
]


def outcome(reader, body):
    try:
        return reader(body, CurveRequest).model_dump()
    except RefusalError as error:
        return type(error), str(error)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_body_is_read_or_refused_as_it_is_with_no_cache(encoding):
    known = KnownMarkets(2**20)
    for text in BODIES * 2:
        assert outcome(known.read, text.encode(encoding)) == outcome(read, text.encode(encoding)), (
            text
        )


def test_a_repeated_market_is_resolved_once_and_a_changed_copy_afresh():
    known = KnownMarkets(2**20)
    first, second = (
        known.read(PLAIN.replace("10", years).encode(), CurveRequest) for years in ("7", "8")
    )
    assert first.scene().market is second.scene().market
    assert (
        first.market.model_copy(update={"base": "USD", "currency": "CHF"}).resolve().market.currency
        == "CHF"
    )
    assert (
        known.read(PLAIN.replace("0.04", "0.05").encode(), CurveRequest)
        .scene()
        .market.base_curve.forwards[0]
        == 0.05
    )


def test_markets_are_kept_only_within_their_bytes():
    known = KnownMarkets(30_000)
    first = known.read(PLAIN.encode(), CurveRequest).market
    for rate in ("0.01", "0.02", "0.03"):
        known.read(PLAIN.replace("0.04", rate).encode(), CurveRequest)
    assert known.read(PLAIN.encode(), CurveRequest).market is not first


def test_a_known_markets_warnings_follow_each_requests_curves_and_horizon(post):
    def codes(eligible, tenor):
        request = {"market": MARKET, "csa": {"eligible": eligible}, "tenors": [tenor]}
        return [warning["code"] for warning in post("curves", request)["warnings"]]

    assert [codes(["EUR"], 6), codes(["EUR"], 4), codes(["USD"], 6), codes(["EUR"], 7)] == [
        ["extrapolated"],
        [],
        [],
        ["extrapolated"],
    ]
