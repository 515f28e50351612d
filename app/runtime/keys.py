"""API keys."""

import hashlib
import hmac
from collections.abc import Iterable

from app.problems import UnauthorizedError

HEADER = "X-API-Key"


class Keys:
    """With no keys, everyone is let in."""

    def __init__(self, keys: Iterable[str]) -> None:
        self._digests = [hashlib.sha256(key.encode()).digest() for key in keys]

    def check(self, offered: str) -> None:
        """Digests are compared, and all of them, so timing shows neither a length nor a place."""
        if self._digests:
            digest = hashlib.sha256(offered.encode("latin-1")).digest()
            if not sum(hmac.compare_digest(digest, known) for known in self._digests):
                raise UnauthorizedError(f"Send a valid key in the {HEADER} header.")
