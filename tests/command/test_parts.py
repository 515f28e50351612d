"""Flags that give parts of a request: files, their imports' options, and the method."""

import io
import json
import math
from pathlib import Path

import pytest
from openpyxl import Workbook

from app.schemas.examples import CALIBRATIONS, CURVES
from tests.command.cases import AFTER, BEFORE, MARKET, REQUEST, SCENE, STILL, compensation, payment

BOOK = "Trade,Date,Ccy,Amount\nA,2027-01-01,USD,1000000\nB,2027-01-01,USD,-250000\n"
SPOILED = BOOK + "C\x1b[2J,2027-01-01,USD,tbc\n"
THESIS = CURVES["thesis"]["value"]


def saved(name, text, encoding="utf-8"):
    Path(name).write_text(text, encoding)
    return name


def workbook():
    book = Workbook()
    for row in BOOK.splitlines():
        book.active.append(row.split(","))
    book.save("book.xlsx")
    return "book.xlsx"


@pytest.mark.parametrize(
    "file",
    [
        lambda: [payment(1e6), payment(-25e4, "B")],
        lambda: REQUEST | {"trades": [payment(75e4)]},
        lambda: saved("no-extension", json.dumps([payment(75e4)]), "utf-16"),
        lambda: saved("book.csv", BOOK),
        lambda: saved("book.csv", "[Draft] book\n\n" + BOOK),
        workbook,
    ],
)
def test_the_trades_of_a_file_replace_those_of_the_request(ctd, file):
    run = ctd("amendment", REQUEST, "--trades", file())
    assert run.answer["compensation"] == pytest.approx(compensation(75e4))


def test_an_option_reaches_the_import_and_its_warning_is_shown(ctd):
    options = "--set", "trades.view=theirs", "--set", "trades.buy-means=pay"
    run = ctd("amendment", REQUEST, "--trades", saved("book.csv", BOOK), *options)
    assert run.answer["compensation"] == pytest.approx(compensation(-75e4))
    assert "Warning, field_ignored: book.csv: The option buy_means is ignored" in run.error


@pytest.mark.parametrize("imported_first", [False, True])
def test_a_trade_that_is_not_imported_stops_the_valuation(ctd, imported_first):
    file = saved("book.csv", SPOILED)
    run = ctd("amendment", REQUEST, "--trades", ctd("import", "trades", file).answer if imported_first else file)  # fmt: skip
    assert (run.status, run.out) == (1, "")
    assert 'Not imported, "C' in run.error
    assert "1 of 3 trades could not be imported" in run.error
    assert "\x1b" not in run.error


def test_a_book_that_is_valued_in_part_says_so_in_every_answer(ctd):
    arguments = REQUEST, "--trades", saved("book.csv", SPOILED), "--skip-not-imported"
    run = ctd("amendment", *arguments)
    assert run.answer["compensation"] == pytest.approx(compensation(75e4))
    ((code, said),) = (each.values() for each in run.answer["warnings"])
    assert code == "trades_not_imported" and said in run.error
    assert said.startswith('The figures leave out 1 of 3 trades, which could not be read ("C')
    assert ctd("risk", *arguments).answer["warnings"][0]["message"] == said
    batch = SCENE | {"items": [{"before": BEFORE, "after": AFTER}]}
    assert ctd("batch", batch, *arguments[1:]).answer["warnings"][0]["message"] == said
    assert ctd("amendment", *arguments, "-o", "report.html").error.count(said) == 1
    assert "This is for part of the book." in Path("report.html").read_text()


def test_a_book_that_replaces_a_requests_own_lacks_nothing_of_that_one(ctd):
    request = REQUEST | {"not_imported": [{"id": "old"}]}
    answer = ctd("amendment", request, "--trades", saved("book.csv", BOOK)).answer
    assert answer["not_imported"] == answer["warnings"] == []


def test_each_proposal_of_a_batch_gets_the_book(ctd):
    items = [{"before": BEFORE, "after": AFTER}, {"before": AFTER, "after": BEFORE, "trades": []}]
    run = ctd("batch", SCENE | {"items": items}, "--trades", saved("book.csv", BOOK))
    figures = [result["compensation"] for result in run.answer["results"]]
    assert figures == pytest.approx([compensation(75e4), -compensation(75e4)])


