"""From users' files to the parts of a request."""

from fastapi import APIRouter, Request, Response

from app.routes import operations, posting

router = APIRouter(prefix="/v1/imports", tags=["imports"])


@router.post("/curves", **operations.for_import("curves"))
async def import_curves_file(http: Request) -> Response:
    """A market from a table of curves, wide or long. Try examples/files/curves.csv with currency
    USD."""
    return await posting.run_importer(http, "curves")


@router.post("/history", **operations.for_import("history"))
async def import_history_file(http: Request) -> Response:
    """Histories from a table of curves by date, wide or long. Try examples/files/history.csv."""
    return await posting.run_importer(http, "history")


@router.post("/trades", **operations.for_import("trades"))
async def import_trades_file(http: Request) -> Response:
    """Trades from a table of trades or payments, or from the files of ORE or Strata. Try
    examples/files/trades.csv."""
    return await posting.run_importer(http, "trades")


@router.post("/quotes", **operations.for_import("quotes"))
async def import_quotes_file(http: Request) -> Response:
    """A request for /v1/markets from a table of quotes, or from ORE's market data. Try
    examples/files/quotes.csv with currency USD."""
    return await posting.run_importer(http, "quotes")


@router.post("/csa", **operations.for_import("csa"))
async def import_csa_file(http: Request) -> Response:
    """A CSA from a table of terms, an agreement in the Common Domain Model, or ORE's netting sets.
    Try examples/files/csa.csv with column after, or agreement.json with party PARTY_1."""
    return await posting.run_importer(http, "csa")


@router.post("/model", **operations.for_import("model"))
async def import_model_file(http: Request) -> Response:
    """A model from a table of volatilities, mean reversions and correlations. Try
    examples/files/model.csv with currency USD."""
    return await posting.run_importer(http, "model")


@router.post("/fixings", **operations.for_import("fixings"))
async def import_fixings_file(http: Request) -> Response:
    """A market's fixings from a table of past rates by date, wide or long. Try
    examples/files/fixings.csv."""
    return await posting.run_importer(http, "fixings")
