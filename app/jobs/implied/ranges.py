"""A fitted model's ranges, kept around its values."""

from collections.abc import Sequence

from app.schemas.market import fold
from app.schemas.model import ModelInput
from app.schemas.parameters import Parameter


def with_ranges_held(fitted: ModelInput, start: ModelInput) -> tuple[ModelInput, list[str]]:
    """The model with each range widened to a value that has left it, and those ranges' paths."""
    ranges, correlations, widened = dict(fitted.ranges), list(fitted.correlations), []
    keys = {fold(key.name): key for key in fitted.factor_keys()}
    for name, given in fitted.ranges.items():
        key = keys.get(fold(name))
        for kind in ("volatility", "mean_reversion"):
            if key is None or (kind == "mean_reversion" and key.section == "fx"):
                continue
            parameter = Parameter(kind, (key,))
            value = parameter.value_in(fitted)
            if value != parameter.value_in(start) and (ends := _held(getattr(given, kind), value)):
                ranges[name] = ranges[name].model_copy(update={kind: ends})
                widened.append(f"ranges.{name}.{kind}")
    for place, (entry, before) in enumerate(zip(correlations, start.correlations, strict=False)):
        if entry.value != before.value and (ends := _held(entry.range, entry.value)):
            correlations[place] = entry.model_copy(update={"range": ends})
            widened.append(f"correlations.{place}.range")
    return fitted.model_copy(update={"ranges": ranges, "correlations": correlations}), widened


def _held(ends: Sequence[float] | None, value: float) -> list[float] | None:
    """None if there is no range, or it holds the value already."""
    if ends is None or ends[0] <= value <= ends[1]:
        return None
    return [min(ends[0], value), max(ends[1], value)]
