"""ORE's market data file, through /v1/imports/quotes and /v1/markets."""

from datetime import date
from pathlib import Path

import numpy as np
import pytest

from tests.helpers import BP, shared, shared_columns

EXAMPLE = Path("examples/files/market.txt").read_text()
SWAPS = "IR_SWAP/RATE/USD/SOFR/2D/1D"


def ore(*lines):
    return EXAMPLE + "".join(f"2026-03-16 {line}\n" for line in lines)


def codes(answer):
    return {warning["code"] for warning in answer["warnings"]}


@pytest.fixture
def gaps_to_ore(load, post):
    """The widest gap in zero rate to ORE's curves, in bp, before two years and from then on."""

    def measure(change=lambda quotes: None, **options):
        body = shared("data/uploads/ore_market_2025-02-10.txt").read_bytes()
        answer, expected = (
            load("quotes", body, **options),
            shared_columns("data/curves_2025-02-10.csv"),
        )
        assert answer["read_as"]["left_out"] == []
        assert sum(each["count"] for each in answer["read_as"]["lists"]) == 307
        change(answer["quotes"])
        market, days = post("markets", answer["quotes"])["market"], expected.pop("date")[1:]
        years = np.array([(date.fromisoformat(day) - date(2025, 2, 10)).days / 365 for day in days])
        gaps = []
        for name, theirs in expected.items():
            ours = post("curves", {"market": market, "csa": {"eligible": [name]}, "tenors": days})
            gaps.append(
                np.abs(np.log(np.array(ours["discount_factors"]) / theirs[1:])) / years / BP
            )
        return np.array(gaps)[:, :23].max(), np.array(gaps)[:, 23:].max()

    return measure


def test_ores_file_gives_nearly_its_curves_on_the_default_conventions(gaps_to_ore):
    short, long = gaps_to_ore()
    assert (short < 3, long < 0.5) == (True, True)


def test_ores_file_gives_its_curves_once_its_conventions_are_added(gaps_to_ore):
    def as_ore(quotes):
        lags = {"USD": (0, 2), "EUR": (1, 1), "GBP": (0, 0), "CHF": (1, 2), "JPY": (2, 1)}
        for name, (spot, payment) in lags.items():
            terms = {"spot_lag_days": spot, "payment_lag_days": payment, "end_of_month": False}
            quotes["overnight"][name] |= terms
        quotes["overnight"]["CHF"]["fixed_day_count"] = "30/360"
        for pair in quotes["fx"]:
            calendar = pair["pair"].replace("USD", "") + "+UNITED_STATES"
            pair |= {"calendar": calendar, "end_of_month": False}
        quotes["interpolation"] = "discount_factor"

    assert gaps_to_ore(as_ore)[1] < 0.001


def test_ores_file_leads_to_a_price_with_no_editing(load, post):
    answer = load("quotes", shared("data/uploads/ore_market_2025-02-10.txt").read_bytes())
    assert codes(answer) == {"convention_assumed", "currency_assumed", "check_quote"}
    theirs, place = shared_columns("data/curves_2025-02-10.csv"), 120
    flow = {"time": theirs["date"][place], "amount": 1e6}
    trade = {"type": "cashflows", "id": "a", "flows": [flow]}
    csas = {"before": {"eligible": ["USD"]}, "after": {"eligible": ["JPY"]}}
    market = post("markets", answer["quotes"])["market"]
    valued = post("amendments", {"market": market, "trades": [trade]} | csas)["trades"][0]
    expected = [1e6 * theirs[name][place] for name in ("USD", "JPY")]
    assert [valued["pv_before"], valued["pv_after"]] == pytest.approx(expected, rel=10 * 0.2 * BP)


def test_each_line_of_the_example_is_used_or_listed(load, post):
    answer = load("quotes", EXAMPLE, currency="USD")
    assert answer["quotes"] == {
        "valuation_date": "2026-03-16", "currency": "USD",
        "overnight": {
            "USD": {"deposit": 0.0362, "futures": {"2026-03": 96.45, "2026-06": 96.58}, "swaps": {"2Y": 0.033, "10Y": 0.0395, "30Y": 0.043}},
            "EUR": {"swaps": {"3M": 0.0198, "2Y": 0.0225, "10Y": 0.029, "30Y": 0.031}},
        },
        "term_rates": {"EURIBOR6M": {"currency": "EUR", "float_frequency": "6M", "fixed_day_count": "30/360", "deposit": 0.0222, "swaps": {"10Y": 0.0312}}},
        "fx": [{"pair": "EURUSD", "spot": 1.16, "points": {"3M": 47.2}, "basis": {"2Y": -0.0004, "30Y": 0.0003}}],
    }  # fmt: skip
    assert [line.split(":")[0] for line in answer["read_as"]["left_out"]] == ["Row 1", "Row 18"]
    assert post("markets", answer["quotes"])["warnings"] == []


@pytest.mark.parametrize(
    "text",
    [
        EXAMPLE.replace(" ", ","),
        EXAMPLE.replace(" ", ";").replace(".", ","),
        EXAMPLE.replace(" ", " \t").replace("\n", "\r\n").replace("2026-03-16", "20260316"),
        EXAMPLE.replace("2026-03-16", "16/03/2026"),
        'Date,Quote,Value\n# an "unclosed quote\n' + EXAMPLE.replace("FXFWD", "FX_FWD"),
        EXAMPLE.encode("utf-16"),
    ],
)
def test_separators_dates_and_encodings_change_nothing(load, text):
    assert load("quotes", text)["quotes"] == load("quotes", EXAMPLE)["quotes"]


