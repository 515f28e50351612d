"""Markets from quotes: against QuantLib and ORE, and by trading every quote on the result."""

import csv
import math
from datetime import date

import numpy as np
import pytest
import QuantLib as ql

from app.render.tables import tabulate
from app.schemas.examples import MARKETS
from app.schemas.quotes.answer import MarketResponse
from benchmarks.markets import currency_cases, quantlib_curves
from tests.helpers import BP, changed, shared, shared_columns

FOUR = currency_cases()["quotes_resetting_usd"]["request"]
EXAMPLE = MARKETS["three_currencies"]["value"]
CALENDARS = {"USD": ql.Sofr, "EUR": ql.Estr, "GBP": ql.Sonia, "JPY": ql.Tonar}


@pytest.fixture
def factors(post):
    def read(market, name, tenors, currency=None):
        request = {"market": market, "csa": {"eligible": [name]}, "tenors": tenors}
        return np.array(post("curves", request | {"currency": currency})["discount_factors"])

    return read


def quantlib_day(text):
    return ql.Date.from_date(date.fromisoformat(text))


@pytest.mark.parametrize("name", [name for name in currency_cases() if name.startswith("quotes")])
def test_the_curves_are_those_on_which_quantlib_and_ore_agree(post, factors, name):
    case = currency_cases()[name]
    answer = post("markets", case["request"])
    assert answer["warnings"] == []
    for curve, day, factor in case["expected"]:
        assert factors(answer["market"], curve, [day]) == pytest.approx([factor], abs=1e-7)


@pytest.mark.parametrize(
    ("today", "month_ends"),
    [("2026-03-16", True), ("2026-06-26", True), ("2027-12-22", True), ("2026-02-25", False), ("2027-01-27", False)],
)  # fmt: skip
@pytest.mark.parametrize("terms", [{}, {"resetting": False}, {"payment_lag_days": 2}])
def test_every_currencys_flows_under_every_cash_are_quantlibs(post, factors, today, month_ends, terms):  # fmt: skip
    """QuantLib's basis swaps keep to month ends only from a month's last calendar day."""
    pairs = [pair | terms | {"end_of_month": month_ends} for pair in FOUR["fx"]]
    request = FOUR | {"valuation_date": today, "currency": "GBP", "fx": pairs}
    market, (own, x) = post("markets", request)["market"], quantlib_curves(request)
    times = [0.02, 0.3, 1, 2.5, 9, 29, 38, 45]
    for flows, cash in [("GBP", "JPY"), ("GBP", "GBP"), ("JPY", "EUR"), ("USD", "EUR"), ("EUR", "USD")]:  # fmt: skip
        expected = [
            own[cash].discount(t) * x[flows].discount(t) / x[cash].discount(t) for t in times
        ]
        assert factors(market, cash, times, flows) == pytest.approx(expected, rel=1e-8)


