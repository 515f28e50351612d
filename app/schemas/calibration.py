"""The request to estimate a model from history, and its answer."""

from typing import Annotated, Any

from pydantic import Discriminator, Field, Tag, model_validator

from app.schemas.answers import Answer, Caveat
from app.schemas.fields import Flag, Key, Name, Schema, Whole
from app.schemas.histories import FxHistoryInput as FxHistoryInput
from app.schemas.histories import HistoryInput as HistoryInput
from app.schemas.model import ModelInput

MAX_HISTORIES = 20
_BY_NAME = Field(max_length=MAX_HISTORIES)


def _form_of_history(value: Any) -> str:
    of_fx = isinstance(value, dict) and not value.keys().isdisjoint({"fx_rates", "pair"})
    return "<FxHistoryInput>" if of_fx or isinstance(value, FxHistoryInput) else "<HistoryInput>"


_AnyHistory = Annotated[
    Annotated[HistoryInput, Tag("<HistoryInput>")]
    | Annotated[FxHistoryInput, Tag("<FxHistoryInput>")],
    Discriminator(_form_of_history),
]


class CalibrationRequest(Schema):
    histories: Annotated[dict[Key, _AnyHistory], _BY_NAME] = Field(default_factory=dict)
    """By the name of the market's curve. Give spreads over the base, or outright rates for all.
    Beside spreads, or with `currency`, such as `rates.USD` and `fx.EUR` stand for entries of
    `rates` and `fx`."""
    step: Annotated[Whole, Field(ge=1, le=1000)] = 20
    """How many observations each change spans. Longer steps see through day-to-day noise. The
    default suits daily data."""
    rates: Annotated[dict[Key, HistoryInput], _BY_NAME] = Field(default_factory=dict)
    """Each currency's own overnight zero curve, by currency. `histories` are then spreads."""
    fx: Annotated[dict[Key, FxHistoryInput], _BY_NAME] = Field(default_factory=dict)
    """Each other currency's spot rate against the market's, by currency."""
    currency: Name | None = None
    """The market's currency, such as `USD`. FX rates are checked against it."""
    correlate_rates_with_spreads: Flag = False
    """True puts those correlations in the model, which then cannot value flows in another
    currency. They are measured either way."""
    remove_noise: Flag = False
    """True estimates from the part of each change that does not reverse at once. Where quotes are
    noisy, that removes a bias and narrows the ranges."""
    step_weeks: Annotated[Whole, Field(ge=1, le=52)] | None = None
    """In place of `step`: about how many weeks each change spans, however often the histories are
    observed. 4 gives a step of 20 on daily data, 4 on weekly and 1 on monthly."""

    @model_validator(mode="before")
    @classmethod
    def _without_import_notes(cls, data: object) -> object:
        """The whole answer of /v1/imports/history can be posted as it is."""
        if isinstance(data, dict) and "read_as" in data:
            return {key: value for key, value in data.items() if key not in ("read_as", "warnings")}
        return data


class Interval(Answer):
    """An estimate and its 95% confidence interval, in the estimate's unit."""

    value: float
    """The estimate."""
    low: float
    """The interval's lower end."""
    high: float
    """The interval's upper end."""


class TenorFit(Answer):
    """The forward rate between two neighbouring tenors."""

    start: float
    """In years."""
    end: float
    """In years."""
    daily_volatility_bp: float | None
    """Annualised from changes over one observation, in basis points."""
    volatility_bp: float
    """Annualised from changes over `step` observations, in basis points."""
    fitted_volatility_bp: float
    """What the model gives for that, in basis points."""


class StepFit(Answer):
    """The estimates that one `step` gives."""

    step: int
    """In observations."""
    volatility: float
    """As a decimal per root year."""
    mean_reversion: float
    """Per year."""


class FitWithoutNoise(Answer):
    """The estimates from the part of each week's change that does not reverse at once."""

    volatility: Interval
    """As a decimal per root year."""
    mean_reversion: Interval
    """Per year."""
    unexplained: float
    """The share of that part's variance that one factor leaves, from about 0 to 1."""


class FactorDiagnostics(Answer):
    volatility: Interval
    """As a decimal per root year."""
    mean_reversion: Interval
    """Per year. If it is held at 0, the interval reaches as high as its range does."""
    free_mean_reversion: float
    """The fit before it is held at 0 or above, per year."""
    observations: int
    """The number of dates."""
    by_tenor: list[TenorFit]
    """The fit."""
    by_step: list[StepFit] = Field(default_factory=list)
    """The fit from this step and from others, all of which the ranges hold."""
    without_noise: FitWithoutNoise | None = None
    """A fit that sees through noise in the quotes; null if too little movement lasts."""


class FxDiagnostics(Answer):
    volatility: Interval
    """Lognormal, as a decimal per root year."""
    observations: int
    """The number of dates with a rate."""
    last_fx_rate: float
    """The latest rate as it was read: the price of one unit in the market's currency."""


class CorrelationDiagnostics(Interval):
    """A pair's correlation as measured, before any repair of the matrix."""

    between: list[str]
    """The names of the two factors."""
    observations: int
    """The number of dates that they share."""
    in_model: bool = True
    """False if the model leaves the pair out, and so takes it as independent."""


class Diagnostics(Answer):
    factors: dict[str, FactorDiagnostics]
    """By curve."""
    correlations: list[CorrelationDiagnostics]
    """By pair."""
    rates: dict[str, FactorDiagnostics] = Field(default_factory=dict)
    """By currency."""
    fx: dict[str, FxDiagnostics] = Field(default_factory=dict)
    """By currency."""
    step: int = 0
    """How many observations each change spanned."""


class CalibrationResponse(Answer):
    model: ModelInput
    """Ready to paste into a request, with the range that is plausible for each parameter."""
    diagnostics: Diagnostics
    """How far to trust it."""
    warnings: list[Caveat]
    """What to know before relying on the numbers."""
