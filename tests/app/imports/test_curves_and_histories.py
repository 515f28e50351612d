import io
import zipfile
from datetime import date, datetime

import numpy as np
import openpyxl
import pytest

from tests.helpers import shared, shared_columns, shared_market

DAYS = [date(2025, 8, 13), date(2026, 2, 10), date(2030, 2, 11), date(2065, 3, 2)]
RATES = {"USD": [0.0431, 0.0425, 0.04, 0.0375], "EUR": [-0.00125, 0.001, 0.0215, 0.025]}
OPTIONS = {"currency": "USD", "valuation_date": "2025-02-10", "values": "zero_rates"}
EXPECTED = {name: {"pillars": [*map(str, DAYS)], "zero_rates": pytest.approx(v, abs=1e-17)} for name, v in RATES.items()}  # fmt: skip


def text(day=str, number=str, delimiter=",", header=("Date", "USD", "EUR"), order=1, end="\n"):
    rows = [[day(d), *(number(RATES[name][k]) for name in RATES)] for k, d in enumerate(DAYS)]
    return "".join(delimiter.join(row) + end for row in [header, *rows[::order]])


def workbook(sheets, number_format="General"):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cell in (cell for row in sheet for cell in row if isinstance(cell.value, float)):
            cell.number_format = number_format
    book.save(file)
    return file.getvalue()


TABLE = [["Date", *RATES], *([datetime(d.year, d.month, d.day), *(v[k] for v in RATES.values())] for k, d in enumerate(DAYS))]  # fmt: skip
LONG = "Ccy,Maturity,Source,Zero rate\n" + "".join(f"{n},{d},desk,{v[k]}\n" for k, d in enumerate(DAYS) for n, v in RATES.items())  # fmt: skip
SAVED = {
    "plain": text(),
    "byte-order mark": text().encode("utf-8-sig"),
    "UTF-16 with tabs": text(delimiter="\t", end="\r\n").encode("utf-16"),
    "UTF-16 with no mark": text().encode("utf-16-be"),
    "Windows code page": ("Courbes zéro, clôture €\n" + text()).encode("cp1252"),
    "old Mac line ends": text(end="\r"),
    "decimal commas": "sep=;\n" + text(number=lambda v: str(v).replace(".", ","), delimiter=";"),
    "quoted decimal commas": text(number=lambda v: f'"{v}"'.replace(".", ",")),
    "title, blanks and footer": "Curves,,\nRun on,2025-02-11,\n,,\n" + text(end="\n\n") + "Source: desk\nAverage,1,2",
    "stray spaces": text(delimiter=" ,\u00a0"),
    "offset table": "".join(f",{line},\n" for line in text().splitlines()),
    "percent signs": text(number=lambda v: f"{100 * v:.4f} %"),
    "bp signs": text(number=lambda v: f"{1e4 * v:.1f}bp"),
    "units in headings": text(number=lambda v: f"{100 * v:.4f}", header=("date", "USD (%)", "EUR zero rate [%]")),
    "units beneath headings": text(number=lambda v: f"{1e4 * v:.1f}", header=("date,USD,EUR\n", "bp", "bp")),
    "a second line of headings": text(header=("date,USD,EUR\n", "SOFR", "ESTR")),
    "accountants' negatives": text(number=lambda v: f"({-v})" if v < 0 else f"{v:.4E}"),
    "typographic minus": text().replace(",-", ",−"),
    "newest first": text(order=-1),
    "Excel serials": text(day=lambda d: str((d - date(1899, 12, 30)).days)),
    **{
        spelling: text(day=lambda d, spelling=spelling: d.strftime(spelling), delimiter=";")
        for spelling in ("%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%Y%m%d", "%d-%b-%y", "%B %d, %Y", "%d%b%Y", "%Y/%m/%d 00:00:00")
    },
    "long": LONG,
    "curves in rows": "curve," + ",".join(map(str, DAYS)) + "".join(f"\n{n}," + ",".join(map(str, v)) for n, v in RATES.items()),
    "row numbers": "".join(f"{k - 1 if k else ''},{line}\n" for k, line in enumerate(text().splitlines())),
    "a repeated row": text() + text().splitlines()[2],
    "workbook": workbook({"Notes": [["Read me"]], "Curves": [["Close of day"], [], *TABLE]}),
    "workbook in percent": workbook({"Curves": [["Date", "USD (%)", "EUR (%)"], *TABLE[1:]]}, "0.00%"),
}  # fmt: skip