def trades_of(request):
    """By collateral, each quote as a user would trade it, with its annuity or about that."""
    today, books = quantlib_day(request["valuation_date"]), {}

    def add(cash, tenor, trade):
        years = min(ql.Actual365Fixed().yearFraction(today, today + ql.Period(tenor)), 10)
        books.setdefault(cash, []).append(
            (trade | {"id": str(sum(map(len, books.values())))}, years)
        )

    for code, quotes in request["overnight"].items():
        spot = CALENDARS[code]().fixingCalendar().advance(today, 0 if code == "GBP" else 2, ql.Days)
        for tenor, rate in quotes["swaps"].items():
            terms = {"currency": code, "start": spot.ISO(), "end": tenor, "end_of_month": True}
            add(code, tenor, {"type": "swap", "side": "payer", "notional": 1, "fixed_rate": rate, **terms})  # fmt: skip
    for pair in request["fx"]:
        unit, price, other = pair["pair"][:3], pair["pair"][3:], pair["pair"].replace("USD", "")
        days = ql.JointCalendar(*(CALENDARS[code]().fixingCalendar() for code in (unit, price)))
        spot = days.advance(today, 2, ql.Days)
        for tenor, points in pair["points"].items():
            rate = pair["spot"] + points / (100 if price == "JPY" else 10_000)
            add("USD", tenor, {
                "type": "fx_forward", "buy": {"currency": unit, "amount": 1}, "sell": {"currency": price, "amount": rate},
                "settlement": days.advance(spot, ql.Period(tenor), ql.ModifiedFollowing, True).ISO(),
            })  # fmt: skip
        in_usd = 1 / pair["spot"] if unit == "USD" else pair["spot"]
        for tenor, spread in pair["basis"].items():
            terms = {
                "start": spot.ISO(), "end": tenor, "frequency": "3M", "calendar": f"USD+{other}", "end_of_month": True,
                "exchange_notional": True, "payment_lag_days": pair["payment_lag_days"],
            }  # fmt: skip
            size = {"resets_from_leg": 0} if pair["resetting"] else {"notional": 1}
            add("USD", tenor, {"type": "legs", "legs": [
                {"side": "receive", "currency": other, "notional": 1 / in_usd, "spread": spread, **terms},
                {"side": "pay", "currency": "USD", **size, **terms},
            ]})  # fmt: skip
    return books


@pytest.mark.parametrize("interpolation", ["spread", "discount_factor"])
@pytest.mark.parametrize(
    ("today", "currency", "shift", "terms"),
    [
        ("2026-03-16", "USD", 0, {}),
        ("2026-03-16", "EUR", -0.042, {"payment_lag_days": 2}),
        ("2026-02-25", "JPY", 0, {"resetting": False}),  # spot is February's last business day
        ("2026-04-30", "GBP", -0.042, {}),  # and here a GBP swap starts on April's
        ("2026-10-31", "USD", 0.05, {}),  # a Saturday
    ],
)
def test_every_quote_traded_on_the_market_is_at_par(post, interpolation, today, currency, shift, terms):  # fmt: skip
    swaps = {c: {"swaps": {t: r + shift for t, r in q["swaps"].items()}} for c, q in FOUR["overnight"].items()}  # fmt: skip
    request = {
        "valuation_date": today, "currency": currency, "interpolation": interpolation,
        "overnight": swaps, "fx": [pair | terms for pair in FOUR["fx"]],
    }  # fmt: skip
    answer = post("markets", request)
    assert len(answer["residuals_bp"]) == 4 * 24 + 3 * 17
    assert max(map(abs, answer["residuals_bp"].values())) < 1e-7
    market = answer["market"]
    prices = {name: c["fx_rate"] for name, c in market["currencies"].items()} | {currency: 1}
    for cash, book in trades_of(request).items():
        csas = {"before": {"eligible": [cash]}, "after": {"eligible": [cash]}}
        valued = post("amendments", {"market": market, "trades": [t for t, _ in book]} | csas)
        rates = [t["pv_before"] / prices[cash] / years for t, (_, years) in zip(valued["trades"], book, strict=True)]  # fmt: skip
        assert np.abs(rates).max() < 1e-7 * BP


def test_interpolating_spreads_keeps_each_flat_between_its_own_quotes(post):
    answer = post("markets", FOUR | {"interpolation": "spread"})
    pillars = [q["pillar"] for q in answer["quotes"] if q["quote"].startswith("fx.0.")]
    assert answer["market"]["curves"]["EUR"]["pillars"] == pillars


@pytest.mark.parametrize(("interpolation", "spells"), [("spread", 3), ("discount_factor", 25)])
def test_interpolating_discount_factors_flips_the_cheapest_collateral(post, interpolation, spells):
    market = post("markets", FOUR | {"interpolation": interpolation})["market"]
    curve = post("curves", {"market": market, "csa": {"eligible": ["USD", "EUR", "GBP"]}, "tenors": [30]})  # fmt: skip
    assert len(curve["cheapest"]) == spells


