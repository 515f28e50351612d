"""/v1/trades/check lists every trade that an amendment refuses, and no other."""

import pytest

MARKET = {
    "valuation_date": "2026-03-16",
    "currency": "USD",
    "curves": {"USD": {"flat_rate": 0.035}},
}
SWAP = {
    "type": "swap",
    "side": "payer",
    "notional": 1e8,
    "fixed_rate": 0.04,
    "start": "2026-03-18",
    "end": "10Y",
}
FLOW = {"type": "cashflows", "flows": [{"time": 5, "amount": 1e6}]}
# A fault of each stage: the schema, the market, and booking.
SPOILED = [
    ({"fixed_rate": 3.9}, "fixed_rate"),
    ({"side": "long"}, "side"),
    ({"type": "swaption"}, "type"),
    ({"currency": "EUR"}, "currency"),
    ({"end": "2020-01-01"}, "end"),
    ({"start": "2025-06-16"}, "accrued_rate"),
    ({"notional": [1e8, 5e7]}, "notional"),
]


def checked(client, trades, **more):
    reply = client.post("/v1/trades/check", json={"market": MARKET, "trades": trades} | more)
    assert reply.status_code == 200, reply.text
    return reply.json()


def test_hundreds_of_bad_trades_are_each_listed_and_the_rest_are_priced(client):
    trades = [SWAP | {"id": f"T{k}"} for k in range(700)]
    expected = []
    for place in range(1, 700, 2):
        change, field = SPOILED[place % len(SPOILED)]
        trades[place] |= change
        expected.append((place, f"trades.{place}.{field}"))
    answer = checked(client, trades)
    assert [(fault["place"], fault["field"]) for fault in answer["faults"]] == expected
    assert answer["bad_trades"] == 350
    csa = {"eligible": ["USD"]}
    rest = {"market": MARKET, "before": csa, "after": csa, "trades": trades[::2]}
    assert client.post("/v1/amendments", json=rest).status_code == 200


@pytest.mark.parametrize("change", [change for change, _ in SPOILED])
def test_a_fault_is_worded_as_the_amendment_words_it(client, change):
    trades, csa = [FLOW | {"id": "a"}, SWAP | {"id": "b"} | change], {"eligible": ["USD"]}
    request = {"market": MARKET, "before": csa, "after": csa, "trades": trades}
    errors = client.post("/v1/amendments", json=request).json()["errors"]
    assert checked(client, trades)["faults"] == [error | {"place": 1} for error in errors]


def test_a_repeated_id_names_the_place_of_the_first_past_an_unreadable_trade(client):
    faults = checked(client, [7, FLOW | {"id": "a"}, FLOW | {"id": "a"}])["faults"]
    assert [fault["field"] for fault in faults] == ["trades.0", "trades.2.id"]
    assert "also the id of trade 1." in faults[1]["message"]


def test_estimating_fixings_mends_a_running_swap(client):
    running = [SWAP | {"id": "a", "start": "2025-06-16"}]
    assert checked(client, running, missing_fixings="estimate") == {"bad_trades": 0, "faults": []}


def test_with_no_date_every_swap_is_listed_and_no_cash_flow(client):
    market = {"currency": "USD", "curves": MARKET["curves"]}
    trades = [SWAP | {"id": "a"}, FLOW | {"id": "b"}, SWAP | {"id": "c"}]
    faults = checked(client, trades, market=market)["faults"]
    assert [(f["place"], f["field"]) for f in faults] == [
        (0, "market.valuation_date"),
        (2, "market.valuation_date"),
    ]


def test_a_bad_market_or_too_many_trades_is_a_refusal(client):
    for change, field in (
        ({"market": MARKET | {"curves": {}}}, "market.curves"),
        ({"trades": [1] * 20_001}, "trades"),
    ):
        reply = client.post("/v1/trades/check", json={"market": MARKET, "trades": [7]} | change)
        assert (reply.status_code, reply.json()["errors"][0]["field"]) == (422, field)