def test_flags_alone_make_a_request(ctd, monkeypatch):
    curves = saved("curves.csv", "Zero rates in percent\nTenor,USD,EUR\n1Y,3,4\n2Y,3,4\n")
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(BOOK.encode())))
    run = ctd(
        *("amendment", "--curves", curves, "--model", STILL, "--trades", "-"),
        *("--set", "curves.currency=USD", "--set", "curves.valuation_date=2026-01-01"),
        *("--before", BEFORE, "--after", {"csa": AFTER}),
    )
    assert run.answer["compensation"] == pytest.approx(compensation(75e4))


def test_one_sheet_gives_each_side_its_own_csa_and_another_the_model(ctd):
    terms = saved("csa.csv", 'Term,Proposed,Current\nEligible collateral,USD,"USD, EUR"\nSubstitution,Yes,Yes\n')  # fmt: skip
    model = saved("model.csv", "Factor,Volatility,Mean reversion\nEUR spread,80 bp,0.1\n")
    flags = "--before", terms, "--after", terms
    request = SCENE | {"trades": [payment(1e6)]}
    assert ctd("amendment", request, *flags).answer["compensation"] == pytest.approx(compensation(1e6))  # fmt: skip
    lively = {"factors": {"EUR": {"volatility": 0.008, "mean_reversion": 0.1}}}
    answer = ctd("amendment", request, *flags, "--model", model).answer
    assert answer == ctd("amendment", request, *flags, "--model", lively).answer
    assert answer["time_value"] < 0


def test_quotes_build_the_market_and_the_requests_fixings_stay(ctd, post):
    request = json.loads(Path("examples/amendments/several_currencies.json").read_text())
    quotes = "examples/files/quotes.csv"
    market = post("markets", ctd("import", "quotes", quotes).answer)["market"]
    fixings = {"fixings": request["market"]["fixings"]}
    run = ctd("amendment", request, "--quotes", quotes)
    assert run.answer == post("amendments", request | {"market": market | fixings})
    assert f"Warning, currency_assumed: {quotes}: " in run.error


@pytest.mark.parametrize(("flag", "currency"), [("curves", "EUR"), ("quotes", "GBP")])
def test_a_files_market_may_not_change_the_currency_of_the_requests_amounts(ctd, flag, currency):
    file = {"curves": {"market": MARKET}, "quotes": "examples/files/quotes.csv"}[flag]
    request = SCENE | {"market": {"currency": currency}, "before": {"eligible": ["USD"]}}
    request |= {"after": {"eligible": ["USD"]}, "model": None, "trades": [payment(1e6)]}
    run = ctd("amendment", request, f"--{flag}", file)
    assert run.status == 1
    assert f"""is in "USD", and the request's is in "{currency}".""" in run.error
    for market in ({"currency": "usd"}, {}):
        assert ctd("amendment", request | {"market": market}, f"--{flag}", file).status == 0


def test_an_agreement_is_imported_and_its_open_points_are_shown(ctd):
    request = REQUEST | {"market": MARKET | {"curves": MARKET["curves"] | {"GBP": {"flat_spread": 0.0}}}}  # fmt: skip
    arguments = "amendment", request, "--before", "examples/files/netting.xml"
    chosen = "--set", "csa.netting_set=FUND"
    assert "--set before.netting_set=VALUE" in ctd(*arguments).error
    unsettled = ctd(*arguments, *chosen)
    assert (unsettled.status, "who may substitute" in unsettled.error) == (1, True)

    options = "--set", "csa.substitution=both", "--set", "csa.funding_curve=USD"
    run = ctd(*arguments, *chosen, *options)
    flags = "--netting-set", "FUND", "--substitution", "both", "--funding-curve", "USD"
    imported = ctd("import", "csa", "examples/files/netting.xml", *flags).answer
    assert run.answer == ctd("amendment", request | {"before": imported["csa"]}).answer
    assert "To confirm: examples/files/netting.xml: The margin period of risk" in run.error
    clash = ctd("amendment", request, "--before", imported | {"currency": "EUR"})
    assert 'Its amounts are in "EUR", and the market is in "USD"' in clash.error


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["--trades", "missing.csv"], 1, "missing.csv: No such file"),
        (["--trades", {"deals": []}], 1, "--trades given3.json: Expected a list of trades"),
        (["--trades", "examples/files/trades.csv", "--set", "trades.veiw=theirs"], 1, 'Did you mean "view"?'),
        (["--trades", [payment(1)], "--set", "trades.view=theirs"], 1, "--set would have no effect"),
        (["--trades", "-", "--model", "-"], 1, "Standard input can give only one"),
        (["--market", "examples/files/curves.csv"], 1, "Give a table as --quotes or as --curves"),
        (["--curves", "examples/files/curves.csv"], 1, "--set curves.currency=VALUE"),
        (["--trades", "a.csv", "--trades", "b.csv"], 2, "is given twice"),
        (["--trades", ""], 2, "name is blank"),
        (["--set", "trades.view=theirs"], 2, "needs --trades"),
        (["--set", "view=theirs"], 2, "is not PART.OPTION=VALUE"),
        (["--trades", "a.csv", "--set", "trades.view=ours", "--set", "trades.view=theirs"], 2, "two values"),
        (["--skip-not-imported"], 2, "needs --trades"),
        (["--market", "a.json", "--quotes", "b.csv"], 2, "not allowed with"),
        (["--method", "exact"], 2, "invalid choice"),
    ],
)  # fmt: skip
def test_a_part_that_cannot_be_used_is_refused(ctd, arguments, status, words):
    run = ctd("amendment", REQUEST, *arguments)
    assert (run.status, run.out) == (status, "")
    assert words in run.error