@pytest.mark.parametrize("interpolation", ["spread", "discount_factor"])
@pytest.mark.parametrize(("tenor", "warns"), [("2056-03-20", False), ("2056-03-21", True)])
def test_a_collateral_is_extrapolated_after_its_last_basis_swap(post, interpolation, tenor, warns):
    market = post("markets", FOUR | {"interpolation": interpolation})["market"]
    curve = post("curves", {"market": market, "csa": {"eligible": ["EUR"]}, "tenors": [tenor]})
    assert [w["code"] for w in curve["warnings"]] == ["extrapolated"] * warns


def ore_request():
    """ORE's market data file, with the conventions that ORE built its curves on."""
    lags = {"USD": (0, 2), "EUR": (1, 1), "GBP": (0, 0), "CHF": (1, 2), "JPY": (2, 1)}
    overnight = {c: {"spot_lag_days": s, "payment_lag_days": p, "end_of_month": False} for c, (s, p) in lags.items()}  # fmt: skip
    overnight["CHF"]["fixed_day_count"] = "30/360"
    pairs = {
        c: {"calendar": f"{c}+UNITED_STATES", "end_of_month": False} for c in lags if c != "USD"
    }
    with shared("data/uploads/ore_market_2025-02-10.txt").open() as file:
        rows = [(key.split("/"), float(value)) for _, key, value in csv.reader(file)]
    for (kind, _, code, *rest), value in rows:
        if kind == "MM":
            overnight[code]["deposit"] = value
        elif kind == "IR_SWAP":
            overnight[code].setdefault("swaps", {})[rest[-1]] = value
        elif kind == "OI_FUTURE":
            overnight[code].setdefault("futures", {})[rest[0]] = value
        elif kind == "CC_BASIS_SWAP":
            pairs[rest[1]].setdefault("basis", {})[rest[-1]] = value
        elif kind == "FX":
            pairs[(code + rest[0]).replace("USD", "")] |= {"pair": code + rest[0], "spot": value}
        else:
            pairs[(code + rest[0]).replace("USD", "")].setdefault("points", {})[rest[1]] = value
    return {
        "valuation_date": "2025-02-10", "currency": "USD", "interpolation": "discount_factor",
        "overnight": overnight, "fx": list(pairs.values()),
    }  # fmt: skip


def test_ores_307_quotes_give_its_curves_from_two_years_on(post, factors):
    answer, expected = post("markets", ore_request()), shared_columns("data/curves_2025-02-10.csv")
    assert len(answer["residuals_bp"]) == 307 - 4  # less the spots
    dates = expected.pop("date")[24:]
    years = np.array([(date.fromisoformat(day) - date(2025, 2, 10)).days / 365 for day in dates])
    for name, theirs in expected.items():
        gaps = np.log(factors(answer["market"], name, dates) / theirs[24:]) / years
        assert np.abs(gaps).max() < 0.001 * BP, name


def test_a_deposit_and_futures_are_quantlibs_with_the_running_one_on_its_fixings(post, factors):
    today, sofr = ql.Date(4, 5, 2026), ql.Sofr()
    past = sofr.fixingCalendar().businessDayList(ql.Date(18, 3, 2026), today - 1)
    rates = [0.036 + 0.0005 * math.sin(k) for k in range(len(past))]
    prices = {(2026, 3): 96.41, (2026, 6): 96.55, (2026, 7): 96.6, (2026, 12): 96.8}
    usd = {"deposit": 0.0362, "futures": {f"{y}-{m:02}": price for (y, m), price in prices.items()}}
    request = {
        "valuation_date": today.ISO(), "currency": "USD", "overnight": {"USD": usd},
        "fixings": {"USD": {"dates": [day.ISO() for day in past], "rates": rates}},
    }  # fmt: skip
    ql.Settings.instance().evaluationDate = today
    sofr.addFixings(past, rates, True)
    helpers = [ql.DepositRateHelper(0.0362, sofr)]
    helpers += [
        ql.SofrFutureRateHelper(price, m, y, ql.Quarterly) for (y, m), price in prices.items()
    ]
    curve = ql.PiecewiseLogLinearDiscount(today, helpers, ql.Actual365Fixed())
    times = [0.002, 0.05, 0.2, 0.4, 0.6, 0.85]
    expected = [curve.discount(time) for time in times]
    sofr.clearFixings()
    market = post("markets", request)["market"]
    assert factors(market, "USD", times) == pytest.approx(expected, abs=1e-11)
    assert market["fixings"] == request["fixings"]


