"""Whatever form an argument has, the service gets the same economics, or the user an error."""

import json
import math
from datetime import date, datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql

from collateral_choice import IncompleteInputError, InvalidInputError, ServiceWarning

pytestmark = pytest.mark.filterwarnings("ignore::collateral_choice.ServiceWarning")

MARKET = {
    "valuation_date": "2026-03-16",
    "currency": "USD",
    "curves": {"USD": {"flat_rate": 0.04}, "EUR": {"flat_spread": 0.001}},
}
TERMS = {"market": MARKET, "before": {"eligible": ["USD", "EUR"]}, "after": {"eligible": ["USD"]}}
FLOW = {"id": "a", "type": "cashflows", "flows": [{"time": 10, "amount": 1e8}]}
SWAPS = [
    {"id": "1", "type": "swap", "side": "payer", "notional": 1e8, "fixed_rate": 0.03125, "start": "2026-03-18", "end": "2036-03-18", "payment_lag_days": 0},
    {"id": "2", "type": "swap", "side": "receiver", "notional": 5e7, "fixed_rate": 0.045, "start": "2026-06-17", "end": "2046-06-17"},
]  # fmt: skip
BLOTTER = """Trade ID,Product,Ccy,Pay/Rec,Notional,Fixed Rate (%),Index,Effective,Maturity,Payment Lag
1,OIS,USD,Pay,100000000,3.125,SOFR,2026-03-18,2036-03-18,0
2,OIS,USD,Rec,50000000,4.5,SOFR,2026-06-17,2046-06-17,
"""
SWAPTION = "3,Swaption,USD,Pay,50000000,4.1,SOFR,2027-03-18,2037-03-18,\n"


def written(folder, name, content):
    (folder / name).write_text(content if isinstance(content, str) else json.dumps(content))
    return folder / name


def last_body(sent):
    return json.loads(sent[-1].content)


def test_the_compensation_is_the_closed_form(ctd):
    answer = ctd.amendment(**TERMS, trades=[FLOW])
    assert answer.compensation == pytest.approx(1e8 * (math.exp(-0.41) - math.exp(-0.4)))


def test_trades_are_worth_the_same_in_every_form(ctd, post, tmp_path):
    csv = written(tmp_path, "book.csv", BLOTTER)
    blotter = pd.read_csv(csv, parse_dates=["Effective", "Maturity"])
    blotter.to_excel(tmp_path / "book.xlsx", index=False)
    imported = ctd.import_trades(csv)
    forms = [
        iter(SWAPS),
        csv,
        str(csv),
        tmp_path / "book.xlsx",
        blotter,
        blotter.set_index("Trade ID"),
        pd.DataFrame(SWAPS),
        pd.DataFrame(SWAPS).assign(id=[1, 2]).set_index("id"),
        imported,
        imported.to_frame(),
        imported.save(tmp_path / "imported.json"),
        written(tmp_path, "list.json", SWAPS),
    ]
    expected = post("amendments", TERMS | {"trades": SWAPS})["trades"]
    for form in forms:
        found = ctd.amendment(**TERMS, trades=form).trades
        assert [(t.id, t.pv_before) for t in found] == [(t["id"], t["pv_before"]) for t in expected]


def test_a_book_with_a_trade_that_was_not_imported_is_refused_in_every_form(ctd, tmp_path):
    csv = written(tmp_path, "book.csv", BLOTTER + SWAPTION)
    with pytest.warns(ServiceWarning, match="trades_not_imported"):
        imported = ctd.import_trades(csv)
    saved = imported.save(tmp_path / "imported.json")
    for form in (csv, pd.read_csv(csv), imported, imported.to_dict(), saved):
        with pytest.raises(IncompleteInputError, match=r"trades: 1 of 3 trades(.|\n)*- 3: Row 4"):
            ctd.amendment(**TERMS, trades=form)
    item = {"before": TERMS["before"], "after": TERMS["after"], "trades": csv}
    with pytest.raises(IncompleteInputError, match=r"items\.0\.trades"):
        ctd.amendment_batch(market=MARKET, items=[item])
    with pytest.raises(IncompleteInputError):
        ctd.amendment(TERMS | {"trades": imported})
    assert len(ctd.amendment(**TERMS, trades=imported.trades).trades) == 2


def test_a_market_may_not_change_the_currency_of_a_requests_amounts(ctd):
    request, euros = TERMS | {"trades": [FLOW]}, MARKET | {"currency": "EUR", "base": "USD"}
    with pytest.raises(IncompleteInputError, match="in EUR, and the request's own is in USD"):
        ctd.amendment(request, market=euros)
    assert ctd.amendment(request, market=MARKET | {"currency": "usd"}).currency.upper() == "USD"
    assert ctd.amendment(request | {"market": None}, market=euros).currency == "EUR"


