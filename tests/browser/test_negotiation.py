"""From three spreadsheets to a report, and back from a reload and a saved file."""

import io
import json
import re
from datetime import date

from openpyxl import Workbook
from playwright.sync_api import expect

from benchmarks.cases import ROOT
from tests.browser.workbench import paid

HOSTILE = '<img src=x onerror="window.ran=1"><b>x</b>=1+1'
TENORS = ["1Y", "2Y", "5Y", "10Y"]
SWAPS = {"USD": [3.4, 3.3, 3.5, 3.95], "EUR": [2.1, 2.25, 2.55, 2.9], "GBP": [3.6, 3.6, 3.9, 4.35]}
FX = {"EURUSD": (1.16, [-3, -4, -6, -6]), "GBPUSD": (1.34, [2, 1, -1, -4])}
# Id, currency, whether we pay fixed, millions, percent, years.
TRADES = [
    (
        HOSTILE if k == 7 else f"T{k}",
        list(SWAPS)[k % 3],
        k % 4 > 0,
        10 + 5 * (k % 7),
        2 + k / 20,
        1 + k % 6,
    )
    for k in range(40)
]
TERMS = [
    ["Term", "Current", "Proposed"],
    ["Eligible collateral", "USD, EUR, GBP", "USD"],
    ["EUR margin", "-10 bp", ""],
    ["Their threshold", "10m", "0"],
]


def workbook(rows):
    book, content = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(content)
    return content.getvalue()


def quotes_sheet():
    headings = [
        "Tenor",
        *(f"{code} OIS (%)" for code in SWAPS),
        "EURUSD",
        "GBPUSD",
        "EUR basis (bp)",
        "GBP basis (bp)",
    ]
    rows = [
        [
            tenor,
            *(rates[k] for rates in SWAPS.values()),
            None,
            None,
            *(basis[k] for _, basis in FX.values()),
        ]
        for k, tenor in enumerate(TENORS)
    ]
    return workbook(
        [["Quotes as of 16 Mar 2026"], headings, ["Spot", None, None, None, 1.16, 1.34], *rows]
    )


def trades_sheet():
    rows = [
        [
            name,
            code,
            "Pay" if pays else "Rec",
            millions,
            rate,
            date(2026, 3, 18),
            date(2026 + years, 3, 18),
        ]
        for name, code, pays, millions, rate, years in TRADES
    ]
    return workbook(
        [
            [
                "Trade ID",
                "Ccy",
                "Pay/Rec",
                "Notional (m)",
                "Fixed Rate (%)",
                "Effective",
                "Maturity",
            ],
            *rows,
        ]
    )


def as_request(api):
    """The same negotiation, written for the API without any import."""
    quotes = {
        "valuation_date": "2026-03-16",
        "currency": "USD",
        "overnight": {
            code: {"swaps": {t: r / 100 for t, r in zip(TENORS, rates, strict=True)}}
            for code, rates in SWAPS.items()
        },
        "fx": [
            {
                "pair": pair,
                "spot": spot,
                "basis": {t: b / 1e4 for t, b in zip(TENORS, basis, strict=True)},
            }
            for pair, (spot, basis) in FX.items()
        ],
    }
    market = api("markets", quotes)["market"]
    market["curves"]["FUNDING"] = {"flat_spread": 0.006}
    return {
        "market": market,
        "model": {
            "factors": {
                "EUR": {"volatility": 0.002, "mean_reversion": 0.1},
                "GBP": {"volatility": 0.0018, "mean_reversion": 0.15},
            },
            "rates": {code: {"volatility": 0.008, "mean_reversion": 0.03} for code in SWAPS},
            "fx": {"EUR": {"volatility": 0.08}, "GBP": {"volatility": 0.09}},
            "correlations": [{"between": ["EUR", "GBP"], "value": 0.5}],
        },
        "before": {
            "eligible": list(SWAPS),
            "margins": {"EUR": -0.001},
            "thresholds": {"theirs": 1e7},
            "funding_curve": "FUNDING",
        },
        "after": {"eligible": ["USD"]},
        "trades": [
            {
                "id": name,
                "type": "swap",
                "currency": code,
                "side": "payer" if pays else "receiver",
                "notional": 1e6 * millions,
                "fixed_rate": rate / 100,
                "start": "2026-03-18",
                "end": f"{2026 + years}-03-18",
            }
            for name, code, pays, millions, rate, years in TRADES
        ],
    }