@pytest.mark.parametrize("currency", ["USD", "EUR"])
@pytest.mark.parametrize("today", ["2026-03-16", "2026-04-28"])
def test_a_term_rates_curve_is_quantlibs(post, currency, today):
    request = changed(EXAMPLE, {"currency": currency, "valuation_date": today})
    quotes, market = request["term_rates"]["EURIBOR6M"], post("markets", request)["market"]
    discounting, index = quantlib_curves(request).own["EUR"], ql.Euribor6M()
    terms = (
        ql.TARGET(),
        ql.Annual,
        ql.ModifiedFollowing,
        ql.Thirty360(ql.Thirty360.BondBasis),
        index,
    )
    month_end = ql.TARGET().isEndOfMonth(ql.TARGET().advance(quantlib_day(today), 2, ql.Days))
    helpers = [
        ql.SwapRateHelper(rate, ql.Period(tenor), *terms, ql.QuoteHandle(), ql.Period(0, ql.Days), discounting, 2, ql.Pillar.LastRelevantDate, ql.Date(), month_end)
        for tenor, rate in quotes["swaps"].items()
    ]  # fmt: skip
    helpers.append(ql.DepositRateHelper(quotes["deposit"], index))
    curve = ql.PiecewiseLogLinearDiscount(quantlib_day(today), helpers, ql.Actual365Fixed())
    home = market["curves"] if currency == "EUR" else market["currencies"]["EUR"]["projections"]
    found = home["EURIBOR6M"]
    assert found["pillars"] == [day.ISO() for day in curve.dates()[1:]]
    assert found["discount_factors"] == pytest.approx([f for _, f in curve.nodes()[1:]], abs=1e-10)


def test_quotes_that_end_within_each_others_payment_lag_give_the_flat_curve_they_came_from(post):
    """On every weekday up to an IMM date, but the one on which the swap ends with the future."""
    days, built = ql.Sofr().fixingCalendar(), 0

    def par(start, end):
        return math.expm1(0.036 * (end - start) / 365) * 360 / (end - start)

    for today in days.businessDayList(ql.Date(4, 3, 2026), ql.Date(18, 3, 2026)):
        spot = days.advance(today, 2, ql.Days)
        end, expiry = days.advance(spot, 3, ql.Months), ql.Date(17, 6, 2026)
        future = {"2026-03": 100 - 100 * par(ql.Date(18, 3, 2026), expiry)}
        usd = {"swaps": {"3M": par(spot, end)}, "futures": future}
        if end != expiry:
            answer = post(
                "markets",
                {"valuation_date": today.ISO(), "currency": "USD", "overnight": {"USD": usd}},
            )
            assert [q["forward_rate"] for q in answer["quotes"]] == pytest.approx(
                [0.036] * 2, abs=1e-10
            )
            built += 1
    assert built == 10


def forward_fx(post, market, day):
    flow = {
        "id": "a",
        "type": "cashflows",
        "flows": [{"time": day, "amount": 1}],
        "currency": "EUR",
    }
    csas = {"before": {"eligible": ["USD"]}, "after": {"eligible": ["USD"]}, "include_flows": True}
    return post("amendments", {"market": market, "trades": [flow]} | csas)["trades"][0]["flows"][0]["amount_before"]  # fmt: skip