@pytest.mark.parametrize("way", SAVED)
def test_a_file_gives_the_same_numbers_however_it_is_saved(load, way):
    assert load("curves", SAVED[way], **OPTIONS)["market"]["curves"] == EXPECTED


def test_the_answer_says_how_the_file_was_read(load):
    body = "Desk curves\n\nDate;Remark;USD;EUR\n13/08/2025;ok;4,31%;n/a\n10/02/2026;;4,25%;0,1%\nSource: desk\n"
    answer = load("curves", body, **OPTIONS)
    assert answer["market"]["curves"]["EUR"] == {"pillars": ["2026-02-10"], "zero_rates": [0.001]}
    read = answer["read_as"]
    assert (read["header_row"], read["delimiter"], read["decimal"]) == (3, ";", "comma")
    assert (read["values"], read["unit"], read["date_order"]) == ("zero_rates", "percent", "dmy")
    assert read["left_out"] == [
        "Row 1: above the header", "Row 6: a note", 'Column B ("Remark"): holds text', 'Row 4, column D ("EUR"): no value',
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("body", "options", "field", "settled"),
    [
        ("date,USD\n01/02/2026,0.04\n03/04/2027,0.05", OPTIONS, "date_order", "mdy"),
        ("tenor,USD\n1Y,4.25\n5Y,4", OPTIONS, "unit", "percent"),
        ("tenor,USD\n1Y,0.25\n5Y,0.5", OPTIONS, "unit", "percent"),
        ("tenor,USD\n1Y,4.25%\n5Y,4", OPTIONS, "unit", "percent"),
        ("tenor,USD\n1Y,0.04\n5Y,0.05", {}, "values", "forward_rates"),
        ("tenor,USD,EUR\n1Y,0.96,0.97\n5Y,0.8,0.9", {}, "currency", "EUR"),
        ("date,USD\n2026-02-10,0.96\n2030-02-11,0.8", {}, "valuation_date", "2025-02-10"),
        ("date,1Y,5Y\n2025-02-07,4%,5%\n2025-02-10,4%,5%", {"currency": "USD", "values": "zero_rates"}, "valuation_date", "2025-02-07"),
        ("tenor;USD\n1Y;950\n5Y;1,020", OPTIONS | {"unit": "bp"}, "decimal", "point"),
        ("tenor,USD,CPI\n1Y,0.96,240\n5Y,0.8,260", {"currency": "USD"}, "columns", "usd"),
        ("ccy,tenor,bid,ask\nUSD,1Y,4%,5%\nEUR,1Y,2%,3%", OPTIONS, "columns", "ask"),
        (workbook({"Today": TABLE, "Yesterday": TABLE}), OPTIONS, "sheet", "today"),
    ],
)  # fmt: skip
def test_what_the_file_cannot_settle_is_asked_for(load, body, options, field, settled):
    assert load("curves", body, 422, **options)["field"] == field
    assert load("curves", body, **options, **{field: settled})["market"]["curves"]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (text().replace("0.0215", "#REF!"), 'Row 4, column C ("EUR"): "#REF!" is not a number'),
        (text(number=lambda v: f"${v}"), 'Row 2, column B ("USD"): "$0.0431" is not a number'),
        (text().replace("2026-02-10", "2026-02-30"), 'Row 3, column A ("Date")'),
        (text().replace("2026-02-10", ""), 'Row 3, column A ("Date"): This cell is blank'),
        (text().replace("2026-02-10", "2024-02-10"), "Row 3, pillar"),
        (text() + "2026-02-10,0.05,0.001", 'Row 6, column B ("USD"): "USD" has another value for this point in row 3'),
        (text().replace("0.04,", "0,04,"), "Row 4 has 4 cells"),
        (text(delimiter=";").replace("0.04;", "0,04;"), "decimal point"),
        (text(number=lambda v: f"{1e4 * v}%"), "beyond 100%"),
        (text().split("\n", 1)[1], "Row 1 is data"),
        ("", "no table"),
        ("Date,USD\n", "no data"),
        (b"PK\x03\x04 damaged", "not a readable XLSX"),
    ],
)  # fmt: skip
def test_a_bad_cell_is_named_by_row_and_column(load, body, words):
    error = load("curves", body, 422, **OPTIONS)
    assert error["field"] == "file"
    assert words in error["message"]