def test_from_three_sheets_to_the_report_then_a_reload_and_a_saved_file(example, api, tmp_path):
    bench, page = example, example.page
    answer = api("amendments", as_request(api))
    assert answer["method_before"] == "simulation"

    bench.go("market")
    page.get_by_label("File of quotes or curves", exact=True).set_input_files(
        {"name": "quotes.xlsx", "mimeType": "application/octet-stream", "buffer": quotes_sheet()}
    )
    expect(page.locator("nav")).to_contain_text("USD · 2026-03-16")
    page.get_by_text("The quotes, as they were read").click()
    assert bench.rows("Quotes")[-1] == ["10Y", "3.95", "2.9", "4.35", "", "-6", "", "-4"]

    bench.go("trades")
    bench.drop("book.xlsx", trades_sheet())
    expect(page.get_by_text("All are sound")).to_be_visible()
    expect(page.get_by_text("40 trades in USD, EUR, GBP")).to_be_visible()
    assert bench.rows("Trades")[7][:6] == [
        HOSTILE,
        "Swap",
        "Pay fixed",
        "EUR",
        "10,000,000",
        "2.35",
    ]

    bench.go("csas")
    bench.paste(TERMS, on=bench.before)
    expect(bench.box("Their threshold, USD", bench.before)).to_have_value("10,000,000")
    expect(bench.box("USD: eligible", bench.after)).to_be_checked()
    bench.box("Or our funding spread over USD, bp").fill("60")
    page.keyboard.press("Enter")

    bench.go("model")
    expect(bench.box("EUR spread: volatility")).to_have_value("")  # the example's is gone
    for name, volatility, reversion in (
        ("EUR spread", 20, 0.1),
        ("GBP spread", 18, 0.15),
        *((f"{code} rate", 80, 0.03) for code in SWAPS),
    ):
        bench.box(f"{name}: volatility").fill(str(volatility))
        bench.box(f"{name}: mean reversion").fill(str(reversion))
    bench.box("Correlation of EUR spread with GBP spread").fill("0.5")
    bench.box("EUR FX: volatility").fill("8")
    expect(bench.verdict).to_have_text("Not priced")
    bench.box("GBP FX: volatility").fill("9")
    expect(bench.verdict).to_have_text(paid(answer))

    bench.go("results")
    expect(page.get_by_text("Example", exact=True)).to_have_count(1)  # the button alone
    page.get_by_role("tab", name="Trades").click()
    shares = {trade["id"]: f"{trade['compensation']:,.0f}" for trade in answer["trades"]}
    shown = bench.rows("Each trade's share")
    assert len(shown) > 12 and all(row[1] == shares[row[0]] for row in shown)
    bench.box("Our name").fill("Alpha Bank")
    bench.box("Their name").fill("Beta Fund")
    report = tmp_path / "report.html"
    report.write_bytes(bench.download("Download the report").read_bytes())

    bench.reload()
    expect(bench.verdict).to_have_text(paid(answer))
    saved = bench.download("Save").read_text()
    assert json.loads(saved)["version"] == 2 and "open-sesame" not in saved
    bench.press("New")
    expect(bench.verdict).to_have_text("Not priced")
    bench.open(saved)
    expect(bench.verdict).to_have_text(paid(answer))
    expect(bench.box("Their name")).to_have_value("Beta Fund")
    assert bench.download("Save").read_text() == saved
    assert page.evaluate("window.ran") is None

    page.goto(report.as_uri())
    payer, payee = ("Alpha Bank", "Beta Fund")[:: 1 if answer["payer"] == "us" else -1]
    expect(page.locator("h1")).to_contain_text(
        f"{payer} pays {payee} USD {abs(answer['compensation']):,.0f}"
    )
    expect(page.locator("main")).to_contain_text(HOSTILE)
    assert page.locator("b", has_text=re.compile("^x$")).count() == 0


def test_the_manuals_first_amendment_gives_the_figure_that_it_quotes(example):
    bench, page = example, example.page
    bench.go("market")
    bench.drop("quotes.csv")
    expect(page.get_by_text("How quotes.csv was read")).to_be_visible()
    bench.go("trades")
    bench.drop("trades.csv")
    page.locator(".row.bad").get_by_role("gridcell").first.click()
    bench.box("Current fixing, %").fill("2.15")
    bench.go("csas")
    bench.drop("csa.csv", on=bench.after)
    bench.box("FUNDING over USD, bp", bench.before).fill("50")
    page.keyboard.press("Enter")
    bench.go("model")
    bench.drop("model.csv")
    (quoted,) = re.findall(r'They read "(.*?)"', (ROOT / "docs/workbench.md").read_text())
    expect(bench.verdict).to_have_text(quoted)
