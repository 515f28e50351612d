"""What each command does and takes, with the examples that its help shows. Tests run them all."""

from typing import NamedTuple

ENGINES = (
    "auto", "intrinsic", "spot", "projection", "fd", "mc", "ci", "analytic", "common_factor",
    "moment_matching",
)  # fmt: skip
_DRAWN = ("png", "svg")
_MARKET = ("market", "model")
_AMENDMENT = (*_MARKET, "trades", "before", "after")


class Command(NamedTuple):
    """A command that writes an answer.

    Attributes:
        formats: Those that it has besides table, json and csv.
        parts: The fields of its request that a file of their own can give.
        methods: What --method can choose.
        has_step: Whether it takes --step and --step-weeks.
    """

    summary: str
    examples: tuple[str, ...]
    formats: tuple[str, ...] = ()
    parts: tuple[str, ...] = ()
    methods: tuple[str, ...] = ()
    has_step: bool = False


JOBS = {
    "market": Command(
        "print the curves for the quotes in a /v1/markets request",
        (
            "ctd market examples/markets/three_currencies.json --output market.json",
            "ctd market examples/markets/three_currencies.json --output spreads.png",
        ),
        _DRAWN,
    ),
    "curve": Command(
        "print the option-adjusted curve for a /v1/curves request",
        (
            "ctd curve examples/curves/three_currencies.json",
            "ctd curve examples/curves/three_currencies.json --method fd --output curve.csv",
            "ctd curve examples/curves/three_currencies.json --format ore --output quotes.txt",
        ),
        (*_DRAWN, "xlsx", "ore"),
        _MARKET,
        ENGINES,
    ),
    "compare": Command(
        "print every method's curve for a /v1/curves/compare request",
        ("ctd compare examples/curves-compare/thesis.json",),
        _DRAWN,
        _MARKET,
    ),
    "amendment": Command(
        "print the compensation for a /v1/amendments request",
        (
            "ctd amendment examples/amendments/swap_book.json --method intrinsic",
            "ctd amendment examples/amendments/swap_book.json --output report.html",
            "ctd amendment examples/amendments/several_currencies.json \\\n"
            "    --trades examples/files/trades.csv --set trades.view=theirs",
        ),
        (*_DRAWN, "html", "xlsx"),
        _AMENDMENT,
        ENGINES,
    ),
    "risk": Command(
        "print the sensitivities for a /v1/amendments/risk request",
        ("ctd risk examples/amendments/swap_book.json --output risk.xlsx",),
        ("xlsx",),
        _AMENDMENT,
        ENGINES,
    ),
    "range": Command(
        "print the range of the compensation for a /v1/amendments/range request",
        ("ctd range examples/amendments-range/stated_ranges.json",),
        (*_DRAWN, "xlsx"),
        _AMENDMENT,
        ENGINES,
    ),
    "no-substitution": Command(
        "print the posting plan for a /v1/no-substitution request",
        ("ctd no-substitution examples/no-substitution/exposure.json --method exact",),
        _DRAWN,
        (*_MARKET, "trades"),
        ("auto", "exact", "simulation"),
    ),
    "sticky": Command(
        "print the value for a /v1/sticky request",
        ("ctd sticky examples/sticky/half_a_year.json",),
    ),
    "convexity": Command(
        "print the adjusted forward for a /v1/convexity request",
        ("ctd convexity examples/convexity/futures.json",),
    ),
    "calibrate": Command(
        "print the model for a /v1/calibrations request",
        ("ctd calibrate examples/calibrations/two_spreads.json --output model.json",),
        has_step=True,
    ),
    "implied": Command(
        "print the model that meets the quotes in a /v1/calibrations/implied request",
        ("ctd implied examples/calibrations-implied/adjustments.json",),
        parts=_MARKET,
        methods=ENGINES,
    ),
    "batch": Command(
        "print the results for a /v1/curves/batch or /v1/amendments/batch request",
        ("ctd batch examples/amendments-batch/two_proposals.json --output proposals.csv",),
        parts=(*_MARKET, "trades"),
        methods=ENGINES,
    ),
}
IMPORT = Command(
    "print the curves, histories, trades, quotes, CSA, model or fixings in a file",
    (
        "ctd import trades examples/files/trades.csv",
        "ctd import quotes examples/files/quotes.csv --currency USD --output quotes.json",
        "ctd import csa examples/files/agreement.json --party PARTY_1 --their-rating A1",
    ),
)
FIRST_EXAMPLES = (
    "ctd examples",
    "ctd curve examples/curves/three_currencies.json",
    "ctd amendment examples/amendments/swap_book.json --output report.html",
    "ctd amendment --help",
)
SERVE_EXAMPLES = ("ctd serve", "ctd serve --port 8080 --workers 2")
EXAMPLES_EXAMPLES = ("ctd examples", "ctd examples tutorial/examples")

IMPORT_OPTIONS = {
    "currency": "the market's currency; for trades, that of those which give none",
    "valuation_date": "curves, quotes: today, as an ISO date",
    "unit": "of rates: decimal, percent or bp",
    "mapping": "what columns hold, as heading=meaning with commas between",
    "date_order": "dmy, mdy or ymd",
    "decimal": "point or comma",
    "sheet": "the worksheet's name",
    "encoding": "a code page, such as cp1250",
    "base": "curves: the name of the reference curve",
    "values": "curves, history: discount_factors, zero_rates, zero_spreads, forward_rates or "
    "forward_spreads",
    "columns": "curves, history: the headings to read, separated by commas",
    "name": "curves, history: a name for the file's only curve",
    "compounding": "curves, history: continuous, annual, semiannual, quarterly or simple",
    "day_count": "curves, history: ACT/365F or ACT/360",
    "header_row": "curves, history: the row of headings, if another is taken for it",
    "first_row": "curves, history: the first row of data, if other numbers precede it",
    "spread_unit": "trades: the unit of spreads",
    "amounts_in": "trades, csa: what amounts count, such as millions",
    "buy_means": "trades: the side of the fixed rate that Buy stands for",
    "positive_means": "trades: the side that a positive amount stands for",
    "view": "trades: whose side the file is written from",
    "basis_unit": "quotes: the unit of basis spreads",
    "pip": "quotes: what a forward point is worth, as EURUSD=0.0001",
    "futures_month": "quotes: whether futures are named for their start or end",
    "netting_set": "trades, csa: the one to read, if the file has several",
    "party": "csa: which party we are, such as PARTY_1, A or a name",
    "our_rating": "csa: our credit rating",
    "their_rating": "csa: the counterparty's",
    "fx_rates": "csa: for amounts in other currencies, as pair=rate",
    "substitution": "csa: who may substitute collateral at will",
    "funding_curve": "csa: the name of the curve that funds what is not collateralised",
    "eligible": "csa: which of the agreement's collaterals to keep",
    "terms": "csa: figures for what the file leaves open, as field=value",
    "column": "csa: the heading of a table's column to read, or before or after",
    "blank": "csa: what a blank proposed term means, none or unchanged",
    "haircut_unit": "csa: the unit of a table's haircuts, decimal or percent",
    "fx_unit": "model: the unit of FX volatilities, decimal or percent",
    "index": "fixings: the rate that the file holds, if it does not say",
}