def test_a_factor_that_a_request_would_refuse_is_refused_by_its_cell(load):
    error = load("curves", "tenor,USD\n5Y,0.8\n1Y,96", 422, values="discount_factors")
    assert error["message"].startswith('Row 3, column B ("USD"): 96 implies')


def test_an_over_compressed_workbook_is_refused_unread(load):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * 20_000_000)
    assert "unzipped" in load("curves", file.getvalue(), 413)["detail"]


@pytest.mark.parametrize(
    "body",
    [
        "date,ccy,1 Yr,18 Mo\n2025-02-10,EUR,3,4\n2025-02-07,eur,1,2\n2025-02-07,GBP,5,",
        "date,EUR 1Y,EUR_18M,GBP 12M\n2025-02-07,1,2,5\n2025-02-10,3,4,NA",
        "date,months,EUR,GBP\n2025-02-07,12,1,5\n2025-02-07,18,2,\n2025-02-10,12,3,\n2025-02-10,18,4,",
        "curve,date,tenor,value\nEUR,2025-02-07,1y,1\nGBP,2025-02-07,1y,5\nEUR,2025-02-07,1y6m,2\nEUR,2025-02-10,1y,3\nEUR,2025-02-10,1.5y,4",
    ],
)  # fmt: skip
def test_a_history_may_be_wide_or_long(load, body):
    assert load("history", body, unit="percent")["histories"] == {
        "EUR": {"dates": ["2025-02-07", "2025-02-10"], "tenors": ["1Y", "18M"], "zero_rates": [[0.01, 0.02], [0.03, 0.04]]},
        "GBP": {"dates": ["2025-02-07"], "tenors": ["1Y"], "zero_rates": [[0.05]]},
    }  # fmt: skip


def test_a_date_given_twice_in_a_history_is_left_out_or_refused(load):
    body = "date,1Y,2Y\n2025-02-07,1%,2%\n2025-02-10,3%,4%\n2025-02-07,1%,2%"
    assert len(load("history", body)["read_as"]["left_out"]) == 2
    assert load("history", body[:-2] + "5%", 422)["message"].startswith('Row 4, column C ("2Y")')


def test_a_history_of_discount_factors_must_be_called_one(load):
    body = "date,1,2\n2025-02-07,0.96,0.92\n2025-02-10,0.95,"
    assert load("history", body, 422)["field"] == "values"
    rates = load("history", body, values="discount_factors", name="A")["histories"]["A"][
        "zero_rates"
    ]
    assert rates == [
        pytest.approx([-np.log(0.96), -np.log(0.92) / 2]),
        [pytest.approx(-np.log(0.95)), None],
    ]


@pytest.mark.parametrize("day", ["2016-02-05", "2025-02-10"])
@pytest.mark.parametrize(
    "file",
    ["curves_{}.csv", "ingredients_{}_own_ois.csv", "ingredients_{}_under_{}_collateral.csv"],
)
def test_the_shared_curves_need_only_their_currency(load, day, file):
    currency = "EUR" if day < "2020" else "USD"
    path = "data/" + file.format(day, currency)
    answer, columns = (
        load("curves", shared(path).read_bytes(), currency=currency),
        shared_columns(path),
    )
    dates = columns.pop("date")
    curves = {
        name: {"pillars": dates, "discount_factors": values} for name, values in columns.items()
    }
    assert (answer["market"], answer["warnings"]) == (
        {"valuation_date": day, "currency": currency, "curves": curves},
        [],
    )


