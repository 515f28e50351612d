"""What answers can do. Their fields are generated, in `answers`."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Protocol, Self, cast, get_args

from pydantic import BaseModel, ConfigDict, PrivateAttr

from collateral_choice.errors import UnreachableError

if TYPE_CHECKING:
    import pandas as pd

    from collateral_choice.answers import CurveResponse

Format = Literal["json", "csv", "xlsx", "html", "png", "svg", "ore"]
_LONGEST_LIST_SHOWN = 6


class _Elided:
    def __repr__(self) -> str:
        return "..."


ELIDED: Any = _Elided()


class Origin(Protocol):
    """The request that an answer came from, as it was sent."""

    def fetch(self, form: str, width: int | None) -> bytes: ...

    def on_nodes(self, longest: float) -> "CurveResponse": ...


class Record(BaseModel):
    """An answer, or a part of one. Fields that a newer service adds are kept as attributes."""

    model_config = ConfigDict(extra="allow", frozen=True, defer_build=True)

    def to_dict(self) -> dict[str, Any]:
        """A copy, as the service's JSON."""
        return self.model_dump(mode="json", exclude_unset=True)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and dict(self) == dict(other)

    def __repr_args__(self) -> Iterator[tuple[str, Any]]:
        """A long list is cut short, so that a large book does not flood a notebook."""
        for name, value in self:
            if isinstance(value, list) and len(value) > _LONGEST_LIST_SHOWN and name != "warnings":
                value = [*value[:2], ELIDED, value[-1]]
            yield name, value


class Answer(Record):
    """What a route returns."""

    _origin: Origin | None = PrivateAttr(None)

    def to_frame(self, part: str | None = None) -> "pd.DataFrame":
        """The answer's main table, or another by its field's name, such as `by_maturity`."""
        try:
            from collateral_choice.frames import frame_of
        except ModuleNotFoundError as error:
            error.add_note("to_frame() needs pandas: pip install pandas")
            raise
        return frame_of(self, part)

    def fetch(self, format: Format, *, width: int | None = None) -> bytes:
        """The answer as a table, workbook, report, chart or ORE's quotes.

        For all but `json` the request is sent again, so its client must still be open.

        Args:
            format: One that the route offers.
            width: What a chart is laid out for, in pixels.
        """
        if format == "json":
            return self.model_dump_json(exclude_unset=True).encode() + b"\n"
        if self._origin is None:
            raise UnreachableError(
                f"Only an answer straight from a client can be fetched as {format}, and not a copy "
                "or a part of one. Send its request again."
            )
        return self._origin.fetch(format, width)

    def save(
        self,
        path: str | os.PathLike[str],
        format: Format | None = None,
        *,
        width: int | None = None,
    ) -> Path:
        """Write what `fetch` gives. The format defaults to the file's extension."""
        file = Path(path)
        form = format or file.suffix[1:].lower()
        if form not in get_args(Format):
            formats = ", ".join(get_args(Format))
            raise ValueError(f"{file.name!r} cannot be written as {form!r}. Choose from {formats}.")
        file.write_bytes(self.fetch(cast(Format, form), width=width))
        return file

    def __getstate__(self) -> dict[Any, Any]:
        """A pickle holds neither the client nor its key."""
        return super().__getstate__() | {"__pydantic_private__": {"_origin": None}}

    def __deepcopy__(self, memo: dict[int, Any] | None = None) -> Self:
        """A copy shares the client."""
        return super().__deepcopy__((memo or {}) | {id(self._origin): self._origin})


class CurveAnswer(Answer):
    """An answer that is a discount curve."""

    def to_quantlib(self) -> Any:
        """A `QuantLib.DiscountCurve` that keeps the request's tolerance on every day.

        It is log-linear between nodes, counts ACT/365F from the valuation date whatever QuantLib's
        evaluation date is, and does not extrapolate. If the answer is not on nodes, they are asked
        for now, out to 40 years or its longest tenor if that is later. The client must then still
        be open.
        """
        curve = cast("CurveResponse", self)
        if curve.dates is None:
            raise ValueError("QuantLib's curves are dated. Give the market a valuation_date.")
        if curve.interpolation_error_bp is None:
            if self._origin is None:
                raise UnreachableError(
                    "This curve would be off between its tenors, and has no client to ask for "
                    'more. Ask for it with tenors="nodes".'
                )
            curve = self._origin.on_nodes(max(curve.times))

        import QuantLib as ql

        dates = [ql.Date(day.day, day.month, day.year) for day in curve.dates or ()]
        return ql.DiscountCurve(dates, curve.discount_factors, ql.Actual365Fixed())