def test_a_csa_with_open_terms_or_in_another_currency_is_refused(ctd, files, sent):
    imported = ctd.import_csa(files / "agreement.json", party="PARTY_1")
    with pytest.raises(IncompleteInputError) as caught:
        ctd.curve(market=MARKET, csa=imported)
    assert imported.to_confirm[0].message in str(caught.value)

    settled = {"csa": {"eligible": ["USD"]}, "to_confirm": [], "currency": "EUR"}
    with pytest.raises(IncompleteInputError, match="read in EUR, and the market is in USD"):
        ctd.curve(market=MARKET, csa=settled)
    ctd.curve(market=MARKET, csa=settled | {"currency": "usd"})
    assert last_body(sent)["csa"] == {"eligible": ["USD"]}

    for file, option in (("agreement.json", "party"), ("netting.xml", "netting_set")):
        with pytest.raises(InvalidInputError) as refused:
            ctd.curve(market=MARKET, csa=files / file)
        assert list(refused.value.errors) == [option]
        assert sent[-1].url.params["currency"] == "USD"


def test_a_market_comes_from_quotes_in_every_form(ctd, client, post, files, tmp_path, sent):
    file = files / "quotes.csv"
    quotes = client.post("/v1/imports/quotes?currency=USD", content=file.read_bytes()).json()
    expected = post("markets", quotes["quotes"])["market"]
    built, imported = ctd.market(file, currency="USD"), ctd.import_quotes(file, currency="USD")
    assert built.market == ctd.market(imported).market == expected
    for form in (built, built.market, imported, imported.quotes, built.save(tmp_path / "m.json")):
        ctd.curve(market=form, csa={"eligible": ["USD"]}, tenors=[1])
        assert last_body(sent)["market"] == expected

    with pytest.warns(ServiceWarning, match="currency_assumed: .*quotes.csv") as caught:
        answer = ctd.curve(market=file, csa={"eligible": ["USD"]}, tenors=[1])
    assert last_body(sent)["market"] == expected
    assert [warning.code for warning in answer.warnings] == ["currency_assumed"]
    assert caught[0].filename == __file__


def test_a_file_of_curves_is_not_given_a_currency_by_guess(ctd, files):
    with pytest.raises(InvalidInputError, match="does not say which currency"):
        ctd.curve(market=files / "curves.csv", csa={"eligible": ["USD"]})
    market = ctd.import_curves(files / "curves.csv", currency="USD", columns=["USD", "EUR"])
    curve = ctd.curve(market=market, csa={"eligible": ["EUR"]}, tenors=["10Y"])
    assert curve.zero_rates == [pytest.approx(0.0398)]
    assert set(market.to_frame()["curve"]) == {"USD", "EUR"}


def test_a_calibration_is_a_model(ctd, files, sent):
    histories = ctd.import_history(files / "history.csv", columns=["EUR"])
    calibration = ctd.calibrate(histories=histories)
    assert ctd.calibrate(histories) == calibration
    ctd.curve(market=MARKET, model=calibration, csa=TERMS["before"], tenors=[1])
    assert last_body(sent)["model"] == calibration.model
    volatility = calibration.model["factors"]["EUR"]["volatility"]
    assert ctd.calibrate(files / "history.csv").model["factors"]["EUR"]["volatility"] == volatility


def test_nan_is_a_gap_in_a_history_and_an_error_elsewhere(ctd, example, sent):
    history = example("calibrations/two_spreads")["histories"]["EUR"]
    frame = pd.DataFrame(history["zero_rates"], pd.to_datetime(history["dates"]), history["tenors"])
    frame.iloc[3, 1] = np.nan
    given = {"dates": frame.index, "tenors": frame.columns, "zero_rates": frame}
    ctd.calibrate(histories={"EUR": given}, step=1)
    history["zero_rates"][3][1] = None
    assert last_body(sent)["histories"] == {"EUR": history}
    for missing in (math.nan, np.float32("nan"), pd.NA):
        with pytest.raises(InvalidInputError) as caught:
            ctd.curve(market=MARKET, csa={"eligible": ["USD"], "floor": missing})
        assert list(caught.value.errors) == ["csa.floor"]


