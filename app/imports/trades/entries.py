"""What every reader of trades yields."""

from typing import Any, NamedTuple


class Entry(NamedTuple):
    """One trade of a file, with either `trade` or `reason`.

    Attributes:
        trade: As a request would state it, with its `id`. It is validated later.
        reason: Why it cannot be valued here, or cannot be read, as a sentence or two.
        netting_set: Its netting set, or else its counterparty, if the file says.
    """

    id: str
    trade: dict[str, Any] | None = None
    reason: str | None = None
    netting_set: str | None = None


class NotImportedError(Exception):
    """Raised within a reader, with the reason, and caught there to make the trade's `Entry`."""
