"""The parameters at which a model meets quoted adjustments, compensations and swaptions."""

from app.jobs.implied.answer import Fitted
from app.jobs.implied.free import free_parameters, variables_of
from app.jobs.implied.misses import Misses
from app.jobs.implied.periods import with_quoted_periods
from app.jobs.implied.pricer import TrialPricer
from app.jobs.implied.quotes import FEWER, targets_of
from app.jobs.implied.trials import Trials
from app.jobs.implied.unmet import nearest_figures
from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer
from app.jobs.work import Work
from app.schemas.implied import ImpliedRequest, ImpliedResponse
from engines.fitting.problem import NoValueError
from engines.fitting.search import fit

# A fit is refused unless the budget pays for this many Jacobians.
_FEWEST_JACOBIANS = 12
# The search's share of the budget. The rest is for its last slopes, and for quotes that it misses.
_SEARCH = 0.7


def imply_model(request: ImpliedRequest, pricer: Pricer) -> Outcome[ImpliedResponse]:
    budget = pricer.settings.work_budget_seconds
    misses = _misses(request, pricer)
    try:
        _afford(misses)
        found = fit(misses, misses.trials.space, _SEARCH * (budget - misses.spent))
    except NoValueError as error:
        raise error.__cause__ or error from None
    return Outcome(Fitted(misses, found, nearest_figures(misses, found, budget)).answer())


def _misses(request: ImpliedRequest, pricer: Pricer) -> Misses:
    scene, free, work = request.scene(), free_parameters(request), Work()
    pricers = TrialPricer(pricer, work, rough=True), TrialPricer(pricer, work, rough=False)
    trials = Trials(request.model, variables_of(free, request.model), scene)
    first = trials.scene_with(trials.values(trials.space.start))
    targets = targets_of(request, first, pricers[0])
    if request.by_period:
        model = with_quoted_periods(request.model, free, targets, first)
        trials = Trials(model, variables_of(free, model), scene)
    return Misses(targets, trials, pricers)


def _afford(misses: Misses) -> None:
    """The cost of a Jacobian is judged from the dearer of its first and last columns."""
    space, costs = misses.trials.space, []
    misses.rough(space.start)
    for place in (0, -1):
        moved, before = space.start.copy(), misses.spent
        moved[place] += 1e-3 if moved[place] < space.upper[place] else -1e-3
        misses.rough(space.within(moved))
        costs.append(misses.spent - before)
    seconds = _FEWEST_JACOBIANS * (len(space.start) + 1) * max(costs)
    misses.pricers[0].check_spent("free", FEWER, seconds)