@pytest.mark.parametrize("interpolation", ["spread", "discount_factor"])
def test_one_day_swaps_lead_from_today_to_spot_and_past_it(post, interpolation):
    """Thursday's spot is Monday, so TN holds the weekend."""
    points = {"fx.0.points": {"1M": 16.0, "s/n": 0.6, "TN": 1.6, "O/N": 0.5}}
    request = changed(EXAMPLE, points | {"valuation_date": "2026-03-19", "interpolation": interpolation})  # fmt: skip
    market = post("markets", request)["market"]
    assert market["currencies"]["EUR"]["fx_rate"] == pytest.approx(1.16 - 2.1e-4, abs=1e-13)
    outrights = [forward_fx(post, market, f"2026-03-{day}") for day in (20, 23, 24)]
    assert outrights == pytest.approx([1.16 - 1.6e-4, 1.16, 1.16 + 0.6e-4], abs=1e-13)


@pytest.mark.parametrize(
    "changes",
    [
        {"fx.0.points": ..., "fx.0.outrights": {"3M": 1.16472, "1Y": 1.1753}},
        {"fx.0.points": ..., "fx.0.outrights": {"3M": 1 / 1.16472, "1Y": 1 / 1.1753}, "fx.0.pair": "usd/eur", "fx.0.spot": 1 / 1.16},
        {"fx.0.points": {"2027-03-18": 1530.0, "3m": 472.0}, "fx.0.pip": 1e-5},
        {"collateral": "usd", "fx.0.spread_on": "eur", "fx.0.calendar": "TARGET+SOFR", "fx.0.spot_lag_days": 2},
        {"overnight.GBP": ..., "overnight. gbp": EXAMPLE["overnight"]["GBP"], "currency": "usd"},
    ],
)  # fmt: skip
def test_the_same_quotes_written_another_way_give_the_same_market(post, factors, changes):
    first, second = (post("markets", changed(EXAMPLE, each)) for each in ({}, changes))
    assert second["warnings"] == []
    for name in ("EUR", "GBP"):
        curves = [factors(answer["market"], name, [0.1, 0.7, 5, 25]) for answer in (first, second)]
        assert curves[1] == pytest.approx(curves[0], rel=1e-11)


def test_a_basis_on_the_common_leg_is_at_par_when_traded_so(post):
    terms = {"spread_on": "USD", "frequency": "6M", "spot_lag_days": 0, "basis": {"10Y": 0.0006}}
    market = post("markets", changed(EXAMPLE, {f"fx.0.{k}": v for k, v in terms.items()}))["market"]
    both = {"start": "2026-03-16", "end": "10Y", "frequency": "6M", "calendar": "EUR+USD", "exchange_notional": True, "payment_lag_days": 0}  # fmt: skip
    legs = [
        {"side": "receive", "currency": "EUR", "notional": 1e8, **both},
        {"side": "pay", "resets_from_leg": 0, "spread": 0.0006, **both},
    ]
    csas = {"before": {"eligible": ["USD"]}, "after": {"eligible": ["USD"]}}
    answer = post("amendments", {"market": market, "trades": [{"id": "a", "type": "legs", "legs": legs}]} | csas)  # fmt: skip
    assert (answer["pv_before"], market["currencies"]["EUR"]["fx_rate"]) == pytest.approx((0, 1.16), abs=1e-6)  # fmt: skip