def test_dates_and_numpy_values_become_json(ctd, sent):
    pillars = pd.DataFrame({"pillars": ["1Y", "9Y"], "zero_rates": np.float32([0.039, 0.041])})
    ctd.curve(
        market={"valuation_date": np.datetime64("2026-03-16T00:00:00.000000000"), "currency": np.str_("USD"), "curves": {"USD": pillars.set_index("pillars")}},
        csa={"eligible": np.array(["USD"]), "margins": pd.Series({"USD": Decimal("0.001")}), "substitution": np.True_},
        tenors=(date(2027, 1, 4), pd.Timestamp("2028-01-04", tz="Asia/Tokyo"), ql.Date(4, 1, 2029), np.int64(5), np.array(6.5)),
    )  # fmt: skip
    assert last_body(sent) == {
        "market": {"valuation_date": "2026-03-16", "currency": "USD", "curves": {"USD": {"pillars": ["1Y", "9Y"], "zero_rates": [0.039, 0.041]}}},
        "csa": {"eligible": ["USD"], "margins": {"USD": 0.001}, "substitution": True},
        "tenors": ["2027-01-04", "2028-01-04", "2029-01-04", 5, 6.5],
    }  # fmt: skip


@pytest.mark.parametrize(
    ("fields", "error", "message"),
    [
        ({"tenors": [np.timedelta64(5, "D")]}, TypeError, "tenors.0: a timedelta64"),
        ({"tenors": [datetime(2030, 1, 4, 17)]}, InvalidInputError, "tenors.0"),
        ({"csa": {"eligible": {"USD", "EUR"}}}, TypeError, "csa.eligible: a set"),
        ({"csa": {"eligible": ["USD"], "margins": pd.Series([0, 1], ["USD", "USD"])}}, ValueError, "csa.margins: 'USD' is given twice"),
        ({"market": "absent.json"}, FileNotFoundError, "absent.json"),
    ],
)  # fmt: skip
def test_a_value_with_no_sure_meaning_is_refused_by_name(ctd, fields, error, message):
    with pytest.raises(error, match=message):
        ctd.curve(**{"market": MARKET, "csa": {"eligible": ["USD"]}} | fields)


def test_a_file_that_repeats_a_key_is_refused(ctd, tmp_path):
    file = written(tmp_path, "csa.json", '{"eligible": ["USD"], "floor": 0, "floor": 0.01}')
    with pytest.raises(ValueError, match=r"csa\.json .* 'floor' is given twice"):
        ctd.curve(market=MARKET, csa=file)


def test_keywords_replace_a_requests_fields_and_none_removes_one(ctd, tmp_path, sent):
    request = TERMS | {"trades": [FLOW], "engine": {"method": "spot"}}
    file = written(tmp_path, "request.json", request)
    ctd.amendment(file, before=file, trades=SWAPS, engine=None)
    assert last_body(sent) == TERMS | {"trades": SWAPS}


def test_text_in_a_requests_file_is_never_read_as_a_path(ctd, tmp_path):
    csv = written(tmp_path, "book.csv", BLOTTER)
    with pytest.raises(InvalidInputError) as caught:
        ctd.amendment(written(tmp_path, "request.json", TERMS | {"trades": str(csv)}))
    assert list(caught.value.errors) == ["trades"]


def test_an_imports_options_take_dicts(ctd):
    file = BLOTTER.replace("Notional", '"x=y,z"').encode()
    trades = ctd.import_trades(file, mapping={"x=y,z": "notional"}).trades
    assert [trade["notional"] for trade in trades] == [1e8, 5e7]


def test_sheets_of_terms_and_of_parameters_are_read_in_the_markets_currency(ctd, tmp_path, sent):
    terms = 'Term,Current,Proposed\nEligible collateral,"USD, EUR",USD\nSubstitution,Yes,Yes\n'
    sheet = written(tmp_path, "csa.csv", terms)
    model = pd.DataFrame(
        {"Factor": ["EUR spread"], "Volatility": ["20 bp"], "Mean reversion": [0.1]}
    )
    ctd.amendment(market=MARKET, model=model, before=sheet, after=sheet, trades=[FLOW])
    request = last_body(sent)
    assert (request["before"]["eligible"], request["after"]["eligible"]) == (
        ["USD", "EUR"],
        ["USD"],
    )
    assert request["model"]["factors"] == {"EUR": {"volatility": 0.002, "mean_reversion": 0.1}}
    assert sent[-2].url.params["currency"] == "USD"


def test_imported_fixings_have_a_row_each(ctd, files):
    frame = ctd.import_fixings(files / "fixings.csv").to_frame().set_index(["index", "date"])
    assert frame.rate["EURIBOR6M", pd.Timestamp("2026-01-13")] == 0.0215


def test_trades_that_are_left_out_reach_the_answer_and_go_with_their_book(ctd, files):
    read = ctd.import_trades(files / "flows.csv")
    part = TERMS | {"trades": read.trades, "not_imported": read.not_imported}
    assert ctd.amendment(**part).not_imported == ["option"]
    assert ctd.amendment(part, trades=read.trades).not_imported == []
