"""What an operator can set."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    cache_bytes: int = 64 * 2**20
    max_body_bytes: int = 64 * 2**20
    work_budget_seconds: float = 60.0