@pytest.mark.parametrize(
    ("pair", "currency", "stated", "common", "spot_date"),
    [("USDCAD", "CAD", None, "USD", "2026-03-17"), ("EURGBP", "GBP", None, "EUR", "2026-03-18"),
     ("EURGBP", "EUR", "GBP", "GBP", "2026-03-18"), ("AUDCAD", "CAD", None, "CAD", "2026-03-18")],
)  # fmt: skip
def test_one_pairs_collateral_is_usd_or_else_is_flagged_unless_given(post, pair, currency, stated, common, spot_date):  # fmt: skip
    request = {
        "valuation_date": "2026-03-16", "currency": currency, "collateral": stated,
        "overnight": {code: {"swaps": {"5Y": 0.03}} for code in (pair[:3], pair[3:])},
        "fx": [{"pair": pair, "spot": 1.37 if "USD" in pair else 0.9, "basis": {"5Y": -0.001}}],
    }  # fmt: skip
    answer = post("markets", request)
    assert (answer["collateral"], answer["quotes"][-1]["start"]) == (common, spot_date)
    assert [w["code"] for w in answer["warnings"]] == ["convention_assumed"] * (common != "USD" and not stated)  # fmt: skip


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"overnight.USD.swaps.10Y": 0.395}, "overnight.USD.swaps.10Y", "beyond 100% either way, after overnight.USD.swaps.5Y"),
        ({"overnight.EUR.swaps.30Y": 0.09}, "overnight.EUR.swaps.30Y", "No curve meets"),
        ({"overnight.EUR.swaps.3M": -0.99}, "overnight.EUR.swaps.3M", "from today"),
        ({"fx.1.basis.10Y": 0.6}, "fx.1.basis.10Y", "No curve meets"),
        ({"term_rates.EURIBOR6M.swaps.2Y": -0.9}, "term_rates.EURIBOR6M.swaps.2Y", "No curve meets"),
        ({"valuation_date": "2026-03-30", "overnight.GBP.deposit": 0.03, "overnight.GBP.float_day_count": "30/360"}, "overnight.GBP.deposit", "accrues for no time"),
        ({"overnight.USD.swaps.10Y": 3.95}, "overnight.USD.swaps.10Y", "write 0.0395"),
        ({"overnight.USD.swaps.12M": 0.034}, "overnight.USD.swaps.12M", "2027-03-18, and so does overnight.USD.swaps.1Y"),
        ({"overnight.USD.swaps.1y ": 0.034}, "overnight.USD.swaps.1y ", "Keep one"),
        ({"fx.0.points.2Y": 290.0, "fx.0.payment_lag_days": 2}, "fx.0.basis.2Y", "so does fx.0.points.2Y"),
        ({"fx.0.points.TN": 0.5, "fx.0.points.T/N": 0.5}, "fx.0.points.T/N", "Keep one"),
        ({"overnight.USD.swaps.ten": 0.04}, "overnight.USD.swaps.ten", "not a maturity"),
        ({"overnight.USD.swaps.100Y": 0.04}, "overnight.USD.swaps.100Y", "within 99 years"),
        ({"overnight.USD.swaps.2026-02-30": 0.04}, "overnight.USD.swaps.2026-02-30", "not in the calendar"),
        ({"overnight.USD.swaps.2026-03-17": 0.04}, "overnight.USD.swaps.2026-03-17", "not after its start"),
        ({"fx.1.pair": "CHFUSD"}, "fx.1.pair", '"CHF" has no quotes in overnight'),
        ({"fx.1.pair": "cable"}, "fx.1.pair", "not a pair"),
        ({"fx.1.pair": "USDEUR"}, "fx.1.pair", "currencies of fx.0"),
        ({"fx.1": ...}, "overnight.GBP", 'No pair in fx links "GBP" to "USD"'),
        ({"fx": [*EXAMPLE["fx"], {"pair": "EURGBP", "spot": 0.86}]}, "fx.2.pair", '"EURGBP" does not hold "USD"'),
        ({"collateral": "EUR"}, "fx.1.pair", 'does not hold "EUR"'),
        ({"currency": "CHF"}, "currency", "no quotes in overnight"),
        ({"fx.0.points": {"3M": 1.16472, "1Y": 1.1753}}, "fx.0.points", "look like outrights and not points. Give outrights as `outrights`"),
        ({"fx.0.points": ..., "fx.0.outrights": {"3M": 47.2, "1Y": 153.0}}, "fx.0.outrights.3M", "give them as `points`"),
        ({"fx.1.points": ..., "fx.1.outrights": {"3M": -2.9}}, "fx.1.outrights.3M", "give them as `points`"),
        ({"fx.0.points": {"3M": 0.00472, "1Y": 0.0153}}, "fx.0.points", "Write 153 for 0.0153"),
        ({"fx.0.points.1Y": -20_000.0}, "fx.0.points.1Y", "to 0 or below"),
        ({"fx.0.outrights": {"2M": 1.163}}, "fx.0.outrights", "not both"),
        ({"fx.0.points.ON": 0.5}, "fx.0.points.ON", "every one-day swap"),
        ({"fx.0.points": ..., "fx.0.basis": ...}, "fx.0", "only a spot"),
        ({"fx.0.spread_on": "GBP"}, "fx.0.spread_on", 'not a currency of "EURUSD"'),
        ({"overnight.USD": {}}, "overnight.USD", "no quotes"),
        ({"overnight.usd": {"deposit": 0.03}}, "overnight.usd", "one name"),
        ({"overnight.SOFR": {"deposit": 0.03}}, "overnight.SOFR", "not a currency's code"),
        ({"overnight.USD.futures": {"2026-06": 0.035}}, "overnight.USD.futures.2026-06", "96.35 for 3.65%"),
        ({"overnight.USD.futures": {"M26": 96.5}}, "overnight.USD.futures.M26", "month"),
        ({"overnight.USD.futures": {"2025-09": 96.5}}, "overnight.USD.futures.2025-09", "expired"),
        ({"overnight.USD.futures": {"2026-01": 96.5}}, "overnight.USD.futures.2026-01", "`fixings` lacks"),
        ({"term_rates.EUR": EXAMPLE["term_rates"]["EURIBOR6M"]}, "term_rates.EUR", "name of its own"),
        ({"term_rates.EURIBOR6M.float_frequency": ...}, "term_rates.EURIBOR6M.float_frequency", "required"),
        ({"term_rates.EURIBOR6M.currency": "CHF"}, "term_rates.EURIBOR6M.currency", "no quotes"),
        ({"fixings.EURIBOR6M": {"dates": ["2026-03-16"], "rates": [0.024]}}, "term_rates.EURIBOR6M.deposit", "`fixings` has 0.024"),
        ({"fixings.ESTR": EXAMPLE["fixings"]["EURIBOR6M"]}, "fixings.ESTR", "names no curve"),
        ({"overnight": {"SEK": {"deposit": 0.02}}, "currency": "SEK", "fx": [], "term_rates": {}}, "overnight.SEK.fixed_day_count", "Give fixed_day_count, float_day_count, calendar"),
    ],
)  # fmt: skip
def test_a_bad_quote_is_named(refusal, changes, field, words):
    ((found, message),) = refusal("markets", changed(EXAMPLE, changes)).items()
    assert (found, words in message) == (field, True), message


