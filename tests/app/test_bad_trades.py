"""One refusal lists every bad trade."""

import time

import pytest

from app.problems import InputError
from app.schemas.amendments import AmendmentRequest
from app.schemas.reading import validate
from app.schemas.trades import Portfolio
from tests.helpers import changed, flows, swap

MARKET = {"valuation_date": "2026-01-15", "currency": "USD", "curves": {"USD": {"flat_rate": 0.03}}}
CSAS = {"before": {"eligible": ["USD"]}, "after": {"eligible": ["USD"]}}
# For each stage that can find a fault: the field blamed, and the change that causes it.
FAULTS = {
    "notional": {"notional": -1},
    "projection": {"projection": "LIBOR"},
    "id": {"id": "0"},
    "end": {"start": "2026-03-07", "end": "1D"},
    "accrued_rate": {"start": "2025-06-16"},
}


def book(fields):
    """A sound trade for each None, and else one with a fault in that field."""
    trades = [swap(str(k), "2026-01-20", "5Y") | FAULTS.get(f, {}) for k, f in enumerate(fields)]
    return {"market": MARKET, "trades": trades} | CSAS


def blamed(fields):
    return [f"trades.{place}.{field}" for place, field in enumerate(fields) if field]


@pytest.mark.parametrize("field", FAULTS)
def test_the_first_twenty_bad_trades_are_listed_in_order(refusal, field):
    fields = [None, field] * 25
    assert [*refusal("amendments", book(fields))] == blamed(fields)[:20]


@pytest.mark.parametrize("first", range(len(FAULTS)))
def test_faults_of_every_kind_are_listed_together(refusal, first):
    fields = [None, *[*FAULTS][first:], None, *[*FAULTS][first:][::-1]]
    errors = refusal("amendments", book(fields))
    assert [*errors] == blamed(fields)
    assert all("trade" in message for message in errors.values())


def test_a_late_fault_does_not_push_out_earlier_ones_that_are_found_after_it(refusal):
    fields = ["accrued_rate"] * 3 + ["projection"] * 30
    assert [*refusal("amendments", book(fields))] == blamed(fields)[:20]


def test_trades_with_many_faults_leave_room_for_each_other(refusal):
    trades = [{"id": str(place), "type": "swap"} for place in range(15)]
    errors = refusal("amendments", book([]) | {"trades": trades})
    places = [int(field.split(".")[1]) for field in errors]
    assert (len(places), {*places}, places) == (20, {*range(15)}, sorted(places))


def test_a_trade_that_is_no_object_is_listed_with_the_rest(refusal):
    trades = [7, flows("a", ("soon", 1)), {"type": "bond"}, flows("a", (1, 1))]
    errors = refusal("no-substitution", {"market": MARKET, "csa": CSAS["after"], "trades": trades})
    assert [*errors] == ["trades.0", "trades.1.flows.0.time", "trades.2.type", "trades.3.id"]


def test_faults_outside_the_trades_are_listed_too(refusal):
    request = changed(book(["notional"] * 2), {"before": ..., "buckets": 1})
    assert [*refusal("amendments", request)] == ["before", *blamed(["notional"] * 2), "buckets"]


def test_a_missing_valuation_date_is_said_once(client):
    request = changed(book([None] * 3), {"market.valuation_date": ...})
    errors = client.post("/v1/amendments", json=request).json()["errors"]
    assert [error["field"] for error in errors] == ["market.valuation_date"]


def test_a_batch_item_lists_its_bad_trades(post):
    fields = ["notional", None, "notional"]
    item = changed(book(fields), {"market": ...})
    (problem,) = post("amendments/batch", {"market": MARKET, "items": [item]})["results"]
    for error, field in zip(problem["errors"], blamed(fields), strict=True):
        assert error["field"].endswith(field)


def test_refusing_a_whole_book_takes_less_than_reading_a_tenth_of_it():
    def seconds(work):
        start = time.process_time()
        with pytest.raises(InputError) as refused:
            work()
        assert len(refused.value.errors) == 20
        return time.process_time() - start

    start = time.process_time()
    running = validate(book(["accrued_rate"] * 20_000), AmendmentRequest)
    reading = time.process_time() - start
    malformed = book([]) | {"trades": book(["notional"])["trades"] * 200_000}
    trades = running.trades * 10
    assert seconds(lambda: validate(malformed, AmendmentRequest)) < reading
    assert seconds(lambda: Portfolio.of(trades, running.market.resolve())) < reading
