"""The value of sticky collateral."""

from app.checks.sticky import sticky_notices
from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer
from app.schemas.answers import caveats
from app.schemas.sticky import Boundary, StickyRequest, StickyResponse
from engines.posting import sticky


def value_sticky(request: StickyRequest, pricer: Pricer) -> Outcome[StickyResponse]:
    pricer.afford(sticky.SECONDS, "", "Its cost is fixed, so the budget must be raised.")
    problem = request.resolve()
    solution = sticky.solve(problem)
    response = StickyResponse(
        value=solution.value,
        error=solution.error,
        action=solution.action,
        boundary=Boundary(
            spreads=solution.boundary_spreads.tolist(),
            fractions=solution.boundary_fractions.tolist(),
        ),
        warnings=caveats(sticky_notices(problem)),
    )
    return Outcome(response)
