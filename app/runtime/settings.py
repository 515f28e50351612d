"""What an operator can set. Each field is the variable CTD_<FIELD>; docs/deployment.md lists
them."""

import math
import os
from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, field_validator

from app.runtime import cgroups, redis_url

PREFIX = "CTD_"


class SettingsError(ValueError):
    """A variable is not valid. The message never quotes a value, which may be a secret."""


def count_cores() -> int:
    """Those that this process may run on, or its container's quota, rounded up, if that is less."""
    visible = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min(visible or 1, cgroups.cpu_quota() or math.inf))


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    workers: int = Field(1, ge=1, le=256)
    threads: int | None = Field(None, ge=1, le=256)
    queue_size: int = Field(64, ge=0)
    work_budget_seconds: float = Field(60.0, gt=0)
    max_body_bytes: int = Field(64 * 2**20, ge=1)
    body_seconds: float = Field(60.0, gt=0)
    drain_seconds: int = Field(90, ge=0)
    cache_bytes: int = Field(64 * 2**20, ge=0)
    redis_url: str | None = Field(None, repr=False)
    redis_timeout_seconds: float = Field(0.1, gt=0, le=10)
    redis_expiry_seconds: int = Field(86_400, ge=1)
    api_keys: tuple[str, ...] = Field((), repr=False)
    root_path: str = Field("", pattern=r"^(/[\w.~-]+)*$")
    log_level: Annotated[
        Literal["debug", "info", "warning", "error"], BeforeValidator(str.lower)
    ] = "info"
    cores: int | None = Field(None, ge=1, le=1024)

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> Self:
        """A blank variable counts as unset."""
        given = {
            name: environment.get(PREFIX + name.upper(), "").strip() for name in cls.model_fields
        }
        try:
            return cls.model_validate({name: text for name, text in given.items() if text})
        except ValidationError as error:
            faults = (f"{PREFIX}{str(e['loc'][0]).upper()}: {e['msg']}." for e in error.errors())
            raise SettingsError("\n".join(faults).replace("Value error, ", "")) from None

    @classmethod
    def unknown_in(cls, environment: Mapping[str, str]) -> list[str]:
        known = {PREFIX + name.upper() for name in cls.model_fields}
        return sorted(name for name in environment if name.startswith(PREFIX) and name not in known)

    @property
    def usable_cores(self) -> int:
        return self.cores or count_cores()

    @property
    def pricing_threads(self) -> int:
        """At least two, so that a quick request need not wait behind one slow one."""
        return self.threads or max(2, self.usable_cores // self.workers)

    @field_validator("api_keys", mode="before")
    @classmethod
    def _split_keys(cls, value: object) -> object:
        if not isinstance(value, str):
            return value
        if not (keys := value.replace(",", " ").split()):
            raise ValueError("Give keys separated by commas, or leave it unset")
        return keys

    @field_validator("root_path", mode="before")
    @classmethod
    def _without_last_slash(cls, value: str) -> str:
        return value.rstrip("/")

    @field_validator("redis_url")
    @classmethod
    def _check_url(cls, url: str | None) -> str | None:
        if url:
            redis_url.check(url)
        return url