@pytest.mark.parametrize(
    ("changes", "code", "words"),
    [
        ({"overnight.USD.swaps.5Y": 0.053}, "check_quote", "To meet overnight.USD.swaps.5Y, the forward rate jumps from 3.19% to 6."),
        ({"overnight.EUR.swaps": {"5Y": 0.22}, "fx.0.points": {}, "fx.0.basis": {"5Y": 0}, "term_rates": {}, "fixings": {}}, "check_units", "In overnight.EUR, 0.22 is read as 22%"),
        ({"fx.1.basis": {"2Y": -0.016}, "fx.1.points": {}}, "check_units", "fx.1.basis.2Y, -0.016 is read as -160 bp"),
        ({"fx.0.points": {"1Y": 1530.0}, "fx.0.basis": {}}, "check_units", "A pip is taken as 0.0001"),
        ({"fx.0.pair": "USDEUR", "fx.0.basis": {}}, "fx_looks_inverted", "The other way round it is 3 bp"),
        ({"fx.1.spot": 0.746}, "fx_looks_inverted", 'write the pair as "USDGBP"'),
        ({"fx.1.spot": 134.0}, "check_fx_rate", "a spot of 134"),
        ({"term_rates.EURIBOR6M.fixed_day_count": ...}, "convention_assumed", "term_rates.EURIBOR6M.fixed_day_count"),
        ({"fx.1": {"pair": "EURGBP", "spot": 0.87, "basis": {"10Y": 0.0003}}}, "convention_assumed", "fx.0.spread_on is not given"),
        ({"fx.0.basis": {}, "fx.0.resetting": False}, "field_ignored", "fx.0.resetting is ignored"),
        ({"fx.0.points": {}, "fx.0.pip": 0.01}, "field_ignored", "fx.0.pip is ignored"),
        ({"overnight.GBP.calendar": "HONG_KONG", "fx.1.calendar": "UK"}, "holidays_unknown", "overnight.GBP.swaps.1Y runs past 2026"),
    ],
)  # fmt: skip
def test_a_doubtful_quote_is_flagged(post, changes, code, words):
    ((found, message),) = (
        w.values() for w in post("markets", changed(EXAMPLE, changes))["warnings"]
    )
    assert (found, words in message) == (code, True), message


