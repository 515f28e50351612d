"""Curves from FX forwards. Quotes are made by covered interest parity, with a known basis."""

import math
from datetime import date

import pytest

from app.checks.curve_forms import ignored_curve_fields
from app.checks.fx import fx_looks_inverted
from app.checks.use import Use
from app.schemas.scene import SceneInput
from tests.helpers import changed

TODAY, SPOT_DATE = date(2026, 1, 15), "2026-01-20"
DATES = ["2026-01-27", "2026-02-20", "2027-01-20", "2031-01-20"]
RATES = {"USD": 0.04, "EUR": 0.02, "JPY": 0.005}
SPOTS = {"EURUSD": 1.16, "USDEUR": 1 / 1.16, "USDJPY": 150.0, "JPYUSD": 1 / 150}
BASIS = 0.003
FX = "market.curves.EUR.fx_adjusted"


def years(day):
    return (date.fromisoformat(day) - TODAY).days / 365


def outrights(pair, currency, dates=DATES, spot_date=SPOT_DATE, basis=BASIS):
    drift = RATES[pair[3:]] - RATES[pair[:3]] + (basis if pair[3:] == currency else -basis)
    return [SPOTS[pair] * math.exp(drift * (years(day) - years(spot_date))) for day in dates]


def points(pair, currency, dates=DATES):
    pips = 100 if pair.endswith("JPY") else 10_000
    return [pips * (forward - SPOTS[pair]) for forward in outrights(pair, currency, dates)]


def request(quoted, currency, name=None, **fields):
    collateral = quoted.replace(currency, "")
    form = {
        "collateral_rate": {"flat_rate": RATES[collateral]},
        "spot": SPOTS[quoted],
        "pair": quoted,
        "spot_date": SPOT_DATE,
        "pillars": DATES,
    }
    name = name or collateral
    curves = {currency: {"flat_rate": RATES[currency]}, name: {"fx_adjusted": form | fields}}
    return {
        "market": {"valuation_date": str(TODAY), "currency": currency, "curves": curves},
        "csa": {"eligible": [name]},
        "tenors": ["1D", "1W", "1Y", "5Y"],
    }


def messages(check, body):
    scene = SceneInput(market=body["market"]).scene()
    return [notice.message for notice in check(Use(scene, {}, 1.0, tuple(scene.market.curves)))]


@pytest.fixture
def finds_the_basis(post):
    def check(body):
        assert post("curves", body)["adjustment_bp"] == pytest.approx([30] * 4, abs=1e-6)
        assert messages(fx_looks_inverted, body) == []

    return check


@pytest.mark.parametrize("interpolation", ["flat_forward", "linear_zero"])
@pytest.mark.parametrize(("pair", "currency"), [(p, c) for p in SPOTS for c in (p[:3], p[3:])])
def test_outrights_give_the_basis_whichever_way_round(
    finds_the_basis, pair, currency, interpolation
):
    body = request(pair, currency, fx_forwards=outrights(pair, currency))
    path = f"market.curves.{pair.replace(currency, '')}.interpolation"
    finds_the_basis(changed(body, {path: interpolation}))


@pytest.mark.parametrize(
    ("pair", "currency", "written"),
    [("EURUSD", "USD", "eur/usd"), ("EURUSD", "EUR", " EUR-USD"), ("USDJPY", "USD", "USDJPY"),
     ("USDJPY", "JPY", "usdjpy"), ("EURUSD", "USD", None), ("USDJPY", "JPY", None)],
)  # fmt: skip
def test_points_are_pips_of_the_price_currency(finds_the_basis, pair, currency, written):
    finds_the_basis(request(pair, currency, pair=written, fx_points=points(pair, currency)))


def test_tenors_count_from_spot(finds_the_basis):
    quotes = {"pillars": ["1W", "1M", "1Y", "5Y"], "fx_forwards": outrights("EURUSD", "USD")}
    finds_the_basis(request("EURUSD", "USD", spot_date="5D", **quotes))


@pytest.mark.parametrize(
    "early", [[str(TODAY)], ["2026-01-16"], [SPOT_DATE, str(TODAY), "2026-01-16"]]
)
def test_pillars_may_come_at_or_before_spot(finds_the_basis, early):
    dates = DATES + early
    finds_the_basis(
        request("EURUSD", "USD", pillars=dates, fx_points=points("EURUSD", "USD", dates))
    )


def test_todays_outright_sets_the_discount_factor_to_spot(post):
    quotes = {"pillars": [str(TODAY), "1Y"], "fx_forwards": [1.159, 1.18]}
    answer = post("curves", request("EURUSD", "USD", **quotes) | {"tenors": [SPOT_DATE]})
    assert answer["discount_factors"] == pytest.approx([math.exp(-0.02 * 5 / 365) * 1.159 / 1.16])


def test_one_day_swaps_are_taken_as_the_market_quotes_them(finds_the_basis):
    today, tomorrow, after = points("USDJPY", "USD", [str(TODAY), "2026-01-16", "2026-01-21"])
    quotes = [tomorrow - today, -tomorrow, after, *points("USDJPY", "USD")]
    finds_the_basis(request("USDJPY", "USD", pillars=["ON", "t/n", "SN", *DATES], fx_points=quotes))


def test_with_spot_tomorrow_tom_next_comes_after_it(finds_the_basis):
    dates = [str(TODAY), "2026-01-19", "2031-01-16"]
    today, *later = (1e4 * (f - 1.16) for f in outrights("EURUSD", "USD", dates, "2026-01-16"))
    quotes = {"pillars": ["ON", "TN", "5Y"], "fx_points": [-today, *later]}
    finds_the_basis(request("EURUSD", "USD", spot_date="2026-01-16", **quotes))