def test_the_method_replaces_the_files_and_names_each_option_that_it_drops(ctd, post):
    engine = {"method": "mc", "seed": 7, "steps_per_year": 2}
    run = ctd("curve", THESIS | {"engine": engine}, "--method", "FD")
    assert run.answer == post("curves", THESIS | {"engine": {"method": "fd", "steps_per_year": 2}})
    assert run.answer != post("curves", THESIS | {"engine": {"method": "fd"}})
    assert run.error == "Warning, field_ignored: engine.seed (7) is ignored, since --method fd has no such option.\n"  # fmt: skip


def test_the_method_does_not_hide_a_misspelt_option(ctd):
    run = ctd("curve", THESIS | {"engine": {"method": "mc", "sead": 7}}, "--method", "fd")
    assert (run.status, run.error.split(":")[0]) == (1, "engine.sead")


def test_the_method_reaches_every_item_of_a_batch(ctd):
    item = {"csa": BEFORE, "tenors": [1]}
    items = [item, *[item | {"engine": {"tolerance_bp": 1}}] * 2]
    run = ctd("batch", SCENE | {"items": items}, "--method", "spot")
    assert [result["method"] for result in run.answer["results"]] == ["spot"] * 3
    assert run.answer["results"][2]["discount_factors"] == pytest.approx([math.exp(-0.04)])
    assert "items.1.engine.tolerance_bp (1) is ignored, as in 1 more" in run.error


def test_the_method_reaches_a_fits_quotes_and_a_posting_plan(ctd, post):
    fit = json.loads(Path("examples/calibrations-implied/adjustments.json").read_text())
    own = fit | {"quotes": [quote | {"engine": {"method": "spot"}} for quote in fit["quotes"]]}
    expected = post("calibrations/implied", fit | {"engine": {"method": "projection"}})
    assert ctd("implied", own, "--method", "projection").answer["model"] == expected["model"]
    plan = "no-substitution", "examples/no-substitution/exposure.json"
    assert ctd(*plan).answer["method"] != "simulation"
    assert ctd(*plan, "--method", "simulation").answer["method"] == "simulation"


def test_a_file_of_fixings_joins_the_markets_own(ctd):
    swap = {"id": "s", "type": "swap", "side": "payer", "notional": 1e8, "fixed_rate": 0.03}
    swap |= {"start": "2025-12-30", "end": "1Y"}
    own = {"usd": {"dates": ["2025-12-30"], "rates": [0.036]}}
    request = REQUEST | {"market": MARKET | {"fixings": own}, "trades": [swap]}
    file = saved("fixings.csv", "Date,SOFR\n2025-12-31,7.2%\n")
    both = {"USD": {"dates": ["2025-12-30", "2025-12-31"], "rates": [0.036, 0.072]}}
    written = ctd("amendment", request | {"market": MARKET | {"fixings": both}}).answer
    assert ctd("amendment", request).status == 1
    assert ctd("amendment", request, "--fixings", file).answer == written
    clash = saved("clash.csv", "Date,SOFR\n2025-12-30,7.2%\n")
    assert "is listed twice" in ctd("amendment", request, "--fixings", clash).error


def test_a_flag_replaces_the_step_of_a_calibration(ctd):
    weekly = CALIBRATIONS["two_spreads"]["value"]
    for flag in ("--step", "--step-weeks"):
        assert ctd("calibrate", weekly, flag, "2").answer["diagnostics"]["step"] == 2
