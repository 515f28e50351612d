"""Workbooks, as openpyxl and xlwt write them and as ECMA-376 allows them to be written."""

import io
import math
import random
import struct
from datetime import date, datetime

import openpyxl
import pytest
import xlwt
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

from app.imports.files.reading import read_sheet
from app.imports.files.sheet import shown
from app.problems import BodyTooLargeError, InputError
from app.runtime.settings import Settings
from app.schemas.imports import SheetOptions
from benchmarks.layouts.saving import Stored, as_strict, as_xls, as_xlsx, unzipped, zipped

FIRST_SHEET = "xl/worksheets/sheet1.xml"
CURVE = [["tenor", "USD DF"], ["1Y", 0.96], ["5Y", 0.815]]
WRITERS = {
    "xlsx": as_xlsx,
    "strict": lambda *given, **named: as_strict(as_xlsx(*given, **named)),
    "xls": as_xls,
}
every_kind = pytest.mark.parametrize("kind", WRITERS)


def written(kind, rows, **named):
    stored = [[Stored(*c) if isinstance(c, tuple) else Stored(c) for c in row] for row in rows]
    return WRITERS[kind]({"Data": stored}, **named)


def read(body, **options):
    return read_sheet(body, SheetOptions(**options), Settings())


def cells(body, **options):
    sheet = read(body, **options)
    return [[shown(cell) for cell in sheet.row(k)] for k in range(len(sheet))]


def refused(body, **options):
    with pytest.raises(InputError) as caught:
        read(body, **options)
    return caught.value.errors[0]


