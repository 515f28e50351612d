"""How many trades or payments a file may have, for the time and the memory that they take."""

from app.problems import InputError
from app.runtime.admission import afford
from app.runtime.settings import Settings
from app.schemas.fields import MAX_TRADES
from app.schemas.imports.trades import TradesLayout

MAX_PAYMENTS = 400_000
# Room for totals and notes, and for the trades of netting sets that are not chosen.
MAX_ROWS = 500_000
# For each trade or payment, from the file's bytes to the answer's.
_SECONDS: dict[TradesLayout, float] = {
    "trades": 1e-4,
    "payments": 3e-5,
    "ore_flows": 6e-5,
    "ore_portfolio": 1e-3,
    "strata": 5e-4,
}


def check_rows(count: int) -> None:
    """Before a table's columns are looked at, which takes memory too."""
    if count > MAX_ROWS:
        message = f"The file has {count:,} rows, and the most is {MAX_ROWS:,}."
        raise InputError("file", f"{message} Split it, and keep each trade in one part.")


def check_paying_trades(count: int) -> None:
    """A report's trades are all held until its last row, whichever netting set is chosen."""
    if count > MAX_TRADES:
        message = f"The file has payments of {count:,} trades, and the most is {MAX_TRADES:,}."
        raise InputError("file", f"{message} Split it.")


def afford_trades(layout: TradesLayout, count: int, settings: Settings) -> None:
    """Refuse so many trades, or payments, if they would pass the limit or the work budget."""
    if layout in ("payments", "ore_flows") and count > MAX_PAYMENTS:
        message = f"The file has {count:,} payments, and the most is {MAX_PAYMENTS:,}."
        raise InputError("file", f"{message} Split it, and keep each trade in one part.")
    afford(settings, _SECONDS[layout] * count, "file", "Split the file.")
