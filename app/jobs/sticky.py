"""The value of sticky collateral."""

from app.checks.codes import Code
from app.checks.units import spread_notices, volatility_notices
from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer
from app.schemas.answers import caveats
from app.schemas.sticky import Boundary, StickyRequest, StickyResponse
from engines.posting import sticky


def value_sticky(request: StickyRequest, pricer: Pricer) -> Outcome[StickyResponse]:
    pricer.afford(sticky.SECONDS, "", "Its cost is fixed, so the budget must be raised.")
    problem = request.resolve()
    solution = sticky.solve(problem)
    notices = volatility_notices("The spread", problem.volatility)
    notices += spread_notices("The spread", max(problem.initial, problem.mean, key=abs))
    if not problem.mean_reversion and problem.mean not in (0, problem.initial):
        message = (
            "spread.mean is ignored, since nothing pulls the spread to it while "
            "spread.mean_reversion is 0. Give a mean reversion, or set it to spread.initial."
        )
        notices.append(Code.FIELD_IGNORED.notice(message))
    response = StickyResponse(
        value=solution.value,
        error=solution.error,
        action=solution.action,
        boundary=Boundary(
            spreads=solution.boundary_spreads.tolist(),
            fractions=solution.boundary_fractions.tolist(),
        ),
        warnings=caveats(notices),
    )
    return Outcome(response)