def test_the_budget_counts_quotes_and_their_periods(on_budget, refusal):
    """FOUR has 147 quotes and some 5,000 periods."""
    assert [on_budget(seconds, "markets", FOUR).status_code for seconds in (0.01, 0.02, 0.05)] == [422, 422, 200]  # fmt: skip
    weekly = {"fixed_frequency": "1W", "float_frequency": "1W", "swaps": {f"{y}Y": 0.03 for y in range(1, 100)}}  # fmt: skip
    ((field, message),) = refusal("markets", changed(EXAMPLE, {"overnight.USD": weekly})).items()
    assert (field, "over 500,000 periods" in message) == ("overnight.USD.swaps.98Y", True)


def test_the_table_has_each_quotes_dates_and_forward(client):
    request = {
        "valuation_date": "2026-03-13",
        "currency": "USD",
        "overnight": {"USD": {"deposit": 0.036}},
    }
    header, row = csv.reader(client.post("/v1/markets?format=csv", json=request).text.lstrip("\ufeff").splitlines())  # fmt: skip
    assert header == ["quote", "start", "end", "pillar", "forward_rate", "residual_bp"]
    assert row[:4] == ["overnight.USD.deposit", "2026-03-13", "2026-03-16", "2026-03-16"]
    assert list(map(float, row[4:])) == pytest.approx([math.log1p(0.036 * 3 / 360) * 365 / 3, 0], abs=1e-9)  # fmt: skip


def test_the_chart_draws_each_collaterals_spread_and_each_rate(uncached, post, figures):
    market = post("markets", EXAMPLE)["market"]
    uncached.post("/v1/markets?format=png", json=EXAMPLE)
    spreads, rates = figures[0].axes
    assert [text.get_text() for text in spreads.get_legend().get_texts()] == ["USD", "EUR", "GBP", "EURIBOR6M"]  # fmt: skip
    for line, name in zip(spreads.lines[1:], ("EUR", "GBP"), strict=True):
        given = market["curves"][name]["forward_spreads"]
        assert np.interp([0.1, 29], *line.get_data()) == pytest.approx(
            [given[0] / BP, given[-1] / BP]
        )
    assert [line.get_color() for line in spreads.lines] == [
        line.get_color() for line in rates.lines[:3]
    ]
    assert np.interp(0.1, *rates.lines[0].get_data()) == pytest.approx(3.55 * 365 / 360, abs=0.02)


ONE_CURRENCY = {
    "valuation_date": "2026-03-16",
    "currency": "EUR",
    "overnight": {"EUR": {"swaps": {"5Y": 0.02}}},
}


def test_one_currency_is_drawn_in_one_panel_up_to_its_last_payment(uncached, figures):
    assert uncached.post("/v1/markets?format=png", json=ONE_CURRENCY).status_code == 200
    (rates,) = figures[0].axes
    assert rates.get_xlim() == pytest.approx(
        (0, (date(2031, 3, 19) - date(2026, 3, 16)).days / 365)
    )


def test_the_summary_at_a_terminal_has_any_fx_rates_and_their_collateral(post):
    def summary(request):
        return tabulate(MarketResponse(**post("markets", request))).summary

    assert summary(ONE_CURRENCY) == ["Curves for EUR flows: EUR"]
    today = changed(EXAMPLE, {"fx.0.spot_lag_days": 0, "fx.1.spot_lag_days": 0})
    assert summary(today)[1:] == ["FX rates today: EUR 1.16, GBP 1.34", "FX quotes under USD cash"]