@pytest.mark.parametrize("day", ["2016-02-05", "2025-02-10"])
def test_murisqs_curve_has_no_row_for_today(load, day):
    path = f"data/murisq_ctd_{day}.csv"
    market = load("curves", shared(path).read_bytes(), currency="USD", valuation_date=day)["market"]
    assert (market["base"], market["curves"]["ctd"]["discount_factors"]) == (
        "ctd",
        shared_columns(path)["ctd"],
    )


def test_in_ores_report_the_user_picks_the_columns(load, post):
    body = shared("data/uploads/ore_Example_26_EUR_xois_curves.csv").read_bytes()
    assert load("curves", body, 422, currency="EUR")["field"] == "columns"
    market = load("curves", body, currency="EUR", columns="EUR,usd")["market"]
    assert (market["valuation_date"], list(market["curves"])) == ("2016-02-05", ["EUR", "USD"])
    answer = post(
        "curves", {"market": market, "csa": {"eligible": ["USD"]}, "tenors": ["2036-02-05"]}
    )
    assert answer["discount_factors"] == pytest.approx([0.608647889821991], rel=1e-14)


@pytest.mark.parametrize(
    ("file", "options", "name", "shape", "first"),
    [
        ("spread_history_bp.csv", {"name": "EUR"}, "EUR", (817, 12), ("2016-09-01", "2W", 0.00441546)),
        ("uploads/us_treasury_daily-treasury-rates_2023.csv", {"unit": "percent"}, "curve", (250, 13), ("2023-01-03", "1M", 0.0417)),
        ("uploads/schlenkrich_EUR_2019_2024.csv", {}, "EUR", (1366, 6), ("2019-01-02", "1Y", -0.006884)),
        ("uploads/schlenkrich_GBP_2019_2024.csv", {}, "GBP", (1345, 6), ("2019-01-02", "1Y", 0.00724)),
        ("uploads/schlenkrich_USD_2019_2024.csv", {}, "USD", (1343, 6), ("2019-01-02", "1Y", 0.025832)),
    ],
)  # fmt: skip
def test_the_shared_histories_import(load, file, options, name, shape, first):
    history = load("history", shared(f"data/{file}").read_bytes(), **options)["histories"][name]
    assert np.array(history["zero_rates"], dtype=float).shape == shape
    assert (history["dates"][0], history["tenors"][0], history["zero_rates"][0][0]) == (
        *first[:2],
        pytest.approx(first[2]),
    )


@pytest.mark.parametrize(("day", "currency"), [("2016-02-05", "EUR"), ("2025-02-10", "USD")])
def test_both_fx_adjusted_forms_give_the_shared_curves(post, day, currency):
    own = shared_columns(f"data/ingredients_{day}_own_ois.csv")
    foreign = shared_columns(f"data/ingredients_{day}_under_{currency}_collateral.csv")
    market, dates = shared_market(day, currency), own["date"]
    for name in market["curves"].keys() - {currency}:
        rate, discount = ({"pillars": dates, "discount_factors": c[name]} for c in (own, foreign))
        forwards = (1.3 * np.array(foreign[name]) / foreign[currency]).tolist()
        request = {"csa": {"eligible": [name]}, "tenors": [*dates, 0.123, 17.77]}
        expected = post("curves", request | {"market": market})["discount_factors"]
        for form in (
            {"foreign_discount": discount},
            {"spot": 1.3, "pillars": dates, "fx_forwards": forwards},
        ):
            curves = market["curves"] | {name: {"fx_adjusted": {"collateral_rate": rate, **form}}}
            answer = post("curves", request | {"market": market | {"curves": curves}})
            assert answer["discount_factors"] == pytest.approx(expected, abs=1e-12, rel=0)
