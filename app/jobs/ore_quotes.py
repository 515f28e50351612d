"""A curve on the dates, and under the key, that ORE's discount quotes need."""

import re

import numpy as np

from app.jobs.curves import price_curve_in
from app.jobs.long_search import search_allowance
from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer
from app.problems import InputError, quote
from app.schemas.curves import NODES, CurveRequest, CurveResponse
from app.schemas.exhibits import OreExhibit
from engines.market.dates import DAYS_A_YEAR


def price_for_ore(request: CurveRequest, pricer: Pricer) -> Outcome[CurveResponse]:
    """ORE interpolates between the quotes, so without `tenors` they are on the nodes."""
    scene = request.scene()
    if scene.clock.today is None:
        message = 'ORE\'s quotes are dated. Give a valuation date, such as "2026-03-16".'
        raise InputError("market.valuation_date", message)
    currency = request.currency or request.market.currency
    if not re.fullmatch("[A-Za-z]{3}", currency):
        raise InputError(
            "currency" if request.currency else "market.currency",
            f"ORE needs a currency's code, such as EUR, and {quote(currency)} is not one.",
        )
    tenors: object = NODES
    if isinstance(request.tenors, list):
        # A quote has a date and no time of day, so its factor must be that of the whole day.
        days = np.unique(np.round(scene.clock.future(request.tenors, "tenors") * DAYS_A_YEAR))
        if not days.any():
            raise InputError("tenors", "ORE needs a date after the valuation date. Add one.")
        tenors = (days / DAYS_A_YEAR).tolist()
    item = request.model_copy(update={"tenors": tenors})
    outcome = price_curve_in(scene, item, pricer, search_allowance(pricer))
    # Slashes part a key, and spaces, commas and semicolons part a line.
    usual = re.sub(r"[^A-Za-z0-9_.-]", "_", "-".join([currency, "IN", *request.csa.eligible]))
    exhibit = OreExhibit(scene.clock.today, currency.upper(), request.ore_curve_id or usual.upper())
    return Outcome(outcome.answer, outcome.cached, exhibit)