def saved(book):
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def book_of(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def old_book_of(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            if value is not None:
                sheet.write(r, c, value)
    return book, sheet


def with_rows(rows, prefix=""):
    """A workbook whose sheet has this XML, with no shared strings in it."""
    space = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    sheet = f'<worksheet xmlns="{space}"><sheetData>{rows}</sheetData></worksheet>'
    if prefix:
        sheet = sheet.replace("<", f"<{prefix}:").replace(f"<{prefix}:/", f"</{prefix}:")
        sheet = sheet.replace("xmlns", f"xmlns:{prefix}")
    return zipped(unzipped(saved(book_of([[1]]))) | {FIRST_SHEET: sheet.encode()})


@every_kind
@pytest.mark.parametrize("from_1904", [False, True])
def test_a_date_is_the_same_day_under_either_epoch(kind, from_1904):
    rows = [[(date(2025, 3, 3), "dd/mm/yyyy"), (datetime(2024, 2, 29, 17, 30), "m/d/yy h:mm")]]
    body = written(kind, rows, from_1904=from_1904)
    assert cells(body) == [["2025-03-03", "2024-02-29"]]
    assert read(body).source.days_offset == (1462 if from_1904 else 0)


@pytest.mark.parametrize("kind", ["xlsx", "xls"])
def test_a_number_format_gives_a_unit_only_where_it_labels_the_stored_number(kind):
    table = [
        (0.0425, "0.00%", "4.25%"),
        (0.0425, "0.000%;[Red]-0.000%", "4.25%"),
        (4.25, '0.00"%"', "4.25%"),
        (4.25, r"0.00\%", "4.25%"),
        (0.12, '0.00" % p.a."', "0.12%"),
        (12.5, '0.0" bp"', "12.5bp"),
        (12.5, r"\+0.0\ \b\p;\-0.0\ \b\p", "12.5bp"),
        (5, '0"Y"', "5Y"),
        (25, '0"m"', "25m"),
        (25_000_000, '#,##0,,"m"', "25.0e+006"),
        (25_000, '#,##0,"k"', "25.0e+003"),
        (-1_234_567.89, "#,##0.0,_);(#,##0.0,)", "-1234.56789e+003"),
        (25_125_000, "0,,.00", "25.1250e+006"),
        (25_000, '#,##0.00_);[Red](#,##0.00)', "25000"),
        (25_000, '"USD "#,##0', "25000"),
        (0.5, "0.00E+00", "0.5"),
        (45719, "d-mmm-yy", "2025-03-03"),
        (45719, "[$-407]mmmm yyyy", "2025-03-03"),
        (45719, "General", "45719"),
    ]  # fmt: skip
    body = written(kind, [[(value, code)] for value, code, _ in table])
    assert cells(body) == [[text] for _, _, text in table]


@every_kind
def test_every_kind_of_workbook_gives_the_same_curve(load, kind):
    rows = [
        ["Date", "USD zero rate", "EUR spread"],
        [(date(2026, 3, 3), "dd/mm/yy"), (0.04, "0.00%"), (10, '0" bp"')],
        [(date(2030, 3, 4), "dd/mm/yy"), (0.041, "0.00%"), (-2.5, '0.0" bp"')],
    ]
    body = written(kind, rows, from_1904=True)
    answer = load("curves", body, currency="USD", valuation_date="2025-03-03")
    curves = answer["market"]["curves"]
    assert curves["USD"]["pillars"] == ["2026-03-03", "2030-03-04"]
    assert curves["USD"]["zero_rates"] == pytest.approx([0.04, 0.041])
    assert curves["EUR"]["zero_spreads"] == pytest.approx([0.001, -0.00025])


def scaled_blotter(kind, heading, notional, code):
    header = ["Id", "Ccy", "Side", heading, "Fixed Rate (%)", "Start", "End"]
    swap = ["A", "JPY", "Pay", (notional, code), 1.25, "2026-03-18", "10Y"]
    return written(kind, [header, swap, ["", "", "", (notional, code)]])


@pytest.mark.parametrize("kind", ["xlsx", "xls"])
@pytest.mark.parametrize(
    ("heading", "code"),
    [("Notional (000s)", "#,##0,"), ("Notional (m)", "#,##0.0,,"), ("Notional", '0,,"m"')],
)
def test_an_amount_that_is_shown_in_a_multiple_is_not_multiplied_again(load, kind, heading, code):
    answer = load("trades", scaled_blotter(kind, heading, 750_125.5, code))
    assert (answer["trades"][0]["notional"], answer["not_imported"]) == (750_125.5, [])


def test_a_format_against_its_heading_is_a_doubt(load):
    body = scaled_blotter("xlsx", "Notional (m)", 25_000, "#,##0,")
    assert load("trades", body, 422)["field"] == "amounts_in"
    assert load("trades", body, amounts_in="units")["trades"][0]["notional"] == 25_000
    assert "format" in load("trades", body, amounts_in="millions")["not_imported"][0]["reason"]


def test_a_power_of_ten_in_a_text_file_is_no_format(load):
    text = "Id,Date,Ccy,Amount (000s)\nA,2027-01-05,USD,-2.5e+003"
    assert load("trades", text)["trades"][0]["flows"][0]["amount"] == -2.5e6


def test_curves_and_quotes_take_the_stored_number_under_a_scaling_format(load):
    def answers(code):
        rows = [["1Y", (4.125, code)], ["5Y", (4.5, code)]]
        curves = load("curves", written("xlsx", [["Tenor", "USD zero (%)"], *rows]), currency="USD")
        body = written("xlsx", [["Tenor", "USD OIS (%)"], *rows])
        quotes = load("quotes", body, currency="USD", valuation_date="2026-03-16")
        return curves["market"], {k: v for k, v in quotes.items() if k != "read_as"}

    assert answers("0.00000,") == answers("General")


def test_three_stored_decimals_never_pass_for_thousands(load):
    body = written("xlsx", [["tenor", "USD zero (%)"], ["1Y", 4.125], ["5Y", 4.375]])
    curve = load("curves", body, currency="USD")["market"]["curves"]["USD"]
    assert curve["zero_rates"] == pytest.approx([0.04125, 0.04375])


def test_rich_text_is_its_runs_joined():
    text = CellRichText("USD ", TextBlock(InlineFont(b=True), "zero"), " (%)")
    assert cells(saved(book_of([[text]]))) == [["USD zero (%)"]]


@pytest.mark.parametrize("prefix", ["", "x"])
def test_cells_of_every_type_are_read_without_references(prefix):
    row = (
        '<c t="inlineStr"><is><t>a_x000D_b</t></is></c>'
        '<c t="inlineStr"><is><r><t>JP</t></r><r><t>Y</t></r><rPh><t>en</t></rPh></is></c><c/>'
        '<c t="b"><v>1</v></c><c t="e"><v>#N/A</v></c><c t="d"><v>2025-03-03T00:00:00</v></c>'
        '<c t="str"><f>A1</f><v>EUR</v></c><c><f>1/2</f><v>5E-1</v></c>'
    )
    expected = ["a b", "JPY", "", "True", "#N/A", "2025-03-03", "EUR", "0.5"]
    assert cells(with_rows(f"<row>{row}</row>", prefix)) == [expected]


def test_a_merged_label_is_repeated_down_and_an_amount_is_not():
    rows = [["EUR", "5Y", "03.03.2025", 1e6, "a"], [None, None, None, None, "b"]]
    new, (old, sheet) = book_of(rows), old_book_of(rows)
    for column in range(4):
        new.active.merge_cells(None, 1, column + 1, 2, column + 1)
        sheet.merged_ranges.append((0, 1, column, column))
    for book in (new, old):
        assert cells(saved(book))[1] == ["EUR", "5Y", "03.03.2025", "", "b"]


def test_hidden_rows_and_columns_are_named_only_if_they_hold_something():
    rows = [["a", "b", "c"], [1, 2, 3]]
    new, (old, sheet) = book_of(rows), old_book_of(rows)
    new.active.column_dimensions.group("B", "Z", hidden=True)
    for column in range(1, 26):
        sheet.col(column).hidden = True
    for row in (1, 8):
        new.active.row_dimensions[row + 1].hidden = sheet.row(row).hidden = True
    for book in (new, old):
        assert read(saved(book)).source.hidden == ["column B", "column C", "row 2"]


def test_a_hidden_row_is_read_with_a_warning(load):
    book = book_of(CURVE)
    book.active.row_dimensions[3].hidden = True
    answer = load("curves", saved(book), currency="USD")
    assert answer["market"]["curves"]["USD"]["discount_factors"] == [0.96, 0.815]
    assert "hidden_cells" in [warning["code"] for warning in answer["warnings"]]


def test_a_formula_with_no_result_is_refused_and_not_skipped(load):
    body = saved(book_of([*CURVE, ["10Y", "=B3*B3"]]))
    assert cells(body)[3] == ["10Y", "=B3*B3"]
    assert "=B3*B3" in load("curves", body, 422, currency="USD")["message"]


@every_kind
def test_the_only_table_is_found_and_several_need_a_name(kind):
    table, notes = [[Stored(cell) for cell in row] for row in CURVE], [[Stored("Read me")]]
    source = read(WRITERS[kind]({"Notes": notes, "Curve": table})).source
    assert (source.name, source.other_sheets) == ("Curve", ["Notes"])
    both = WRITERS[kind]({"Monday": table, "Tuesday": table[:2]})
    assert refused(both)[0] == refused(both, sheet="Friday")[0] == "sheet"
    assert cells(both, sheet=" tuesday") == [["tenor", "USD DF"], ["1Y", "0.96"]]


def test_a_hidden_sheet_is_read_only_by_name():
    book = book_of(CURVE)
    old = book.copy_worksheet(book.active)
    old.title, old.sheet_state, old["B2"] = "Old", "hidden", 0.5
    assert cells(saved(book))[1][1] == "0.96"
    assert cells(saved(book), sheet="Old")[1][1] == "0.5"


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (zipped({"curves.csv": b"tenor,USD"}), "Unzip it"),
        (zipped({"mimetype": b"application/vnd.oasis.opendocument.spreadsheet", "content.xml": b"<a/>"}), "ODS"),
        (zipped({"_rels/.rels": b"<a/>", "xl/workbook.bin": b""}), "XLSB"),
        (zipped({"_rels/.rels": b"<a/>"}), "not a readable XLSX"),
        (written("xlsx", CURVE)[:-30], "not a readable XLSX"),
        (with_rows('<row r="2"/><row r="1"/>'), "not a readable XLSX"),
        (with_rows('<row r="9999999999"/>'), "not a readable XLSX"),
        (with_rows('<row><c r="ZZZ1"><v>1</v></c></row>'), "not a readable XLSX"),
        (with_rows('<row><c t="s"><v>7</v></c></row>'), "not a readable XLSX"),
        (written("xls", CURVE)[:1000], "encrypted or damaged"),
    ],
    ids=range(10),
)  # fmt: skip
def test_what_is_no_sound_workbook_is_refused_for_what_it_is(load, body, words):
    error = load("curves", body, 422, currency="USD")
    assert error["field"] == "file"
    assert words in error["message"]