@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        (["IR_SWAP/RATE/USD/FEDFUNDS/2D/1D/5Y 0.034"], "another overnight rate than SOFR"),
        (["IR_SWAP/RATE/EUR/2D/1D/5Y 0.026"], "another overnight rate than ESTR"),
        (["IR_SWAP/RATE/USD/SOFR/5Y/1D/5Y 0.044"], "forward-starting"),
        (["IR_SWAP/RATE/USD/SOFR/20260617/1D/20260729 0.034"], "forward-starting"),
        (["IR_SWAP/RATE/USD/SOFR/2D/3M/5Y 0.035"], "not known as a 3M rate"),
        (["IR_SWAP/RATE/SEK/2D/1D/5Y 0.02"], "no default conventions"),
        (["IR_SWAP/RATE/GBP/0D/1D/5Y 0.039"], "no pair links its currency to USD"),
        (["IR_SWAP/RATE/EUR/2D/6M/6M 0.0223"], "as does row 12"),
        (["IR_SWAP/RATE/USD 0.03"], "not in ORE's form"),
        ([f"{SWAPS}/24M 0.0331"], "ends on 2028-03-20, as does row 5"),
        (["OI_FUTURE/PRICE/USD/2025-12/XCME:SRA/3M 96.3"], "has begun"),
        (["OI_FUTURE/PRICE/USD/2026-05/XCME:SR1/1M 96.4"], "three months"),
        (["OI_FUTURE/PRICE/USD/2027-12/XCME:SRA/3M 96.8"], "a swap ends in"),
        (["MM_FUTURE/PRICE/EUR/2026-06/XICE:FEI/3M 97.8"], "term rate"),
        (["FXFWD/RATE/EUR/USD/2Y 260"], "beyond a year"),
        (["FXFWD/PRICE/EUR/USD/6M 1.169"], "as points"),
        (["CC_BASIS_SWAP/BASIS_SPREAD/USD/1D/EUR/1D/3M -0.0002"], "up to a year"),
        (["CC_BASIS_SWAP/BASIS_SPREAD/USD/3M/EUR/3M/5Y -0.001"], "basis on term rates"),
        (["ZERO/RATE/EUR/EUR1D/A365/1Y 0.02", "ZERO/RATE/EUR/EUR1D/A365/2Y 0.02"], "/v1/imports/curves"),
    ],
)  # fmt: skip
def test_a_quote_that_is_not_used_is_listed_with_its_reason(load, lines, reason):
    answer = load("quotes", ore(*lines))
    assert answer["quotes"] == load("quotes", EXAMPLE)["quotes"]
    first = answer["read_as"]["left_out"][0]
    assert first.startswith("Row 19:" if len(lines) == 1 else "Rows 19-20:")
    assert (reason in first, "quotes_left_out" in codes(answer)) == (True, True), first


def test_an_overnight_fx_swap_needs_tom_next_to_reach_spot(load):
    alone = load("quotes", ore("FXFWD/RATE/EUR/USD/ON 0.53"))["quotes"]["fx"][0]["points"]
    both = load("quotes", ore("FXFWD/RATE/EUR/USD/ON 0.53", "FXFWD/RATE/EUR/USD/TN 0.52"))
    assert (alone, both["quotes"]["fx"][0]["points"]) == ({"3M": 47.2}, {"ON": 0.53, "TN": 0.52, "3M": 47.2})  # fmt: skip


def test_one_of_several_dates_must_be_chosen(load):
    body = EXAMPLE + f"2026-03-13 {SWAPS}/2Y 0.032\n"
    assert load("quotes", body, 422)["field"] == "valuation_date"
    swaps = load("quotes", body, valuation_date="2026-03-13")["quotes"]["overnight"]
    assert swaps == {"USD": {"swaps": {"2Y": 0.032}}}


def test_futures_that_are_named_for_their_end_start_three_months_before(load):
    futures = load("quotes", EXAMPLE, futures_month="end")["quotes"]["overnight"]["USD"]["futures"]
    assert futures == {"2026-03": 96.58}


def test_a_spot_is_turned_to_match_its_points(load):
    body = EXAMPLE.replace("FX/RATE/EUR/USD 1.16", "FX/RATE/USD/EUR 0.8")
    pair = load("quotes", body)["quotes"]["fx"][0]
    assert (pair["pair"], pair["spot"]) == ("EURUSD", 1.25)


def test_a_basis_on_the_dollar_leg_stays_there(load):
    body = EXAMPLE.replace("USD/1D/EUR/1D", "EUR/1D/USD/1D")
    assert load("quotes", body)["quotes"]["fx"][0]["spread_on"] == "USD"


def test_points_in_price_need_their_pip(load):
    body = EXAMPLE.replace("47.2", "0.00472")
    assert "set pip to EURUSD=1" in load("quotes", body, 422)["message"]
    assert load("quotes", body, pip="EURUSD=1")["quotes"]["fx"][0]["pip"] == 1


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"{SWAPS}/2Y 0.034", "row 5 has the same one as 0.033"),
        (f"{SWAPS}/5Y 3.5", "3.5 means 350%"),
        (f"{SWAPS}/5Y nan", "not one number"),
        (f"{SWAPS}/5Y 0.03 0.04", "not one number"),
        (f"{SWAPS}/11Y 0.9", "No curve meets"),
        (f"{SWAPS}/999Y 0.04", "within 99 years"),
    ],
)
def test_a_bad_quote_is_refused_by_its_row(load, line, words):
    message = load("quotes", ore(line), 422)["message"]
    assert (message.startswith("Row 19"), words in message) == (True, True), message