@pytest.mark.parametrize(
    ("pair", "fields", "field", "words"),
    [
        ("EURUSD", {"fx_forwards": points("EURUSD", "USD")}, "fx_forwards.0", "fx_points"),
        ("EURUSD", {"pillars": [5, 10], "fx_forwards": [95, 170]}, "fx_forwards.0", "fx_points"),
        ("EURUSD", {"fx_forwards": [1.16, 1.162, 118.5, 1.3]}, "fx_forwards.2", "implies a forward"),
        ("USDJPY", {"fx_forwards": points("USDJPY", "USD")}, "fx_forwards.0", "fx_points"),
        ("USDJPY", {"pillars": [2, 5], "fx_forwards": [1000, 2300]}, "fx_forwards.0", "fx_points"),
        ("EURUSD", {"fx_points": outrights("EURUSD", "USD")}, "fx_points", "fx_forwards"),
        ("USDJPY", {"fx_points": outrights("USDJPY", "USD")}, "fx_points", "fx_forwards"),
        ("EURUSD", {"pillars": [1], "fx_points": [0.0265]}, "fx_points", "Write 265 for 0.0265"),
        ("EURUSD", {"pillars": [1], "fx_points": [-12000]}, "fx_points.0", "0 or below"),
        ("EURUSD", {"fx_points": [1] * 4, "fx_forwards": [1] * 4}, "fx_points", "not both"),
        ("EURUSD", {"fx_points": [1]}, "fx_points", "1 values for 4 pillars"),
        ("EURUSD", {"pillars": ["0D", "1Y"], "fx_points": [1, 260]}, "fx_points.0", "must be 0"),
        ("EURUSD", {"pillars": ["0D"], "fx_points": [0]}, "fx_points", "Add a forward"),
        ("EURUSD", {"pillars": ["1Y", "12M"], "fx_points": [260, 260]}, "pillars.1", '"12M" repeats'),
        ("EURUSD", {"pillars": ["ON", "1Y"], "fx_points": [1, 260]}, "pillars.0", "needs TN"),
        ("EURUSD", {"pillars": ["TN"], "fx_forwards": [1.16]}, "pillars.0", "value date"),
        ("EURUSD", {"pillars": ["TN"], "fx_points": [1], "spot_date": None}, "pillars.0", "spot_date"),
        ("EURUSD", {"fx_points": [1] * 4, "spot_date": 2}, "spot_date", "730 days"),
        ("EURUSD", {"fx_points": [1] * 4, "spot_date": "2026-01-14"}, "spot_date", "past"),
        ("EURUSD", {"pair": "EURGBP"}, "pair", "market's currency"),
        ("EURUSD", {"pair": "GBPUSD"}, "pair", "GBP cash"),
        ("EURUSD", {"pair": "USDUSD"}, "pair", "not a pair"),
        ("EURUSD", {"pair": "EUR"}, "pair", "not a pair"),
        ("USDJPY", {"pair": None, "fx_points": points("USDJPY", "USD")}, "pair", "USDJPY"),
    ],
)  # fmt: skip
def test_quotes_that_cannot_be_what_they_claim_are_refused(refusal, pair, fields, field, words):
    path = f"market.curves.{pair.replace('USD', '')}.fx_adjusted.{field}"
    assert words in refusal("curves", request(pair, "USD", **fields))[path]


def test_a_name_that_is_no_currency_takes_any_pair_and_needs_one_for_yen(finds_the_basis, refusal):
    body = request("USDJPY", "USD", "CSA", fx_points=points("USDJPY", "USD"))
    finds_the_basis(body)
    path = "market.curves.CSA.fx_adjusted.pair"
    assert "pip" in refusal("curves", changed(body, {path: ...}))[path]


@pytest.mark.parametrize("written", [None, "USDEUR"])
def test_quotes_the_other_way_round_are_told_which_pair_to_set(written):
    body = request("EURUSD", "EUR", pair=written, fx_forwards=outrights("EURUSD", "EUR"))
    (message,) = messages(fx_looks_inverted, body)
    for words in ("370 bp", "is 30 bp", 'market.curves.USD.fx_adjusted.pair to "EURUSD"'):
        assert words in message


@pytest.mark.parametrize(
    ("own", "drift", "warns"),
    [(0.0379, -0.002, True), (0.0381, -0.002, False), (0.02, -0.0068, True), (0.02, -0.0066, False), (0.02, 0.035, False)],
)  # fmt: skip
def test_the_warning_needs_a_basis_beyond_40_bp_that_inverting_halves(own, drift, warns):
    quotes = {"pillars": [2], "fx_forwards": [1.16 * math.exp(2 * drift)], "spot_date": None}
    body = request("EURUSD", "USD", collateral_rate={"flat_rate": own}, **quotes)
    assert len(messages(fx_looks_inverted, body)) == warns


def test_fields_that_a_form_has_no_use_for_are_named():
    flat = {"flat_rate": 0.02, "interpolation": "linear_zero"}
    form = {"collateral_rate": flat, "foreign_discount": flat, "pair": "EURUSD"}
    curves = {
        "USD": flat,
        "EUR": {"fx_adjusted": form},
        "A": {"flat_spread": 0, "interpolation": "flat_forward"},
        "B": {"pillars": [1, 2], "zero_rates": [0.01, 0.02], "interpolation": "linear_zero"},
    }
    found = messages(ignored_curve_fields, {"market": {"currency": "USD", "curves": curves}})
    assert [message.split()[0] for message in found] == [
        f"{FX}.collateral_rate.interpolation",
        f"{FX}.foreign_discount.interpolation",
        f"{FX}.pair",
        "market.curves.USD.interpolation",
    ]