def test_an_archive_that_unzips_too_far_is_too_large(load):
    body = zipped(unzipped(written("xlsx", CURVE)) | {"padding": bytes(2**24)})
    assert "unzipped" in load("curves", body, 413, currency="USD")["detail"]
    with pytest.raises(BodyTooLargeError):
        read_sheet(written("xlsx", CURVE), SheetOptions(), Settings(max_body_bytes=9000))


def test_the_work_budget_counts_the_unzipped_size():
    body = zipped(unzipped(written("xlsx", CURVE)) | {"padding": bytes(2**19)})
    with pytest.raises(InputError, match="Split the file"):
        read_sheet(body, SheetOptions(), Settings(work_budget_seconds=0.1))


def test_an_old_workbook_whose_strings_loop_is_refused():
    """The first string claims a phonetic guide of negative size, which leads back to itself."""
    body = bytearray(written("xls", [["abcdefgh"]]))
    start = body.index(b"\x08\x00\x00abcdefgh")
    body[start - 4 : start + 7] = struct.pack("<iHBi", 2**31 - 1, 4, 4, -11)
    assert "damaged" in refused(bytes(body))[1]


@pytest.mark.parametrize("seed", range(20))
def test_random_workbooks_are_read_as_openpyxl_reads_them(seed):
    rng = random.Random(seed)
    makers = [
        lambda: rng.randint(-(10**9), 10**9),
        lambda: rng.gauss(0, 1) * 10.0 ** rng.randint(-12, 20),
        lambda: round(rng.uniform(-9, 9), 3),
        lambda: "".join(rng.choices("aZ9<>&'é€円𝜎", k=rng.randint(1, 9))),
        lambda: datetime.fromordinal(rng.randint(712_000, 766_000)),
        lambda: rng.random() < 0.5,
    ]
    book = openpyxl.Workbook(iso_dates=seed % 3 == 0)
    book.epoch = datetime(1904, 1, 1) if seed % 2 else book.epoch
    for place in rng.sample(range(60 * 40), 150):
        book.active.cell(place // 40 + 1, place % 40 + 1, rng.choice(makers)())
    body = saved(book)
    sheet = read(body)
    ours = {
        (number, column): text
        for place, number in enumerate(sheet.numbers.tolist())
        for column, text in enumerate(sheet.row(place), 1)
        if text
    }
    rows = openpyxl.load_workbook(io.BytesIO(body)).active.iter_rows()
    theirs = {(c.row, c.column): c.value for row in rows for c in row if c.value is not None}
    assert ours.keys() == theirs.keys()
    for place, value in theirs.items():
        if type(value) in (int, float):
            assert math.isclose(float(ours[place]), value, rel_tol=1e-15)
        else:
            assert ours[place] == str(value.date() if isinstance(value, datetime) else value)
